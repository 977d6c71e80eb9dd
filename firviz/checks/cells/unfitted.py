"""Finds wrong numbers in rows whose level of `by` is blank, or too rare for a fit of its own."""

from collections.abc import Iterator

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import (
    THRESHOLD,
    CellModel,
    Suspect,
    WrongCell,
    can_check_cells,
    explain,
)
from fir_core.checks.cells.chance import beyond_chance
from fir_core.numerics.rows import at_most
from firviz.checks.categories import personal_places
from firviz.checks.cells.labels import BY_LABELS
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import MOST_PEERS, PeerRows, TableInputs
from firviz.checks.suspect_cell import SuspectCell
from firviz.model.analysis import Rows, column_values
from firviz.model.levels import levels_of
from firviz.model.model import Model

_MOST_SLIPS = 2
_MANY_BLANKS = 10


@lasting
def _learn(whole: TableInputs) -> CellModel | None:
    """Learn from the rows of all levels, without knowing which is which."""
    analysis, by = whole.analysis, whole.settings.by
    if not by or analysis.inputs.preprocessing:
        return None
    if not can_check_cells(len(rows := np.flatnonzero(whole.reference)), len(analysis.columns)):
        return None
    numbers = column_values(whole.table, analysis.columns, rows)
    codes = np.where(np.isin(list(whole.categories.counts), by), -1, whole.codes[rows])
    return CellModel.learn(numbers, codes, options=whole.options)[0]


def _unfitted_rows(whole: TableInputs) -> Rows:
    unfitted = np.ones(whole.table.n_rows, dtype=bool)
    for fit in whole.fits.values():
        unfitted[fit.rows] = False
    return np.flatnonzero(unfitted)


def _find(model: CellModel | None, whole: TableInputs) -> Iterator[SuspectCell]:
    """Find the numbers that are plainly wrong whichever level the row is like."""
    if not model:
        return
    analysis, threshold, rows = whole.analysis, whole.threshold, _unfitted_rows(whole)
    table, names = analysis.table, analysis.columns
    numbers, codes = table.matrix(names)[rows], whole.codes[rows]
    levels = levels_of(table.column(str(analysis.settings.by))).codes[rows]
    scores = model.score(numbers, codes)
    plain = scores.suspect(threshold) & (2 * np.isnan(numbers).sum(axis=1) <= len(names))
    if threshold <= THRESHOLD:  # a longer list is asked for despite chance
        plain[plain] = beyond_chance(scores.log_p[plain], table.n_rows, len(names))
    if not len(at := np.flatnonzero(plain)):
        return
    at = at[~_suit_a_level(whole, numbers[at], scores.column[at])]
    for i, each in zip(at, explain(model, numbers[at], codes[at], scores.column[at]), strict=True):
        for cell in _slips(each):
            if _is_a_trait(cell, numbers[levels == levels[i], cell.column], levels[i] < 0):
                continue
            peers = whole.once(_peer_rows).beside_likest(cell.column, names)
            yield SuspectCell.of_number(int(rows[i]), float(scores.log_p[i]), cell, names, peers)


def _suit_a_level(whole: TableInputs, numbers: Floats, blamed: Indices) -> Mask:
    """A small level may lie far from the others, and its rows are right all the same."""
    if not (labels := whole.learned(BY_LABELS)) or not labels.categories:
        return np.zeros(len(numbers), dtype=bool)
    (category,) = labels.categories
    return category.suits_a_level(numbers) & np.isin(blamed, category.columns)


def _slips(suspect: Suspect) -> list[WrongCell]:
    """A row that is off in several cells is of another kind, unless a slip accounts for them."""
    if not suspect.further:
        return [suspect.cell]
    cells = (suspect.cell, *suspect.further)
    hinted = [cell for cell in cells if cell.hint]
    if len(cells) > _MOST_SLIPS:  # among so many, some two seem exchanged
        hinted = [cell for cell in hinted if cell.hint and len(cell.hint.corrections) == 1]
    return hinted if len(hinted) <= _MOST_SLIPS else []


def _is_a_trait(cell: WrongCell, level: Floats, is_blank: bool) -> bool:
    """Tell whether most of the level's other values are off towards this one."""
    level = level[~np.isnan(level)]
    alike = int(np.sum(np.abs(level - cell.value) < np.abs(level - cell.expected)))
    return alike >= (_MANY_BLANKS if is_blank else 2) and 2 * alike > len(level)


def _peer_rows(whole: TableInputs) -> PeerRows:
    table = whole.analysis.peer_table
    rows = at_most(np.arange(table.n_rows), MOST_PEERS)
    no_categories = np.empty((len(rows), 0), dtype=np.intp)
    return PeerRows(rows, table.matrix(whole.analysis.columns)[rows], no_categories)


def _to_share(cells: CellModel | None, model: Model) -> CellModel | None:
    return cells and cells.without_levels_of(personal_places(model))


UNFITTED = Check(
    name="unfitted",
    learn=_learn,
    find=_find,
    to_share=_to_share,
    applies=lambda whole: len(_unfitted_rows(whole)) > 0,
)
