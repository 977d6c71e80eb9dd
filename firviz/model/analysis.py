"""An analysis: a model's verdicts on the rows of one table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fir_core import PCAResult
from fir_core.arrays import Floats
from fir_core.detector import Detector, set_limits
from fir_core.judging.cross_validation import CrossValidation
from fir_core.judging.result import RowVerdicts
from fir_core.methods.model import MOST_AUTOMATIC, SOUGHT_VARIANCE, MethodFit
from fir_core.methods.table import METHODS, leading
from fir_core.methods.trace import Trace
from fir_core.notes import ON_ROWS, Note, few_values_found
from fir_core.preparing.preparation import PreparedRows
from fir_core.preparing.prepared import Prepared
from firviz.errors import UserError
from firviz.model.inputs import Inputs, NothingToFit
from firviz.model.notes import (
    as_in_file,
    columns_logged,
    components_validated,
    fewer_components,
    fitted_on,
    method_failed,
    on_fitted_table,
    rows_left_out,
    rows_preprocessed,
    sensor_notes,
    variance_short,
)
from firviz.settings import Settings
from firviz.tables import Column, Table, as_text
from firviz.tables.columns.reasons import TEXT

if TYPE_CHECKING:
    from firviz.model.model import LevelFit, Model

Rows = NDArray[np.intp]  # indices, from 0

_LONGEST_PREFIX, _SHORT_COLUMN = 20, 20_000


@dataclass(frozen=True)
class Pending:
    pass


@dataclass(frozen=True)
class Failed:
    message: str


@dataclass(frozen=True)
class Judged:
    """One method's verdicts on every row of a table."""

    result: RowVerdicts

    @property
    def nbytes(self) -> int:
        """About how much memory its verdicts take."""
        return self.result.scores.nbytes + 40 * len(self.result.flagged)

    @cached_property
    def worst_first(self) -> Rows:
        return np.argsort(-self.result.severity, kind="stable")


@dataclass(frozen=True)
class Fitted(Judged):
    """Verdicts that a single fit gave, so that they share its axes and its limits."""

    result: PCAResult
    detector: Detector
    search: MethodFit | None  # by the level's own row numbers; None where the model has no rows
    validation: CrossValidation | None  # where that chose k


Outcome = Pending | Failed | Judged


@dataclass(frozen=True)
class Stratum:
    """The rows that share a value of the column `by`, analysed as a table of their own."""

    name: str
    rows: Rows  # in the table that is judged
    analysis: "Analysis"

    def places(self, rows: Rows) -> tuple[NDArray[np.bool_], Rows]:
        """Which of these rows are in the stratum, and where in it those are."""
        places = self.rows.searchsorted(rows).clip(max=len(self.rows) - 1)
        inside = self.rows[places] == rows
        return inside, places[inside]


