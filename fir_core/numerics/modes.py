"""Whether numbers fall into two heaps with a valley between them."""

from collections.abc import Iterator

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics import special
from fir_core.numerics.rows import median

_BINS = 48
_WIDTHS = (2, 4, 7, 12, 18)  # of a valley, in bins
_DEPTH = 0.35  # the most that a valley may hold, over a stretch as wide in the lower heap
_CHANCE = 2e-4
_MOSTLY_ONE_VALUE = 0.48
_STRAYS = 0.1  # of a heap, on each side: these do not count towards its width
_MIDWAY = 0.01  # more rows than this between the heaps show one that passes into the other
_APART, _APART_BY_CHANCE = 1.3, 70  # a gap must be 1.3 + 70 / n times as wide as the heaps


def valley(positions: Floats, least: float, most: float, narrowest: float = 0) -> float | None:
    """Find the middle of a valley beyond which a share from `least` to `most` of the numbers lie.

    With one heap, any stretch holds as many numbers as the fullest on one of its sides, or more.
    So a binomial test tells a valley from chance.
    """
    ordered = np.sort(positions)
    low, high = np.interp(
        np.array([0.02, 0.98]) * (len(ordered) - 1), np.arange(len(ordered)), ordered
    )
    if not low < high:
        return None
    edges = np.linspace(low, high, _BINS + 1)
    below = ordered.searchsorted(np.concatenate([[-np.inf], edges[1:-1], [np.inf]]))
    found: list[tuple[float, float]] = []
    for width in (each for each in _WIDTHS if edges[each] - low >= narrowest):
        counts = below[width:] - below[:-width]
        before, after = np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1]
        if not (counts < _DEPTH * np.minimum(before, after)).any():  # as in most columns
            continue
        start = np.arange(1, len(counts) - 1)
        # Near either end, the stretch beside the valley reaches past the last number.
        left = np.where(start < width, below[start], before[np.maximum(start - width, 0)])
        right = after[np.minimum(start + width, len(counts) - 1)]
        right = np.where(start + width >= len(counts), below[-1] - below[start + width], right)
        heap, inside = np.minimum(left, right), counts[start]
        beyond = 1 - below[start + width // 2] / len(positions)
        fits = (least <= beyond) & (beyond <= most) & (inside < _DEPTH * heap)
        chances = special.bdtr(inside[fits], (inside + heap)[fits], 0.5)
        found += zip(chances.tolist(), edges[start[fits] + width // 2].tolist(), strict=True)
    return min(found)[1] if found and min(found)[0] < _CHANCE else None


def column_splits(values: Floats, least: float) -> Iterator[tuple[int, Mask]]:
    """Give each column that is two heaps far apart, with the rows of the smaller heap.

    That heap has at least a share `least` of the rows. The values must have no gaps.
    """
    n, ordered = len(values), np.sort(values, axis=0)
    cuts = np.arange(max(int(least * n), 2), n - max(int(least * n), 2) + 1)
    if not len(cuts):
        return
    cuts = cuts[(ordered[cuts] - ordered[cuts - 1]).argmax(axis=0)]
    lower, upper = (cuts * _STRAYS).astype(np.intp), ((n - cuts) * _STRAYS).astype(np.intp)
    ends = [lower, cuts - 1 - lower, cuts + upper, n - 1 - upper]
    bounds = np.take_along_axis(ordered, np.array(ends), axis=0)
    first, gap, second = np.diff(bounds, axis=0)
    apart = gap > (_APART + _APART_BY_CHANCE / n) * (first + second) / 2
    midway = (values > bounds[1] + gap / 3) & (values < bounds[2] - gap / 3)
    apart &= midway.mean(axis=0) <= _MIDWAY
    for column in np.flatnonzero(apart).tolist():
        above = values[:, column] >= ordered[cuts[column], column]
        yield column, above if 2 * cuts[column] >= n else ~above


def without_ties(values: Floats) -> tuple[Indices, Floats]:
    """Give the columns that are not mostly one value, and their values with rounding undone.

    Each rounded value is spread over its step, since ties make heaps that mean nothing.
    """
    ordered, span = np.sort(values, axis=0), int(_MOSTLY_ONE_VALUE * len(values))
    varied = np.flatnonzero(~(ordered[span:] == ordered[:-span]).any(axis=0))
    values = values[:, varied]
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, values.shape)
    values += noise * rounding_steps(ordered[:, varied])
    return varied, values


def rounding_steps(ordered: Floats) -> Floats:
    """The usual gap between neighbouring values of each sorted column, where rounding makes one."""
    gaps = np.diff(ordered, axis=0)
    steps = np.zeros(ordered.shape[1])
    for column in np.flatnonzero(2 * np.count_nonzero(gaps, axis=0) < len(gaps)):
        if len(between := gaps[gaps[:, column] > 0, column]):
            steps[column] = median(between)
    return steps
