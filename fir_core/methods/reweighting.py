"""Reweighting: win back the good rows that a subset of only h had to leave out."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics import chi2
from fir_core.numerics.pca import PCA
from fir_core.numerics.rows import median
from fir_core.progress import Progress

_COVERAGE = 0.975


@dataclass(frozen=True, eq=False)
class Reweighting:
    """Which rows are near enough to H to be kept."""

    distances: Floats  #: Mahalanobis distances from H, scaled to have a normal sample's median
    cutoff: float  #: rows within it are kept
    consistency: float  #: the factor that makes up for the tails so cut off
    set_aside: Indices  #: rows that are not kept, however near

    @property
    def kept(self) -> Indices:
        near = self.distances <= self.cutoff
        near[self.set_aside] = False
        return np.flatnonzero(near)


def reweight(points: Floats, raw: PCA, set_aside: Indices, progress: Progress) -> Reweighting:
    """Measure the points against `raw`, the PCA of H. Those `set_aside` have no say."""
    squared = raw.squared_distances(points, progress)
    degrees = max(raw.rank, 1)
    limit = chi2.quantile(degrees, _COVERAGE)
    on_plane = np.isfinite(squared)
    counted = on_plane.copy()
    counted[set_aside] = False
    squared *= chi2.quantile(degrees, 0.5) / (median(squared[counted]) or 1)
    squared[~on_plane] = 4 * max(limit, squared[on_plane].max())  # beyond all others, yet finite
    consistency = _COVERAGE / chi2.cdf(degrees + 2, limit)
    return Reweighting(np.sqrt(squared), float(np.sqrt(limit)), consistency, set_aside)
