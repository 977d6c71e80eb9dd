"""One simulated table, fitted by each method and measured against the truth."""

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core import PCAResult, Simulation, fit_pca, simulate
from fir_core.arrays import Floats
from fir_core.methods.model import MethodFit, fit_model
from fir_core.methods.options import FitOptions
from fir_core.numerics.threads import one_core
from fir_core.preparing.prepared import Prepared, prepare
from fir_core.progress import Progress, silent
from firviz.settings import AS_IN_THE_PAPER

ROBUST = ("detmcd", "fdb", "fir_paper", "fir_guard")
FITTED = ("cpca", *ROBUST)
# The floor is the mean and covariance of the clean rows: what knowing the outliers would give.
METHODS = ("floor", *FITTED)

# A thread's own CPU time ignores other work on the machine, but on Windows it ticks too coarsely.
clock = time.perf_counter if sys.platform == "win32" else time.thread_time

_BATCH_SECONDS = 0.25
_RANK_TOLERANCE = 1e-12
_QN_BELOW_ROWS = 1_000


@dataclass(frozen=True)
class Setup:
    """How tables are drawn and fitted."""

    n: int
    p: int
    kind: str = "point"
    share: float = 0.1
    distance: float = 10.0
    alpha: float = 0.75
    batch_size: int | None = None

    def draw(self, seed: int) -> Simulation:
        return simulate(
            self.n, self.p, kind=self.kind, share=self.share, distance=self.distance, seed=seed
        )

    def fit(self, prepared: Prepared, method: str, progress: Progress = silent) -> MethodFit:
        name, guard = core_method(method)
        options = FitOptions(alpha=self.alpha, batch_size=self.batch_size, guard=guard)
        return fit_model(prepared, name, options, progress=progress)


@dataclass(frozen=True)
class Outcome:
    """How one method did on one table. The errors are those of the reweighted estimate."""

    location_error: float
    covariance_error: float
    kl_divergence: float
    outliers_in_subset: float  # as a share of the subset
    seconds: float
    raw_location_error: float  # of the subset's own mean
    restarted: bool


Outcomes = dict[str, Outcome]


@dataclass(frozen=True)
class Trial:
    setup: Setup
    seed: int
    methods: tuple[str, ...] = METHODS

    @property
    def cost(self) -> float:
        """Roughly the seconds that it takes on one core."""
        n, p = self.setup.n, self.setup.p
        depths = sum(method in self.methods for method in ("fdb", "fir_paper", "fir_guard"))
        pair = 4.5e-7 if n < _QN_BELOW_ROWS else 2e-8
        detmcd = 0.012 + n * p * (1.5e-6 + pair * p) if "detmcd" in self.methods else 0
        return depths * (0.007 + n * p * (3e-7 + 2.5e-9 * p)) + detmcd + 0.001

    @one_core()
    def run(self, progress: Progress = silent) -> Outcomes:
        table = self.setup.draw(self.seed)
        started = clock()
        prepared = prepare(table.X)
        preparing = clock() - started
        outcomes = {}
        for method in self.methods:
            started = clock()
            if method == "floor":
                subset = np.flatnonzero(~table.outliers)
                clean = table.X[subset]
                location, covariance, restarted = clean.mean(axis=0), np.cov(clean.T), False
            else:
                model = self.setup.fit(prepared, method, progress)
                subset, location, restarted = model.subset, model.bulk.center, model.restarted
                covariance = model.bulk.covariance()
            seconds = preparing + clock() - started
            outcomes[method] = Outcome(
                location_error=float(np.linalg.norm(location - table.location)),
                covariance_error=covariance_error(covariance, table.covariance),
                kl_divergence=kl_divergence(covariance, table.covariance),
                outliers_in_subset=float(table.outliers[subset].mean()),
                seconds=seconds,
                raw_location_error=float(np.linalg.norm(table.X[subset].mean(0) - table.location)),
                restarted=restarted,
            )
        return outcomes


def core_method(method: str) -> tuple[str, bool]:
    """The method's name in fir_core, and whether the guard is on."""
    return method.partition("_")[0], method != "fir_paper"


def fit_and_judge(
    X: Floats, method: str, n_components: int | None, scaling: str = "none"
) -> PCAResult:
    name, guard = core_method(method)
    return fit_pca(
        X, name, n_components=n_components, scaling=scaling, guard=guard, **AS_IN_THE_PAPER
    )


def covariance_error(estimate: Floats, truth: Floats) -> float:
    """The paper's e_Σ: the Frobenius norm of the difference, over p²."""
    return float(np.linalg.norm(estimate - truth)) / len(truth) ** 2


def kl_divergence(estimate: Floats, truth: Floats) -> float:
    """The paper's e_KL, taken within the span of the truth, which may have low rank."""
    variances, axes = np.linalg.eigh(truth)
    spanned = variances > _RANK_TOLERANCE * variances[-1]
    whiten = axes[:, spanned] / np.sqrt(variances[spanned])
    ratios = np.linalg.eigvalsh(whiten.T @ estimate @ whiten)
    ratios = np.maximum(ratios, np.finfo(float).eps * ratios[-1])  # a flat estimate stays finite
    return float(np.sum(ratios - np.log(ratios) - 1))


def batches(trials: Iterable[Trial]) -> Iterator[tuple[Trial, ...]]:
    """The trials in order, in groups that are worth handing to a worker and soon over."""
    batch: list[Trial] = []
    for trial in trials:
        batch.append(trial)
        if total_cost(batch) >= _BATCH_SECONDS:
            yield tuple(batch)
            batch = []
    if batch:
        yield tuple(batch)


def total_cost(trials: Iterable[Trial]) -> float:
    return sum(trial.cost for trial in trials)


def run_batch(batch: Sequence[Trial], progress: Progress = silent) -> list[Outcomes]:
    return [trial.run(progress) for trial in batch]
