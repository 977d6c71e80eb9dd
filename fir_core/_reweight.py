"""Reweighting: win back the good rows that a subset of only h had to leave out."""

from dataclasses import dataclass

import numpy as np

from fir_core import _chi2
from fir_core._pca import PCA
from fir_core._rows import median
from fir_core._types import Floats, Indices, Progress

_COVERAGE = 0.975


@dataclass(frozen=True, eq=False)
class Reweighting:
    """Which rows are near enough to H to be kept."""

    distances: Floats  #: Mahalanobis distances from H, scaled to have a normal sample's median
    cutoff: float  #: rows within it are kept
    consistency: float  #: the factor that makes up for the tails so cut off

    @property
    def kept(self) -> Indices:
        return np.flatnonzero(self.distances <= self.cutoff)


def reweight(points: Floats, raw: PCA, progress: Progress) -> Reweighting:
    """Measure the points against `raw`, the PCA of H."""
    squared = raw.squared_distances(points, progress)
    degrees = max(raw.rank, 1)
    limit = _chi2.quantile(degrees, _COVERAGE)
    on_plane = np.isfinite(squared)
    squared *= _chi2.quantile(degrees, 0.5) / (median(squared[on_plane]) or 1)
    squared[~on_plane] = 4 * max(limit, squared[on_plane].max())  # beyond all others, yet finite
    consistency = _COVERAGE / _chi2.cdf(degrees + 2, limit)
    return Reweighting(np.sqrt(squared), float(np.sqrt(limit)), consistency)
