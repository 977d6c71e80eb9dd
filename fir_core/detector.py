"""A fit that judges rows. It is cheap to make from a model, so k and the level can change."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fir_core.judging.calibration import calibrate
from fir_core.judging.chance import Chance
from fir_core.judging.distances import Distances, measure
from fir_core.judging.limits import LIMIT_RULES, NOT_JUDGED, Limits
from fir_core.judging.result import PCAResult
from fir_core.methods.model import MethodFit, RobustEstimate
from fir_core.notes import Note
from fir_core.numerics.leading import EXACT_AXES
from fir_core.numerics.pca import aligned
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.preparation import Preparation, PreparedRows
from fir_core.preparing.prepared import Prepared
from fir_core.validation import check_choice, check_count, check_range


@dataclass(frozen=True, eq=False)
class Detector:
    """All that judging needs, as plain data. It holds none of the rows that made it."""

    preparation: Preparation
    filler: RobustEstimate  #: the fit whose conditional means fill a gap
    bulk: RobustEstimate
    n_components: int
    limits: Limits
    chance: Chance
    notes: tuple[Note, ...]  #: on the table that was fitted, and on its fit

    @one_blas_thread()
    def prepare(self, X: ArrayLike) -> PreparedRows:
        """New rows, put through the steps that the fitted ones took."""
        return self.preparation.apply(X, self.filler)

    @one_blas_thread()
    def judge(self, rows: PreparedRows) -> PCAResult:
        distances = measure(self.bulk, self.n_components, rows.values)
        if shape := self.limits.fine_shape:
            distances = replace(distances, misshapen=shape.excess(rows))
        return self._verdicts(distances, rows)

    def _verdicts(self, distances: Distances, rows: PreparedRows) -> PCAResult:
        bulk, k, limits = self.bulk, self.n_components, self.limits
        unjudged = np.flatnonzero(~rows.judged)
        for array in vars(distances).values():
            array[unjudged] = 0
        severity = limits.severity(distances)
        codes = limits.kind_codes(distances, severity > 1)
        codes[unjudged] = NOT_JUDGED
        return PCAResult(
            center=bulk.center,
            loadings=bulk.axes[:, :k].copy(),
            variances=bulk.variances[:k],
            explained=bulk.variances[:k] / bulk.total_variance,
            offset=self.preparation.offset,
            scale=self.preparation.scale,
            scores=distances.scores,
            score_distances=distances.score,
            orthogonal_distances=distances.orthogonal,
            score_cutoff=limits.score,
            orthogonal_cutoff=limits.orthogonal if k < bulk.rank else 0.0,
            has_orthogonal=k < bulk.rank,
            flagged=severity > 1,
            strong=limits.strong(distances),
            kind_codes=codes,
            severity=severity,
            notes=tuple(dict.fromkeys(map(str, (*self.notes, *rows.notes)))),
            chances=((self.chance, len(codes) - len(unjudged)),),
        )


def check_judging(n_components: int | None, level: float, limits: str) -> None:
    if n_components is not None:
        check_count("n_components", n_components, 1)
    check_range("level", level, 0.5, 1)
    check_choice("limits", limits, LIMIT_RULES)


@one_blas_thread()
def set_limits(
    model: MethodFit,
    prepared: Prepared,
    n_components: int | None = None,
    level: float = 0.975,
    like: Detector | None = None,
    limits: str = "calibrated",
) -> tuple[Detector, PCAResult]:
    """A detector whose limits the fitted rows set, and its verdicts on those rows.

    `like` lends its number of components, the signs of its axes and its way of filling gaps, so
    that two methods can be compared.

    Calibrated limits may take rows back into the fit, so the detector's `bulk` is the one that the
    verdicts go with. They judge each fitted row as if it were new; `Detector.judge` cannot know a
    fitted row, and finds it nearer.
    """
    check_judging(n_components, level, limits)
    if like:
        n_components = like.n_components
    if (n_components or 0) > EXACT_AXES:
        model = model.with_every_axis(prepared)
    calibrated = limits == "calibrated"
    if calibrated:
        bulk, distances, cutoffs = calibrate(model, prepared, n_components, level)
    else:
        bulk = model.bulk
        distances = measure(bulk, bulk.components(n_components), prepared.values)
        cutoffs = Limits.of(model, distances.scores.shape[1], level, distances, prepared.fit_rows)
    k, filler = distances.scores.shape[1], prepared.filler or model.bulk
    if like:
        axes, filler = aligned(bulk.axes, like.bulk.axes[:, :n_components]), like.filler
        distances.scores[:] *= np.sign(np.vecdot(axes.T[:k], bulk.axes.T[:k]))
        bulk = replace(bulk, axes=axes)
    notes = (*prepared.notes, *model.notes)
    chance = Chance.of(replace(model, bulk=bulk), k, level, calibrated)
    detector = Detector(prepared.preparation, filler, bulk, k, cutoffs, chance, notes)
    return detector, detector._verdicts(distances, prepared)
