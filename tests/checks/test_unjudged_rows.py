"""A row that no fit can judge still has its wild values listed, and an all-clear owns up to it."""

import numpy as np
import pandas as pd
import pytest

import firviz
from tests.helpers import correlated


def gappy(count):
    frame = pd.DataFrame(correlated(300, 6), columns=list("abcdef"))
    frame.iloc[300 - count :, 2:] = np.nan
    return frame, {}


def with_site(last):
    frame = gappy(0)[0]
    frame["site"] = ["north"] * 150 + ["south"] * 145 + [last] * 5
    return frame, {"by": "site"}


@pytest.mark.slow
@pytest.mark.parametrize("case", [gappy(1), gappy(130), with_site("west"), with_site(None)])
def test_a_wild_value_is_listed(case):
    frame, settings = case[0].copy(), case[1]
    assert firviz.analyse(frame, **settings).summary()["suspects"] == []
    frame.loc[299, "a"] *= 1000
    suspects = firviz.analyse(frame, **settings).summary()["suspects"]
    assert [(cell["row"], cell["column"]) for cell in suspects] == [(300, "a")]
    assert firviz.analyse(frame, leave_out=[300], **settings).summary()["suspects"] == []


@pytest.mark.parametrize(
    ("case", "start", "end"),
    [
        (gappy(2), "Nothing stands out.", "Not checked in full: 2 rows with too many gaps."),
        (gappy(130), "Only 170 of 300 rows could be checked", "130 rows with too many gaps."),
        (with_site("west"), "Nothing stands out.", "or too rare a site."),
    ],
)
def test_an_all_clear_counts_them(case, start, end):
    headline = firviz.analyse(case[0], **case[1]).summary()["headline"]
    assert headline.startswith(start) and headline.endswith(end)


def test_rows_that_were_left_out_are_not_counted():
    headline = firviz.analyse(gappy(0)[0], leave_out=range(1, 100)).summary()["headline"]
    assert headline.startswith("No other cell looks wrong.") and "Not checked" not in headline
