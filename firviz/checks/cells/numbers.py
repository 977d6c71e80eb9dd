"""Finds numbers that disagree with the rest of their row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import (
    THRESHOLD,
    CellModel,
    CellScores,
    can_check_cells,
    explain,
)
from fir_core.checks.cells.chance import beyond_chance
from fir_core.checks.cells.summary import Summary
from fir_core.checks.cells.wide import (
    blamed_by_fit,
    cell_limits,
    skewed_columns,
    summaries_of,
    wildest_cells,
)
from fir_core.detector import Detector, set_limits
from fir_core.methods.model import fit_model
from fir_core.numerics.rows import spans
from fir_core.preparing.prepared import prepare
from firviz.checks.categories import personal_places
from firviz.checks.cells.predicted_peers import PredictedPeers, Predictions
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of, steady_rows, watched_in
from firviz.checks.why.expected import CellCheck
from firviz.checks.why.reasons import oddities
from firviz.model.analysis import Rows
from firviz.model.model import Model
from firviz.model.spectrum import as_spectrum

FAR_ROW = Fault("row", "{why}")

_PLAINLY_OVER = 1.25  # times the limit of a timeline, which a few normal rows pass
_BLOCK_CELLS = 200_000


@dataclass(frozen=True, eq=False)
class NumberModel:
    """What to expect of a fit's cells; or, where the rows were too few for that, of whole rows."""

    cells: CellModel | None
    calibrated: Detector | None  # None where there are `cells`, or the fit's own limits will do
    summaries: tuple[Summary, ...] = ()  # where that fit may blame single cells
    limits: Floats | None = None  # on single cells, where it takes logarithms unasked


@dataclass(frozen=True)
class Predictor:
    """Says what to expect of the fitted columns, given one another and the categories."""

    fit: FitInputs
    model: CellModel

    @property
    def names(self) -> tuple[str, ...]:
        return self.fit.analysis.columns

    def suspects(self, rows: Rows, blamed: Indices, log_p: Floats) -> list[SuspectCell]:
        """Give the blamed cell of each row, and any other in it that is clearly wrong too."""
        fit, names = self.fit, self.names
        found = explain(self.model, fit.numbers[rows], fit.codes[rows], blamed)
        return [
            SuspectCell.of_number(row, p, cell, names, self._peers[cell.column])
            for row, p, each in zip(fit.rows[rows].tolist(), log_p.tolist(), found, strict=True)
            for cell in (each.cell, *each.further)
        ]

    @cached_property
    def _peers(self) -> list[Peers]:
        """By column."""
        if self.fit.whole.overall:  # a batch is never drawn
            return [Peers()] * len(self.names)
        shared = Predictions(self.model, peers := self.fit.once(peers_of), self.names)
        columns = range(len(self.names))
        return [PredictedPeers(peers.rows, predictions=shared, column=j) for j in columns]


@dataclass(frozen=True)
class RowScores:
    log_p: Floats  # the lower, the more suspect
    rank_by: Floats  # the same, but also for rows that a timeline clears
    blamed: Indices | None  # each row's most surprising column, where cells are predicted


def row_scores(fit: FitInputs) -> RowScores:
    """Score each row by its worst cell, or where cells cannot be predicted, by its distance."""
    learned, analysis, is_new = fit.learned(NUMBERS), fit.analysis, fit.analysis.is_new
    if learned.cells:
        scores = fit.once(_new_cells) if is_new else fit.once(_all_cells)[1]
        return RowScores(scores.log_p, scores.log_p, scores.column)
    result = analysis.fit().result
    if (detector := learned.calibrated) and is_new:
        result = detector.judge(
            detector.prepare(fit.numbers) if learned.summaries else analysis.rows
        )
    elif detector:
        result = fit.once(_calibrated)[1]
    severity = result.severity  # a row that is strongly flagged gets on the short list
    log_p = THRESHOLD * np.where(result.strong, severity, 0.99 * severity**4 / (4 + severity**4))
    if detector and learned.limits is not None:
        excess = wildest_cells(detector, learned.limits, fit.numbers)
        log_p = np.minimum(log_p, THRESHOLD * np.where(excess > 1, excess, 0))
    watched = fit.once(watched_in)
    is_clear = watched.excess <= _PLAINLY_OVER if watched else False
    return RowScores(np.where(is_clear, 0, log_p), log_p, None)


def predictor_of(fit: FitInputs) -> Predictor | None:
    cells = fit.learned(NUMBERS).cells
    return Predictor(fit, cells) if cells else None


def cell_checks(whole: TableInputs) -> dict[str, CellCheck]:
    """Give what predicts the cells of each fit that has rows enough, by the fit's name."""
    models = {name: fit.learned(NUMBERS).cells for name, fit in whole.fits.items()}
    return {name: CellCheck(each, whole.fits[name].codes) for name, each in models.items() if each}


def _learn(fit: FitInputs) -> NumberModel:
    analysis = fit.analysis
    is_typed_in = not analysis.inputs.preprocessing  # as a wavelength or a gene is not
    if is_typed_in and can_check_cells(len(steady_rows(fit)), len(analysis.columns)):
        return NumberModel(fit.once(_all_cells)[0], None)
    detector = fit.once(_calibrated)[0]
    own = None if detector is analysis.fit().detector else replace(detector, notes=())
    limits, prepared = None, fit.own.prepared
    if detector.preparation is not prepared.preparation:
        limits = cell_limits(detector, fit.table.matrix(analysis.columns)[prepared.learned_rows])
    return NumberModel(None, own, fit.once(_summaries), limits)


