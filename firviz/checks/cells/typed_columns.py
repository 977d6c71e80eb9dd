"""Judges the rows again without the columns that are worked out from others.

Such a column repeats a slip in one of its inputs, and so seems to bear it out. A workbook shows
it by its formulas, and any other table by an exact relation.
"""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Indices
from fir_core.checks.cells import CellModel, CellScores, explain
from fir_core.checks.cells.derived import derived_columns
from firviz.checks.categories import personal_places
from firviz.checks.cells.formula_cells import formula_columns
from firviz.checks.cells.numbers import NUMBERS, rows_to_list
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import FitInputs
from firviz.checks.suspect_cell import Peers, SuspectCell
from firviz.checks.time.timeline import peers_of, steady_rows
from firviz.model.model import Model

# In log p. Without a formula, the last column may have been measured too, and so be a witness.
_STRICTER = 2.5


@dataclass(frozen=True, eq=False)
class TypedModel:
    columns: Indices  # the fitted columns that are not derived
    cells: CellModel  # of those columns alone
    has_formulas: bool


@lasting
def _fitted(fit: FitInputs) -> tuple[TypedModel, CellScores] | None:
    if not (model := fit.learned(NUMBERS).cells):
        return None
    derived = np.isin(fit.analysis.columns, fit.whole.once(formula_columns))
    if not (has_formulas := bool(derived.any())):
        derived = derived_columns(model.law.precision)
    if not derived.any() or derived.all():
        return None
    typed = np.flatnonzero(~derived)
    cells, scores = CellModel.learn(fit.numbers[:, typed], fit.codes, steady_rows(fit), fit.options)
    return TypedModel(typed, cells, has_formulas), scores


def _learn(fit: FitInputs) -> TypedModel | None:
    fitted = fit.once(_fitted)
    return fitted[0] if fitted else None


def _find(typed: TypedModel | None, fit: FitInputs) -> list[SuspectCell]:
    if not typed:
        return []
    whole = fit.whole
    fitted = None if fit.analysis.is_new else fit.once(_fitted)
    scores = fitted[1] if fitted else typed.cells.score(fit.numbers[:, typed.columns], fit.codes)
    is_odd = fit.open & (scores.log_p < whole.threshold - _STRICTER * (not typed.has_formulas))
    blamed = CellScores(scores.log_p, typed.columns[scores.column])
    rows, every = rows_to_list(fit, is_odd, blamed, len(typed.columns)), fit.analysis.columns
    known = {(cell.row, cell.column) for cell in whole.found(SuspectCell)}
    if not typed.has_formulas:  # a row that is listed already may have broken the relation
        rows = rows[~np.isin(fit.rows[rows], [row for row, _ in known])]
    names = tuple(every[j] for j in typed.columns)
    peers = Peers() if whole.overall or not len(rows) else Peers(fit.once(peers_of).rows)
    numbers = fit.numbers[np.ix_(rows, typed.columns)]
    explained = explain(typed.cells, numbers, fit.codes[rows], scores.column[rows])
    found = [
        SuspectCell.of_number(int(fit.rows[row]), float(scores.log_p[row]), cell, names, peers)
        for row, each in zip(rows, explained, strict=True)
        for cell in (each.cell, *each.further)
    ]
    return [cell for cell in found if (cell.row, cell.column) not in known]


def _to_share(typed: TypedModel | None, model: Model) -> TypedModel | None:
    return typed and replace(typed, cells=typed.cells.without_levels_of(personal_places(model)))


TYPED_COLUMNS = Check(
    name="typed_columns", learn=_learn, find=_find, to_share=_to_share, per_fit=True, effort=0
)
