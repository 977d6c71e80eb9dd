"""The public functions."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fir_core.arrays import Floats, Indices
from fir_core.detector import check_judging, set_limits
from fir_core.judging.result import PCAResult
from fir_core.methods.depth import Depth
from fir_core.methods.fir import completed
from fir_core.methods.model import MethodFit, fit_model
from fir_core.methods.options import FitOptions
from fir_core.methods.table import METHODS
from fir_core.methods.trace import Step, Trace
from fir_core.numerics import scales
from fir_core.numerics.pca import classical_pca
from fir_core.numerics.rows import blocks
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.prepared import Prepared, prepare
from fir_core.validation import as_table, check_choice, check_count


@dataclass(frozen=True, eq=False)
class Estimate:
    """A robust estimate of location and scatter."""

    subset: Indices  #: H, as sorted row indices
    raw_location: Floats  #: (p): the mean of H
    raw_covariance: Floats  #: (p × p): the sample covariance of H, with no consistency factor
    kept: Indices  #: the rows that reweighting kept
    location: Floats  #: (p): their mean
    covariance: Floats  #: (p × p): their covariance, made consistent for normal data
    notes: tuple[str, ...]  #: what was done about anything unusual in the table
    restarted: bool  #: whether FIR's guard found a clump and ran FIR again
    trace: Trace | None  #: the whole record of FIR, if it was asked for

    @property
    def steps(self) -> tuple[Step, ...] | None:
        """The steps of the FIR run that gave `subset`, if it was traced."""
        return self.trace.runs[-1].steps if self.trace else None


def fit_fir(
    X: ArrayLike,
    *,
    alpha: float = 0.75,
    h: int | None = None,
    batch_size: int | None = None,
    guard: bool = True,
    seed: int = 0,
    trace: bool = False,
) -> Estimate:
    """Estimate location and scatter by FIR, which grows a subset from the deepest rows.

    Parameters
    ----------
    X : n × p numbers, with NaN for gaps.
    alpha : the share of the rows in the subset, from 0.5 to below 1.
    h : the size of the subset, in place of `alpha`.
    batch_size : the rows added in each step; max(10, n // 20, p + 1) by default.
    guard : start again if the subset grew from a tight clump. False gives the paper's FIR.
    seed : fixes the directions of the projection depth.
    trace : keep every step.
    """
    return _fit(X, "fir", FitOptions(alpha, h, batch_size, guard, seed), trace)


def fit_fdb(X: ArrayLike, *, alpha: float = 0.75, h: int | None = None, seed: int = 0) -> Estimate:
    """Estimate location and scatter from the deepest rows. Arguments are as in `fit_fir`."""
    return _fit(X, "fdb", FitOptions(alpha, h, seed=seed))


def fit_detmcd(X: ArrayLike, *, alpha: float = 0.75, h: int | None = None) -> Estimate:
    """Estimate location and scatter by deterministic MCD. Arguments are as in `fit_fir`."""
    return _fit(X, "detmcd", FitOptions(alpha, h))


def fit_pca(
    X: ArrayLike,
    method: str = "fir",
    *,
    n_components: int | None = None,
    alpha: float | None = None,
    level: float = 0.975,
    scaling: str = "none",
    h: int | None = None,
    batch_size: int | None = None,
    guard: bool = True,
    seed: int = 0,
    limits: str = "calibrated",
) -> PCAResult:
    """Fit a PCA and flag the rows that do not belong to it.

    Parameters
    ----------
    X : n × p numbers, with NaN for gaps.
    method : "fir", "fdb", "detmcd", or "cpca" for classical PCA.
    n_components : at most the rank of the kept rows; by default enough for 80% of the variance.
    alpha : by default 0.75, or 0.5 where a second population is too large for 0.75 to leave out.
    level : the probability that a clean row is within each of the two limits.
    scaling : "none", "robust" (median and MAD) or "standard" (mean and standard deviation).
    limits : "calibrated" judges each row as if it had no part in the fit, by limits that keep to
        `level` in short and wide tables too. "classical" gives the paper's.

    The other arguments are as in `fit_fir`.
    """
    check_choice("method", method, METHODS)
    check_judging(n_components, level, limits)
    options = FitOptions(alpha, h, batch_size, guard, seed)
    prepared = prepare(X, scaling=scaling, options=options)
    model = fit_model(prepared, method, options)
    return with_plain_scores(
        set_limits(model, prepared, n_components, level, limits=limits)[1], prepared
    )


@one_blas_thread()
def with_plain_scores(result: PCAResult, prepared: Prepared) -> PCAResult:
    """Give each row its coordinates. For plots, calibrated limits stretch those to its distance."""
    scores = np.zeros_like(result.scores)
    for span, block in blocks(prepared.values):
        scores[span] = (block - result.center) @ result.loadings
    scores[~prepared.judged] = 0
    return replace(result, scores=scores)


@one_blas_thread()
def projection_depth(X: ArrayLike, *, seed: int = 0) -> Floats:
    """Each row's depth, from near 0 (far out) to 1 (at the median in every direction).

    This is the depth from which FIR and FDB start.
    """
    check_count("seed", seed, 0)
    prepared = prepare(_complete(X), merge_copies=False)
    points = prepared.space.scores(prepared.values)
    return Depth.within(points, seed).of(points)


def qn(X: ArrayLike) -> float | Floats:
    """The Qn scale of a vector, or of each column of a table, with no small-sample factor."""
    table = _complete(X)
    if len(table) < 2:
        raise ValueError("X needs at least 2 rows.")
    found = scales.qn(table.T)
    return float(found[0]) if np.ndim(X) == 1 else found


def _fit(X: ArrayLike, method: str, options: FitOptions, trace: bool = False) -> Estimate:
    prepared = prepare(X, options=options, merge_copies=False)
    return estimate_of(fit_model(prepared, method, options, trace=trace), prepared)


@one_blas_thread()
def estimate_of(model: MethodFit, prepared: Prepared) -> Estimate:
    model, raw = model.with_every_axis(prepared), classical_pca(prepared.values, model.subset)
    if trace := model.trace:
        trace = completed(trace, trace.coordinates(prepared.values), model.options.seed)
    return Estimate(
        subset=model.subset,
        raw_location=raw.mean,
        raw_covariance=raw.covariance(),
        kept=model.kept,
        location=model.bulk.center,
        covariance=model.bulk.covariance(),
        notes=tuple(map(str, (*prepared.notes, *model.notes))),
        restarted=model.restarted,
        trace=trace,
    )


def _complete(X: ArrayLike) -> Floats:
    table = np.ascontiguousarray(as_table(X))
    if np.isnan(table).any():
        raise ValueError("X must have no missing cells here.")
    return table
