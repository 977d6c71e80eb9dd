"""Judging: from a fit to a verdict on every row. It is cheap, so k and the level can change."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fir_core._chance import Chance
from fir_core._checks import check_count, check_range
from fir_core._limits import KINDS, NOT_JUDGED, Limits, measure
from fir_core._model import Model
from fir_core._pca import aligned
from fir_core._prepare import Prepared
from fir_core._threads import one_blas_thread
from fir_core._types import Floats, Mask


@dataclass(frozen=True, eq=False)
class PCAResult:
    """A PCA with k components, and its verdict on each of n rows.

    Lengths are in scaled units, (X − offset) / scale. Nothing is NaN or infinite.
    """

    center: Floats  #: (p)
    loadings: Floats  #: (p × k), orthonormal
    variances: Floats  #: (k)
    explained: Floats  #: (k): each component's share of the variance
    offset: Floats  #: (p)
    scale: Floats  #: (p)
    scores: Floats  #: (n × k)
    score_distances: Floats  #: (n): along the components, in standard deviations
    orthogonal_distances: Floats  #: (n): from the components
    score_cutoff: float
    orthogonal_cutoff: float
    has_orthogonal: bool  #: False where the components span the data; ODs and cutoff are then 0
    flagged: Mask  #: (n)
    strong: Mask  #: (n): flagged even at a level that allows for there being n rows
    kind_codes: NDArray[np.int8]  #: (n): `kinds` as small integers
    severity: Floats  #: (n): distance over limit, above 1 exactly where a row is flagged
    notes: tuple[str, ...]  #: what was done about anything unusual in the table
    _chance: Chance = field(repr=False)
    _limits: Limits = field(repr=False)

    @property
    def n_components(self) -> int:
        return len(self.variances)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """(n): regular, good leverage, orthogonal, bad leverage, hidden or not judged."""
        return np.array(KINDS)[self.kind_codes]

    @cached_property
    def expected_by_chance(self) -> float:
        """How many of the judged rows would be flagged if all were clean and normal."""
        return self._chance.share() * int(np.count_nonzero(self.kind_codes != NOT_JUDGED))


def check_judging(n_components: int | None, level: float) -> None:
    if n_components is not None:
        check_count("n_components", n_components, 1)
    check_range("level", level, 0.5, 1)


@one_blas_thread()
def judge(
    model: Model,
    prepared: Prepared,
    *,
    n_components: int | None = None,
    level: float = 0.975,
    align_to: Floats | None = None,
    new: Prepared | None = None,
) -> PCAResult:
    """Judge the prepared rows, or the `new` ones against the limits that those set.

    The number of components is capped at the model's. `align_to` holds loadings whose signs
    to follow.
    """
    check_judging(n_components, level)
    k = min(int(n_components or model.default_components), model.max_components)
    if align_to is not None:
        model = replace(model, axes=aligned(model.axes, align_to))
    distances = measure(model, k, prepared.values)
    limits = Limits.of(model, k, level, distances, prepared.fit_rows)
    if new is not None:
        distances = measure(model, k, new.values)
    unjudged = np.flatnonzero(~(new or prepared).judged)
    for array in vars(distances).values():
        array[unjudged] = 0
    severity = limits.severity(distances)
    codes = limits.kind_codes(distances, severity > 1)
    codes[unjudged] = NOT_JUDGED
    has_orthogonal = k < model.rank
    return PCAResult(
        center=model.center,
        loadings=model.axes[:, :k].copy(),
        variances=model.variances[:k],
        explained=model.variances[:k] / model.variances.sum(),
        offset=prepared.offset,
        scale=prepared.scale,
        scores=distances.scores,
        score_distances=distances.score,
        orthogonal_distances=distances.orthogonal,
        score_cutoff=limits.score,
        orthogonal_cutoff=limits.orthogonal if has_orthogonal else 0.0,
        has_orthogonal=has_orthogonal,
        flagged=severity > 1,
        strong=limits.strong(distances),
        kind_codes=codes,
        severity=severity,
        notes=prepared.notes + model.notes + (new.notes if new else ()),
        _chance=Chance.of(model, k, level),
        _limits=limits,
    )
