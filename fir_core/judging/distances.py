"""Distances from a fit: the paper's equations 8 and 9."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.methods.model import RobustEstimate
from fir_core.numerics.rows import each_block, squared_norms


@dataclass(frozen=True, eq=False)
class Distances:
    """How far each row is from a fit with k components."""

    scores: Floats  #: (n × k)
    score: Floats  #: along the k components, in standard deviations
    orthogonal: Floats  #: from the k components
    full: Floats  #: Mahalanobis distance along every axis of the kept rows
    off_plane: Floats  #: from the span of the kept rows
    in_clump: Mask
    misshapen: Floats  #: of spectra, the excess by a `FineShape`; else 0


def measure(bulk: RobustEstimate, k: int, values: Floats) -> Distances:
    n, (p, r) = len(values), bulk.axes.shape
    scores = np.empty((n, k))
    score, orthogonal, full, off_plane = (np.zeros(n) for _ in range(4))

    def of_block(span: slice, block: Floats) -> None:
        centred = block - bulk.center
        every = centred @ bulk.axes
        if r < p:
            off_plane[span] = squared_norms(centred - every @ bulk.axes.T)
        scores[span] = every[:, :k]
        every *= every
        score[span] = every[:, :k] @ (1 / bulk.variances[:k])
        full[span] = every @ (1 / bulk.variances)
        orthogonal[span] = every[:, k:] @ np.ones(r - k) + off_plane[span]

    each_block(of_block, values)
    for squared in (score, orthogonal, full, off_plane):
        np.sqrt(squared, out=squared)
    orthogonal[(orthogonal <= bulk.tolerance) | (k == bulk.rank)] = 0
    in_clump = bulk.clump.holds(values) if bulk.clump else np.zeros(n, dtype=bool)
    return Distances(scores, score, orthogonal, full, off_plane, in_clump, np.zeros(n))
