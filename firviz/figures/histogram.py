"""The small histogram of one column. It is only counts: the page draws it as a few bars."""

from dataclasses import dataclass

import numpy as np

_BINS = 24
_FENCE = 1.5  # widths of the middle four fifths; over 5 standard deviations of a Gaussian


@dataclass(frozen=True)
class Histogram:
    counts: list[int]
    below: int  # values so far out that including them would squeeze the rest into one bar
    above: int
    least: float
    greatest: float


def histogram(values: np.ndarray) -> Histogram | None:
    """None for a column of nothing but gaps."""
    values = values[~np.isnan(values)]
    if not len(values):
        return None
    low, high = np.quantile(values, [0.1, 0.9], method="nearest").tolist()
    reach = _FENCE * (high - low) or np.inf
    below, above = values < low - reach, values > high + reach
    counts = _counts(values[~below & ~above])
    return Histogram(counts, int(below.sum()), int(above.sum()), values.min(), values.max())


def _counts(values: np.ndarray) -> list[int]:
    # Halved, so that the width of a range of huge values does not overflow.
    offsets = values / 2 - values.min() / 2
    if not (width := offsets.max()):
        return [len(values)]
    shares, bins = offsets / width, min(_BINS, 4 + len(values) // 5)
    step = np.diff(np.unique([0, 1, *shares[:1000]])).min()
    if step > 1 / (4 * bins):
        # Rounded values: a bin takes a whole number of steps, or the bars would look like a comb.
        steps = np.rint(shares / step).astype(int)
        return np.bincount(steps // -(-steps.max() // _BINS)).tolist()
    return np.bincount(np.minimum(shares * bins, bins - 1).astype(int)).tolist()
