"""The clump guard, which the paper does not have.

A tight clump of outliers near the data can be its deepest place, and then FIR grows from it.
The sign is a core of H far denser than a normal distribution's.
"""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.fir import Plan, final_ipca, run_fir
from fir_core.methods.trace import Run
from fir_core.numerics import chi2
from fir_core.numerics.pca import PCA, PLANE_TOLERANCE
from fir_core.numerics.rows import at_most, median
from fir_core.progress import Progress, part

_TOO_DENSE = 0.05
_SAMPLE_ROWS = 2501


@dataclass(frozen=True, eq=False)
class Clump:
    """The small ellipsoid that holds a clump. Any row within it is flagged, new rows too."""

    space: PCA  #: the axes along which FIR searched
    shape: PCA  #: H of the first run, about its median
    squared_radius: float

    def holds(self, values: Floats) -> Mask:
        return self.shape.squared_distances(self.space.scores(values)) <= self.squared_radius


@dataclass(frozen=True, eq=False)
class GuardedRuns:
    runs: tuple[Run, ...]  #: the last gave the subset
    clump: Clump | None  #: None unless there was a second run
    density: float | None  #: None if the guard did not look

    @property
    def set_aside(self) -> Indices:
        return np.delete(self.runs[0].rows, self.runs[-1].rows)


def run_guarded_fir(
    points: Floats, space: PCA, plan: Plan, guard: bool, progress: Progress
) -> GuardedRuns:
    """Run FIR, and again without the clump if it grew from one."""
    first = run_fir(points, np.arange(len(points)), plan, part(progress, 0, 0.7))
    clump, density = find_clump(points, space, first, plan) if guard else (None, None)
    if clump:
        others = np.flatnonzero(clump.shape.squared_distances(points) > clump.squared_radius)
        if plan.h < len(others) < len(points):
            second = run_fir(points, others, plan, part(progress, 0.7, 1))
            return GuardedRuns((first, second), clump, density)
    return GuardedRuns((first,), None, density)


def find_clump(
    points: Floats, space: PCA, run: Run, plan: Plan
) -> tuple[Clump | None, float | None]:
    """The clump round H's median, if any, and how the radius there compares with a normal's."""
    shape = final_ipca(run)
    q = max(plan.m, plan.h // 4)
    if shape.rank == 0 or q >= len(points):
        return None, None
    middle = median(shape.scores(points, at_most(run.subset, _SAMPLE_ROWS)).T)
    shape = replace(shape, mean=shape.mean + shape.axes @ middle)
    sample = shape.squared_distances(points[at_most(run.rows, _SAMPLE_ROWS)])
    place = (q - 1) * len(sample) // len(points)
    actual = max(float(np.partition(sample, place)[place]), PLANE_TOLERANCE**2)
    expected = chi2.quantile(shape.rank, q / len(points))
    if actual >= _TOO_DENSE * expected:
        return None, actual / expected
    return Clump(space, shape, float(np.sqrt(actual * expected))), actual / expected
