"""A second or a fifth error does not hide the first, in a small table."""

import numpy as np
import pandas as pd
import pytest

from tests.rules.sheets import SITES, found, sheet

ROWS = [11, 40, 69, 98, 127]


def staff(n=150):
    rng = np.random.default_rng(0)
    days, start = pd.date_range("2015-01-01", periods=3000), rng.integers(100, 2000, n)
    frame = sheet(n).drop(columns="date")
    return frame.assign(
        office=frame["site"].map(SITES),
        hired=days[start].strftime("%Y-%m-%d"),
        left=days[start + rng.integers(30, 900, n)].strftime("%Y-%m-%d"),
        percent=(100 * rng.beta(4, 0.7, n)).round(),
    )


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize(
    ("column", "wrong"),
    [
        ("left", lambda frame, row: "2015-01-02"),
        ("office", lambda frame, row: "ZZ"),
        ("tag", lambda frame, row: frame["tag"][row].replace("-", "/")),
        ("tag", lambda frame, row: frame["tag"][row][:-1]),
        ("tag", lambda frame, row: frame["tag"][row - 1]),
        ("percent", lambda frame, row: 104),
    ],
    ids=["order", "key", "mark", "width", "id", "wall"],
)
def test_each_of_a_few_exceptions_is_listed(column, wrong, count):
    frame = staff()
    before = set(found(frame))
    frame.loc[ROWS[:count], column] = [wrong(frame, row) for row in ROWS[:count]]
    assert set(found(frame)) - before >= set(ROWS[:count])
