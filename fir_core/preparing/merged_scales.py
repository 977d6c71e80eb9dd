"""Columns' offsets and scales from sums over rows, in the units of a sample's own."""

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Mask
from fir_core.numerics.rows import blocks
from fir_core.numerics.scales import QUARTILE

Sums = NDArray[np.number]  #: (p × some)

_REACH = 1.0  # of the histograms: the median and both quartiles lie within it
_FEWEST_BINS, _MOST_BINS = 256, 8192


def cell_sums(values: Floats, present: Mask, scaling: str, sample_rows: int) -> Sums:
    """A smaller sample gets coarser histograms, so that those of many fits stay small together."""
    if scaling == "none":
        return np.empty((values.shape[1], 0))
    if scaling == "robust":
        return _histograms(
            values, present, min(max(sample_rows // 8 * 2, _FEWEST_BINS), _MOST_BINS)
        )
    return _power_sums(values, present)


def units_from(sums: Sums, scaling: str) -> tuple[Floats, Floats]:
    if scaling == "none":
        return np.zeros(len(sums)), np.ones(len(sums))
    return (_medians_and_mads if scaling == "robust" else _means_and_deviations)(sums)


def _histograms(values: Floats, present: Mask, size: int) -> NDArray[np.int64]:
    """The first and last bins take all that is beyond reach."""
    counts = np.empty((values.shape[1], size + 3), dtype=np.int64)
    places = np.empty(values.shape[::-1], dtype=np.int16)
    for span, block in blocks(values):
        # Half a bin more puts the sample's median, which a tied column keeps, in a bin's middle.
        bins = block * (size / 2 / _REACH) + (size / 2 + 1.5)
        places[:, span] = bins.clip(0, size + 2, out=bins).astype(np.int16).T
    places[~present.T] = size + 3
    for column, own in zip(counts, places, strict=True):
        column[:] = np.bincount(own, minlength=size + 4)[:-1]
    return counts


def _medians_and_mads(counts: Sums) -> tuple[Floats, Floats]:
    size = counts.shape[1] - 3
    middles = (np.arange(size + 3) - (size / 2 + 1)) * (2 * _REACH / size)

    def median(values: Floats, weights: Sums) -> float:
        order = np.argsort(values)
        return values[order[weights[order].cumsum().searchsorted(weights.sum() / 2)]]

    medians = np.array([median(middles, each) for each in counts])
    spreads = [median(np.abs(middles - m), each) for m, each in zip(medians, counts, strict=True)]
    mads = np.array(spreads) / QUARTILE
    known = (mads > 0) & (np.abs(medians) + mads * QUARTILE < _REACH)  # else the sample's stand
    return np.where(known, medians, 0), np.where(known, mads, 1)


def _power_sums(values: Floats, present: Mask) -> Floats:
    known = np.where(present, values, 0)
    return np.column_stack([present.sum(axis=0), known.sum(axis=0), (known**2).sum(axis=0)])


def _means_and_deviations(sums: Sums) -> tuple[Floats, Floats]:
    count, total, squares = sums.T.astype(np.float64)
    variances = (squares - total**2 / count) / (count - 1)
    return total / count, np.sqrt(np.where(variances > 0, variances, 1))
