import numpy as np
import pytest

from firviz.figures.histogram import histogram


def test_a_far_value_does_not_squeeze_the_rest():
    bars = histogram(np.array([*np.linspace(0, 1, 240), 1e12, np.nan]))
    assert (bars.below, bars.above, bars.least, bars.greatest) == (0, 1, 0, 1e12)
    assert bars.counts == [10] * 24


def test_rounded_values_leave_no_empty_bars_between_them():
    assert histogram(np.repeat(np.arange(1296, 1309) / 10, 8)).counts == [8] * 13
    assert histogram(np.repeat(np.arange(40.0), 5)).counts == [10] * 20


@pytest.mark.parametrize("values", [[7.0] * 5, [-1e308, 0, 1e308], [0] * 50 + [1e-300, 5]])
def test_every_value_is_counted_once(values):
    bars = histogram(np.array(values))
    assert sum(bars.counts) + bars.below + bars.above == len(values)


def test_a_column_of_gaps_has_none():
    assert histogram(np.full(5, np.nan)) is None
