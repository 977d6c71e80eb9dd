"""Sums, means and medians of values that have gaps."""

import numpy as np

from fir_core.arrays import Floats, Indices


def sums_by(keys: Indices, values: Floats, size: int) -> Floats:
    return np.column_stack([np.bincount(keys, column, size) for column in values.T])


def means_by(keys: Indices, values: Floats, size: int) -> Floats:
    """NaN for a key with no value."""
    known = ~np.isnan(values)
    counts = sums_by(keys, known.astype(float), size)
    return sums_by(keys, np.where(known, values, 0), size) / np.where(counts, counts, np.nan)


def middle(stack: Floats, tie: Floats | float = np.nan) -> Floats:
    """The median along the first axis, without NaNs. Between two middles, the nearest to `tie`."""
    ordered, count = np.sort(stack, axis=0), np.sum(~np.isnan(stack), axis=0)[None]
    low, high = (np.take_along_axis(ordered, i, 0)[0] for i in ((count - 1) // 2, count // 2))
    return np.where(np.isnan(tie), (low + high) / 2, np.clip(tie, low, high))
