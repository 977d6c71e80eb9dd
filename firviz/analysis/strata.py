"""Fitting within each value of a column: splitting a table, and joining the verdicts again."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, is_dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fir_core import PCAResult
from fir_core.judging.limits import NOT_JUDGED
from fir_core.methods.model import Model
from fir_core.notes import NamingRows, Note
from fir_core.preparing.preparation import PreparedRows
from fir_core.progress import Progress, part
from firviz.analysis.inputs import (
    CannotFit,
    Inputs,
    check_new_columns,
    learn_preprocessing,
    left_out_indices,
    prepare_inputs,
    usable_columns,
)
from firviz.analysis.levels import levels_of
from firviz.analysis.notes import FittedWithin, LevelsNotJudged, WithinLevel, as_in_file
from firviz.analysis.reference import reference_indices
from firviz.analysis.results import Analysis, Fitted, Outcome, Rows, Stratum
from firviz.errors import UserError
from firviz.settings import Settings
from firviz.tables import Table, numbers_of_rows

FEWEST_LEVEL_ROWS, _MOST_STRATA = 10, 300
_NOTES_OF_A_KIND = 3
_BLANK = "blank"


@dataclass(frozen=True)
class Portion:
    """One level's portion of the fitted rows and of any new ones, ready to fit."""

    name: str
    rows: Rows
    left_out: tuple[int, ...]  # numbered within the level
    table: Table
    inputs: Inputs
    new_rows: Rows | None
    new_table: Table | None


def split(
    table: Table, new_table: Table | None, settings: Settings, progress: Progress
) -> tuple[list[Portion], list[Note]]:
    """The levels that can be fitted and have rows to judge, and notes on the others."""
    by, choice = str(settings.by), usable_columns(table, settings)
    fitted = _rows_by_level(table, by)
    judged = new_rows_by_level(new_table, by, choice.used) if new_table else fitted
    if sum(len(fitted.get(name, ())) >= FEWEST_LEVEL_ROWS for name in judged) > _MOST_STRATA:
        raise UserError(f"“{by}” has too many values to fit within each; at most {_MOST_STRATA}.")
    left_out, reference = left_out_indices(table, settings), reference_indices(table, settings)
    logged = tuple(name for name in settings.log if table.column(name).name in choice.used)
    plain = replace(settings, by=None, columns=choice.used, exclude=(), log=logged, label=None)
    plain = replace(plain, time=None, reference_rows=None)
    preprocessing = learn_preprocessing(
        table, settings, choice.used
    )  # so all keep one set of genes

    portions, refused = list[Portion](), defaultdict(list)
    for place, name in enumerate(judged):
        rows = fitted.get(name, left_out[:0])
        own_left_out = np.flatnonzero(np.isin(rows, left_out)) + 1
        own_reference = None if reference is None else np.flatnonzero(np.isin(rows, reference))
        learned = rows if own_reference is None else rows[own_reference]
        if not name or len(np.setdiff1d(learned, left_out)) < FEWEST_LEVEL_ROWS:
            refused[f"a fit needs {FEWEST_LEVEL_ROWS} rows" if name else "it has no fit"].append(
                name
            )
            continue
        own = replace(plain, leave_out=tuple(own_left_out.tolist()))
        own_table = numbers_of_rows(table, choice.used, rows)
        report = part(progress, place / len(judged), (place + 1) / len(judged))
        try:
            inputs = prepare_inputs(own_table, own, own_reference, report, preprocessing)
        except CannotFit as error:
            refused[error.why].append(name)
            continue
        inputs = replace(inputs, set_aside=choice.set_aside)
        new_rows = judged[name] if new_table else None
        own_new = new_table and numbers_of_rows(new_table, choice.used, judged[name])
        portions.append(Portion(name, rows, own.leave_out, own_table, inputs, new_rows, own_new))
    return portions, level_notes(by, judged, refused)


def new_rows_by_level(table: Table, by: str, columns: Sequence[str]) -> dict[str, Rows]:
    if by not in table.names:
        raise UserError(f"The new rows lack the column “{by}”, within which the fits were made.")
    check_new_columns(columns, table)
    return _rows_by_level(table, by)


def level_notes(
    by: str, judged: Mapping[str, Rows], refused: Mapping[str, Sequence[str]]
) -> list[Note]:
    """`refused` has the levels without a fit, by the reason."""
    notes: list[Note] = [
        LevelsNotJudged(
            by, tuple(name or _BLANK for name in names), sum(len(judged[n]) for n in names), why
        )
        for why, names in refused.items()
    ]
    if not (count := len(judged) - sum(map(len, refused.values()))):
        raise UserError(f"No value of “{by}” can be fitted. {notes[0]}")
    return [FittedWithin(by, count), *notes]


