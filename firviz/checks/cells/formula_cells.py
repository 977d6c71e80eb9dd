"""Passes the blame from a workbook's formula to the typed cells that it is worked out from."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import THRESHOLD
from fir_core.checks.cells.chance import beyond_chance
from fir_core.numerics.rows import at_most
from firviz.checks.cells.numbers import NUMBERS, Predictor
from firviz.checks.check import Check, learn_nothing
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.suspect_cell import SuspectCell
from firviz.checks.time.timeline import peers_of, watched_in
from firviz.tables.row_formulas import RowFormulas, has_formulas
from firviz.wording import listed

_ASKED_ROWS = 15


def _find_inputs(_: None, fit: FitInputs) -> list[SuspectCell]:
    """Judge the typed cells without the formulas, each of which repeats a slip and so backs it."""
    whole, model = fit.whole, fit.learned(NUMBERS).cells
    derived = np.isin(fit.analysis.columns, whole.once(_formula_columns))
    if not model or not derived.any() or derived.all():
        return []
    fit.once(peers_of)  # with all their cells, before the copy can draw them
    typed = copy(fit)
    typed.numbers = np.where(derived, np.nan, fit.numbers)
    scores = model.score(typed.numbers, fit.codes)
    is_odd = fit.open & ~fit.explained & (scores.log_p < whole.threshold)
    if watched := fit.once(watched_in):
        is_odd[watched.fringe(fit, np.flatnonzero(is_odd), scores.column)] = False
    if whole.threshold <= THRESHOLD:
        shape = int(fit.open.sum()), int((~derived).sum())
        is_odd[is_odd] = beyond_chance(scores.log_p[is_odd], *shape, tables=len(whole.fits))
    rows, known = np.flatnonzero(is_odd), {(x.row, x.column) for x in whole.found(SuspectCell)}
    found = Predictor(typed, model).suspects(rows, scores.column[rows], scores.log_p[rows])
    return [cell for cell in found if (cell.row, cell.column) not in known]


def _formula_columns(whole: TableInputs) -> list[str]:
    """List the columns that most rows work out from their other cells."""
    rows = [RowFormulas(whole.table, row) for row in at_most(whole.rows, _ASKED_ROWS).tolist()]
    votes = Counter(name for own in rows for name in own.texts if own.inputs(name))
    return [name for name, count in votes.items() if 2 * count > len(rows)]


def _pass_blame(_: None, whole: TableInputs) -> Iterator[SuspectCell]:
    own_rules = {rule.words for rule in whole.found(RuleOutcome) if rule.is_own}
    by_row: dict[int, list[SuspectCell]] = defaultdict(list)
    for cell in whole.found(SuspectCell):
        if cell.column and cell.column not in whole.settings.ignore:
            by_row[cell.row].append(cell)
    gone, reworded = [], []
    for row, cells in by_row.items():
        formulas = RowFormulas(whole.table, row)
        for cell in cells:
            # An error such as #DIV/0!, and a breach of the user's own rule, are always listed.
            if not isinstance(cell.value, float) or cell.rule in own_rules:
                continue
            typed = [x for x in formulas.inputs(str(cell.column)) if x not in formulas.texts]
            if any(other.column in typed for other in cells):
                gone.append(cell)
            elif typed and not cell.rule:  # a broken rule may show a fault in the formula itself
                gone.append(cell)
                hint = f"{cell.column} is a formula, so look at {listed(typed, 5)}"
                reworded.append(replace(cell, hint=hint, fix={}))
    whole.take_off(gone)
    yield from reworded


FORMULA_INPUTS = Check(
    name="formula_inputs",
    learn=learn_nothing,
    find=_find_inputs,
    per_fit=True,
    applies=lambda fit: has_formulas(fit.whole.table),
    effort=0,
)
FORMULA_CELLS = Check(
    name="formula_cells",
    learn=learn_nothing,
    find=_pass_blame,
    applies=lambda whole: has_formulas(whole.table),
    effort=0,
)
