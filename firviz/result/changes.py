"""What a review has changed in a table, and what a person may type to change a cell."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
import pandas as pd

from firviz.checks.suspect_cell import spelled
from firviz.errors import UserError
from firviz.model.analysis import Analysis, cell_texts
from firviz.review import Review
from firviz.tables import Column, Spelling, Table, Value
from firviz.tables.table import no_such_column

_LONGEST_TEXT = 500
_NO_FLOAT_HOLDS = re.compile(r"0\d+|\d{16,}", re.ASCII)  # such an identifier stays as it is typed


@dataclass(frozen=True)
class Change:
    row: int  # from 0
    column: str | None = None  # None where the row is dropped
    was: Value = None
    now: Value = None

    @property
    def action(self) -> str:
        return "dropped" if self.column is None else "blanked" if self.now is None else "corrected"

    @property
    def sentence(self) -> str:
        if self.column is None:
            return "The row is dropped"
        was, now = (spelled(value, self.column) for value in (self.was, self.now))
        return f"{self.column} was {was}, and is now {now}"


def changes_of(analysis: Analysis, review: Review) -> list[Change]:
    """In the order of the rows."""
    table = analysis.uncorrected or analysis.table
    changes = [
        Change(row - 1, name, _value_in(table.column(name), row - 1), value)
        for row, cells in review.corrections.items()
        for name, value in cells.items()
        if name in table.names
    ]
    changes += [Change(row - 1) for row in review.left_out]
    return sorted(changes, key=lambda change: change.row)


def _value_in(column: Column, row: int) -> Value:
    (text,) = cell_texts(column, np.array([row]))
    if column.values is None or math.isnan(column.values[row]):
        return text or None
    # A float32 is spelled shorter than the number that it widens to.
    return float(text if column.cells.type == "float" else column.values[row])


def with_corrections(review: Review, table: Table, corrections: object) -> Review:
    """Add the corrections that a program gave as `{(row, column): value}`, with rows from 1."""
    if not isinstance(corrections, Mapping):
        raise UserError(f"“corrections” must be a dictionary, such as {_example(table)}.")
    rows: dict[int, dict[str, Value]] = {}
    for key, typed in corrections.items():
        row, name = _cell_named(table, key)
        try:
            value = typed_value(table, name, typed)
        except UserError as error:
            raise UserError(f"Row {row:,} cannot be corrected: {error}") from None
        cells = rows.setdefault(row, dict(review.corrections.get(row, {})))
        cells[name] = value
        if value == _value_in(table.column(name), row - 1) and value is not None:
            del cells[name]
    changed = {row: cells for row, cells in rows.items() if cells or row in review.corrections}
    return review.correct_rows(changed).placed_in(table)


def _cell_named(table: Table, key: object) -> tuple[int, str]:
    row, name = key if isinstance(key, tuple) and len(key) == 2 else (None, None)
    if not isinstance(row, Integral) or isinstance(row, bool):
        raise UserError(
            f"A correction's key is a row's number and a column, as in {_example(table)}; "
            f"{key!r:.80} is not. The column “row” of the verdicts has the numbers."
        )
    if not 1 <= int(row) <= table.n_rows:
        raise UserError(
            f"There is no row {row:,} to correct; rows are numbered from 1 to {table.n_rows:,}."
        )
    name = " ".join(map(str, name)) if isinstance(name, tuple) else str(name)
    if not table.has(name):
        raise UserError(no_such_column(name, table.names))
    return int(row), name


def _example(table: Table) -> str:
    return repr({(1, table.names[-1]): None})


def typed_value(table: Table, name: str, typed: object) -> Value:
    """What a cell of that column gets, for a number, a text or None that a person entered."""
    column = table.column(name)
    if not pd.api.types.is_scalar(typed):
        raise UserError(f"A cell of {name} takes one value, and not a {type(typed).__name__}.")
    text = "" if pd.isna(typed) else str(typed).strip()
    if len(text) > _LONGEST_TEXT:
        raise UserError(f"A cell can be given at most {_LONGEST_TEXT} characters.")
    if not text or column.values is None:
        return text or None
    if isinstance(typed, str) and _NO_FLOAT_HOLDS.fullmatch(text) and column.is_name:
        return text
    # A number that was sent as one, such as a hint, has no spelling to make out.
    if isinstance(typed, Real) and not isinstance(typed, bool) and abs(typed) < 1e308:
        return float(typed)
    value = Spelling.of(column, table.dialect).read(text)
    return None if value in column.coded else value