@lasting
def _all_cells(fit: FitInputs) -> tuple[CellModel, CellScores]:
    rows = steady_rows(fit)
    return CellModel.learn(fit.numbers, fit.codes, rows, fit.options, fit.whole.progress)


@lasting
def _new_cells(fit: FitInputs) -> CellScores:
    cells = fit.learned(NUMBERS).cells
    assert cells
    if fit.whole.overall and fit.whole.threshold <= THRESHOLD:  # a batch ranks no other rows
        return cells.score_suspects(fit.numbers, fit.codes)
    return cells.score(fit.numbers, fit.codes)


@lasting
def _summaries(fit: FitInputs) -> tuple[Summary, ...]:
    """Summarise the columns, if they are measured one by one."""
    if fit.analysis.inputs.preprocessing or as_spectrum(fit.analysis):
        return ()
    return summaries_of(fit.numbers[steady_rows(fit)])


def _calibrated(fit: FitInputs) -> tuple[Detector, PCAResult]:
    """Judge the rows by calibrated limits, and by a fit of their own if columns are skewed."""
    analysis, own, summaries = fit.analysis, fit.own.prepared, fit.once(_summaries)
    logged, settings = set(own.preparation.logs.shifts), analysis.settings
    numbers = fit.table.matrix(analysis.columns) if summaries else None
    skewed = skewed_columns(numbers[own.learned_rows], summaries) if numbers is not None else []
    if numbers is not None and set(skewed) - logged:
        prepared = prepare(
            numbers,
            scaling="robust",
            options=fit.options,
            log=sorted({*skewed, *logged}),
            leave_out=np.flatnonzero(~own.judged),
            reference=own.learned_rows,
        )
        return set_limits(fit_model(prepared, "fir", fit.options), prepared, level=settings.level)
    if settings.limits == "calibrated":
        return analysis.fit().detector, analysis.fit().result
    return analysis.refitted(limits="calibrated")


def _find(_: NumberModel, fit: FitInputs) -> list[SuspectCell]:
    whole, scores, predictor = fit.whole, fit.once(row_scores), fit.once(predictor_of)
    log_p, judged = scores.log_p, fit.analysis.rows.judged
    whole.log_p[fit.rows[judged]] = scores.rank_by[judged]
    listed = fit.open & (log_p < whole.threshold)
    if not predictor or scores.blamed is None:
        return _wide_suspects(fit, np.flatnonzero(listed & ~fit.explained), log_p)
    rows = rows_to_list(fit, listed, CellScores(log_p, scores.blamed), len(predictor.names))
    worded = fit.once(_worded)
    found = {row: worded.get(row, []) for row in fit.rows[rows].tolist()}
    new = rows[np.array([not cells for cells in found.values()], dtype=bool)]
    for cell in predictor.suspects(new, scores.blamed[new], log_p[new]):
        found[cell.row].append(cell)
    # A longer list can hold a tenth of the rows, which is too much to keep.
    worded.update((row, cells) for row, cells in found.items() if cells[0].log_p < THRESHOLD)
    return [cell for cells in found.values() for cell in cells]


@lasting
def _worded(fit: FitInputs) -> dict[int, list[SuspectCell]]:
    """Hold the suspects that a search has worded, by row, for the next search."""
    return {}


def rows_to_list(fit: FitInputs, is_odd: Mask, scores: CellScores, n_columns: int) -> Rows:
    """Keep the odd rows that no episode, no group and no chance accounts for."""
    whole, is_odd = fit.whole, is_odd.copy()
    if watched := fit.once(watched_in):
        is_odd[watched.fringe(fit, np.flatnonzero(is_odd), scores.column)] = False
    if whole.threshold <= THRESHOLD:  # a longer list is asked for despite chance
        if whole.overall:
            is_odd &= scores.log_p < whole.overall.cutoffs[fit.stratum.name]
        else:
            shape, mended = (int(fit.open.sum()), n_columns), whole.analysis.n_corrected
            is_odd[is_odd] = beyond_chance(scores.log_p[is_odd], *shape, len(whole.fits), mended)
    return np.flatnonzero(is_odd & ~fit.explained)


def _wide_suspects(fit: FitInputs, rows: Rows, log_p: Floats) -> list[SuspectCell]:
    """Blame the few cells that account for a row, if there are such, and else the whole row."""
    if not len(rows):
        return []
    found = list(_blamed_cells(fit, rows, log_p))
    rest = rows[~np.isin(fit.rows[rows], [cell.row for cell in found])]
    peers = Peers(fit.once(peers_of).rows)
    return found + [
        SuspectCell(FAR_ROW, int(fit.rows[row]), log_p[row], peers, facts={"why": why})
        for row, why in zip(rest, oddities(fit.analysis, rest, None), strict=True)
    ]


def _blamed_cells(fit: FitInputs, rows: Rows, log_p: Floats) -> Iterator[SuspectCell]:
    learned, names = fit.learned(NUMBERS), fit.analysis.columns
    if not learned.summaries:
        return
    detector, peers = learned.calibrated or fit.analysis.fit().detector, {}
    for span in spans(len(rows), 1 + _BLOCK_CELLS // len(names)):
        for at, cell in blamed_by_fit(detector, learned.summaries, fit.numbers[rows[span]]):
            if (j := cell.column) not in peers:
                peers[j] = fit.once(peers_of).beside_likest(j, names)
            row = rows[span][at]
            yield SuspectCell.of_number(int(fit.rows[row]), log_p[row], cell, names, peers[j])


def _to_share(learned: NumberModel, model: Model) -> NumberModel:
    cells = learned.cells and learned.cells.without_levels_of(personal_places(model))
    return replace(learned, cells=cells)


NUMBERS = Check(name="numbers", learn=_learn, find=_find, to_share=_to_share, per_fit=True)
