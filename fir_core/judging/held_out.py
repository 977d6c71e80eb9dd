"""Each fitted row's distances from a fit made without it.

Rows that made a fit lie closer to it than new rows do. Taking one row out changes the scatter by
a matrix of rank one, so no fit has to be made again.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from fir_core.judging.distances import Distances, measure
from fir_core.judging.held_out_scales import stretch
from fir_core.methods.model import RobustEstimate
from fir_core.numerics.rows import blocks, spans
from fir_core.preparing.prepared import Prepared

_FADE_FROM_ROWS, _FADE_FROM_ROWS_PER_AXIS = 200, 25
_BAND_EDGES = np.unique(np.round(1.6 ** np.arange(25)).astype(np.intp))  # 1, 2, 3, 4, 7, 10, …
_LEAST_VARIANCE = 1e-6  # of an axis's own: what is left when its only row is taken out
_TRUE_REACH = 0.2  # a component with less follows noise, which it would not do without the row
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The distances that a table's rows would have as new rows."""

    distances: Distances
    kept: int  #: how many rows made the fit
    #: (k): new rows' variance along each component, over what a true component would give them.
    #: It is near 0 for a component that only follows the noise of the kept rows.
    reach: Floats


def hold_out(bulk: RobustEstimate, k: int, prepared: Prepared, kept: Indices) -> HeldOut:
    """Measure every row, as if it had no part in `bulk`, which is the fit of the `kept` rows."""
    plain, rows, m = measure(bulk, k, prepared.values), prepared.fit_rows, len(kept)
    # In a long table one row has no pull, so the correction fades out as the rows double.
    start = max(_FADE_FROM_ROWS, _FADE_FROM_ROWS_PER_AXIS * bulk.rank)
    weight = min(2 - bulk.n / start, 1)
    reach = np.ones(k)
    if weight <= 0 or m < 4 or not plain.score[kept].any():
        return HeldOut(plain, m, reach)

    every = np.vstack([(b - bulk.center) @ bulk.axes for _, b in blocks(prepared.values, kept)])
    score, orthogonal = plain.score.copy(), plain.orthogonal.copy()
    beyond = None
    if rest := bulk.rest:
        beyond = plain.off_plane[kept], rest.squares / rest.variances.sum() / bulk.variances[0]
    along, off = _downdate(every, usable_components(k, m), beyond)
    # The kept rows' tails were cut off, and the variances make up for that.
    score[kept] = np.sqrt(along.sum(axis=1) * every[:, 0].var(ddof=1) / bulk.variances[0])
    orthogonal[kept] = off
    spare = spare_rows(k, m)
    reach[: along.shape[1]] = along.mean(axis=0) * m * (spare - 2) / (m * m - 1)

    stretched = stretch(prepared, bulk, plain.scores * (reach > _TRUE_REACH))
    orthogonal[rows] *= stretched
    # True components ignore the scales. Those that follow noise are stretched along with the row.
    stretched **= max(1 - reach.mean(), 0)
    score[rows] *= stretched
    reach *= np.mean(stretched[np.isin(rows, kept)] ** 2)
    orthogonal[(orthogonal <= bulk.tolerance) | (k == bulk.rank)] = 0

    score = plain.score + weight * (score - plain.score)
    orthogonal = plain.orthogonal + weight * (orthogonal - plain.orthogonal)
    twin = _fitted_twins(plain, bulk, rows)
    score, orthogonal = score[twin], orthogonal[twin]
    growth = np.divide(score, plain.score, out=np.zeros(len(score)), where=plain.score > 0)
    scores = plain.scores * growth[:, None]
    distances = replace(plain, scores=scores, score=plain.score * growth, orthogonal=orthogonal)
    return HeldOut(distances, m, 1 + weight * (reach - 1))


def usable_components(k: int, kept: int) -> int:
    """Without one of them, the kept rows span at most this many of the k components."""
    return max(min(k, kept - 2), 1)


def spare_rows(k: int, kept: int) -> int:
    """The second degrees of freedom of the score distance's F law, enough for it to have a mean."""
    return max(kept - k, 3)


def _downdate(every: Floats, k: int, beyond: tuple[Floats, float] | None) -> tuple[Floats, Floats]:
    """Each row's squared standardised scores and its orthogonal distance, without the row itself.

    `every` holds the rows on all their principal axes. Axes far from the k-th are merged in
    bands, since little passes between them and the other side: the problem for a row then has
    about 2 log r unknowns, not r. The others' scatter keeps the divisor m − 1, which lengthens
    the scores a little: with m − 2, too many new rows of the shortest tables are flagged.

    Axes that were not worked out are one more band: `beyond` has the rows' lengths in it, and its
    typical variance over the first axis's.
    """
    m, r = every.shape
    squares = every**2 / every[:, 0].var(ddof=1)
    variances = squares.sum(axis=0) / (m - 1)
    squares += _TINY * variances  # a band's mean needs a weight
    edges = np.unique(np.clip(np.r_[k - _BAND_EDGES, k, k + _BAND_EDGES], 0, r))
    starts, head = edges[:-1], int(np.searchsorted(edges, k))
    sums = np.add.reduceat(squares, starts, axis=1)
    # The harmonic mean keeps a row's score distance, and the plain one its pull on the axes.
    banded = np.add.reduceat(squares * variances, starts, axis=1) / sums
    banded[:, :head] = (sums / np.add.reduceat(squares / variances, starts, axis=1))[:, :head]
    if beyond:
        sums = np.column_stack([sums, beyond[0] ** 2 / every[:, 0].var(ddof=1)])
        banded = np.column_stack([banded, np.full(m, beyond[1])])

    along, off = np.empty((m, head)), np.empty(m)
    diagonal = np.arange(sums.shape[1])
    for span in spans(m, 512):
        lengths = np.sqrt(sums[span])
        scatter = -m / (m - 1) ** 2 * lengths[:, :, None] * lengths[:, None, :]
        scatter[:, diagonal, diagonal] += banded[span]
        left, axes = np.linalg.eigh(scatter)
        moved = np.einsum("ij,ijk->ik", lengths, axes)[:, ::-1] ** 2 * (m / (m - 1)) ** 2
        floor = _LEAST_VARIANCE * variances[k - 1]
        along[span] = moved[:, :head] / np.maximum(left[:, ::-1][:, :head], floor)
        off[span] = moved[:, head:].sum(axis=1)
    sizes = np.diff(edges)[:head]
    return np.repeat(along / sizes, sizes, axis=1), np.sqrt(off) * every[:, 0].std(ddof=1)


def _fitted_twins(plain: Distances, bulk: RobustEstimate, rows: Indices) -> Indices:
    """For each row, the first fitted row that lies where it does, or else itself.

    Copies that were merged for the fit so get the distances of the one that stood for them.
    """
    unit = np.sqrt(bulk.variances[0])
    places = np.column_stack([plain.scores[:, 0] / unit, plain.score + plain.orthogonal / unit])
    keys: NDArray[np.uint64] = places.astype(np.float32).view(np.uint64)[:, 0]
    known, first = np.unique(keys[rows], return_index=True)
    found = np.minimum(np.searchsorted(known, keys), len(known) - 1)
    return np.where(known[found] == keys, rows[first[found]], np.arange(len(keys)))
