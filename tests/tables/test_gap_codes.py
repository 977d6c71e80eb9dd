"""A table's own codes for a gap, and the far values that are none."""

import numpy as np
import pandas as pd
import pytest

import firviz
from fir_core.checks.cells.summary import Summary
from firviz.storage.upgrades.readers import guesses_of
from firviz.tables import read_table
from tests.tables.files import read

RANDOM = np.random.default_rng(0)
LEVELS = RANDOM.normal(50, 5, (100, 3)).round(1)
SKEWED = RANDOM.lognormal(3.5, 1, 100).round()
ROWS = [7, 30, 31, 82]


def with_value(values, value, rows=ROWS):
    values = np.array(values, float)
    values[rows] = value
    return values


def gaps(*columns, **options):
    frame = pd.DataFrame(dict(zip("abc", (*columns, *LEVELS.T[len(columns) :]), strict=True)))
    return [column.missing for column in read(frame.to_csv(index=False), **options).columns]


def table_with(name, value, rows=ROWS):
    frame = pd.DataFrame(LEVELS, columns=[name, *"bc"])
    return frame.assign(**{name: with_value(LEVELS[:, 0], value, rows)})


@pytest.mark.parametrize("code", [-1, -999.25, -32768, -3.4e38, 8888, 32767, 65535, 9.96921e36])
def test_a_known_code_that_recurs_is_a_gap_unless_kept(code):
    column = with_value(LEVELS[:, 0], code)
    assert gaps(column) == [4, 0, 0]
    assert gaps(column, keep_codes=True) == [0, 0, 0]


def test_a_code_may_fill_most_of_a_column_or_stand_once_in_each():
    assert gaps(with_value(LEVELS[:, 0], -200, slice(80))) == [80, 0, 0]
    assert gaps(*(with_value(LEVELS[:, at], -200, [at]) for at in range(3))) == [1, 1, 1]


def test_a_negative_whole_number_is_a_gap_in_a_run_or_where_it_is_impossible():
    assert gaps(with_value(LEVELS[:, 0], -200, slice(20, 25))) == [5, 0, 0]
    assert read(table_with("NO2 (ppb)", -200).to_csv(index=False)).columns[0].missing == 4


def test_a_copied_column_makes_no_value_a_code():
    assert gaps(*[with_value(LEVELS[:, 0], 2500)] * 2) == [0, 0, 0]


@pytest.mark.parametrize(
    ("name", "value", "rows"),
    [
        *(("a", value, ROWS) for value in (1249.99, 2500, 500, -500)),
        ("amount", 999.99, ROWS),
        ("amount", -500, [20, 21, 22, 23, 24]),
    ],
)
def test_any_other_far_value_is_listed_on_one_card_as_a_possible_gap(name, value, rows):
    result = firviz.analyse(table_with(name, value, rows))
    card = result._answer.findings.cards[0]
    assert sorted(cell.row for cell in card.leads) == rows
    assert card.hint == f"{value} may stand for “unknown”: leave it blank"


@pytest.mark.parametrize("count", [20, 50])
def test_one_far_value_is_listed_though_its_rows_form_a_group(count):
    frame = pd.DataFrame(
        np.random.default_rng(1).normal(45, 9, (300, 3)).round(2), columns=[*"abc"]
    )
    frame.loc[:: 300 // count, "a"] = 1249.99
    findings = firviz.analyse(frame)._answer.findings
    card = findings.cards[0]
    assert (card.title, card.hint[:17]) == (
        f"{count} rows have 1,249.99 for a",
        "1249.99 may stand",
    )


def test_equal_slips_among_others_keep_their_hint():
    frame = table_with("a", [500, 500, 500, 470, 520, 540], [7, 30, 31, 50, 60, 82])
    cells = firviz.analyse(frame)._answer.findings.cells
    assert [cell.fix for cell in cells if cell.value == 500] == [{"a": 50}] * 3


@pytest.mark.parametrize(("top", "is_hinted"), [(95, False), (60, True)])
def test_99_is_no_code_just_above_a_wide_range(top, is_hinted):
    summary = Summary.of(np.append(np.linspace(50, top - 3, 200).round(1), [top, 99]))
    assert summary.is_code(np.array([99.0])).tolist() == [is_hinted]


@pytest.mark.parametrize("reader", ["1", "2"])
def test_a_file_stored_by_an_earlier_release_keeps_its_values_and_its_gaps(reader):
    frame = table_with("price", 999.99).assign(b=with_value(LEVELS[:, 1], -32768))
    content = frame.to_csv(index=False).encode()
    table = read_table(content, guesses=guesses_of(reader))
    for each in (table, read_table(content, plan=table.plan)):
        assert [column.missing for column in each.columns] == [4, 0, 0]
    assert [column.missing for column in read_table(content).columns] == [0, 4, 0]


def test_a_code_holds_in_other_columns_where_it_is_no_value():
    wide, round_zero = np.linspace(2, 1500, 100), np.linspace(-300, 300, 100)
    columns = (with_value(each, -200) for each in (LEVELS[:, 0], wide, round_zero))
    assert gaps(*columns) == [4, 4, 0]
    assert gaps(with_value(LEVELS[:, 0], -1), np.arange(100) % 3 - 1) == [4, 0, 0]


@pytest.mark.parametrize(
    "columns",
    [
        [with_value(LEVELS[:, 0] + 1000, 0)],
        [np.minimum(SKEWED, 100)],
        [with_value(LEVELS[:, 0].round(), 1023)],
        [with_value(SKEWED, 5000)],
        [with_value(LEVELS[:, 0], 900), with_value(LEVELS[:, 1], [400, 410, 380, 395])],
        [with_value(LEVELS[:, 0], -50)],
        [with_value(LEVELS[:, 0], 50_000, [3, 9])],
        [with_value(with_value(LEVELS[:, 0], 50_000), 48_000, [1])],
        [with_value(LEVELS[:, 0] - 120, -122.4)],
        [with_value(np.arange(100) % 4, 500)],
    ],
    ids=[
        *("zero", "clipped", "saturated", "a long tail", "large in all", "a refund"),
        *("a slip twice", "another unit", "another town", "few values"),
    ],
)
def test_a_true_value_stays(columns):
    assert gaps(*columns) == [0, 0, 0]


@pytest.mark.parametrize(("code", "is_told"), [(-200, True), (-999, False)])
def test_the_headline_tells_of_a_code_that_is_not_customary(code, is_told):
    headline = firviz.analyse(table_with("ozone", code)).summary()["headline"]
    assert headline.startswith("Nothing stands out" + (", if -200 stands for" if is_told else "."))
    assert (f"Took {code} as a code for a missing value in 4 cells" in headline) == is_told
