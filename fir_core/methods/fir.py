"""FIR: Algorithm 1 of the paper by Ouermi, Li and Johnson that the README cites."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.depth import Depth
from fir_core.methods.trace import Run, Step, Trace
from fir_core.numerics.pca import PCA, classical_pca, upright
from fir_core.numerics.rows import each_block, smallest, smallest_screened, squared_norms
from fir_core.progress import Progress, part

_SCREEN_FROM_ROWS = 5000
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Plan:
    """How FIR is to run."""

    h: int
    m: int
    seed: int


def run_fir(points: Floats, rows: Indices, plan: Plan, progress: Progress) -> Run:
    """Grow a subset of h of the given rows from the m deepest, m rows at a time."""
    h, m = plan.h, plan.m
    if len(rows) < len(points):
        points = points.take(rows, axis=0)
    depth = Depth.within(points, plan.seed, part(progress, 0, 0.05))
    chosen = depth.deepest(points, m, part(progress, 0.05, 0.3))
    pool, from_outside = _Pool(points, h), 0
    ipca: PCA | None = None
    steps = []
    while True:
        batch = pool.select(chosen)
        ipca = ipca.updated(batch) if ipca else first_ipca(batch)  # step 3a
        box = selection_box(ipca, pool.selected)
        added = rows[chosen]
        steps.append(Step(added, from_outside, ipca.mean, ipca.axes, ipca.singular_values, box))
        progress(0.3 + 0.7 * ipca.count / h)
        if ipca.count == h:
            return Run(rows, np.empty(0), tuple(steps))
        chosen, from_outside = pool.nearest(ipca, box, min(m, h - ipca.count))


def with_depths(trace: Trace, points: Floats, seed: int) -> Trace:
    """Add every row's depth to a trace. FIR itself finds only the deepest, which is far less work.

    `points` are all rows of the table, in the trace's coordinates.
    """

    def measured(run: Run) -> Run:
        own = points.take(run.rows, axis=0)
        return replace(run, depth=Depth.within(own, seed).of(own))

    return replace(trace, runs=tuple(map(measured, trace.runs)))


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

    def ends(_: slice, block: Floats) -> tuple[Floats, Floats]:
        scores = leading @ block.T
        return scores.min(axis=1), scores.max(axis=1)

    lows, highs = zip(*each_block(ends, selected, least_rows=20_000), strict=True)
    low, high = reduce(np.minimum, lows), reduce(np.maximum, highs)
    margin = (high - low) / 2
    return np.array([low - margin, high + margin]) - leading @ ipca.mean


def project(ipca: PCA, box: Floats, points: Floats, rows: Indices) -> tuple[Floats, Mask]:
    """Steps 3b and 3c: each row's scaled distance (equation 2), and whether it is in the box."""
    if ipca.rank == 0:  # H is one repeated point, so it has no axes to measure along
        return squared_norms(points[rows] - ipca.mean), np.ones(len(rows), dtype=bool)
    distances, leading = np.empty(len(rows)), np.empty((box.shape[1], len(rows)))
    scaler = (ipca.axes / ipca.singular_values).T
    shift = scaler @ ipca.mean[:, None]

    def of_block(span: slice, block: Floats) -> None:
        scaled = scaler @ block.T
        scaled -= shift
        leading[:, span] = scaled[:2]
        np.einsum("ij,ij->j", scaled, scaled, out=distances[span])

    each_block(of_block, points, rows)
    low, high = (box / ipca.singular_values[:2])[:, :, None]
    return distances, ((low <= leading) & (leading <= high)).all(axis=0)


def next_batch(distances: Floats, inside: Mask, size: int) -> tuple[Indices, int]:
    """Step 3d: the nearest points in the box, and how many more had to come from outside it."""
    shortfall = size - int(np.count_nonzero(inside))
    if shortfall <= 0:
        return smallest(np.where(inside, distances, np.inf), size), 0
    return smallest(np.where(inside, -np.inf, distances), size), shortfall


class _Pool:
    """The points, split into H and the rest.

    An update moves the IPCA little, so a point's last distance bounds its next. In a long table
    that spares most points their projection, and the rows chosen are the same.
    """

    def __init__(self, points: Floats, h: int) -> None:
        self._points = points
        self._members = np.empty((h, points.shape[1]))
        self._count = 0
        self._bounds = np.zeros(len(points))  # on the root of the distance; infinite once in H
        self._bounded_under: PCA | None = None

    @property
    def selected(self) -> Floats:
        return self._members[: self._count]

    def select(self, rows: Indices) -> Floats:
        """Move these rows to H, and return their points."""
        batch = self._points.take(rows, axis=0)
        self._members[self._count : self._count + len(rows)] = batch
        self._count += len(rows)
        self._bounds[rows] = np.inf
        return batch

    def nearest(self, ipca: PCA, box: Floats, size: int) -> tuple[Indices, int]:
        """The rows to add next, and how many of them lie outside the box."""
        if len(self._points) > _SCREEN_FROM_ROWS and ipca.rank == self._points.shape[1]:
            rows, furthest = self._screen(ipca, box, size)
            if furthest < np.inf:
                return rows, 0
        rest = np.isfinite(self._bounds).nonzero()[0]
        chosen, from_outside = next_batch(*project(ipca, box, self._points, rest), size)
        return rest[chosen], from_outside

    def _screen(self, ipca: PCA, box: Floats, size: int) -> tuple[Indices, float]:
        if earlier := self._bounded_under:
            scaler = ipca.axes / ipca.singular_values
            stretches = np.linalg.svdvals((earlier.axes * earlier.singular_values).T @ scaler)
            self._bounds *= stretches[-1] * (1 - _ROUNDING)
            self._bounds -= np.linalg.norm((ipca.mean - earlier.mean) @ scaler)
        self._bounded_under = ipca

        def measure(rows: Indices) -> Floats:
            distances, inside = project(ipca, box, self._points, rows)
            self._bounds[rows] = roots = np.sqrt(distances)
            return np.where(inside, roots, np.inf)

        return smallest_screened(self._bounds, measure, size)
