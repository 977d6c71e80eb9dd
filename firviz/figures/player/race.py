"""The race: how each method's real run reached its subset, on one timeline of steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Mask
from fir_core.methods.model import MethodFit
from fir_core.methods.table import METHODS
from fir_core.numerics.rows import at_most
from firviz.figures.player.growth import SearchPoints, blockwise, chosen_iterations
from firviz.figures.player.packing import Record, pack, unit_for
from firviz.figures.player.space import data_space
from firviz.model import Analysis

_MOST_ROWS, _MOST_MOMENTS = 1_500, 40


@dataclass(frozen=True)
class _Lane:
    method: str
    name: str
    subsets: Iterator[Mask]  # of the fitted rows, a step at a time
    length: int
    is_result: bool = True  # of DetMCD's starts, only one is
    restart: int | None = None  # the step with which FIR's second run starts


def race_payload(whole: Analysis, known_outliers: Sequence[int] = ()) -> Record:
    """Where no outlier is known, the rows that every robust method flags stand in."""
    (level,) = whole.parts
    analysis = level.analysis
    prepared, fir, trace = analysis.fir_run()
    rows = trace.runs[0].rows
    if len(known_outliers):
        marked = np.isin(level.rows + 1, known_outliers)
    else:
        robust = [each for method, each in analysis.fits.items() if METHODS[method].robust]
        marked = np.logical_and.reduce([each.result.flagged for each in robust])
    known, places = marked[rows], at_most(np.arange(len(rows)), _MOST_ROWS)
    unit = unit_for(fir.bulk.variances[0] ** 0.5)
    points = blockwise(trace.coordinates, prepared.values)
    final = analysis.fit("fir").result.scores[rows[places], :2]
    space, _ = data_space(analysis, SearchPoints(points, rows[places], marked, unit, final))
    searches = filter(None, (analysis.fit(method).search for method in analysis.fits))
    lanes = [lane for each in searches for lane in _lanes(each, rows)]
    moments = chosen_iterations(max(lane.length for lane in lanes), _MOST_MOMENTS)
    return {
        **space,
        "fitted": len(rows),
        "shown": len(places),
        "known": pack(known[places]),
        "knownCount": int(known.sum()),
        "areKnown": bool(len(known_outliers)),
        "moments": moments,
        "marks": analysis.table.dialect.marks,
        "methods": {method: METHODS[method].name for method in analysis.fits},
        "lanes": [_describe(lane, moments, known, places) for lane in lanes],
    }


def _lanes(model: MethodFit, rows: np.ndarray) -> Iterator[_Lane]:
    name = METHODS[model.method].name
    if trace := model.trace:

        def growing() -> Iterator[Mask]:
            for run in trace.runs:
                subset = np.zeros(len(rows), dtype=bool)
                for step in run.steps:
                    subset[rows.searchsorted(step.added)] = True
                    yield subset

        lengths = [len(run.steps) for run in trace.runs]
        restart = lengths[0] + 1 if lengths[1:] else None
        yield _Lane(model.method, name, growing(), sum(lengths), restart=restart)
    for route in model.routes:
        subsets = (np.unpackbits(bits, count=len(rows)).view(bool) for bits in route.subsets)
        yield _Lane(model.method, route.start, subsets, len(route.subsets), route.won)
    if not (trace or model.routes):
        yield _Lane(model.method, name, iter([np.isin(rows, model.subset)]), 1)


def _describe(lane: _Lane, moments: list[int], marked: Mask, places: np.ndarray) -> Record:
    """With a state for each moment, up to the first by which the lane has ended."""
    states, first = [], None
    for step, subset in enumerate(lane.subsets, 1):
        known = int(np.count_nonzero(subset & marked))
        first = first or (step if known else None)
        if step in moments or step == lane.length:
            size, members = int(np.count_nonzero(subset)), pack(subset[places])
            states.append({"size": size, "known": known, "members": members})
    return {
        "method": lane.method,
        "name": lane.name,
        "length": lane.length,
        "isResult": lane.is_result,
        "restart": lane.restart,
        "first": first,
        "states": states,
    }
