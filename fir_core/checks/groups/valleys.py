"""Whether rows along one direction are parted from the regular rows, or are only their tail.

Positions are in standard deviations of the regular rows, from their centre.
"""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics import special

MIN_GROUP = 5
NEAREST_VALLEY = 1.5

_CHANCE, _CERTAIN = 2e-3, 1e-9
_DEPTH = 0.5  # the most that a valley's density may be, over that of the rows beyond it
_LEAST_WIDTH, _LEAST_SHARE = 1.0, 0.2  # of a valley: in itself, and over its distance
_WIDTHS = np.array([0.25, 0.4, 0.55, 0.7, 0.85, 1.0])
_EDGES = 12


def find_valley(
    candidates: Floats, everyone: Floats, step: float, known_from: float = 0
) -> tuple[float, float] | None:
    """The ends of a stretch that holds far fewer rows than the candidates just beyond it.

    Both arrays are sorted. A tail thins outwards, so a stretch of it holds at least its width's
    share of the rows: a binomial test. `step` is the gap that rounding alone leaves.
    Where `everyone` lacks rows before `known_from`, only a plain valley beyond that counts.
    """
    edges = _edges(len(candidates))
    first, last = (edges[i] for i in np.nonzero(edges - edges[:, None] >= MIN_GROUP - 1))
    high = candidates[first, None]
    beyond = (last - first + 1)[:, None]
    extent = np.maximum(candidates[last, None] - high, _LEAST_WIDTH / 2) + step
    width = (high - NEAREST_VALLEY) * _WIDTHS
    within = everyone.searchsorted(high) - everyone.searchsorted(high - width)
    wide = width - step >= np.maximum(_LEAST_WIDTH, _LEAST_SHARE * high)
    wide &= high - width >= known_from
    i, j = np.nonzero(wide & (within * extent < _DEPTH * beyond * (width - step)))
    if not len(i):
        return None
    high, width, within = high[i, 0], width[i, j], within[i, j]
    chance = special.bdtr(
        within, within + beyond[i, 0], (width - step) / (width + extent[i, 0] - step)
    )
    best = int(chance.argmin())
    # Of two groups in line, the outer is taken first, lest they be taken as one.
    outer = np.flatnonzero((chance < _CERTAIN) & (high - width > high[best]))
    if len(outer):
        best = outer[chance[outer].argmin()]
    is_plain = chance[best] < _CERTAIN and 2 * width[best] >= high[best]
    is_found = is_plain if known_from else chance[best] < _CHANCE
    return (high[best] - width[best], high[best]) if is_found else None


def find_gap(candidates: Floats, everyone: Floats, least: int) -> tuple[float, float] | None:
    """An empty stretch beyond which `least` candidates lie twice as far out as any row before."""
    starts = candidates[: max(len(candidates) - least + 1, 0)]
    before = np.concatenate([[0], everyone])[everyone.searchsorted(starts)]
    before = np.maximum(before, NEAREST_VALLEY + _LEAST_WIDTH)
    found = np.flatnonzero((starts >= 2 * before) & (candidates[least - 1 :] <= 2 * starts))
    return (before[found[-1]], starts[found[-1]]) if len(found) else None


def _edges(count: int) -> Indices:
    """Ranks at which to try a window's ends: evenly spread, and closer towards either end."""
    if count <= 3 * _EDGES:
        return np.arange(count)
    steps = np.arange(_EDGES) / _EDGES
    near = (count**steps).astype(np.intp)
    return np.unique(np.concatenate([near - 1, (steps * count).astype(np.intp), count - near]))
