"""Fitting: from a prepared table to a centre, axes and variances (the paper's Algorithm 2)."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core import _notes
from fir_core._checks import check_choice, check_flag
from fir_core._depth import Depth, direction_count
from fir_core._detmcd import detmcd_subset
from fir_core._exact_fit import onto_plane
from fir_core._fir import Plan, final_ipca
from fir_core._guard import GuardedRuns, run_guarded_fir
from fir_core._options import (
    DEFAULT_OPTIONS,
    METHODS,
    FitOptions,
    batch_size,
    is_wide,
    subset_size,
)
from fir_core._pca import PCA, classical_pca, upright
from fir_core._reweight import Reweighting, reweight
from fir_core._space import Reduced
from fir_core._threads import one_blas_thread
from fir_core._trace import Run, Trace
from fir_core._types import Floats, Indices, Progress, silent, stage

_EXPLAINED = 0.8
_POINT_SPREAD = 1e-6


@dataclass(frozen=True, eq=False)
class Model:
    """One method's fit, in the units of the prepared values. Row indices are the input's."""

    method: str
    options: FitOptions
    n: int  #: the number of rows fitted
    rank: int  #: r₀, the rank of those rows
    center: Floats  #: (p)
    axes: Floats  #: (p × r): every axis of the kept rows
    variances: Floats  #: (r)
    tolerance: float  #: a distance from the axes below this is rounding noise
    subset: Indices  #: H
    kept: Indices  #: the rows that reweighting kept
    batch_size: int | None  #: FIR's m
    restarted: bool  #: whether FIR's guard found a clump
    trace: Trace | None
    notes: tuple[str, ...]

    @property
    def h(self) -> int:
        return len(self.subset)

    @property
    def wide(self) -> bool:
        return is_wide(self.n, self.rank)

    @property
    def max_components(self) -> int:
        return len(self.variances)

    @property
    def default_components(self) -> int:
        """The fewest that hold 80% of the variance, from 2 to 10, leaving a residual if it can."""
        enough = int(np.searchsorted(self.variances.cumsum(), _EXPLAINED * self.variances.sum()))
        return min(max(enough + 1, 2), 10, max(self.rank - 1, 2), self.max_components)


@dataclass(frozen=True, eq=False)
class _Selection:
    """The rows that a method trusts, as positions among the fitted rows."""

    subset: Indices
    kept: Indices
    consistency: float = 1.0
    batch_size: int | None = None
    clump_size: int = 0
    trace: Trace | None = None


@one_blas_thread()
def fit_model(
    prepared: Reduced,
    method: str,
    *,
    options: FitOptions = DEFAULT_OPTIONS,
    trace: bool = False,
    progress: Progress | None = None,
) -> Model:
    """Fit one method. This is the costly part; `judge` turns the result into verdicts."""
    check_choice("method", method, METHODS)
    check_flag("trace", trace)
    progress = progress or silent
    rows = prepared.fit_rows
    selection = _select(prepared, method, options, trace, stage(progress, 0, 0.9))
    kept = rows[selection.kept]
    fit = prepared.pca(kept, stage(progress, 0.9, 0.95))
    if method != "cpca" and not is_wide(len(rows), prepared.rank):
        h = len(selection.subset)
        kept, fit = onto_plane(prepared, kept, fit, h, stage(progress, 0.95, 1))
    notes = _notes.about_fit(
        clump_size=selection.clump_size,
        exact_fit=fit.rank < min(prepared.rank, len(kept) - 1),
        asked_batch=options.batch_size,
        batch=selection.batch_size,
    )
    if fit.rank == 0:
        fit = _speck(fit, prepared.space)
    progress(1.0)
    return Model(
        method=method,
        options=options,
        n=len(rows),
        rank=max(prepared.rank, fit.rank),
        center=fit.mean,
        axes=upright(fit.axes),
        variances=selection.consistency * fit.spreads**2,
        tolerance=prepared.rounding.tolerance(fit),
        subset=rows[selection.subset],
        kept=kept,
        batch_size=selection.batch_size,
        restarted=selection.clump_size > 0,
        trace=selection.trace,
        notes=notes,
    )


def _select(
    table: Reduced, method: str, options: FitOptions, trace: bool, progress: Progress
) -> _Selection:
    rows, space = table.fit_rows, table.space
    n, p = len(rows), space.rank
    if method == "cpca":
        return _Selection(np.arange(n), np.arange(n))
    h = subset_size(n, p, options)
    if method == "detmcd" and p == table.values.shape[1]:
        points = table.values.take(rows, axis=0)  # DetMCD's starts depend on the columns
    else:
        points = space.scores(table.values, rows, stage(progress, 0, 0.05))
    searching, weighing = stage(progress, 0.05, 0.9), stage(progress, 0.9, 1)
    if method == "fir":
        plan = Plan(h, batch_size(n, p, h, options), options.seed, record_depth=trace)
        found = run_guarded_fir(points, plan, options.guard, searching)
        weights = reweight(points, final_ipca(found.runs[-1]), weighing)
        record = _in_input_rows(table, found, weights) if trace else None
        subset, clump = found.runs[-1].subset, len(found.clump)
        return _Selection(subset, weights.kept, weights.consistency, plan.m, clump, record)
    if method == "detmcd":
        subset = detmcd_subset(points, h, searching)
    else:  # FDB is the h deepest rows
        depth = Depth.within(points, options.seed, stage(searching, 0, 0.1))
        subset = depth.deepest(points, h, stage(searching, 0.1, 1))
    weights = reweight(points, classical_pca(points, subset), weighing)
    return _Selection(subset, weights.kept, weights.consistency)


def _in_input_rows(table: Reduced, found: GuardedRuns, weights: Reweighting) -> Trace:
    return Trace(
        runs=tuple(_renumbered(run, table.fit_rows) for run in found.runs),
        clump=table.fit_rows[found.clump],
        density=found.density,
        directions=direction_count(table.space.rank),
        reweighting=weights,
        origin=table.space.mean,
        basis=table.space.axes,
    )


def _renumbered(run: Run, rows: Indices) -> Run:
    steps = tuple(replace(step, added=rows[step.added]) for step in run.steps)
    return Run(rows[run.rows], run.depth, steps)


def _speck(point: PCA, space: PCA) -> PCA:
    """Give kept rows that all coincide one very short axis, so that distances stay finite."""
    length = _POINT_SPREAD * space.spreads[:1] * np.sqrt(point.count - 1)
    return replace(point, axes=space.axes[:, :1], singular_values=length)
