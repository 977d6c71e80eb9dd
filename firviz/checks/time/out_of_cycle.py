"""Holds single cells to their cycles: a nightly peak is no slip, and a dead Tuesday is listed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import WrongCell
from fir_core.checks.cells.scores import LIMIT, log_p
from firviz.checks.cells.numbers import FAR_ROW
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import FitInputs
from firviz.checks.rules.time.series import LEAVES_SERIES
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, SuspectCell
from firviz.checks.time.timeline import Watched, peers_of, watched_in

OUT_OF_CYCLE = Fault("cycle", "{column} is {value} where {expected} is expected{when}")

_FEWEST_SDS, _BEYOND_REACH = 5.5, 2.0


def _find(_: None, fit: FitInputs) -> list[SuspectCell]:
    watched = fit.once(watched_in)
    if not (watched and watched.usual.cycles):
        return []
    fit.whole.take_off(list(_accounted_for(fit, watched)))
    return list(_strays(fit, watched))


def _accounted_for(fit: FitInputs, watched: Watched) -> Iterator[SuspectCell]:
    """Find the suspects that only do what they always do at that time."""
    names, usual = fit.analysis.columns, watched.usual
    clear = set(fit.rows[watched.excess <= 1].tolist())
    for cell in fit.whole.found(SuspectCell):
        if cell.row not in clear or cell.fault not in (WRONG_NUMBER, LEAVES_SERIES, FAR_ROW):
            continue
        if cell.column is None:
            yield cell
        elif cell.column in names and isinstance(cell.value, float):
            then = usual.band(np.array([cell.row]))[1, 0, j := names.index(cell.column)]
            miss = abs(cell.value - cell.expected) if isinstance(cell.expected, float) else 0
            if usual.follows(j) and 2 * abs(cell.value - then) < miss:
                yield cell


def _strays(fit: FitInputs, watched: Watched) -> Iterator[SuspectCell]:
    """Find the cells, too few for an episode, that would be ordinary only at another time."""
    usual, names = watched.usual, fit.analysis.columns
    assert usual.cycles
    is_free = fit.open & ~fit.explained & (watched.places >= 0) & (watched.excess > 1)
    is_free &= ~np.isin(fit.rows, [cell.row for cell in fit.whole.found(SuspectCell)])
    rows, normal = np.flatnonzero(is_free), usual.monitor.normal
    evened = usual.evened(fit.analysis.rows.values[rows], fit.rows[rows])
    sizes = np.abs(evened - normal.center) / normal.units
    sizes /= np.maximum(_FEWEST_SDS, _BEYOND_REACH * usual.cycles.rhythm.reach)
    sizes *= [bool(usual.follows(j)) for j in range(len(names))] & ~np.isnan(fit.numbers[rows])
    chances = log_p(LIMIT * sizes)
    is_listed = chances < fit.whole.threshold
    is_listed[watched.seen.fringe(watched.places[rows], is_listed)] = False
    for at, j in np.argwhere(is_listed).tolist():
        row, chance = int(rows[at]), float(chances[at, j])
        low, expected, high = usual.band(fit.rows[[row]])[:, 0, j].tolist()
        if (
            low <= (value := float(fit.numbers[row, j])) <= high
        ):  # as 0 does, where less is expected
            continue
        wrong = WrongCell(j, value, expected, low, high, None)
        peers = fit.once(peers_of).beside_likest(j, names)
        cell = SuspectCell.of_number(int(fit.rows[row]), chance, wrong, names, peers)
        yield replace(cell, fault=OUT_OF_CYCLE, facts={"when": usual.when(j)})


OUT_OF_CYCLES = Check(name="out_of_cycle", learn=learn_nothing, find=_find, per_fit=True)
