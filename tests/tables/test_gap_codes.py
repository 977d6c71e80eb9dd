"""A table's own codes for a gap, and the far values that are none."""

import numpy as np
import pandas as pd
import pytest

import firviz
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


@pytest.mark.parametrize("code", [-1, -200, -999.25, -32768, -3.4e38, 8888, 32767, 9.96921e36])
def test_any_far_value_that_recurs_is_a_gap_unless_kept(code):
    column = with_value(LEVELS[:, 0], code)
    assert gaps(column) == [4, 0, 0]
    assert gaps(column, keep_codes=True) == [0, 0, 0]


def test_a_code_may_fill_most_of_a_column_or_stand_once_in_each():
    assert gaps(with_value(LEVELS[:, 0], -200, slice(80))) == [80, 0, 0]
    assert gaps(*(with_value(LEVELS[:, at], -200, [at]) for at in range(3))) == [1, 1, 1]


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
    frame = pd.DataFrame(LEVELS, columns=[*"abc"]).assign(a=with_value(LEVELS[:, 0], code))
    headline = firviz.analyse(frame).summary()["headline"]
    assert (f"Took {code} as a code for a missing value in 4 cells" in headline) == is_told
