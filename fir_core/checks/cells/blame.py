"""Finding the few cells that together account for a row's distance.

Blaming one cell at a time goes astray when cells are wrong together: they vouch for each other,
and a sound cell looks the most surprising. So every set of a few candidates is tried.
"""

from collections.abc import Callable

import numpy as np

from fir_core.arrays import Floats, Mask

_CANDIDATES, _MOST_BLAMED = 8, 5


def cells_to_blame(
    offsets: Floats, times_precision: Callable[[Floats], Floats], diagonal: Floats, bars: Floats
) -> Mask:
    """Mark the cells of each row without which the rest of it is most usual.

    `offsets` are standardised rows, with NaN for gaps, and `diagonal` is the precision matrix's.
    Each cell that is blamed must take more than the square of its column's bar, in standard
    deviations, off the row's squared distance.
    """
    rows, gaps = np.arange(len(offsets))[:, None], np.isnan(offsets)
    slopes = times_precision(offsets)
    # The candidates are furthest from what the others suggest, or from their own centre.
    sizes = np.where(gaps, -1, np.abs([slopes / np.sqrt(diagonal), offsets]))
    ranks = (-sizes).argsort().argsort().min(axis=0)
    candidates = ranks.argsort(kind="stable")[:, :_CANDIDATES]
    units = (np.where(gaps, np.nan, np.arange(len(diagonal)) == j[:, None]) for j in candidates.T)
    among = np.array([times_precision(unit)[rows, candidates].T for unit in units])

    count = len(among)
    sets = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    gains = _gains(slopes[rows, candidates].T, among) - sets @ bars[candidates].T ** 2
    most = np.minimum(np.count_nonzero(~gaps, axis=1) - 1, _MOST_BLAMED)
    gains[(sets.sum(axis=1)[:, None] > most) | (sets @ gaps[rows, candidates].T)] = -np.inf
    blamed = np.zeros(offsets.shape, dtype=bool)
    blamed[rows, candidates] = sets[gains.argmax(axis=0)]
    return blamed


def _gains(slopes: Floats, precision: Floats) -> Floats:
    """Give the fall in each row's squared distance for every set of k cells (2ᵏ × rows).

    Bit i of a set's place says whether it holds cell i. The rows run along the last axes. Each
    turn doubles the sets: those so far, and the same with the precision swept on one more cell.
    """
    gains, slopes, precision = np.zeros(slopes[:1].shape), slopes[None], precision[None]
    while slopes.shape[1]:
        pivot, links = np.maximum(precision[:, :1, 0], 1e-12), precision[:, 1:, 0]
        step, others = slopes[:, :1] / pivot, precision[:, 1:, 1:]
        gains = np.concatenate([gains, gains + (step * slopes[:, :1])[:, 0]])
        slopes = np.concatenate([slopes[:, 1:], slopes[:, 1:] - links * step])
        precision = np.concatenate([others, others - links[:, None] * (links / pivot)[:, :, None]])
    return gains
