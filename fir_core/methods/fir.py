"""FIR: Algorithm 1 of the paper by Ouermi, Li and Johnson that the README cites."""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate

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
    pool, from_outside = _Pool(points), 0
    ipca: PCA | None = None
    steps = []
    while True:
        batch = pool.select(chosen)
        ipca = ipca.updated(batch) if ipca else first_ipca(batch)  # step 3a
        steps.append(Step(rows[chosen], from_outside, ipca.mean, ipca.axes, ipca.singular_values))
        progress(0.3 + 0.7 * ipca.count / h)
        if ipca.count == h:
            return Run(rows, np.empty(0), tuple(steps))
        chosen, from_outside = pool.nearest(ipca, batch, min(m, h - ipca.count))


def completed(trace: Trace, points: Floats, seed: int) -> Trace:
    """Add every row's depth and every step's box, most of which FIR itself can do without.

    `points` are all rows of the table, in the trace's coordinates.
    """

    def of_run(run: Run) -> Run:
        own = points.take(run.rows, axis=0)
        members = points.take(np.concatenate([step.added for step in run.steps]), axis=0)
        counts = accumulate(len(step.added) for step in run.steps)
        steps = (
            replace(step, box=selection_box(step, members[:count]))
            for step, count in zip(run.steps, counts, strict=True)
        )
        return Run(run.rows, Depth.within(own, seed).of(own), tuple(steps))

    return replace(trace, runs=tuple(map(of_run, trace.runs)))


def final_ipca(run: Run) -> PCA:
    """Step 4: the mean and covariance of H, which the last update already holds."""
    last = run.steps[-1]
    return PCA(len(run.subset), last.mean, last.axes, last.singular_values)


def first_ipca(batch: Floats) -> PCA:
    first = classical_pca(batch)
    return replace(first, axes=upright(first.axes))


def selection_box(ipca: PCA | Step, points: Floats, rows: Indices | None = None) -> Floats:
    """Equation 3: these rows' range on the two leading axes, widened by half of it on each side."""
    leading = ipca.axes[:, :2].T

    def ends(_: slice, block: Floats) -> tuple[Floats, Floats]:
        scores = leading @ block.T
        return scores.min(axis=1), scores.max(axis=1)

    lows, highs = zip(*each_block(ends, points, rows, least_rows=5000), strict=True)
    low, high = reduce(np.minimum, lows), reduce(np.maximum, highs)
    margin = (high - low) / 2
    return np.array([low - margin, high + margin]) - leading @ ipca.mean


def project(ipca: PCA, box: Floats, points: Floats, rows: Indices) -> tuple[Floats, Mask]:
    """Steps 3b and 3c: each row's scaled distance (equation 2), and whether it is in the box."""
    if ipca.rank == 0:  # H is one repeated point, so it has no axes to measure along
        return squared_norms(points[rows] - ipca.mean), np.ones(len(rows), dtype=bool)
    distances, inside = np.empty(len(rows)), np.empty(len(rows), dtype=bool)
    low, high = (box / ipca.singular_values[:2])[:, :, None]
    scaler = (ipca.axes / ipca.singular_values).T
    shift = scaler @ ipca.mean[:, None]

    def of_block(span: slice, block: Floats) -> None:
        scaled = scaler @ block.T
        scaled -= shift
        inside[span] = ((low <= scaled[:2]) & (scaled[:2] <= high)).all(axis=0)
        np.einsum("ij,ij->j", scaled, scaled, out=distances[span])

    each_block(of_block, points, rows)
    return distances, inside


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

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._bounds = np.zeros(len(points))  # on the root of the distance; infinite once in H
        self._bounded_under: PCA | None = None

    def select(self, rows: Indices) -> Floats:
        """Move these rows to H, and return their points."""
        self._bounds[rows] = np.inf
        return self._points.take(rows, axis=0)

    def nearest(self, ipca: PCA, last_batch: Floats, size: int) -> tuple[Indices, int]:
        """The rows to add next, and how many of them lie outside the box."""
        screens = len(self._points) > _SCREEN_FROM_ROWS and ipca.rank == self._points.shape[1]
        if screens:
            self._follow(ipca)
            # The last batch's box lies within H's. If it kept no near row out, nor would H's.
            rows, furthest = self._screen(ipca, selection_box(ipca, last_batch), size)
            if furthest < np.inf and np.count_nonzero(self._bounds <= furthest) == size:
                return rows, 0
        is_member = np.isinf(self._bounds)
        box = selection_box(ipca, self._points, is_member.nonzero()[0])
        if screens:
            rows, furthest = self._screen(ipca, box, size)
            if furthest < np.inf:
                return rows, 0
        rest = (~is_member).nonzero()[0]
        chosen, from_outside = next_batch(*project(ipca, box, self._points, rest), size)
        return rest[chosen], from_outside

    def _follow(self, ipca: PCA) -> None:
        """Loosen the bounds by as much as the IPCA has moved; at first, measure every point."""
        if earlier := self._bounded_under:
            scaler = ipca.axes / ipca.singular_values
            stretches = np.linalg.svdvals((earlier.axes * earlier.singular_values).T @ scaler)
            self._bounds *= stretches[-1] * (1 - _ROUNDING)
            self._bounds -= np.linalg.norm((ipca.mean - earlier.mean) @ scaler)
        else:
            squares = ipca.squared_distances(self._points)
            squares *= (1 - _ROUNDING) / (ipca.count - 1)
            self._bounds += np.sqrt(squares, out=squares)
        self._bounded_under = ipca

    def _screen(self, ipca: PCA, box: Floats, size: int) -> tuple[Indices, float]:
        def measure(rows: Indices) -> Floats:
            distances, inside = project(ipca, box, self._points, rows)
            self._bounds[rows] = roots = np.sqrt(distances, out=distances)
            roots[~inside] = np.inf
            return roots

        return smallest_screened(self._bounds, measure, size)
