"""Finds numbers that disagree with the rest of their row."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Floats, Indices
from fir_core.checks.cells import (
    THRESHOLD,
    CellModel,
    CellScores,
    WrongCell,
    can_check_cells,
    explain,
    predict,
)
from fir_core.checks.cells.chance import beyond_chance
from fir_core.detector import Detector
from fir_core.progress import Progress, silent
from firviz.checks.check import Check
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of, steady_rows, watched_in
from firviz.checks.why.expected import CellCheck, examine
from firviz.checks.why.reasons import oddities
from firviz.model.analysis import Rows
from firviz.model.spectrum import as_spectrum

FAR_ROW = Fault("row", "{why}")

_PLAINLY_OVER = 1.25  # times the limit of a timeline, which a few normal rows pass
_ALIKE = 0.85  # the rank correlation from which one column can stand for the whole prediction
_FAR_OUT, _FEW_CELLS = 3.5, 3
_ROWS_A_COLUMN, _MOST_PREDICTORS = 6, 3


@dataclass(frozen=True, eq=False)
class NumberModel:
    """What to expect of a fit's cells; or, where the rows were too few for that, of whole rows."""

    cells: CellModel | None
    calibrated: Detector | None  # None where there are `cells`, or the fit's own limits will do


@dataclass(frozen=True)
class Predictor:
    """Says what to expect of some of the fitted columns, given one another and the categories."""

    fit: FitInputs
    columns: Indices | slice
    model: CellModel
    _peers: dict[int, Peers] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return np.array(self.fit.analysis.columns, dtype=object)[self.columns].tolist()

    def suspects(self, rows: Rows, blamed: Indices, log_p: Floats) -> list[SuspectCell]:
        """Give the blamed cell of each row, and any other in it that is clearly wrong too."""
        fit, names = self.fit, self.names
        found = explain(self.model, fit.numbers[rows][:, self.columns], fit.codes[rows], blamed)
        return [
            SuspectCell.of_number(row, p, cell, names, self._peers_for(cell))
            for row, p, each in zip(fit.rows[rows].tolist(), log_p.tolist(), found, strict=True)
            for cell in (each.cell, *each.further)
        ]

    def _peers_for(self, cell: WrongCell) -> Peers:
        if self.fit.whole.overall:  # a batch is never drawn
            return Peers()
        if (j := cell.column) not in self._peers:
            peers = self.fit.once(peers_of)
            numbers = peers.numbers[:, self.columns]
            expected = predict(self.model, numbers, peers.codes).ranges[0, :, j]
            likeness = rank_likeness(numbers, expected)
            likeness[j] = 0
            best = self.names[likeness.argmax()] if likeness.max() >= _ALIKE else None
            self._peers[j] = Peers(peers.rows, best, expected if len(likeness) > 1 else None)
        return self._peers[j]


def rank_likeness(numbers: Floats, values: Floats) -> Floats:
    """Measure each column's rank correlation with the values. A gap has the middle rank."""
    both = np.column_stack([values, numbers])
    ranks = both.argsort(axis=0).argsort(axis=0) - ((~np.isnan(both)).sum(axis=0) - 1) / 2
    ranks[np.isnan(both) | (np.fmin.reduce(both) == np.fmax.reduce(both))] = 0
    ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1)
    return np.abs(ranks[:, 0] @ ranks[:, 1:])


@dataclass(frozen=True)
class RowScores:
    log_p: Floats  # the lower, the more suspect
    rank_by: Floats  # the same, but also for rows that a timeline clears
    blamed: Indices | None  # each row's most surprising column, where cells are predicted


def row_scores(fit: FitInputs) -> RowScores:
    """Score each row by its worst cell, or where cells cannot be predicted, by its distance."""
    learned, analysis, is_new = fit.learned(NUMBERS), fit.analysis, fit.analysis.is_new
    if learned.cells:
        scores = learned.cells.score(fit.numbers, fit.codes) if is_new else fit.once(_all_cells)[1]
        return RowScores(scores.log_p, scores.log_p, scores.column)
    result = analysis.fit().result
    if learned.calibrated:
        result = learned.calibrated.judge(analysis.rows) if is_new else fit.once(_calibrated)[1]
    severity = result.severity  # a row that is strongly flagged gets on the short list
    log_p = THRESHOLD * np.where(result.strong, severity, 0.99 * severity**4 / (4 + severity**4))
    watched = fit.once(watched_in)
    is_clear = watched.excess <= _PLAINLY_OVER if watched else False
    return RowScores(np.where(is_clear, 0, log_p), log_p, None)


def predictor_of(fit: FitInputs) -> Predictor | None:
    cells = fit.learned(NUMBERS).cells
    return Predictor(fit, slice(None), cells) if cells else None


