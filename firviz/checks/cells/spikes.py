"""Finds the one to three points of a spectrum that jump from their neighbours."""

from collections.abc import Iterator

import numpy as np

from fir_core.checks.cells import THRESHOLD
from fir_core.checks.spikes import LIMIT, SpikeModel, can_find_spikes
from fir_core.numerics.rows import at_most
from fir_core.preparing.resampling import nearest_to
from firviz.checks.check import Check
from firviz.checks.inputs import MOST_PEERS, FitInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of, steady_rows
from firviz.model.analysis import column_values
from firviz.wording import listed, rounded

SPIKE = Fault(
    "spike",
    "A spike at {column}: {value}, where its neighbours give {expected}",
    counted_as="spike",
)
JUMP = Fault("row", "The curve jumps near {place}, in a step or spike that cannot safely be mended")


def _learn(fit: FitInputs) -> SpikeModel | None:
    """Learn from the curves as they were measured, since smoothing spreads a spike.

    All wavelengths count, so that a range does not change what a spike is.
    """
    names = fit.analysis.inputs.chosen
    if not (fit.own.prepared.preparation.of_curves and can_find_spikes(len(names))):
        return None
    return SpikeModel.learn(column_values(fit.table, names, at_most(steady_rows(fit), MOST_PEERS)))


def _find(model: SpikeModel | None, fit: FitInputs) -> Iterator[SuspectCell]:
    if not model:
        return
    names, fitted = fit.analysis.inputs.chosen, set(fit.analysis.columns)
    table, steps = fit.whole.table, fit.analysis.inputs.preprocessing
    if steps and (grid := table.regridding):  # interpolation would spread a spike
        places = np.array([*grid.own.values()])
        nearest = nearest_to(places, steps.positions)
        step = np.median(np.abs(np.diff(steps.positions)))
        within = np.flatnonzero(np.abs(steps.positions[nearest] - places) < step)
        if not can_find_spikes(len(within)):
            return
        like = dict(zip(np.array([*grid.own])[within].tolist(), nearest[within], strict=True))
        fitted = {name for name, j in like.items() if names[j] in fitted}
        model, names = model.at(nearest[within]), tuple(like)
    curves = column_values(table, names, fit.rows)
    # A longer list takes lower spikes.
    for spike in model.find(curves, LIMIT * fit.whole.threshold / THRESHOLD):
        if fit.open[spike.row] and names[spike.column] in fitted:
            log_p = float(THRESHOLD * (1 + np.log(max(spike.size / LIMIT, 1))))
            row, peers = int(fit.rows[spike.row]), Peers(fit.once(peers_of).rows)
            curve, name = curves[spike.row].tolist(), names[spike.column]
            fit.explained[spike.row] = True
            if not spike.heights:
                yield SuspectCell(JUMP, row, log_p, peers, facts={"place": name})
                continue
            digit = abs(spike.heights[spike.column]) / 100
            fix = {names[j]: rounded(curve[j] - h, digit) for j, h in sorted(spike.heights.items())}
            points = f"the points at {listed(list(fix))}" if len(fix) > 1 else "the one point"
            yield SuspectCell(
                *(SPIKE, row, log_p, peers, name, curve[spike.column], fix[name]),
                hint=f"{points} can be mended, and the rest of the spectrum kept",
                fix=fix,
            )


SPIKES = Check(name="spikes", learn=_learn, find=_find, per_fit=True)
