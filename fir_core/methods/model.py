"""Fitting: from prepared values to a centre, axes and variances (the paper's Algorithm 2)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.methods.exact_fit import onto_plane
from fir_core.methods.guard import Clump
from fir_core.methods.options import LOWEST_ALPHA, USUAL_ALPHA, FitOptions
from fir_core.methods.reduction import Reduced, is_wide, wide_components
from fir_core.methods.search import Search
from fir_core.methods.subset_share import absorbed_share
from fir_core.methods.table import METHODS
from fir_core.methods.trace import Route, Trace
from fir_core.notes import Note, exact_fit_found, second_population_found
from fir_core.numerics.leading import Rest
from fir_core.numerics.normal import Normal
from fir_core.numerics.pca import PCA, upright
from fir_core.numerics.threads import one_blas_thread
from fir_core.progress import Progress, part, silent
from fir_core.validation import check_choice, check_flag

SOUGHT_VARIANCE, MOST_AUTOMATIC = 0.8, 10
_POINT_SPREAD = 1e-6


@dataclass(frozen=True, eq=False)
class RobustEstimate:
    """Where a fit puts the regular rows, in the units of the prepared values."""

    center: Floats  #: (p)
    axes: Floats  #: (p × r): every axis of the kept rows
    variances: Floats  #: (r)
    tolerance: float  #: a distance from the axes below this is rounding noise
    n: int  #: the number of rows fitted
    rank: int  #: r₀, the rank of those rows
    clump: Clump | None  #: what FIR's guard set aside
    rest: Rest | None = None  #: of a large wide table, where `axes` are only the leading ones

    @property
    def total_variance(self) -> float:
        return float(self.variances.sum() + (self.rest.variances.sum() if self.rest else 0))

    def column_variances(self, beyond: int = 0) -> Floats:
        """What so many axes leave of each column's."""
        found = np.einsum("ij,ij,j->i", *[self.axes[:, beyond:]] * 2, self.variances[beyond:])
        return found + self.rest.variances if self.rest else found

    @property
    def wide(self) -> bool:
        return is_wide(self.n, self.rank)

    def components(self, asked: int | None) -> int:
        """k: by default the fewest that hold 80% of the variance, from 2 to 10, with a residual."""
        enough = int(self.variances.cumsum().searchsorted(SOUGHT_VARIANCE * self.total_variance))
        default = min(max(enough + 1, 2), MOST_AUTOMATIC, max(self.rank - 1, 2))
        return min(int(asked or default), len(self.variances))

    def covariance(self) -> Floats:
        factor = self.axes * np.sqrt(self.variances)
        return factor @ factor.T

    @cached_property
    def normal(self) -> Normal:
        """The distribution that says what to expect of a cell, given the rest of its row."""
        k = wide_components(self.n) if self.wide else len(self.variances)
        return Normal.of(self.center, self.axes * np.sqrt(self.variances), k, self.rest)


@dataclass(frozen=True, eq=False)
class MethodFit:
    """One method's fit, and the rows behind it. Row indices are the input's."""

    method: str
    options: FitOptions  #: with the α that was used
    bulk: RobustEstimate
    subset: Indices  #: H
    kept: Indices  #: the rows that reweighting kept
    batch_size: int | None  #: FIR's m
    trace: Trace | None
    notes: tuple[Note, ...]
    routes: tuple[Route, ...] = ()  #: of a traced DetMCD

    @property
    def restarted(self) -> bool:
        return self.bulk.clump is not None

    def with_every_axis(self, table: Reduced) -> "MethodFit":
        if not (bulk := self.bulk).rest:
            return self
        fit = table.full_pca(self.kept)
        variances = fit.spreads**2 * bulk.variances[0] / fit.spreads[0] ** 2
        return replace(
            self, bulk=replace(bulk, axes=upright(fit.axes), variances=variances, rest=None)
        )


@one_blas_thread()
def fit_model(
    table: Reduced,
    method: str,
    options: FitOptions = FitOptions(),
    *,
    trace: bool = False,
    progress: Progress = silent,
) -> MethodFit:
    """Fit one method. This is the costly part; a `Detector` turns the result into verdicts."""
    check_choice("method", method, METHODS)
    check_flag("trace", trace)
    notes: list[Note] = []
    if METHODS[method].robust and options.alpha is None and options.h is None:
        share = absorbed_share(table, options)
        options = replace(options, alpha=LOWEST_ALPHA if share else USUAL_ALPHA)
        notes += [second_population_found(share)] * bool(share)
    rows = table.fit_rows
    searching = 0.1 if table.leading else 0.9  # its share of the time
    chosen = METHODS[method].select(Search(table, options, trace, part(progress, 0, searching)))
    kept = rows[chosen.kept]
    fit = table.pca(kept, part(progress, searching, 0.95))
    if METHODS[method].robust and not is_wide(len(rows), table.rank):
        kept, fit = onto_plane(table, kept, fit, len(chosen.subset), part(progress, 0.95, 1))
    is_exact = not fit.rest and fit.rank < min(table.rank, len(kept) - 1)
    notes += [*chosen.notes, *[exact_fit_found()] * is_exact]
    if fit.rank == 0:
        fit = _with_one_short_axis(fit, table.space)
    progress(1.0)
    bulk = RobustEstimate(
        center=fit.mean,
        axes=upright(fit.axes),
        variances=chosen.consistency * fit.spreads**2,
        tolerance=table.rounding.tolerance(fit),
        n=len(rows),
        rank=max(table.rank, fit.rank),
        clump=chosen.clump,
        rest=fit.rest and fit.rest.times(chosen.consistency),
    )
    subset, m = rows[chosen.subset], chosen.batch_size
    return MethodFit(
        method, options, bulk, subset, kept, m, chosen.trace, tuple(notes), chosen.routes
    )


def _with_one_short_axis(point: PCA, space: PCA) -> PCA:
    """For kept rows that all coincide, so that distances stay finite."""
    length = _POINT_SPREAD * space.spreads[:1] * np.sqrt(point.count - 1)
    return replace(point, axes=space.axes[:, :1], singular_values=length)
