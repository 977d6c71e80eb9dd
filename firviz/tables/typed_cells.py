"""Make out what a person typed, or a program gave, as the new value of a cell."""

import re
from datetime import date, time, timedelta
from functools import cache
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.tables.columns import reasons
from firviz.tables.date_spelling import DateSpelling
from firviz.tables.editing import Value, takes_text
from firviz.tables.notes import quoted
from firviz.tables.patterns import FORMULA_ERRORS, GAP_WORDS, is_gap
from firviz.tables.raw import Stored
from firviz.tables.spelling import Spelling, as_percent
from firviz.tables.table import Column, Table
from firviz.tables.text import as_text

_LONGEST_TEXT = 500
_PLAIN_WHOLE = re.compile(r"0|[1-9]\d{0,14}", re.ASCII)  # what a float spells the same way again
_PLAIN = re.compile(rf"-?(?:{_PLAIN_WHOLE.pattern})(?:\.\d+)?", re.ASCII)
_LABELS = {reasons.IDENTIFIER, reasons.CODE, reasons.INDEX, reasons.PARTLY_TEXT}
_TRUTHS = {
    **dict.fromkeys(("true", "yes", "1", "1.0", "wahr", "vrai"), "true"),
    **dict.fromkeys(("false", "no", "0", "0.0", "falsch", "faux"), "false"),
}


class TypedCells:
    """Reads new values for one table's cells, and looks at each column's spelling only once."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._numbers = cache(lambda column: Spelling.of(column, table.dialect))
        self._dates = cache(DateSpelling.of)
        self._read = cache(self._of_text)

    def value(self, name: str, typed: object) -> Value:
        """Give what a cell of that column then holds. Given that in turn, it gives the same."""
        column = self._table.column(name)
        if not (pd.api.types.is_scalar(typed) or isinstance(typed, date | time | timedelta)):
            raise UserError(f"A cell of {name} takes one value, and not a {type(typed).__name__}.")
        if pd.isna(typed):
            return None
        if isinstance(typed, timedelta | np.timedelta64):
            typed = pd.Timedelta(typed).total_seconds()
        text = str(typed).strip()
        # A number that was sent as one, such as a hint, has no spelling to make out.
        is_number = isinstance(typed, Real) and not isinstance(typed, bool) and len(text) < 300
        is_long = text.isdecimal() and len(text) > 15
        if is_number and column.values is not None and not is_long and "inf" not in text:
            return float(typed)  # type: ignore[arg-type]
        return self._read(column, text) if text else None

    def given(self, name: str, value: object) -> Value:
        """Give a cell's value as `value` does, but refuse a number that lacks its percent sign."""
        if isinstance(new := self.value(name, value), float) and not isinstance(value, str):
            self._numbers(self._table.column(name)).check_share(new)
        return new

    def is_as_read(self, row: int, name: str, typed: object) -> bool:
        """Whether the cell came with just this, so that it is no correction."""
        column = self._table.column(name)
        text = as_text(column.cells[row : row + 1])[0].as_py() or ""
        shown = text
        if column.is_percent and column.values is not None and not np.isnan(column.values[row]):
            shown = as_percent(column.values[row])
        if isinstance(typed, str) and typed == shown:  # even if it could not be typed afresh
            return True
        value = self.value(name, typed)
        if not isinstance(value, float):
            return text == (value or "")
        is_same = column.values is not None and column.values[row] == value
        is_plain = not pa.types.is_string(column.cells.type) or text == repr(value)
        return bool(is_same and (is_plain or text == self._numbers(column).write(value)))

    def _of_text(self, column: Column, text: str) -> Value:
        if len(text) > _LONGEST_TEXT and len(text) > (most := _LONGEST_TEXT + _longest(column)):
            raise UserError(f"A cell of {column.name} can be given at most {most:,} characters.")
        folded, is_free = text.lower(), takes_text(column, self._table.dialect)
        is_words = column.values is None and column.reason != reasons.DATE
        if is_words and not pa.types.is_boolean(column.cells.type):
            return float(text) if _PLAIN.fullmatch(text) and _stores_numbers(column) else text
        if is_gap(text) and folded not in FORMULA_ERRORS and not re.search("inf|∞", folded):
            if pa.types.is_string(column.cells.type) or (is_free and folded not in GAP_WORDS):
                return text  # such as NA or <0.05
            if folded in GAP_WORDS:
                return None
        if column.values is not None:
            return self._as_number(column, text, is_free)
        if is_words:
            if folded not in _TRUTHS:
                raise UserError(
                    f"{column.name} holds true or false, and {quoted(text)} is neither."
                )
            return _TRUTHS[folded]
        dates = self._dates(column)
        is_remark = (
            not re.search(r"\d", text) and pc.index(as_text(column.cells), text).as_py() >= 0
        )
        return text if is_remark or not dates else dates.read(text)

    def _as_number(self, column: Column, text: str, is_free: bool) -> Value:
        is_digits = text.isascii() and text.isdecimal() and (is_free or text[0] != "0")
        is_label = (column.is_name and is_digits) or (is_free and column.reason in _LABELS)
        if is_label and not _PLAIN_WHOLE.fullmatch(text):
            return text
        value = self._numbers(column).read(text)
        return None if value in column.coded else value


def _stores_numbers(column: Column) -> bool:
    """Whether a sheet's column of words has numbers among them, or is still empty."""
    stored = column.stored
    return stored is not None and (column.reason == reasons.EMPTY or Stored.NUMBER in stored)


def _longest(column: Column) -> int:
    return int(pc.max(pc.utf8_length(as_text(column.cells))).as_py() or 0)
