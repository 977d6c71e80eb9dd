"""Sums, means and medians of values that have gaps."""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import two_middles


def sums_by(keys: Indices, values: Floats, size: int) -> Floats:
    return np.column_stack([np.bincount(keys, column, size) for column in values.T])


def means_by(keys: Indices, values: Floats, size: int) -> Floats:
    """NaN for a key with no value."""
    known = ~np.isnan(values)
    counts = sums_by(keys, known.astype(float), size)
    return sums_by(keys, np.where(known, values, 0), size) / np.where(counts, counts, np.nan)


def middle(stack: Floats, tie: Floats | float = np.nan) -> Floats:
    """The median along the first axis, without NaNs. Between two middles, the nearest to `tie`."""
    low, high = two_middles(stack, axis=0)
    return np.where(np.isnan(tie), (low + high) / 2, np.clip(tie, low, high))