def _rows_by_level(table: Table, name: str) -> dict[str, Rows]:
    """The largest level first. A gap is the level ""."""
    levels = levels_of(table.column(name))
    sizes = np.bincount(levels.codes + 1, minlength=len(levels.names) + 1)
    rows = np.split(np.argsort(levels.codes, kind="stable"), sizes.cumsum()[:-1])
    names = ["", *levels.names]
    return {names[i]: rows[i] for i in np.argsort(-sizes, kind="stable") if sizes[i]}


@dataclass(frozen=True, eq=False)
class _JoinedResult(PCAResult):
    results: Sequence[PCAResult] = ()

    @cached_property
    def expected_by_chance(self) -> float:
        return sum(result.expected_by_chance for result in self.results)


def joined(
    table: Table,
    reference: Table | None,
    settings: Settings,
    strata: Sequence[Stratum],
    notes: Sequence[Note],
    key: str,
) -> Analysis:
    """The strata's verdicts under the table's own row numbers. Other rows are not judged."""
    first, analyses = strata[0], [stratum.analysis for stratum in strata]
    judged_at = _Places(table.n_rows, [stratum.rows for stratum in strata])
    fitted_at = _Places((reference or table).n_rows, [stratum.fitted_rows for stratum in strata])

    prepared = replace(
        first.analysis.inputs.prepared,
        **fitted_at.gather([each.inputs.prepared for each in analyses], values=0, judged=False),
        fit_rows=first.fitted_rows[first.analysis.inputs.prepared.fit_rows],
        learned_rows=first.fitted_rows[first.analysis.inputs.prepared.learned_rows],
        notes=(*notes, *_notes_of(str(settings.by), strata, table, reference or table)),
    )
    rows: PreparedRows = prepared
    if reference:
        arrays = judged_at.gather([each.rows for each in analyses], values=0, judged=False)
        rows = PreparedRows(**arrays, notes=prepared.notes)

    def outcome(method: str) -> Outcome:
        for each in analyses:
            if method not in each.fits:
                return each.outcomes[method]
        fit, results = first.analysis.fits[method], [each.fits[method].result for each in analyses]
        arrays = judged_at.gather(results, kind_codes=NOT_JUDGED, **dict.fromkeys(_BY_ROW, 0))
        own = {name: getattr(fit.result, name) for name in fit.result.__dataclass_fields__}
        result = _JoinedResult(**own | arrays, results=results)
        model = _renumbered(fit.model, first.fitted_rows)
        return Fitted(model, replace(fit.detector, notes=()), result, fit.validation)

    outcomes = {method: outcome(method) for method in first.analysis.outcomes}
    inputs = replace(first.analysis.inputs, prepared=prepared)
    return Analysis(table, settings, inputs, rows, outcomes, reference, key, tuple(strata))


_BY_ROW = ("scores", "score_distances", "orthogonal_distances", "flagged", "strong", "severity")


@dataclass(frozen=True)
class _Places:
    n_rows: int
    rows: Sequence[Rows]  # of each stratum

    def gather(self, holders: Sequence[object], **elsewhere: Any) -> dict[str, Any]:
        """Each named array of the holders as one, with the given value in the other rows."""
        return {
            name: self._spread([getattr(holder, name) for holder in holders], value)
            for name, value in elsewhere.items()
        }

    def _spread(self, arrays: Sequence[np.ndarray], elsewhere: Any) -> np.ndarray:
        shape = (self.n_rows, *max(array.shape[1:] for array in arrays))
        whole = np.full(shape, elsewhere, arrays[0].dtype)
        for rows, array in zip(self.rows, arrays, strict=True):
            if array.shape[1:] != shape[1:]:  # a stratum with fewer components than another
                missing = ((0, 0), (0, shape[1] - array.shape[1]))
                array = np.pad(array, missing, constant_values=np.nan)
            whole[rows] = array
        return whole


def _renumbered(model: Model, rows: Rows) -> Model:
    trace = model.trace and replace(
        model.trace,
        runs=tuple(run.renumbered(rows) for run in model.trace.runs),
        clump=rows[model.trace.clump],
    )
    return replace(model, subset=rows[model.subset], kept=rows[model.kept], trace=trace)


def _notes_of(by: str, strata: Sequence[Stratum], judged: Table, table: Table) -> Iterator[Note]:
    seen = Counter[type]()
    for stratum in strata:
        own = stratum.analysis
        fitted = [(note, stratum.fitted_rows, table) for note in own.lead.detector.notes]
        new = [(note, stratum.rows, judged) for note in own.rows.notes] if own.reference else []
        for note, rows, whole in new + fitted:
            seen[type(note)] += 1
            if isinstance(note, NamingRows):
                note = as_in_file(replace(note, rows=rows[note.rows]), whole)
            if seen[type(note)] <= _NOTES_OF_A_KIND:
                yield WithinLevel(by, stratum.name, note) if is_dataclass(note) else note
