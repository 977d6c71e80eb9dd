"""Finds labels that the numbers of their row contradict."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.labels import LabelModel, WrongLabels
from fir_core.numerics.rows import at_most
from firviz.checks.categories import personal_places
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import MOST_PEERS, FitInputs, TableInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of, steady_rows
from firviz.model.analysis import Rows
from firviz.model.model import Model

WRONG_LABEL = Fault(
    "label", "{column} is {value}, but the row's numbers look like {expected}", counted_as="label"
)


@lasting
def _learn(fit: FitInputs) -> LabelModel:
    return LabelModel.learn(fit.numbers, fit.codes, steady_rows(fit), fit.options)


@lasting
def _doubts(fit: FitInputs) -> WrongLabels:
    return fit.learned(LABELS).check(fit.numbers, fit.codes)


def _find(_: LabelModel, fit: FitInputs) -> Iterator[SuspectCell]:
    doubts, free = fit.once(_doubts), fit.open & ~fit.explained
    doubts = replace(doubts, rows=fit.rows[doubts.rows])
    for cell in _as_cells(doubts, fit.whole, fit.once(peers_of).rows):
        if free[place := fit.rows.searchsorted(cell.row)]:
            fit.explained[place] = True  # a wrong label makes its row's numbers look wrong too
            yield cell


@lasting
def _learn_by(whole: TableInputs) -> LabelModel | None:
    """Learn what tells the levels of `by` apart, from all their rows together."""
    if (by := whole.settings.by) is None or by not in whole.categories.counts:
        return None
    rows, only = np.flatnonzero(whole.reference), list(whole.categories.counts).index(by)
    return LabelModel.learn(_numbers(whole), whole.codes, rows, whole.options, only)


def _find_by(model: LabelModel | None, whole: TableInputs) -> Iterator[SuspectCell]:
    """Find the labels of `by` that put a row into the wrong fit."""
    if not model:
        return
    peers = at_most(np.arange(whole.analysis.peer_table.n_rows), MOST_PEERS)
    cells = list(_as_cells(model.check(_numbers(whole), whole.codes), whole, peers))
    for fit in whole.fits.values():
        # Their numbers are right, so they are neither blamed nor made a group of.
        astray = fit.open & np.isin(fit.rows, [cell.row for cell in cells])
        fit.open &= ~astray
        rows = set(fit.rows[astray].tolist())
        yield from (cell for cell in cells if cell.row in rows)


def _numbers(whole: TableInputs) -> Floats:
    inputs = whole.analysis.inputs
    numbers = whole.table.matrix(inputs.chosen)
    return inputs.preprocessing.apply(numbers) if inputs.preprocessing else numbers


def _as_cells(doubts: WrongLabels, whole: TableInputs, shown: Rows) -> Iterator[SuspectCell]:
    categories = whole.categories
    for i, (row, category) in enumerate(zip(doubts.rows, doubts.categories, strict=True)):
        column, own = categories.name(category, whole.codes[row, category])
        if column in categories.amounts or (log_p := float(doubts.log_p[i])) >= whole.threshold:
            continue
        _, other = categories.name(category, doubts.looks_like[i])
        across, up = (whole.analysis.columns[j] for j in doubts.columns[i])
        peers = Peers(shown, plane=(across, up))
        cell = SuspectCell(WRONG_LABEL, int(row), log_p, peers, column, own, other)
        if not whole.table.traits.can_mend_labels:
            yield replace(cell, hint="the sample may be mislabelled, or exchanged with another")
        elif doubts.or_like[i] >= 0:  # the numbers cannot choose, so nothing is offered to accept
            _, second = categories.name(category, doubts.or_like[i])
            yield replace(cell, hint=f"the numbers suit {second} as well as {other}")
        else:
            yield replace(cell, hint=f"it may be {other}", fix={column: other})


def _to_share(labels: LabelModel, model: Model) -> LabelModel:
    return labels.without_levels_of(personal_places(model))


def _to_share_by(labels: LabelModel | None, model: Model) -> LabelModel | None:
    return labels and _to_share(labels, model)


LABELS = Check(name="labels", learn=_learn, find=_find, to_share=_to_share, per_fit=True, effort=4)
BY_LABELS = Check(name="by_labels", learn=_learn_by, find=_find_by, to_share=_to_share_by)
