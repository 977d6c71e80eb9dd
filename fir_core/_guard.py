"""The clump guard, which the paper does not have.

A tight clump of outliers near the data can be its deepest place, and then FIR grows from it.
The sign is a core of H far denser than a normal distribution's.
"""

from dataclasses import dataclass, replace

import numpy as np

from fir_core import _chi2
from fir_core._fir import Plan, final_ipca, run_fir
from fir_core._pca import PLANE_TOLERANCE
from fir_core._rows import at_most, median
from fir_core._trace import Run
from fir_core._types import Floats, Indices, Progress, stage

_TOO_DENSE = 0.05
_SAMPLE_ROWS = 2501


@dataclass(frozen=True, eq=False)
class GuardedRuns:
    runs: tuple[Run, ...]  #: the last gave the subset
    clump: Indices  #: empty unless there was a second run
    density: float | None  #: None if the guard did not look


def run_guarded_fir(points: Floats, plan: Plan, guard: bool, progress: Progress) -> GuardedRuns:
    """Run FIR, and again without the clump if it grew from one."""
    rows = np.arange(len(points))
    first = run_fir(points, rows, plan, stage(progress, 0, 0.7))
    clump, density = find_clump(points, first, plan) if guard else (rows[:0], None)
    if not len(clump) or len(points) - len(clump) <= plan.h:
        return GuardedRuns((first,), np.empty(0, dtype=np.intp), density)
    second = run_fir(points, np.delete(rows, clump), plan, stage(progress, 0.7, 1))
    return GuardedRuns((first, second), clump, density)


def find_clump(points: Floats, run: Run, plan: Plan) -> tuple[Indices, float | None]:
    """The rows packed round H's median, if any, and how their radius compares with a normal's."""
    shape, none = final_ipca(run), np.empty(0, dtype=np.intp)
    q = max(plan.m, plan.h // 4)
    if shape.rank == 0 or q >= len(points):
        return none, None
    middle = median(shape.scores(points, at_most(run.subset, _SAMPLE_ROWS)).T)
    shape = replace(shape, mean=shape.mean + shape.axes @ middle)
    sample = shape.squared_distances(points[at_most(run.rows, _SAMPLE_ROWS)])
    place = (q - 1) * len(sample) // len(points)
    actual = max(float(np.partition(sample, place)[place]), PLANE_TOLERANCE**2)
    expected = _chi2.quantile(shape.rank, q / len(points))
    if actual >= _TOO_DENSE * expected:
        return none, actual / expected
    inside = shape.squared_distances(points) <= np.sqrt(actual * expected)
    return np.flatnonzero(inside), actual / expected
