"""FIR: Algorithm 1 of Ouermi, Li and Johnson, "A Fast Iterative Robust PCA Method"."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core._depth import Depth
from fir_core._pca import PCA, classical_pca, upright
from fir_core._rows import blocks, smallest, squared_norms
from fir_core._trace import Run, Step
from fir_core._types import Floats, Indices, Mask, Progress, stage


@dataclass(frozen=True)
class Plan:
    """How FIR is to run."""

    h: int
    m: int
    seed: int
    record_depth: bool  #: FIR itself needs only the deepest rows, which take less work


def run_fir(points: Floats, rows: Indices, plan: Plan, progress: Progress) -> Run:
    """Grow a subset of h of the given rows from the m deepest, m rows at a time."""
    h, m, pool = plan.h, plan.m, _Pool(points, rows)
    depth = Depth.within(pool.unselected, plan.seed, stage(progress, 0, 0.05))
    depths = np.empty(0)
    if plan.record_depth:
        depths = depth.of(pool.unselected, stage(progress, 0.05, 0.3))
    chosen, from_outside = depth.deepest(pool.unselected, m, stage(progress, 0.3, 0.4)), 0
    ipca: PCA | None = None
    steps = []
    while True:
        added, batch = pool.select(chosen)
        ipca = ipca.updated(batch) if ipca else first_ipca(batch)  # step 3a
        box = selection_box(ipca, pool.selected)
        steps.append(Step(added, from_outside, ipca.mean, ipca.axes, ipca.singular_values, box))
        progress(0.4 + 0.6 * ipca.count / h)
        if ipca.count == h:
            return Run(rows, depths, tuple(steps))
        distances, inside = project(ipca, box, pool.unselected)
        chosen, from_outside = next_batch(distances, inside, min(m, h - ipca.count))


def final_ipca(run: Run) -> PCA:
    """Step 4: the mean and covariance of H, which the last update already holds."""
    last = run.steps[-1]
    return PCA(len(run.subset), last.mean, last.axes, last.singular_values)


def first_ipca(batch: Floats) -> PCA:
    first = classical_pca(batch)
    return replace(first, axes=upright(first.axes))


def selection_box(ipca: PCA, selected: Floats) -> Floats:
    """Equation 3: H's range on the two leading axes, widened by half of it on each side."""
    leading = ipca.axes[:, :2].T
    scores = leading @ selected.T
    low, high = scores.min(axis=1), scores.max(axis=1)
    margin = (high - low) / 2
    return np.array([low - margin, high + margin]) - leading @ ipca.mean


def project(ipca: PCA, box: Floats, points: Floats) -> tuple[Floats, Mask]:
    """Steps 3b and 3c: each point's scaled distance (equation 2), and whether it is in the box."""
    if ipca.rank == 0:  # H is one repeated point, so it has no axes to measure along
        return squared_norms(points - ipca.mean), np.ones(len(points), dtype=bool)
    distances, leading = np.empty(len(points)), np.empty((box.shape[1], len(points)))
    scaler = (ipca.axes / ipca.singular_values).T
    shift = scaler @ ipca.mean[:, None]
    for span, block in blocks(points):
        scaled = scaler @ block.T
        scaled -= shift
        leading[:, span] = scaled[:2]
        np.einsum("ij,ij->j", scaled, scaled, out=distances[span])
    low, high = (box / ipca.singular_values[:2])[:, :, None]
    return distances, ((low <= leading) & (leading <= high)).all(axis=0)


def next_batch(distances: Floats, inside: Mask, size: int) -> tuple[Indices, int]:
    """Step 3d: the nearest points in the box, and how many more had to come from outside it."""
    shortfall = size - int(np.count_nonzero(inside))
    if shortfall <= 0:
        return smallest(np.where(inside, distances, np.inf), size), 0
    return smallest(np.where(inside, -np.inf, distances), size), shortfall


class _Pool:
    """A copy of the points with H kept at the front, so that no step has to gather the rest."""

    def __init__(self, points: Floats, rows: Indices) -> None:
        self._points = points.take(rows, axis=0)
        self._rows = rows.copy()
        self._count = 0

    @property
    def selected(self) -> Floats:
        return self._points[: self._count]

    @property
    def unselected(self) -> Floats:
        return self._points[self._count :]

    def select(self, chosen: Indices) -> tuple[Indices, Floats]:
        """Move these of the unselected points to H. Returns their row indices and the points."""
        size = len(chosen)
        points, rows = self.unselected, self._rows[self._count :]
        added, batch = rows[chosen], points.take(chosen, axis=0)
        in_the_way = np.ones(size, dtype=bool)
        in_the_way[chosen[chosen < size]] = False
        vacated = chosen[chosen >= size]
        points[vacated], rows[vacated] = points[:size][in_the_way], rows[:size][in_the_way]
        points[:size] = batch
        self._count += size
        return np.sort(added), batch
