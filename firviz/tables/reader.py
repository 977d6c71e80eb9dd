"""From a file to a `Table`: unpack, decode, split, lay out, read the numbers, judge the columns."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from firviz.errors import UserError
from firviz.tables.columns import read_columns
from firviz.tables.decoding import check_is_text, decoded, find_encoding
from firviz.tables.footer import ends_in_sums
from firviz.tables.formats import WORKBOOKS, size_of, unpacked
from firviz.tables.grid import Grid, RawColumn
from firviz.tables.labels import find_label, unique_names
from firviz.tables.layout import find_layout
from firviz.tables.options import Limits, ReadOptions
from firviz.tables.records import looks_like_json, read_json
from firviz.tables.splitting import split_packed, split_text
from firviz.tables.table import Column, Dialect, Table
from firviz.tables.transposing import transposed
from firviz.tables.typed import read_npy, read_parquet
from firviz.tables.wording import all_quoted, quoted
from firviz.tables.workbooks import read_sheet

_GUESS_EVERYTHING = ReadOptions()
_DEFAULT_LIMITS = Limits()
_TYPED_READERS = {"parquet": read_parquet, "npy": read_npy}
_OPENING_LINES = 12
_OPENING_WIDTH = 200


@dataclass(frozen=True)
class _Cells:
    """A table's cells, before its numbers are read."""

    columns: list[RawColumn]
    dialect: Dialect
    notes: list[str]
    opening: tuple[tuple[int, str], ...] = ()


def read_table(
    source: Path | str | bytes,
    options: ReadOptions = _GUESS_EVERYTHING,
    limits: Limits = _DEFAULT_LIMITS,
) -> Table:
    """Read a file, given by its path or as its content. Its name plays no part.

    Raises `UserError` if it holds no table. A table with no usable column is returned all the
    same, so that the user can see it and mend the options; `choose_columns` refuses it.
    """
    # Until a table is transposed, its rows lie in columns.
    as_stored = replace(limits, max_columns=limits.max_columns * (10 if options.transpose else 1))
    try:
        with _opened(source) as file:
            limits.check_bytes(size_of(file))
            with unpacked(file, limits) as (stream, file_format):
                cells = _read_cells(stream, file_format, options, as_stored)
        if not cells.columns or not len(cells.columns[0].cells):
            raise UserError("The table has no rows; choose a file that holds some.")
        if options.transpose:
            cells = _transposed(cells, limits)
        limits.check_shape(len(cells.columns[0].cells), len(cells.columns))
        return _table(cells, options)
    except MemoryError:
        raise UserError("There is not enough memory to read the table; use a part of it.") from None


def table_from_array(values: np.ndarray, names: Sequence[str]) -> Table:
    """A table of numbers that the program made itself: every column is used."""
    by_column = np.array(np.transpose(values), dtype=np.float64, order="C")
    columns = tuple(
        Column(name, name, pa.chunked_array([x]), x, int(np.isnan(x).sum()), None, None)
        for name, x in zip(unique_names(names), by_column, strict=True)
    )
    return Table(columns, Dialect("array"))


@contextmanager
def _opened(source: Path | str | bytes) -> Iterator[IO[bytes]]:
    if isinstance(source, bytes):
        yield io.BytesIO(source)
        return
    try:
        file = Path(source).open("rb")  # noqa: SIM115 (only its own failure is the user's fault)
    except OSError as error:
        raise UserError(f"Cannot open “{source}”: {str(error.strerror).lower()}.") from None
    with file:
        # A pipe can be read only once, and the reader goes over a file several times.
        yield file if file.seekable() else io.BytesIO(file.read())


def _read_cells(
    stream: IO[bytes], file_format: str, options: ReadOptions, limits: Limits
) -> _Cells:
    if file_format in _TYPED_READERS:
        return _Cells(_TYPED_READERS[file_format](stream, limits), Dialect(file_format), [])
    if file_format in WORKBOOKS:
        return _read_workbook(stream, file_format, options, limits)
    return _read_text(stream, options, limits)


