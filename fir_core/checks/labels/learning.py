"""Finding out whether the numbers tell a category's levels apart."""

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.labels.category import FAR, Category
from fir_core.checks.labels.level_fits import LevelFit, fit_levels
from fir_core.numerics import chi2
from fir_core.numerics.rows import median_with_gaps

MIN_LEVEL_ROWS = 10

_MOST_LEVELS, _MOST_CODES, _MOST_COLUMNS = 30, 60, 20
_MOST_PAIRED = 300
#: The share of rows that must be likeliest under their own fit: in a level, and in all such.
_DISTINCT, _TOLD_APART = 0.85, 0.9
_APART = 0.95  # the same in each level of a pair; higher, since there are many pairs
_TRIAL_ROWS = 500


def learn_category(
    index: int,
    categories: Indices,
    values: Floats,
    offset: Floats,
    scale: Floats,
    alpha: float,
    in_pairs: bool = False,
) -> Category | None:
    """`in_pairs` also compares any two levels that lie apart, whatever the others do."""
    codes = categories[:, index]
    usable = (codes >= 0) & (2 * np.isnan(values).sum(axis=1) <= values.shape[1])
    levels, counts = np.unique(codes[usable], return_counts=True)
    common = np.argsort(-counts, kind="stable")[: _MOST_PAIRED if in_pairs else _MOST_LEVELS]
    levels = np.sort(levels[common[counts[common] >= MIN_LEVEL_ROWS]])
    if len(levels) < 2:
        return None
    samples = [values[usable & (codes == level)] for level in levels]
    centers = np.array([median_with_gaps(sample.T) for sample in samples])
    columns = _telling(samples, centers)
    if not len(columns):
        return None
    samples = [sample[:, columns] for sample in samples]
    fits = fit_levels(samples, centers[:, columns], alpha)
    distinct, apart, tails = _try_out(samples, fits)
    if np.count_nonzero(distinct) < 2 and not in_pairs:
        return None
    company = {
        other: _log_shares(codes, levels, others)
        for other, others in enumerate(categories.T)
        if other != index and 0 < others.max() < _MOST_CODES
    }
    units = offset[columns], scale[columns]
    pairs = apart if in_pairs else None
    return Category(index, levels, columns, *units, tuple(fits), distinct, tails, company, pairs)


def _log_shares(codes: Indices, levels: Indices, others: Indices) -> Floats:
    """How each level's rows spread over another category. A last column is for other codes."""
    size = int(others.max()) + 1
    counts = np.array(
        [np.bincount(others[(codes == level) & (others >= 0)], minlength=size) for level in levels]
    )
    smoothed = counts + 3 * (counts.sum(axis=0) + 1) / (counts.sum() + size)
    shares = smoothed / smoothed.sum(axis=1, keepdims=True)
    return np.column_stack([np.log(shares), np.zeros(len(levels))])


def _telling(samples: list[Floats], centers: Floats) -> Indices:
    """The columns that every level has, and of too many those in which the levels differ most."""
    offsets = np.vstack([s - c for s, c in zip(samples, centers, strict=True)])
    ranges = np.ptp(centers, axis=0)
    spreads = median_with_gaps(np.abs(offsets).T)
    usable = np.flatnonzero(~np.isnan(ranges) & (spreads > 0))
    separations = ranges[usable] / np.maximum(spreads[usable], 1 / FAR)
    if not (separations > 0.5).any():
        return usable[:0]
    most = min(_MOST_COLUMNS, len(offsets) // 5)
    return np.sort(usable[np.argsort(-separations, kind="stable")[:most]])


def _try_out(samples: list[Floats], fits: list[LevelFit]) -> tuple[Mask, Mask, Floats]:
    """Which levels the numbers tell from all others, which in pairs, and how long each tail is."""
    parts = [sample[:: len(sample) // _TRIAL_ROWS + 1] for sample in samples]
    sizes = np.array([len(part) for part in parts])
    values, own = np.vstack(parts), np.repeat(np.arange(len(parts)), sizes)
    densities = np.array([fit.log_density(values) for fit in fits])
    right = np.bincount(own, densities.argmax(axis=0) == own)
    distinct = right >= _DISTINCT * sizes
    distinct &= right[distinct].sum() >= _TOLD_APART * sizes[distinct].sum()
    wins = np.array(
        [(densities[j, own == j] > densities[:, own == j]).mean(axis=1) for j in range(len(fits))]
    )
    wins += 1 / sizes[:, None]  # or one wrong label would hide itself in a small level
    apart = np.minimum(wins, wins.T) >= _APART
    # From the nearest level, so that wrong labels make no tail.
    nearest = np.min([fit.squared_distances(values) for fit in fits], axis=0)
    reaches = np.array([np.quantile(nearest[own == level], 0.9) for level in range(len(fits))])
    return distinct, apart, np.maximum(reaches / chi2.quantile(values.shape[1], 0.9), 1)