def cell_checks(whole: TableInputs) -> dict[str, CellCheck]:
    """Give what predicts the cells of each fit that has rows enough, by the fit's name."""
    models = {name: fit.learned(NUMBERS).cells for name, fit in whole.fits.items()}
    return {name: CellCheck(each, whole.fits[name].codes) for name, each in models.items() if each}


def _learn(fit: FitInputs) -> NumberModel:
    analysis = fit.analysis
    is_typed_in = not analysis.inputs.preprocessing  # as a wavelength or a gene is not
    if is_typed_in and can_check_cells(len(steady_rows(fit)), len(analysis.columns)):
        return NumberModel(fit.once(_all_cells)[0], None)
    if analysis.settings.limits == "calibrated":
        return NumberModel(None, None)
    return NumberModel(None, replace(fit.once(_calibrated)[0], notes=()))


def _all_cells(fit: FitInputs) -> tuple[CellModel, CellScores]:
    return _learn_cells(fit, slice(None), fit.whole.progress)


def _learn_cells(
    fit: FitInputs, columns: Indices | slice, progress: Progress = silent
) -> tuple[CellModel, CellScores]:
    numbers = fit.numbers[:, columns]
    return CellModel.learn(numbers, fit.codes, steady_rows(fit), fit.options, progress)


def _calibrated(fit: FitInputs) -> tuple[Detector, PCAResult]:
    return fit.analysis.refitted(limits="calibrated")


def _find(_: NumberModel, fit: FitInputs) -> list[SuspectCell]:
    whole, scores, predictor = fit.whole, fit.once(row_scores), fit.once(predictor_of)
    log_p, judged = scores.log_p, fit.analysis.rows.judged
    whole.log_p[fit.rows[judged]] = scores.rank_by[judged]
    listed = fit.open & (log_p < whole.threshold)
    if not predictor or scores.blamed is None:
        return _wide_suspects(fit, np.flatnonzero(listed & ~fit.explained), log_p)
    if watched := fit.once(watched_in):
        values = fit.analysis.rows.values
        listed[watched.fringe(np.flatnonzero(listed), values, scores.blamed)] = False
    if whole.threshold <= THRESHOLD:  # a longer list is asked for despite chance
        if whole.overall:
            listed &= log_p < whole.overall.cutoff
        else:
            shape = int(fit.open.sum()), len(predictor.names)
            listed[listed] = beyond_chance(log_p[listed], *shape, tables=len(whole.fits))
    rows = np.flatnonzero(listed & ~fit.explained)
    return predictor.suspects(rows, scores.blamed[rows], log_p[rows])


def _wide_suspects(fit: FitInputs, rows: Rows, log_p: Floats) -> list[SuspectCell]:
    """Blame a cell where the few columns most like it can show that it is off, and else the row."""
    if not len(rows):
        return []
    # Blaming takes the fitted rows, and columns that are measured one by one.
    can_blame = not (fit.analysis.inputs.preprocessing or as_spectrum(fit.analysis))
    found = list(_blamed_cells(fit, fit.fitted, rows, log_p)) if fit.fitted and can_blame else []
    rest = rows[~np.isin(fit.rows[rows], [cell.row for cell in found])]
    peers = Peers(fit.once(peers_of).rows)
    return found + [
        SuspectCell(FAR_ROW, int(fit.rows[row]), log_p[row], peers, facts={"why": why})
        for row, why in zip(rest, oddities(fit.analysis, rest, None), strict=True)
    ]


def _blamed_cells(
    fit: FitInputs, fitted: FitInputs, rows: Rows, log_p: Floats
) -> Iterator[SuspectCell]:
    cells = examine(fit.analysis, rows, None)
    blamed = np.abs(cells.surprise).argmax(axis=1)
    few_far = np.count_nonzero(np.abs(cells.extremity) >= _FAR_OUT, axis=1) <= _FEW_CELLS
    for j in np.unique(blamed[few_far]).tolist():
        own, columns = rows[few_far & (blamed == j)], _most_like(fit, j)
        predictor = Predictor(fit, columns, _learn_cells(fitted, columns)[0])
        named = predictor.suspects(own, np.zeros(len(own), dtype=np.intp), log_p[own])
        yield from filter(_is_implausible, named)


def _most_like(fit: FitInputs, column: int) -> Indices:
    """Return the column, and as many of those that move with it as the rows can support."""
    numbers = fit.once(peers_of).numbers
    likeness = rank_likeness(numbers, numbers[:, column])
    likeness[column] = np.inf
    count = np.clip(len(numbers) // _ROWS_A_COLUMN, 1, 1 + _MOST_PREDICTORS)
    return np.argsort(-likeness, kind="stable")[:count]


def _is_implausible(cell: SuspectCell) -> bool:
    low, high = cell.plausible or (0, 0)
    return isinstance(cell.value, float) and not low <= cell.value <= high


NUMBERS = Check(name="numbers", learn=_learn, find=_find, per_fit=True)
