"""What a review has changed in a table, and the corrections that a program asks for."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from firviz.checks.suspect_cell import spelled
from firviz.errors import UserError
from firviz.model.analysis import Analysis, cell_texts
from firviz.review import Review
from firviz.tables import Column, Table, TypedCells, Value
from firviz.tables.kinds.counts import implied_names
from firviz.tables.spelling import as_percent
from firviz.tables.table import no_such_column


@dataclass(frozen=True)
class Change:
    row: int  # from 0
    column: str | None = None  # None where the row is dropped
    was: Value = None
    now: Value = None
    words: tuple[str, str] = ("", "")  # for those two

    @property
    def action(self) -> str:
        return "dropped" if self.column is None else "blanked" if self.now is None else "corrected"

    @property
    def sentence(self) -> str:
        if self.column is None:
            return "The row is dropped"
        was, now = self.words
        return f"{self.column} was {was}, and is now {now}"


def changes_of(analysis: Analysis, review: Review) -> list[Change]:
    """List the corrected cells and the dropped rows, in the order of the rows."""
    return changes_between(analysis.uncorrected or analysis.table, analysis.table, review)


def changes_between(as_read: Table, corrected: Table, review: Review) -> list[Change]:
    changes = corrections_in(as_read, corrected, review)
    names = implied_names(as_read, {(each.row, str(each.column)): each.now for each in changes})
    implied = {row + 1: {str(as_read.label): name} for row, name in names.items()}
    changes += corrections_in(as_read, corrected, Review(corrections=implied))
    changes += [Change(row - 1) for row in review.left_out]
    return sorted(changes, key=lambda change: change.row)


def corrections_in(as_read: Table, corrected: Table, review: Review) -> list[Change]:
    """List a review's corrections, given its table without them and with them."""
    rows: dict[str, list[int]] = defaultdict(list)
    places = [(row - 1, name) for row, cells in review.corrections.items() for name in cells]
    for row, name in places:
        rows[name].append(row)
    changes = {}
    for name in filter(as_read.has, rows):
        old, new = as_read.column(name), corrected.column(name)
        texts = (cell_texts(column, np.array(rows[name])) for column in (old, new))
        for row, was_text, now_text in zip(rows[name], *texts, strict=True):
            was, now = _value_in(old, row, was_text), review.corrections[row + 1][name]
            words = _in_words(old, row, was, was_text), _in_words(new, row, now, now_text)
            changes[row, name] = Change(row, name, was, now, words)
    return [changes[place] for place in places if place in changes]


def _value_in(column: Column, row: int, text: str) -> Value:
    if column.values is None or math.isnan(column.values[row]):
        return text or None
    # A float32 is spelled shorter than the number that it widens to.
    return float(text if column.cells.type == "float" else column.values[row])


def _in_words(column: Column, row: int, value: Value, text: str) -> str:
    """Say a value as its file spells it, since 1,090 means another number in half of the world."""
    if column.is_percent and isinstance(value, float):
        return as_percent(value)
    is_stored = column.cells.type != "string" or (column.stored is not None and column.stored[row])
    is_measured = is_stored and not column.is_name and ":" not in text
    if isinstance(value, float) and not is_measured:
        return text.strip()
    return spelled(value, column.name)


def with_corrections(review: Review, table: Table, corrections: object) -> Review:
    """Add the corrections that a program gave as `{(row, column): value}`, with rows from 1."""
    if not isinstance(corrections, Mapping):
        raise UserError(f"“corrections” must be a dictionary, such as {_example(table)}.")
    rows: dict[int, dict[str, Value]] = {}
    reader = TypedCells(table)
    for key, typed in corrections.items():
        row, name = _cell_named(table, key)
        cells = rows.setdefault(row, dict(review.corrections.get(row, {})))
        try:
            if reader.is_as_read(row - 1, name, typed):
                cells.pop(name, None)
            else:
                cells[name] = reader.given(name, typed)
        except UserError as error:
            raise UserError(f"Row {row:,} cannot be corrected: {error}") from None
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
