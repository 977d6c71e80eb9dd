"""The limits on the distances, and the verdicts that follow from them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices, Mask
from fir_core.judging.distances import Distances
from fir_core.judging.fine_shape import FineShape
from fir_core.methods.model import MethodFit
from fir_core.methods.table import METHODS
from fir_core.numerics import chi2, special
from fir_core.numerics.rows import median
from fir_core.numerics.scales import mad

LIMIT_RULES = ("classical", "calibrated")
KINDS = ("regular", "good leverage", "orthogonal", "bad leverage", "hidden", "not judged")
HIDDEN, NOT_JUDGED = KINDS.index("hidden"), KINDS.index("not judged")
_CLUMP_SEVERITY = 1.5  # a clump is flagged for being tight, which no distance measures


@dataclass(frozen=True)
class Limits:
    """The distances beyond which a row is flagged. Infinity switches a rule off."""

    score: float
    orthogonal: float
    strong_score: float
    strong_orthogonal: float
    full: float
    off_plane: float
    fine_shape: FineShape | None = None

    @classmethod
    def of(
        cls, model: MethodFit, k: int, level: float, fitted: Distances, rows: Indices
    ) -> "Limits":
        """The classical limits."""
        bulk, levels = model.bulk, (level, table_level(level, model.bulk.n))
        orthogonal = [np.inf, np.inf]
        if k < bulk.rank:
            distances = fitted.orthogonal[rows[~fitted.in_clump[rows]]]
            robust = METHODS[model.method].robust
            orthogonal = _orthogonal_limits(distances, levels, robust, bulk.tolerance)
        score = [_score_limit(k, each) for each in levels]
        return cls.with_hidden_rules(model, level, score, orthogonal)

    @classmethod
    def with_hidden_rules(
        cls, model: MethodFit, level: float, score: Iterable[float], orthogonal: Iterable[float]
    ) -> "Limits":
        """`score` and `orthogonal` each hold a limit, and then the strong one."""
        bulk, full, off_plane = model.bulk, np.inf, np.inf
        if METHODS[model.method].robust and not bulk.wide:
            full = 2 * _score_limit(len(bulk.variances), table_level(level, bulk.n))
            off_plane = bulk.tolerance
        (along, strong_along), (off, strong_off) = map(float, score), map(float, orthogonal)
        return cls(along, off, strong_along, strong_off, full, off_plane)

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
        """Distance over limit by the rules that an outlier map cannot show."""
        over = distances.off_plane / self.off_plane
        # Any distance off an exact fit is vastly over its limit; a logarithm keeps their order.
        far = np.maximum(distances.full / self.full, np.where(over > 1, np.log10(10 + over), 0))
        return np.maximum(
            np.maximum(far, distances.misshapen), _CLUMP_SEVERITY * distances.in_clump
        )


def table_level(level: float, n: int) -> float:
    """The level at which all n clean rows stay within a limit as often as one does at `level`."""
    return float(min(level ** (1 / n), 1 - 1e-15))


def _score_limit(k: int, level: float) -> float:
    return float(np.sqrt(chi2.quantile(k, level)))


def _orthogonal_limits(
    distances: Floats, levels: tuple[float, ...], robust: bool, tolerance: float
) -> list[float]:
    """A distance to the power 2/3 is close to normal (Wilson and Hilferty)."""
    powers = np.cbrt(distances) ** 2
    center, spread = (
        (median(powers), mad(powers)) if robust else (powers.mean(), powers.std(ddof=1))
    )
    floor = center**1.5 + tolerance  # rounding must not split rows that tie
    return [float(max((center + spread * special.ndtri(level)) ** 1.5, floor)) for level in levels]
