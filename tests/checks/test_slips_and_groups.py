"""Wrong cells stay on the short list, however many of them look alike."""

import numpy as np
import pandas as pd
import pytest

import firviz
from tests.checks.test_short_list import parts, suspects
from tests.helpers import correlated

pytestmark = pytest.mark.slow


def blamed(result):
    return suspects(result).set_index("row")["column"].to_dict()


@pytest.mark.parametrize("count", [5, 25])
@pytest.mark.parametrize("factor", [1000, 10, 0.001])
def test_a_run_of_slips_in_one_column_is_listed_cell_by_cell(count, factor):
    frame = parts()
    frame.loc[100 : 99 + count, "b"] *= factor
    result = firviz.analyse(frame)
    assert result.groups.empty
    assert blamed(result).items() >= dict.fromkeys(range(101, 101 + count), "b").items()


def test_a_long_run_that_is_shifted_and_no_wider_is_a_group():
    frame = parts()
    frame.loc[100:129, "b"] += 12
    assert firviz.analyse(frame).groups["size"].tolist() == [30]


@pytest.mark.parametrize(
    ("n", "share", "correlation", "seed"),
    [(200_000, 0.0005, 0.7, 2), (200_000, 0.0005, 0.8, 6)],
)
def test_slips_strewn_over_a_long_table_make_no_group(n, share, correlation, seed):
    rng = np.random.default_rng(seed)
    common, own = rng.normal(size=(n, 1)), rng.normal(size=(n, 10))
    logs = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
    wrong = np.random.default_rng(0).random((n, 10)) < share
    values = (50 * np.exp(0.4 * logs)).round(2) * np.where(wrong, 10, 1)
    result = firviz.analyse(pd.DataFrame(values, columns=list("abcdefghij")))
    assert result.groups.empty
    assert (result.verdicts["finding"][wrong.any(axis=1)] == "suspect").mean() > 0.99


def test_a_group_off_the_line_of_two_columns_stays_one_though_either_could_be_blamed():
    values = correlated(400, 2, correlation=0.98)
    values[::10] += [1.2, -1.2]
    assert firviz.analyse(values).groups["size"].tolist() == [40]


def test_a_description_keeps_both_of_its_numbers():
    frame = parts().assign(flow=parts(seed=1)["a"] + 10)
    frame.loc[100:159, "flow"] *= 1000
    (words,) = firviz.analyse(frame).groups["description"]
    own, usual = words.split("flow is ")[1].split(". ")[0].replace(",", "").split(" against ")
    assert [float(own), float(usual)] == pytest.approx([60_000, 60], rel=0.01)


def test_a_group_that_is_off_in_one_column_gets_no_all_clear_for_its_cells():
    frame = parts(seed=2)
    frame.loc[100:159, "b"] *= 1000
    assert repr(firviz.analyse(frame)).startswith("<60 rows form a group, with far higher b.")


def test_a_group_is_described_by_its_columns_whole_names():
    frame = pd.DataFrame(correlated(300, 4), columns=["at rest", "at work", "at night", "at noon"])
    frame.iloc[:30, :2] += 25
    (description,) = firviz.analyse(frame).groups["description"]
    assert "at rest and at work." in description or "at work and at rest." in description


def test_a_run_of_slips_that_fills_a_tenth_of_the_table_is_also_a_group():
    frame = parts()[:200]
    frame.loc[100:119, "b"] *= 100
    result = firviz.analyse(frame)
    assert result.groups["size"].tolist() == [20]
    assert blamed(result).items() >= dict.fromkeys(range(101, 121), "b").items()
