"""From a file to a `Table`: unpack, decode, split, lay out, read the numbers, judge the columns."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from firviz.errors import UserError
from firviz.tables.columns import RawColumn, read_columns
from firviz.tables.decoding import check_is_text, decoded, find_encoding
from firviz.tables.footer import ends_in_sums
from firviz.tables.formats import WORKBOOKS, size_of, unpacked
from firviz.tables.grid import Grid, Stored
from firviz.tables.labels import find_label, unique_names
from firviz.tables.layout import Layout, find_layout
from firviz.tables.options import Limits, ReadOptions
from firviz.tables.records import looks_like_json, read_json
from firviz.tables.splitting import split_text
from firviz.tables.table import Column, Dialect, Table
from firviz.tables.typed import read_npy, read_parquet
from firviz.tables.wording import listed, quoted
from firviz.tables.workbooks import read_sheet

_GUESS_EVERYTHING = ReadOptions()
_DEFAULT_LIMITS = Limits()
_TYPED_READERS = {"parquet": read_parquet, "npy": read_npy}


def read_table(
    source: Path | str | bytes,
    options: ReadOptions = _GUESS_EVERYTHING,
    limits: Limits = _DEFAULT_LIMITS,
) -> Table:
    """Read a file, given by its path or as its content. Its name plays no part.

    Raises `UserError` if it holds no table. A table with no usable column is returned all the
    same, so that the user can see it and mend the options; `choose_columns` refuses it.
    """
    notes: list[str] = []
    try:
        with _opened(source) as file:
            limits.check_bytes(size_of(file))
            with unpacked(file, limits) as (stream, file_format):
                raws, dialect = _read_cells(stream, file_format, options, limits, notes)
        if not raws or not len(raws[0].cells):
            raise UserError("The table has no rows; choose a file that holds some.")
        limits.check_shape(len(raws[0].cells), len(raws))
        return _table(raws, dialect, options, notes)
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
    stream: IO[bytes], file_format: str, options: ReadOptions, limits: Limits, notes: list[str]
) -> tuple[list[RawColumn], Dialect]:
    # Until a table is transposed, its rows lie in columns.
    stored_limits = (
        replace(limits, max_columns=10 * limits.max_columns) if options.transpose else limits
    )
    if file_format in _TYPED_READERS:
        headers, cells = _TYPED_READERS[file_format](stream, stored_limits)
        raws = [RawColumn(*column) for column in zip(headers, cells, strict=True)]
        dialect = Dialect(file_format)
    else:
        grid, dialect = _read_grid(stream, file_format, options, stored_limits, notes)
        if dialect.header_row is None:
            layout = find_layout(grid, options.header_row, keep_totals=options.transpose)
            dialect = replace(dialect, header_row=layout.header_row)
        else:
            layout = find_layout(grid, dialect.header_row, keep_totals=options.transpose)
            dialect = replace(dialect, header_row=None)
        notes += layout.notes
        raws = _raw_columns(layout)
    if options.transpose and raws:
        limits.check_shape(len(raws) - 1, len(raws[0].cells))
        layout = find_layout(_grid_of(raws).transposed())
        notes += [f"After transposing: {note[0].lower()}{note[1:]}" for note in layout.notes]
        raws, dialect = _raw_columns(layout), replace(dialect, transposed=True)
    return raws, dialect


def _read_grid(
    stream: IO[bytes], file_format: str, options: ReadOptions, limits: Limits, notes: list[str]
) -> tuple[Grid, Dialect]:
    """The dialect has a header row only if the format fixes it."""
    if file_format in WORKBOOKS:
        sheet = read_sheet(stream, file_format, options.sheet, limits)
        if options.sheet is None and len(sheet.all_names) > 1:
            others = listed([quoted(name) for name in sheet.all_names if name != sheet.name])
            notes.append(f"Read sheet {quoted(sheet.name)}, the largest table, and not {others}.")
        if not sheet.grid.height:
            raise UserError(f"Sheet {quoted(sheet.name)} is empty; choose one that holds a table.")
        return sheet.grid, Dialect(file_format, sheet=sheet.name, sheets=sheet.all_names)
    encoding = options.encoding or find_encoding(stream)
    text = partial(decoded, stream, encoding)
    start = next(text())
    check_is_text(start)
    if "\ufffd" in start:
        notes.append(f"Some characters are not valid {encoding}; if names look wrong, set another.")
    elif options.encoding is None and not encoding.startswith("utf"):
        notes.append(f"Read the text as {encoding}; if names look wrong, set another encoding.")
    if looks_like_json(start) and options.separator is None:
        grid, has_header = read_json(text, limits)
        return grid, Dialect("json", encoding, header_row=1 if has_header else None)
    grid, separator = split_text(text, size_of(stream), options.separator, limits)
    return grid, Dialect("text", encoding, separator)


def _raw_columns(layout: Layout) -> list[RawColumn]:
    stored = layout.body.stored
    return [
        RawColumn(header, cells, None if stored is None else stored[:, place])
        for place, (header, cells) in enumerate(
            zip(layout.headers, layout.body.columns, strict=True)
        )
    ]


def _grid_of(raws: Sequence[RawColumn]) -> Grid:
    """Columns as a grid again, under their headers if they have any."""
    has_header = any(raw.header for raw in raws)
    height = len(raws[0].cells) + has_header
    stored = np.zeros((height, len(raws)), np.int8)
    columns = []
    for place, raw in enumerate(raws):
        if raw.stored is not None:
            stored[has_header:, place] = raw.stored
        elif pa.types.is_floating(raw.cells.type) or pa.types.is_integer(raw.cells.type):
            stored[has_header:, place] = Stored.NUMBER * raw.cells.is_valid().to_numpy()
        header = [pa.array([raw.header])] if has_header else []
        text = raw.cells.cast(pa.string())
        columns.append(
            pa.chunked_array(header + (text.fill_null("") if text.null_count else text).chunks)
        )
    return Grid(columns, np.arange(1, height + 1), stored=stored if stored.any() else None)


def _table(
    raws: list[RawColumn], dialect: Dialect, options: ReadOptions, notes: list[str]
) -> Table:
    column_notes: list[str] = []
    columns, decimal = read_columns(raws, options, dialect.separator, column_notes)
    if ends_in_sums([c.values for c in columns if c.values is not None and c.reason is None]):
        notes.append("Set aside the last row: it holds the sums of the rows above.")
        raws = [
            RawColumn(raw.header, raw.cells[:-1], None if raw.stored is None else raw.stored[:-1])
            for raw in raws
        ]
        column_notes.clear()
        columns, decimal = read_columns(raws, options, dialect.separator, column_notes)
    dialect = replace(dialect, decimal=decimal)
    return Table(tuple(columns), dialect, (*notes, *column_notes), find_label(columns))
