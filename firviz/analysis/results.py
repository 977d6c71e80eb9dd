"""The one record that the page, the terminal and every export read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fir_core import PCAResult
from fir_core._internal import Model, Prepared
from firviz.analysis.inputs import Inputs
from firviz.analysis.settings import METHOD_NAMES, Settings
from firviz.errors import UserError
from firviz.tables import Column, Table
from firviz.wording import counted, listed

Rows = NDArray[np.intp]  # indices, from 0


@dataclass(frozen=True)
class Pending:
    pass


@dataclass(frozen=True)
class Failed:
    message: str


@dataclass(frozen=True)
class Fitted:
    model: Model
    result: PCAResult

    @cached_property
    def worst_first(self) -> Rows:
        return np.argsort(-self.result.severity, kind="stable")


Outcome = Pending | Failed | Fitted


@dataclass(frozen=True)
class Analysis:
    """`table` holds the rows judged. They are the rows fitted, unless there is a `reference`."""

    table: Table
    settings: Settings
    inputs: Inputs
    rows: Prepared
    outcomes: Mapping[str, Outcome]
    reference: Table | None = None

    @cached_property
    def fits(self) -> dict[str, Fitted]:
        """The methods that are done."""
        return {name: fit for name, fit in self.outcomes.items() if isinstance(fit, Fitted)}

    @property
    def lead_method(self) -> str:
        """Whose verdicts are reported: FIR's, or failing that the last method done."""
        return list(self.fits)[-1]

    @property
    def lead(self) -> Fitted:
        return self.fits[self.lead_method]

    @property
    def columns(self) -> tuple[str, ...]:
        return self.inputs.columns

    @property
    def fitted_table(self) -> Table:
        return self.reference or self.table

    @cached_property
    def votes(self) -> NDArray[np.int8]:
        """How many methods flag each row."""
        return np.sum([fit.result.flagged for fit in self.fits.values()], axis=0, dtype=np.int8)

    @cached_property
    def label_column(self) -> Column | None:
        name = self.table.label if self.settings.label is None else self.settings.label
        if self.reference and name not in {column.name for column in self.table.columns}:
            name = self.table.label
        return self.table.column(name) if name else None

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Everything that was decided on the user's behalf, from reading to judging."""
        notes = [*self.table.notes, *self.rows.notes]
        if self.settings.leave_out:
            notes.append(f"Left out of the fit: {counted(len(self.settings.leave_out), 'row')}.")
        if self.inputs.log_shifts:
            notes.append(f"Fitted on a log scale: {listed(list(self.inputs.log_shifts), 8)}.")
        notes += self.lead.result.notes
        asked, used = self.settings.n_components, self.lead.result.n_components
        if asked is not None and asked > used:
            notes.append(f"The data hold only {counted(used, 'component')}, not {asked}.")
        notes += [
            f"{METHOD_NAMES[method]} gave no result: {outcome.message}"
            for method, outcome in self.outcomes.items()
            if isinstance(outcome, Failed)
        ]
        return tuple(dict.fromkeys(notes))

    def fit(self, method: str) -> Fitted:
        if method not in self.fits:
            raise UserError(f"{METHOD_NAMES.get(method, method)} has no result for this table.")
        return self.fits[method]

    def labels(self, rows: Rows) -> list[str]:
        """Each row's name, or "" where it has none."""
        if self.label_column is None:
            return [""] * len(rows)
        return cell_texts(self.label_column, rows)

    def values(self, rows: Rows) -> NDArray[np.float64]:
        """The used columns in their original units, with NaN for gaps."""
        return column_values(self.table, self.columns, rows)


def column_values(table: Table, names: tuple[str, ...], rows: Rows) -> NDArray[np.float64]:
    return np.column_stack([table.numbers(name)[rows] for name in names])


def take_cells(cells: pa.ChunkedArray, rows: Rows) -> pa.Array:
    """`cells.take` joins all chunks first, which is slow for a few rows of a long column."""
    if cells.num_chunks < 2 or not len(rows):
        return cells.take(rows).combine_chunks()
    order = np.argsort(rows, kind="stable")
    starts = np.cumsum([0, *(len(chunk) for chunk in cells.chunks)])
    parts = np.split(rows[order], np.searchsorted(rows[order], starts[1:-1]))
    taken = [cells.chunk(i).take(part - starts[i]) for i, part in enumerate(parts) if len(part)]
    return pa.concat_arrays(taken).take(np.argsort(order))


def cell_texts(column: Column, rows: Rows) -> list[str]:
    return [_text(cell) for cell in take_cells(column.cells, rows).to_pylist()]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell)