def _read_workbook(
    stream: IO[bytes], file_format: str, options: ReadOptions, limits: Limits
) -> _Cells:
    sheet = read_sheet(stream, file_format, options.sheet, limits)
    notes = []
    if options.sheet is None and len(sheet.all_names) > 1:
        others = all_quoted([name for name in sheet.all_names if name != sheet.name])
        notes.append(f"Read sheet {quoted(sheet.name)}, the largest table, and not {others}.")
    dialect = Dialect(file_format, sheet=sheet.name, sheets=sheet.all_names)
    rows = map("\t".join, sheet.grid.rows(0, _OPENING_LINES))
    opening = _opening(sheet.grid.lines[0], list(rows))
    return replace(_laid_out(sheet.grid, dialect, notes, options, limits), opening=opening)


def _read_text(stream: IO[bytes], options: ReadOptions, limits: Limits) -> _Cells:
    encoding = options.encoding or find_encoding(stream)
    text = partial(decoded, stream, encoding)
    start = next(text())
    check_is_text(start)
    notes = []
    if "\ufffd" in start:
        notes.append(f"Some characters are not valid {encoding}; if names look wrong, set another.")
    elif options.encoding is None and not encoding.startswith("utf"):
        notes.append(f"Read the text as {encoding}; if names look wrong, set another encoding.")
    if looks_like_json(start) and options.separator is None:
        grid, has_keys = read_json(text, limits)
        options = replace(options, header_row=1) if has_keys else options
        cells = _laid_out(grid, Dialect("json", encoding), notes, options, limits)
        if has_keys:
            cells = replace(cells, dialect=replace(cells.dialect, header_row=None))
    else:
        grid, separator = split_text(text, size_of(stream), options.separator, limits)
        cells = _laid_out(grid, Dialect("text", encoding, separator), notes, options, limits)
    return replace(cells, opening=_opening(1, start.split("\n", _OPENING_LINES)[:_OPENING_LINES]))


def _opening(first: int, lines: list[str]) -> tuple[tuple[int, str], ...]:
    numbered = enumerate(lines, int(first))
    return tuple((number, line[:_OPENING_WIDTH]) for number, line in numbered if line.strip())


def _laid_out(
    grid: Grid, dialect: Dialect, notes: list[str], options: ReadOptions, limits: Limits
) -> _Cells:
    if options.separator is None and (split := split_packed(grid, limits)):
        grid, separator = split
        dialect = replace(dialect, separator=separator)
        notes = [*notes, f"Each row stood in one cell, and was split at every {separator}."]
    layout = find_layout(grid, options.header_row, keep_totals=options.transpose)
    dialect = replace(dialect, header_row=layout.header_row)
    return _Cells(layout.columns, dialect, notes + layout.notes)


def _transposed(cells: _Cells, limits: Limits) -> _Cells:
    limits.check_shape(len(cells.columns) - 1, len(cells.columns[0].cells))
    layout = find_layout(transposed(cells.columns))
    notes = [f"After transposing: {note[0].lower()}{note[1:]}" for note in layout.notes]
    dialect = replace(cells.dialect, transposed=True)
    return _Cells(layout.columns, dialect, cells.notes + notes, cells.opening)


def _table(cells: _Cells, options: ReadOptions) -> Table:
    separator = cells.dialect.separator
    columns, decimal, notes = read_columns(cells.columns, options, separator)
    if ends_in_sums([c.values for c in columns if c.values is not None and c.reason is None]):
        shorter = [raw.without_last_row() for raw in cells.columns]
        columns, decimal, notes = read_columns(shorter, options, separator)
        notes.insert(0, "Set aside the last row: it holds the sums of the rows above.")
    if cells.dialect.format == "text" and separator is None and decimal == "comma":
        notes.append("Read one column with decimal commas; if there are two, set the separator.")
    dialect = replace(cells.dialect, decimal=decimal)
    return Table(
        tuple(columns), dialect, (*cells.notes, *notes), find_label(columns), cells.opening
    )
