"""Say what each corrected cell of a workbook is to hold: a number, a date or a text."""

import io
from collections import defaultdict
from contextlib import suppress
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.progress import silent
from firviz.export.formats.excel_cells import as_stored
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.edits import Edit, Edits, spots_of
from firviz.export.own_file.records import edited_line
from firviz.export.own_file.workbooks.book import Entry
from firviz.tables import Column, SizeLimits, Stored, Table
from firviz.tables.formats.workbooks.sheet import read_sheet
from firviz.tables.places import Spot

_DATES, _CLOCKS = (Stored.DATE, Stored.DATETIME), (Stored.TIME, Stored.DURATION)
_TYPES = {
    pa.types.is_string: Stored.TEXT,
    pa.types.is_boolean: Stored.BOOLEAN,
    pa.types.is_date: Stored.DATE,
    pa.types.is_timestamp: Stored.DATETIME,
    pa.types.is_time: Stored.TIME,
    pa.types.is_duration: Stored.DURATION,
}


def entries_of(content: bytes, edits: Edits) -> dict[Spot, Entry]:
    if edits.table.dialect.separator:
        return _as_lines(content, edits)
    kinds = cache(_kinds_in)
    return {spot: _entry(x, *kinds(x.column), edits.table) for spot, x in edits.cells.items()}


def _entry(edit: Edit, usual: Stored, kinds: np.ndarray, table: Table) -> Entry:
    """Store a value as its column does, or else as its cell did."""
    value, column, row, _ = edit
    if value is None:
        return Entry(None)
    own = None if kinds[row] < 0 else Stored(kinds[row])
    for kind in filter(None, (usual, own)):  # which leaves out text
        if (stored := _as_kind(value, kind)) is None:
            continue
        if kind == own or {kind, own} in ({*_DATES}, {*_CLOCKS}):
            return Entry(stored, kind)
        others = np.flatnonzero(kinds == kind)
        nearest = spots_of(table, int(others[np.abs(others - row).argmin()]), column.name)
        return Entry(stored, kind, next(iter(nearest), None))
    if isinstance(value, float) and (usual != Stored.TEXT or kinds.max() < 0):
        return Entry(value, Stored.NUMBER)
    # The reader gives a number in a format such as 000 as the text that it shows.
    text, was = cell_text(edit), str(column.cells[row].as_py())
    is_padded = own == Stored.TEXT and text.isascii() and text.isdecimal() and len(text) == len(was)
    return Entry(text, is_padded=is_padded)


def _as_kind(value: float | str, kind: Stored) -> float | bool | None:
    """Give what a cell of this kind holds for a value; None if it cannot, or holds text."""
    if isinstance(value, float):
        return value if kind == Stored.NUMBER else value / 86_400 if kind in _CLOCKS else None
    if kind == Stored.BOOLEAN and value.lower() not in ("true", "false"):
        return None
    with suppress(ValueError):
        stored, _ = as_stored(value, kind)
        is_respelled = kind == Stored.NUMBER and repr(stored).removesuffix(".0") != value
        return None if isinstance(stored, str) or is_respelled else stored
    return None


def _kinds_in(column: Column) -> tuple[Stored, np.ndarray]:
    """Say how a column's cells are usually stored, and how each is, with -1 for a blank."""
    cells = column.cells
    typed = next((kind for is_it, kind in _TYPES.items() if is_it(cells.type)), Stored.NUMBER)
    is_filled = pc.not_equal(cells, "") if typed == Stored.TEXT else cells.is_valid()
    stored = int(typed) if column.stored is None else column.stored
    kinds = np.where(is_filled.fill_null(False).to_numpy(), stored, -1)
    # Words for gaps do not make a column of numbers one of text.
    votes = kinds[(kinds >= 0) & (column.values is None or ~np.isnan(column.values))]
    return Stored(int(np.bincount(votes, minlength=1).argmax())), kinds


def _as_lines(content: bytes, edits: Edits) -> dict[Spot, Entry]:
    """Edit a CSV file that a spreadsheet opened into one column, with a line in each cell."""
    dialect, plan = edits.table.dialect, edits.table.plan
    assert plan and plan.cell_splitter
    limits = SizeLimits(2**40, 2**40, 2**40)  # it has been read once
    grid = read_sheet(io.BytesIO(content), dialect.format, plan.sheet, False, limits, silent).grid
    texts: dict[int, dict[int, str]] = defaultdict(dict)
    for (line, column), edit in edits.cells.items():
        texts[line][column] = cell_text(edit)
    lines = dict(zip(grid.lines.tolist(), grid.columns[0].to_pylist(), strict=True))
    return {
        Spot(line, grid.across[0]): Entry(edited_line(lines[line], plan.cell_splitter, own))
        for line, own in texts.items()
    }
