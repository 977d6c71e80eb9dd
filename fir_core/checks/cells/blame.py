"""Finding the few cells that together account for a row's distance.

Blaming one cell at a time goes astray when cells are wrong together: they vouch for each other,
and a sound cell looks the most surprising. So every set of a few candidates is weighed.
"""

from collections.abc import Callable

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import spans

_CANDIDATES, _MOST_BLAMED = 8, 5
_LEAST_PIVOT, _NEVER, _BLOCK_ROWS = 1e-12, 1e300, 500


def cells_to_blame(
    offsets: Floats, times_precision: Callable[[Floats], Floats], diagonal: Floats, bars: Floats
) -> Mask:
    """Mark the cells of each row without which the rest of it is most usual.

    `offsets` are standardised rows, with NaN for gaps, and `diagonal` is the precision matrix's.
    Each cell that is blamed must take more than the square of its column's bar, in standard
    deviations, off the row's squared distance.
    """
    gaps, slopes = np.isnan(offsets), times_precision(offsets)
    pulls = np.where(gaps, -1, np.abs(slopes / np.sqrt(diagonal)))
    # The candidates are furthest from what the others suggest, or from their own centre.
    ranks = np.minimum(_ranks(pulls), _ranks(np.where(gaps, -1, np.abs(offsets))))
    rows, columns = np.arange(len(offsets)), np.arange(len(diagonal))
    candidates = np.sort(ranks * len(columns) + columns)[:, :_CANDIDATES].T % len(columns)
    units = (np.where(gaps, np.nan, columns == j[:, None]) for j in candidates)
    among = np.array([times_precision(unit)[rows, candidates] for unit in units])
    costs = np.where(gaps[rows, candidates], _NEVER, bars[candidates] ** 2)
    most = np.minimum(np.count_nonzero(~gaps, axis=1) - 1, _MOST_BLAMED)
    blamed = np.zeros(offsets.shape, dtype=bool)
    blamed[rows, candidates] = _best_sets(slopes[rows, candidates], among, costs, most)
    return blamed


def _ranks(sizes: Floats) -> Indices:
    """Number each row's cells from 0, the largest first."""
    ranks = np.empty(sizes.shape, dtype=np.intp)
    np.put_along_axis(ranks, (-sizes).argsort(), np.arange(sizes.shape[1]), axis=1)
    return ranks


def _best_sets(slopes: Floats, precision: Floats, costs: Floats, most: Indices) -> Mask:
    """Choose each row's set of at `most` so many cells, by its gain less its cost (k × rows)."""
    count = len(slopes)
    alone = slopes / np.maximum(precision.diagonal().T, _LEAST_PIVOT) * slopes - costs
    best = (np.arange(count)[:, None] == alone.argmax(axis=0)) & (alone > 0) & (most > 0)
    # No set gains more than all cells do, so in most rows none can pay for a second cell.
    hopes = _gain_of_all(slopes, precision) - 2 * costs.min(axis=0)
    open_rows = np.flatnonzero(hopes > alone.max(axis=0, initial=0))
    sets = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.float64)
    for rows in (open_rows[span] for span in spans(len(open_rows), _BLOCK_ROWS)):
        gains = _gains(slopes[:, rows], precision[:, :, rows]) - sets @ costs[:, rows]
        gains[sets.sum(axis=1)[:, None] > most[rows]] = -np.inf
        best[:, rows] = sets[gains.argmax(axis=0)].T
    return best


def _gain_of_all(slopes: Floats, precision: Floats) -> Floats:
    total, slopes, precision = np.zeros(slopes[:1].shape), slopes[None], precision[None]
    while slopes.shape[1]:
        gain, slopes, precision = _without_first(slopes, precision)
        total += gain
    return total[0]


def _gains(slopes: Floats, precision: Floats) -> Floats:
    """Give the fall in each row's squared distance for every set of k cells (2ᵏ × rows).

    Bit i of a set's place says whether it holds cell i. Each turn doubles the sets: those so far,
    and the same with one more cell.
    """
    gains, slopes, precision = np.zeros(slopes[:1].shape), slopes[None], precision[None]
    while slopes.shape[1]:
        gain, new_slopes, new_precision = _without_first(slopes, precision)
        gains = np.concatenate([gains, gains + gain])
        slopes = np.concatenate([slopes[:, 1:], new_slopes])
        precision = np.concatenate([precision[:, 1:, 1:], new_precision])
    return gains


def _without_first(slopes: Floats, precision: Floats) -> tuple[Floats, Floats, Floats]:
    """Sweep on the first cell. Give its gain, and the other cells' slopes and precision.

    The sets run along the first axes, and the rows along the last.
    """
    pivot, links = np.maximum(precision[:, :1, 0], _LEAST_PIVOT), precision[:, 1:, 0]
    step = slopes[:, :1] / pivot
    others = precision[:, 1:, 1:] - links[:, None] * (links / pivot)[:, :, None]
    return (step * slopes[:, :1])[:, 0], slopes[:, 1:] - links * step, others
