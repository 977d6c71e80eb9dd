"""What a review has changed in a table, and what a person may type to change a cell."""

import math
import re
from dataclasses import dataclass

import numpy as np

from firviz.analysis.findings.suspect_cell import spelled
from firviz.analysis.results import Analysis, cell_texts
from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.tables import Column, Table, Value

_LONGEST_TEXT = 500
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)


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


def typed_value(table: Table, name: str, typed: object) -> Value:
    """What a cell of that column gets, for a number, a text or None that a person entered."""
    column = table.column(name)
    text = "" if typed is None else str(typed).strip()
    if len(text) > _LONGEST_TEXT:
        raise UserError(f"A cell can be given at most {_LONGEST_TEXT} characters.")
    if not text or column.values is None:
        return text or None
    digits = re.sub(r"[\s'’]", "", text).replace("−", "-")
    if _GROUPED.fullmatch(digits):  # as the pages write a thousand and fifty: 1,050
        if table.dialect.decimal == "comma" and digits.count(",") + digits.count(".") == 1:
            large, small = digits.replace(",", ""), digits.replace(",", ".")
            raise UserError(f"“{text}” can be read in two ways; type {large} or {small}.")
        digits = digits.replace(",", "")
    if not _PLAIN.fullmatch(digits) or not math.isfinite(value := float(digits.replace(",", "."))):
        raise UserError(
            f"“{text[:40]}” is no number, and {name} holds numbers; type one like 12.5."
        )
    return value
