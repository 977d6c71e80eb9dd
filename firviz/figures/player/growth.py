"""One run of FIR, iteration by iteration. Counts are of all rows; arrays, of the rows shown."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Mask
from fir_core.methods.trace import Run
from firviz.figures.player.packing import Record, pack, pack_plane
from firviz.model.analysis import Rows

_OPENING_ITERATIONS = 4
_NEVER = -1
_BLOCK_CELLS = 100_000


def blockwise(measure: Callable[[Floats], np.ndarray], points: Floats) -> np.ndarray:
    """A long table is measured in pieces that fit the cache, with no copies of its size."""
    size = 1 + _BLOCK_CELLS // points.shape[1]
    first = measure(points[:size])
    result = np.empty((len(points), *first.shape[1:]), first.dtype)
    result[:size] = first
    for start in range(size, len(points), size):
        result[start : start + size] = measure(points[start : start + size])
    return result


@dataclass
class SearchPoints:
    """What the runs of one fit share."""

    points: Floats  # every row, in the coordinates of the search
    shown: Rows
    known: Mask
    unit: float  # lengths are sent as multiples of this
    final: Floats  # the shown rows on the fit's first components, as the other pages draw them
    _later: Floats = field(init=False)

    def __post_init__(self) -> None:
        self._later = self.final

    @property
    def classical(self) -> Floats:
        """The shown rows on the first two classical components, turned like the final ones."""
        scores = self.points[self.shown, :2]
        return scores * _signs(scores, self.final)

    def signs_for(self, scores: Floats) -> Floats:
        """Turn a picture's axes like those of the next. So ask from the last picture backwards."""
        signs = _signs(scores, self._later)
        self._later = scores * signs
        return signs


def _signs(scores: Floats, like: Floats) -> Floats:
    """Choose signs for the axes that put most rows on the side where another picture has them."""
    signs = np.ones(scores.shape[1])
    for j in range(min(scores.shape[1], like.shape[1])):
        if np.sign(scores[:, j]) @ np.sign(like[:, j]) < 0:
            signs[j] = -1
    return signs


def describe_run(
    run: Run, search: SearchPoints, most_iterations: int, on_iteration: Callable[[], None]
) -> Record:
    """Iteration i fits the rows of `steps[:i]`, and admits those of `steps[i]`."""
    n = len(search.points)
    joined = np.full(n, _NEVER)
    for iteration, step in enumerate(run.steps):
        joined[step.added] = iteration
    depth, depth_rank = np.zeros(n), np.zeros(n, dtype=np.intp)
    depth[run.rows] = run.depth
    deepest_first = np.lexsort((joined[run.rows] != 0, -run.depth))
    depth_rank[run.rows[deepest_first]] = np.arange(1, len(run.rows) + 1)
    iterations, steps = len(run.steps) - 1, list[Record]()
    for iteration in reversed(chosen_iterations(iterations, most_iterations)):
        steps.insert(0, _describe_iteration(run, iteration, joined, search))
        on_iteration()
    return {
        "size": len(run.rows),
        "iterations": iterations,
        "leastDepth": float(run.depth.min()),
        "greatestDepth": float(run.depth.max()),
        "depth": pack(depth[search.shown]),
        "depthRank": pack(depth_rank[search.shown]),
        "joined": pack(joined[search.shown]),
        "seed": _tally(joined == 0, search),
        "steps": steps,
    }


def chosen_iterations(count: int, most: int) -> list[int]:
    """All of them; or the first few, where most happens, and then even strides to the last."""
    if count <= most:
        return list(range(1, count + 1))
    strides = np.linspace(_OPENING_ITERATIONS, count, most - _OPENING_ITERATIONS + 1)
    return [*range(1, _OPENING_ITERATIONS), *strides.round().astype(int).tolist()]


def _tally(subset: Mask, search: SearchPoints) -> Record:
    return {"size": int(subset.sum()), "known": int((subset & search.known).sum())}


def _describe_iteration(run: Run, iteration: int, joined: Rows, search: SearchPoints) -> Record:
    step = run.steps[iteration - 1]
    members, batch = (joined != _NEVER) & (joined < iteration), joined == iteration
    waiting = np.zeros(len(joined), dtype=bool)
    waiting[run.rows] = ~members[run.rows]

    # In standard deviations, distances compare from one iteration to the next.
    root = np.sqrt(members.sum() - 1)
    distance = np.sqrt(blockwise(step.distances, search.points)) * root
    inside = blockwise(step.in_box, search.points)
    queue = np.sort(distance[waiting])
    in_box, out_of_box = waiting & inside, waiting & ~inside
    near_enough = distance <= queue[batch.sum() - 1]
    place_inside = _ranks(distance, in_box, search.shown)
    place_outside = _ranks(distance, out_of_box, search.shown)

    variances = (step.singular_values / step.singular_values[:1]) ** 2
    scores = step.scores(search.points[search.shown])[:, :2]
    signs = search.signs_for(scores)
    box = np.sort((step.box * signs).T) / search.unit if step.box.size else np.zeros((1, 2))
    return {
        "iteration": iteration,
        "before": _tally(members, search),
        "after": _tally(members | batch, search),
        "taken": len(run.steps[iteration].added),
        "filled": run.steps[iteration].from_outside,
        "axes": len(variances),
        "share": float(variances[:2].sum() / (variances.sum() or 1)),
        "spreads": (step.singular_values[:2] / root / search.unit).tolist(),
        "box": box.tolist(),
        "span": (box @ [[0.75, 0.25], [0.25, 0.75]]).tolist(),  # H's range: the box's middle half
        "candidates": len(queue),
        "inside": int(in_box.sum()),
        "turnedAway": int((out_of_box & near_enough & ~batch).sum()),
        "nearest": float(queue[0]),
        "farthest": float(queue[-1]),
        "cut": float(distance[batch].max()),
        **pack_plane(scores * signs / search.unit),
        "distance": pack(distance[search.shown]),
        "rank": pack(_ranks(distance, waiting, search.shown)),
        # The order of admission: those in the box first.
        "place": pack(np.where(place_outside, in_box.sum() + place_outside, place_inside)),
    }


def _ranks(distance: Floats, among: Mask, shown: Rows) -> NDArray[np.intp]:
    """Each shown row's place from 1, nearest first; 0 for one that is not among them."""
    return (np.searchsorted(np.sort(distance[among]), distance[shown]) + 1) * among[shown]
