"""Gives a model's verdicts on a table, each row by the fit of its own level."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fir_core.judging.limits import NOT_JUDGED
from fir_core.judging.result import RowVerdicts
from fir_core.methods.table import METHODS
from fir_core.notes import Note
from fir_core.preparing.preparation import PreparedRows
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.model.analysis import Analysis, Fitted, Judged, Outcome, Rows, Stratum
from firviz.model.inputs import plain_refusals
from firviz.model.levels import rows_by_level
from firviz.model.notes import as_in_file, fitted_within, levels_not_judged, within_level
from firviz.model.stages import Stages, digest
from firviz.settings import Settings
from firviz.tables import Table, numbers_of_rows
from firviz.wording import GAP

if TYPE_CHECKING:
    from firviz.model.model import LevelFit, Model

NO_FIT = "it has no fit"
_NOTES_OF_A_KIND = 3
_BY_ROW = ("scores", "score_distances", "orthogonal_distances", "flagged", "strong", "severity")


def judge_own_rows(model: "Model", stages: Stages) -> Analysis:
    """Gather the verdicts that the fits gave on their own rows."""
    stages = stages.given(model.settings.of_stage("judge"), "own rows")
    whole = _Whole(model, model.table, model.settings, False, stages)
    strata = []
    for fit in model.fits:
        own = fit.own
        assert own, "a model without rows can only check new ones"
        strata.append(whole.level(fit, own.rows, own.table, own.prepared, own.fits))
    return whole.joined(strata)


def judge_new_rows(model: "Model", table: Table, settings: Settings, stages: Stages) -> Analysis:
    """Put each row through the steps that the fitted rows of its level took, and judge it."""
    prepare = partial(_prepare_new_rows, model, table)
    levels = stages.run("prepare", "Preparing the new rows", prepare, table.n_cells)
    stages = stages.given(settings.of_stage("judge"), "new rows")
    whole, fits = _Whole(model, table, settings, True, stages), {f.name: f for f in model.fits}
    strata = []
    for name, (rows, own_table, prepared) in levels.items():
        fit, judged = fits[name], {}
        for method in fit.detectors:
            work = partial(_judge, fit, method, prepared)
            judged[method] = stages.given(name, method).run("judge", "Judging", work)
        strata.append(whole.level(fit, rows, own_table or table, prepared, judged))
    return whole.joined(strata)


def one_level(analysis: Analysis, name: str | None, stages: Stages) -> Analysis:
    """Return the analysis with the verdicts of one level alone: that one, or else the largest."""
    if len(analysis.strata) < 2:
        return analysis
    stratum = next((each for each in analysis.strata if each.name == name), analysis.strata[0])
    stages = stages.given(analysis.key, stratum.name)
    whole = _Whole(analysis.model, analysis.table, analysis.settings, analysis.is_new, stages)
    return whole.joined([stratum], tells_of_levels=False)


def level_notes(by: str, levels: Mapping[str, Rows], refused: Mapping[str, str]) -> list[Note]:
    """Say how many levels have a fit, and why the `refused` ones have none."""
    by_reason = defaultdict(list)
    for name, why in refused.items():
        by_reason[why].append(name)
    notes: list[Note] = [
        levels_not_judged(
            by, tuple(name or GAP for name in names), sum(len(levels[n]) for n in names), why
        )
        for why, names in by_reason.items()
    ]
    if len(levels) == len(refused):
        raise UserError(f"No value of “{by}” can be fitted. {notes[0]}")
    return [fitted_within(by, len(levels) - len(refused)), *notes]


def _prepare_new_rows(
    model: "Model", table: Table, _: Progress
) -> dict[str, tuple[Rows, Table | None, PreparedRows]]:
    """Return each level's rows, with their own table unless that is the whole one."""

    def prepared(fit: "LevelFit", own: Table) -> PreparedRows:
        with plain_refusals(model.inputs.columns):
            return fit.lead.prepare(own.matrix(model.columns))

    if not (by := model.settings.by):
        return {f.name: (np.arange(table.n_rows), None, prepared(f, table)) for f in model.fits}
    if not table.has(by):
        raise UserError(f"The new rows lack the column “{by}”, within which the fits were made.")
    fits, levels = {fit.name: fit for fit in model.fits}, {}
    for name, rows in rows_by_level(table.column(by)).items():
        if name in fits:
            own = numbers_of_rows(table, model.columns, rows)
            levels[name] = rows, own, prepared(fits[name], own)
    return dict(levels)


def _judge(fit: "LevelFit", method: str, rows: PreparedRows, _: Progress) -> Fitted:
    detector = fit.detectors[method]
    if fit.own:
        return replace(fit.own.fits[method], result=detector.judge(rows))
    return Fitted(detector.judge(rows), detector, None, None)


