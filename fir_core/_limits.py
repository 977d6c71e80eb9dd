"""Distances from a fit (the paper's equations 8 and 9), their limits, and the verdicts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from fir_core import _chi2
from fir_core._model import Model
from fir_core._rows import blocks, median, squared_norms
from fir_core._scales import mad
from fir_core._types import Floats, Indices, Mask

KINDS = ("regular", "good leverage", "orthogonal", "bad leverage", "hidden", "not judged")
HIDDEN, NOT_JUDGED = KINDS.index("hidden"), KINDS.index("not judged")


@dataclass(frozen=True, eq=False)
class Distances:
    """How far each row is from a fit with k components."""

    scores: Floats  #: (n × k)
    score: Floats  #: along the k components, in standard deviations
    orthogonal: Floats  #: from the k components
    full: Floats  #: Mahalanobis distance along every axis of the kept rows
    off_plane: Floats  #: from the span of the kept rows


def measure(model: Model, k: int, values: Floats) -> Distances:
    n, (p, r) = len(values), model.axes.shape
    scores = np.empty((n, k))
    score, orthogonal, full, off_plane = (np.zeros(n) for _ in range(4))
    for span, block in blocks(values):
        centred = block - model.center
        every = centred @ model.axes
        if r < p:
            off_plane[span] = squared_norms(centred - every @ model.axes.T)
        scores[span] = every[:, :k]
        every *= every
        score[span] = every[:, :k] @ (1 / model.variances[:k])
        full[span] = every @ (1 / model.variances)
        orthogonal[span] = every[:, k:] @ np.ones(r - k) + off_plane[span]
    for squared in (score, orthogonal, full, off_plane):
        np.sqrt(squared, out=squared)
    orthogonal[(orthogonal <= model.tolerance) | (k == model.rank)] = 0
    return Distances(scores, score, orthogonal, full, off_plane)


@dataclass(frozen=True)
class Limits:
    """The distances beyond which a row is flagged. Infinity switches a rule off."""

    score: float
    orthogonal: float
    strong_score: float
    strong_orthogonal: float
    full: float
    off_plane: float

    @classmethod
    def of(cls, model: Model, k: int, level: float, fitted: Distances, rows: Indices) -> "Limits":
        table_level = min(level ** (1 / model.n), 1 - 1e-15)  # all n clean rows stay within it
        orthogonal = strong_orthogonal = full = off_plane = np.inf
        if k < model.rank:
            orthogonal, strong_orthogonal = _orthogonal_limits(
                model, fitted.orthogonal[rows], (level, table_level)
            )
        if model.method != "cpca" and not model.wide:
            full = 2 * _score_limit(model.max_components, table_level)
            off_plane = model.tolerance
        score, strong_score = _score_limit(k, level), _score_limit(k, table_level)
        return cls(score, orthogonal, strong_score, strong_orthogonal, full, off_plane)

    def severity(self, distances: Distances) -> Floats:
        """Each row's largest distance over its limit: above 1 exactly where it is flagged."""
        mapped = np.maximum(distances.score / self.score, distances.orthogonal / self.orthogonal)
        unmapped = self._unmapped(distances)
        return np.maximum(mapped, np.where(unmapped > 1, unmapped, 0))

    def strong(self, distances: Distances) -> Mask:
        return (
            (distances.score > self.strong_score)
            | (distances.orthogonal > self.strong_orthogonal)
            | (self._unmapped(distances) > 1)
        )

    def kind_codes(self, distances: Distances, flagged: Mask) -> NDArray[np.int8]:
        far_along = distances.score / self.score > 1
        far_off = distances.orthogonal / self.orthogonal > 1
        codes = far_along.astype(np.int8) + 2 * far_off.astype(np.int8)
        codes[(codes == 0) & flagged] = HIDDEN
        return codes

    def _unmapped(self, distances: Distances) -> Floats:
        """Distance over limit by the two rules that an outlier map cannot show."""
        over = distances.off_plane / self.off_plane
        # Any distance off an exact fit is vastly over its limit; a logarithm keeps their order.
        return np.maximum(distances.full / self.full, np.where(over > 1, np.log10(10 + over), 0))


def _score_limit(k: int, level: float) -> float:
    return float(np.sqrt(_chi2.quantile(k, level)))


def _orthogonal_limits(model: Model, distances: Floats, levels: tuple[float, ...]) -> list[float]:
    """A distance to the power 2/3 is close to normal (Wilson and Hilferty)."""
    powers = np.cbrt(distances) ** 2
    if model.method == "cpca":
        center, spread = powers.mean(), powers.std(ddof=1)
    else:
        center, spread = median(powers), mad(powers)
    floor = center**1.5 + model.tolerance  # rounding must not split rows that tie
    return [float(max((center + spread * ndtri(level)) ** 1.5, floor)) for level in levels]