@dataclass(frozen=True)
class Analysis:
    """A model's verdicts on a table. With `by`, each of the `strata` has a fit of its own."""

    model: "Model"
    table: Table
    settings: Settings
    rows: PreparedRows
    outcomes: Mapping[str, Outcome]
    is_new: bool  # False where these are the rows that made the model
    key: str  # of all that the fits and their verdicts depend on
    strata: tuple[Stratum, ...] = ()  # the largest first
    uncorrected: Table | None = None  # `table` as it was read
    n_corrected: int = 0  # the rows in which a person has corrected a cell
    naming: Callable[[Rows], list[str]] | None = None  # in plots, in place of the `label_column`
    fit_key: str | None = None  # like `key`, but the same whatever k, the level and the limits

    @property
    def inputs(self) -> Inputs:
        return self.model.inputs

    @property
    def parts(self) -> tuple[Stratum, ...]:
        """The sets of rows that each have a fit: the strata, or else all rows as one."""
        if self.strata or not self.fits:
            return self.strata
        return (Stratum(self.level_fit.name, np.arange(self.table.n_rows), self),)

    @property
    def largest(self) -> "Analysis":
        """The analysis of the largest level, for a figure that each fit has but is quoted once."""
        return self.strata[0].analysis if self.strata else self

    @property
    def level_fit(self) -> "LevelFit":
        """The one fit that judged these rows."""
        self.require_fit()
        assert len(self.strata) < 2, "each level has its own"
        return self.largest.model.fits[0]

    def part_with(self, row: int) -> Stratum | None:
        """None for a row whose level has no fit."""
        return next((each for each in self.parts if each.places(np.array([row]))[0][0]), None)

    @property
    def verdict_key(self) -> tuple[str, str]:
        return self.key, self.lead_method if self.fits else ""

    @cached_property
    def fits(self) -> dict[str, Judged]:
        """The methods that are done."""
        return {name: fit for name, fit in self.outcomes.items() if isinstance(fit, Judged)}

    @property
    def lead_method(self) -> str:
        self.require_fit()
        return leading(self.fits)

    @property
    def lead(self) -> Judged:
        return self.fits[self.lead_method]

    @property
    def flagged(self) -> NDArray[np.bool_]:
        """The rows that the leading method flags; none where there is nothing to fit."""
        return self.lead.result.flagged if self.fits else np.zeros(self.table.n_rows, dtype=bool)

    @property
    def severity(self) -> Floats:
        """Each row's distance over the leading method's limit; 0 where there is nothing to fit."""
        return self.lead.result.severity if self.fits else np.zeros(self.table.n_rows)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.inputs.columns

    @property
    def settled_settings(self) -> Settings:
        """With what was found spelled out, so that other defaults cannot change the verdicts."""
        k = (
            self.settings.n_components
            if self.strata or not self.fits
            else self.fit().result.n_components
        )
        steps = self.inputs.steps if self.inputs.preprocessing else None
        return replace(
            self.settings,
            columns=self.inputs.chosen or None,
            leave_out=(),
            n_components=k,
            preprocess=steps,
        )

    @property
    def has_reference(self) -> bool:
        """Whether the rows are judged by others that are taken for normal, in any table."""
        return self.is_new or bool(self.settings.reference_rows)

    @property
    def undropped(self) -> NDArray[np.bool_]:
        """All rows, but for those that were dropped on purpose."""
        chosen = np.ones(self.table.n_rows, dtype=bool)
        if not self.is_new:
            chosen[np.array(self.settings.leave_out, dtype=np.intp) - 1] = False
        return chosen

    @property
    def peer_table(self) -> Table:
        """Whose rows a plot can show for comparison."""
        return self.table if self.model.origin else self.model.table

    @cached_property
    def votes(self) -> NDArray[np.int8]:
        """How many methods flag each row."""
        return np.sum([fit.result.flagged for fit in self.fits.values()], axis=0, dtype=np.int8)

    @cached_property
    def label_column(self) -> Column | None:
        name = self.table.label if self.settings.label is None else self.settings.label
        if self.is_new and not self.table.has(name):
            name = self.table.label
        return self.table.column(name) if name else None

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Everything that was decided on the user's behalf, from reading to judging."""
        notes = [*self.table.notes, *(as_in_file(note, self.table) for note in self.rows.notes)]
        if self.has_reference or self.settings.time:
            notes += sensor_notes(self.table, self.columns)
        if self.settings.reference_rows:
            notes.append(fitted_on(self.settings.reference_rows, self.is_new))
        if self.settings.leave_out:
            notes.append(rows_left_out(len(self.settings.leave_out)))
        if preprocessing := self.inputs.preprocessing:
            done = rows_preprocessed(preprocessing, self.table.dialect.measured)
            notes += [done] * bool(preprocessing.operations)
        if self.inputs.logged:
            notes.append(columns_logged(self.inputs.logged))
        if not self.fits:
            return tuple(notes)
        for note in () if self.strata else self.fit().detector.notes:
            placed = as_in_file(note, self.model.table)
            is_elsewhere = self.is_new and note.kind in ON_ROWS
            notes.append(on_fitted_table(placed) if is_elsewhere else placed)
        notes += self._on_components()
        notes += [
            method_failed(method, outcome.message)
            for method, outcome in self.outcomes.items()
            if isinstance(outcome, Failed)
        ]
        return tuple({str(note): note for note in notes}.values())

    def _on_components(self) -> list[Note]:
        asked, fit = self.settings.asked_components, self.largest.fit()
        used, share = fit.result.n_components, float(fit.result.explained.sum())
        if asked is not None:
            return [fewer_components(asked, used)] * (asked > used)
        if self.strata:
            return []
        if fit.validation:
            return [components_validated(used, share)]
        return [variance_short(used, share)] * (used == MOST_AUTOMATIC and share < SOUGHT_VARIANCE)

    @property
    def chance_applies(self) -> bool:
        """Whether the count of flags expected by chance may be quoted."""
        return not any(note.kind is few_values_found for note in self.notes)

    def require_fit(self) -> None:
        if not self.fits:
            raise NothingToFit("so it has findings, but no components or flags")

    def judged_by(self, method: str) -> Judged:
        """Return a method's verdicts, or say that it has none."""
        self.require_fit()
        if method not in self.fits:
            name = METHODS[method].name if method in METHODS else method
            raise UserError(f"{name} has no result for this table.")
        return self.fits[method]

    def fit(self, method: str | None = None) -> Fitted:
        """Return a method's verdicts, or the leading one's, where a single fit gave them all."""
        fit = self.judged_by(method or self.lead_method)
        assert isinstance(fit, Fitted), "each level has its own"
        return fit

    def refitted(
        self, search: MethodFit | None = None, **changes: Any
    ) -> tuple[Detector, PCAResult]:
        """Judge again with the same k, but by another search, `level` or `limits`."""
        settings, lead = replace(self.settings, **changes), self.fit()
        if not (own := self.level_fit.own) or not (search := search or lead.search):
            return lead.detector, lead.result  # no rows are left to set other limits
        rules = settings.level, lead.detector, settings.limits
        detector, result = set_limits(search, own.prepared, None, *rules)
        return detector, detector.judge(self.rows) if self.is_new else result

    def fir_run(self) -> tuple[Prepared, MethodFit, Trace]:
        """Return the rows that FIR searched and its steps, by the level's own row numbers."""
        own, search = self.level_fit.own, self.fit("fir").search
        assert own and search and search.trace and not self.is_new, "needs the fitted rows"
        return own.prepared, search, search.trace

    def to_original_units(self, values: Floats) -> Floats:
        return self.level_fit.lead.preparation.to_original_units(values)

    def labels(self, rows: Rows) -> list[str]:
        """Each row's name, or "" where it has none."""
        if self.naming:
            return self.naming(rows)
        if self.label_column is None:
            return [""] * len(rows)
        return cell_texts(self.label_column, rows)

    def names(self, rows: Rows) -> list[str]:
        """As `labels`, but a model such as 107 gains the make in the column just before it."""
        labels, columns = self.labels(rows), self.table.columns
        place = columns.index(self.label_column) if self.label_column else 0
        if not place or columns[place - 1].reason != TEXT:
            return labels
        return [
            f"{before} {label}" if label and 0 < len(before) <= _LONGEST_PREFIX else label
            for before, label in zip(cell_texts(columns[place - 1], rows), labels, strict=True)
        ]

    def lines(self, rows: Rows) -> list[int | None]:
        """Where each row stands in its file or sheet, if it is a line there."""
        return [None] * len(rows) if self.table.lines is None else self.table.lines[rows].tolist()

    def values(self, rows: Rows) -> NDArray[np.float64]:
        """The used columns in their original units, with NaN for gaps; or else preprocessed."""
        if not self.inputs.steps:
            return column_values(self.table, self.columns, rows)
        if not self.strata:
            return self.to_original_units(self.rows.values[rows])
        values = np.full((len(rows), len(self.columns)), np.nan)
        for stratum in self.strata:
            inside, places = stratum.places(rows)
            values[inside] = stratum.analysis.values(places)
        return values

    def numbers(self, name: str) -> NDArray[np.float64]:
        """Of any column; of a used one, as in `values`."""
        if self.inputs.steps and name in self.columns:
            return self.values(np.arange(self.table.n_rows))[:, self.columns.index(name)]
        return self.table.numbers(name)


def column_values(table: Table, names: tuple[str, ...], rows: Rows) -> NDArray[np.float64]:
    return np.array([table.numbers(name)[rows] for name in names]).T.copy()


def take_cells(cells: pa.ChunkedArray, rows: Rows) -> pa.Array:
    """`cells.take` joins all chunks first, which is slow for a few rows of a long column."""
    if cells.num_chunks < 2 or not len(rows) or len(cells) < _SHORT_COLUMN:
        taken = cells.take(rows)
        return taken.chunk(0) if taken.num_chunks == 1 else taken.combine_chunks()
    order = np.argsort(rows, kind="stable")
    starts = np.cumsum([0, *(len(chunk) for chunk in cells.chunks)])
    parts = np.split(rows[order], np.searchsorted(rows[order], starts[1:-1]))
    pieces = [cells.chunk(i).take(part - starts[i]) for i, part in enumerate(parts) if len(part)]
    return pa.concat_arrays(pieces).take(np.argsort(order))


def cell_texts(column: Column, rows: Rows) -> list[str]:
    return as_text(take_cells(column.cells, rows)).fill_null("").to_pylist()