@dataclass(frozen=True)
class _Whole:
    """Builds the analysis of a whole table from those of its levels."""

    model: "Model"
    table: Table
    settings: Settings
    is_new: bool
    stages: Stages

    @property
    def key(self) -> str:
        return digest(self.stages.key)

    def level(
        self,
        fit: "LevelFit",
        rows: Rows,
        table: Table,
        prepared: PreparedRows,
        fits: Mapping[str, Fitted],
    ) -> Stratum:
        model, settings, key = self.model, self.settings, self.key
        if settings.by:
            left_out = fit.own.left_out if fit.own else ()
            settings = replace(settings, by=None, label=None, leave_out=left_out)
            model, key = model.of_level(fit), digest(key, fit.name)
        done: dict[str, Outcome] = {**fits, **fit.unfinished}
        outcomes = {method: done[method] for method in METHODS if method in done}
        own = Analysis(model, table, settings, prepared, outcomes, self.is_new, key)
        return Stratum(fit.name, rows, own)

    def joined(self, strata: Sequence[Stratum], tells_of_levels: bool = True) -> Analysis:
        """Put the levels' verdicts under the table's row numbers. Other rows are not judged."""
        if not self.model.fits:
            n = self.table.n_rows
            rows = PreparedRows(np.empty((n, 0)), np.ones(n, dtype=bool), ())
            bare = Analysis(self.model, self.table, self.settings, rows, {}, self.is_new, self.key)
            return replace(bare, rows=replace(rows, judged=bare.undropped))
        if not self.settings.by:
            return strata[0].analysis
        work = partial(self._rows, strata, tells_of_levels)
        rows = self.stages.run("judge", "Judging", work)
        outcomes = {method: self._outcome(strata, method) for method in strata[0].analysis.outcomes}
        whole = (self.model, self.table, self.settings, rows, outcomes, self.is_new, self.key)
        return Analysis(*whole, tuple(strata))

    def _rows(self, strata: Sequence[Stratum], tells_of_levels: bool, _: Progress) -> PreparedRows:
        by, notes = str(self.settings.by), []
        if tells_of_levels:
            levels, fitted = rows_by_level(self.table.column(by)), {each.name for each in strata}
            refused = {n: self.model.refused.get(n, NO_FIT) for n in levels if n not in fitted}
            notes = level_notes(by, levels, refused)
        own = [each.analysis.rows for each in strata]
        arrays = self._gather(strata, own, values=0, judged=False)
        return PreparedRows(**arrays, notes=(*notes, *self._notes_within(strata)))

    def _outcome(self, strata: Sequence[Stratum], method: str) -> Outcome:
        for each in strata:
            if method not in each.analysis.fits:
                return each.analysis.outcomes[method]
        fits = [each.analysis.fit(method) for each in strata]

        def work(_: Progress) -> Judged:
            results = [each.result for each in fits]
            elsewhere = dict.fromkeys(_BY_ROW, 0) | {"kind_codes": NOT_JUDGED}
            arrays = self._gather(strata, results, **elsewhere)
            if len(fits) == 1:  # its axes and limits then hold for every row that is judged
                return replace(fits[0], result=replace(results[0], **arrays))
            return Judged(RowVerdicts(**arrays, chances=tuple(r.chances[0] for r in results)))

        return self.stages.given(method).run("judge", "Judging", work)

    def _gather(
        self, strata: Sequence[Stratum], holders: Sequence[object], **elsewhere: Any
    ) -> dict[str, Any]:
        """Join each named array of the holders, with the given value in the other rows."""
        joined = {}
        for name, value in elsewhere.items():
            arrays = [getattr(holder, name) for holder in holders]
            shape = (self.table.n_rows, *max(array.shape[1:] for array in arrays))
            joined[name] = np.full(shape, value, arrays[0].dtype)
            for stratum, array in zip(strata, arrays, strict=True):
                if array.shape[1:] != shape[1:]:  # a level with fewer components than another
                    missing = ((0, 0), (0, shape[1] - array.shape[1]))
                    array = np.pad(array, missing, constant_values=np.nan)
                joined[name][stratum.rows] = array
        return joined

    def _notes_within(self, strata: Sequence[Stratum]) -> Iterator[Note]:
        seen = Counter[object]()
        for stratum in strata:
            own = stratum.analysis
            placed = [(note, stratum.rows, self.table) for note in own.rows.notes if self.is_new]
            if fitted := own.level_fit.own:
                placed += [(n, fitted.rows, self.model.table) for n in own.fit().detector.notes]
            for note, rows, table in placed:
                seen[note.kind] += 1
                if note.names_rows:
                    note = as_in_file(note.changed(rows=rows[note.facts["rows"]]), table)
                if seen[note.kind] <= _NOTES_OF_A_KIND:
                    by = str(self.settings.by)
                    yield within_level(by, stratum.name, note) if note.facts else note
