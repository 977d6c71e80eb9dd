"""The benchmark's planted slips, on which the README's first figures rest."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import planting
from benchmarks.public_tables import PublicTable

RNG = np.random.default_rng(0)


def test_digits_are_exchanged_as_they_are_written():
    got = planting.exchanged_digits(np.array([1290, -0.37, 40, 7, 0, 1.9]), RNG)
    assert got == pytest.approx([2190, -0.73, 4, 7, 0, 9.1])


def test_a_wrong_digit_keeps_the_others():
    got = planting.wrong_first_digit(np.full(200, -345.6), RNG)
    assert set(got.round(6)) == {-(100 * first + 45.6) for first in range(1, 10)}


def test_just_the_named_cells_are_spoiled_and_each_by_an_interquartile_range():
    frame = pd.DataFrame(RNG.normal(50, 8, (300, 3)).round(1), columns=[*"abc"]).mask(
        RNG.random((300, 3)) < 0.1
    )
    spoiled, planted = planting.plant(PublicTable(frame, ["a", "b"]), 0.1, seed=1)
    moved = ((spoiled - frame).abs() / (frame.quantile(0.75) - frame.quantile(0.25))).stack()
    assert set(moved[moved > 0].index) == set(planted.items())
    assert (len(planted), set(planted.values())) == (30, {"a", "b"})
    assert moved[moved > 0].min() >= 1


def test_scores():
    verdicts = pd.DataFrame(
        {
            "rank": [1, 2, 3, None],
            "finding": ["suspect"] * 3 + ["regular"],
            "column": [*"aab", None],
        }
    )
    got = planting.score(verdicts, {0: "a", 2: "a", 3: "a"})
    precision = (1 + 2 / 3 + 3 / 4) / 3
    assert got == pytest.approx({"precision": precision, "recall": 2 / 3, "named": 1 / 2})
