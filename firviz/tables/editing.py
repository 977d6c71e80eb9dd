"""Make a table from another, with some cells changed or with only some rows."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from firviz.tables.raw import Stored
from firviz.tables.spelling import Spelling
from firviz.tables.table import Column, Dialect, Table, number_columns
from firviz.tables.text import as_text

Value = float | str | None  # None is a blank

_UNSUITED = (pa.ArrowException, OverflowError)


def with_cells(table: Table, cells: Mapping[tuple[int, str], Value]) -> Table:
    """Copy a table with new values in `cells`, which are keyed by row (from 0) and column.

    Cells that the table has no place for are ignored.
    """
    by_column: dict[str, dict[int, Value]] = defaultdict(dict)
    for (row, name), value in cells.items():
        by_column[name][row] = value
    columns = (
        _changed(column, by_column[column.name], table.dialect)
        if column.name in by_column
        else column
        for column in table.columns
    )
    return replace(table, columns=tuple(columns)) if cells else table


def numbers_of_rows(table: Table, names: Sequence[str], rows: np.ndarray) -> Table:
    by_column = np.array([table.numbers(name)[rows] for name in names])
    return Table(tuple(number_columns(names, by_column)), table.dialect)


def _changed(column: Column, changes: dict[int, Value], dialect: Dialect) -> Column:
    write: Callable[[float], str] = Spelling.of(column, dialect).write
    values, stored, unreadable = column.values, column.stored, column.unreadable
    if values is not None:
        changes = {row: value for row, value in changes.items() if _suits_numbers(value)}
        values = values.copy()
        values[list(changes)] = np.array(list(changes.values()), dtype=float)
    if stored is not None:
        # A stored number is held with a point, however the file's text spells its numbers.
        stored, write = stored.copy(), _plainly
        for row, value in changes.items():
            stored[row] = Stored.NUMBER if isinstance(value, float) else Stored.TEXT
    if unreadable is not None:
        unreadable = np.setdiff1d(unreadable, list(changes))
    rows = sorted(changes)
    cells, fresh = _in_one_type(column.cells, [changes[row] for row in rows], write)
    pieces, start = [], 0
    for i, row in enumerate(rows):
        pieces += [*cells[start:row].chunks, fresh[i : i + 1]]
        start = row + 1
    cells = pa.chunked_array([*pieces, *cells[start:].chunks], cells.type)
    return replace(
        column, cells=cells, values=values, stored=stored, original=None, unreadable=unreadable
    )


def _suits_numbers(value: Value) -> bool:
    """An identifier such as 007 is a number that keeps its own spelling."""
    return not isinstance(value, str) or (value.isascii() and value.isdecimal())


def _plainly(value: float) -> str:
    return repr(value).removesuffix(".0")


def _in_one_type(
    cells: pa.ChunkedArray, values: list[Value], write: Callable[[float], str]
) -> tuple[pa.ChunkedArray, pa.Array]:
    """Give old and new cells one type: the column's own if possible, else float, else text."""

    def spelled(write: Callable[[float], str]) -> pa.Array:
        texts = (write(value) if isinstance(value, float) else value for value in values)
        return pa.array(texts, pa.string())

    if pa.types.is_string(cells.type):
        return cells, spelled(write)
    for kind in (cells.type, pa.float64()):
        with suppress(*_UNSUITED):
            fresh = spelled(_plainly).cast(kind)
            return cells.cast(kind), fresh
    return pa.chunked_array([as_text(chunk) for chunk in cells.chunks]), spelled(write)
