"""Wrong numbers in rows whose level of `by` is blank, or too rare for a fit of its own."""

from collections.abc import Iterator

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.cells import (
    THRESHOLD,
    CellModel,
    Suspect,
    WrongCell,
    can_check_cells,
    explain,
)
from fir_core.findings.cells.chance import beyond_chance
from fir_core.numerics.rows import at_most
from firviz.analysis.findings.labels import by_label_model
from firviz.analysis.findings.numbers import rank_likeness
from firviz.analysis.findings.scope import MOST_PEERS, Categories
from firviz.analysis.findings.suspect_cell import Peers, SuspectCell
from firviz.analysis.habits import reference_mask
from firviz.analysis.levels import levels_of
from firviz.analysis.results import Analysis, column_values

_MOST_SLIPS = 2
_MANY_BLANKS = 10


def pooled_model(analysis: Analysis, categories: Categories) -> CellModel | None:
    """Of the rows of all levels, not knowing which is which."""
    if saved := analysis.saved_model:
        return saved.norms.pooled
    if not analysis.settings.by or analysis.inputs.preprocessing:
        return None
    rows = np.flatnonzero(reference_mask(analysis))
    if not can_check_cells(len(rows), len(analysis.columns)):
        return None
    numbers = column_values(analysis.fitted_table, analysis.columns, rows)
    codes = np.where(
        np.isin(list(categories.counts), analysis.settings.by), -1, categories.fitted[rows]
    )
    return CellModel.learn(numbers, codes, options=analysis.lead.model.options)[0]


def unfitted_cells(analysis: Analysis, threshold: float) -> Iterator[SuspectCell]:
    """Those that are plainly wrong whichever level the row is like."""
    table, names = analysis.table, analysis.columns
    unfitted = np.ones(table.n_rows, dtype=bool)
    for stratum in analysis.parts:
        unfitted[stratum.rows] = False
    if not unfitted.any():
        return
    categories = Categories.of(analysis)
    if not (model := pooled_model(analysis, categories)):
        return
    rows = np.flatnonzero(unfitted)
    numbers, codes = table.matrix(names)[rows], categories.judged[rows]
    levels = levels_of(table.column(str(analysis.settings.by))).codes[rows]
    scores = model.score(numbers, codes)
    plain = scores.suspect(threshold) & (2 * np.isnan(numbers).sum(axis=1) <= len(names))
    if threshold <= THRESHOLD:  # a longer list is asked for despite chance
        plain[plain] = beyond_chance(scores.log_p[plain], table.n_rows, len(names))
    if not len(at := np.flatnonzero(plain)):
        return
    at = at[~_suit_a_level(analysis, categories, numbers[at], scores.column[at])]
    peers: dict[int, Peers] = {}
    for i, each in zip(at, explain(model, numbers[at], codes[at], scores.column[at]), strict=True):
        for cell in _slips(each):
            if _is_a_trait(cell, numbers[levels == levels[i], cell.column], levels[i] < 0):
                continue
            if cell.column not in peers:
                peers[cell.column] = _peers(analysis, cell.column)
            log_p = float(scores.log_p[i])
            yield SuspectCell.of_number(int(rows[i]), log_p, cell, names, peers[cell.column])


def _suit_a_level(
    analysis: Analysis, categories: Categories, numbers: Floats, blamed: Indices
) -> Mask:
    """A small level may lie far from the others, and its rows are right all the same."""
    if not (labels := by_label_model(analysis, categories)) or not labels.categories:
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
    """Whether most of the level's other values are off towards this one."""
    level = level[~np.isnan(level)]
    alike = int(np.sum(np.abs(level - cell.value) < np.abs(level - cell.expected)))
    return alike >= (_MANY_BLANKS if is_blank else 2) and 2 * alike > len(level)


def _peers(analysis: Analysis, column: int) -> Peers:
    """Against the column that is most like it."""
    table, names = analysis.peer_table, analysis.columns
    rows = at_most(np.arange(table.n_rows), MOST_PEERS)
    numbers = table.matrix(names)[rows]
    likeness = rank_likeness(numbers, numbers[:, column])
    likeness[column] = 0
    return Peers(rows, names[likeness.argmax()] if likeness.any() else None)
