"""From a file to a `Table`, by way of the stages: formats, layout, values and columns."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from fir_core.progress import Progress, part, silent
from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.tables import notes
from firviz.tables.columns.building import build_columns
from firviz.tables.columns.labels import find_label, unique_names
from firviz.tables.formats.arrow import columns_of
from firviz.tables.formats.decoding import check_is_text, decoded, find_encoding
from firviz.tables.formats.detection import TYPED_FORMATS, WORKBOOKS
from firviz.tables.formats.json_rows import looks_like_json, read_json
from firviz.tables.formats.opening import opened, unpacked
from firviz.tables.formats.splitting import split_single_column, split_text
from firviz.tables.formats.streams import size_of
from firviz.tables.formats.workbooks import read_sheet
from firviz.tables.layout.body import find_layout
from firviz.tables.layout.footer import ends_in_sums
from firviz.tables.layout.transposing import transposed
from firviz.tables.limits import SizeLimits
from firviz.tables.progress import reporting
from firviz.tables.raw import CellGrid, RawColumn
from firviz.tables.table import Column, Dialect, Table

_GUESS_EVERYTHING = ReadOptions()
_DEFAULT_LIMITS = SizeLimits()
_NO_LIMITS = SizeLimits(sys.maxsize, sys.maxsize, sys.maxsize)
_OPENING_LINES = 12
_OPENING_WIDTH = 200


def read_table(
    source: Path | str | bytes,
    options: ReadOptions = _GUESS_EVERYTHING,
    limits: SizeLimits = _DEFAULT_LIMITS,
    *,
    progress: Progress | None = None,
) -> Table:
    """Read a file, given by its path or as its content. Its name plays no part.

    Raises `UserError` if it holds no table. A table with no usable column is returned all the
    same, so that the user can see it and mend the options; `choose_columns` refuses it.
    `progress` is told the share that is done, and may stop the reading by raising anything.
    """
    # Until a table is transposed, its rows lie in columns.
    as_stored = replace(limits, max_columns=limits.max_columns * (10 if options.transpose else 1))
    with reporting(progress or silent) as report:
        try:
            with (
                opened(source, limits, report) as file,
                unpacked(file, limits, part(report, 0, 0.25)) as (stream, file_format),
            ):
                share = part(report, 0 if stream is file else 0.25, 0.75)
                reading = _Reading(options, as_stored, Dialect(file_format))
                raws = reading.raw_columns(stream, share)
            return reading.table(raws, limits, part(report, 0.75, 1))
        except MemoryError:
            message = "There is not enough memory to read the table; use a part of it."
            raise UserError(message) from None


def table_from_arrow(table: pa.Table, options: ReadOptions = _GUESS_EVERYTHING) -> Table:
    """A data frame's table, read just as if it had been saved as Parquet."""
    reading = _Reading(options, _NO_LIMITS, Dialect("frame"))
    return reading.table(columns_of(table), _NO_LIMITS, silent)


def table_from_array(values: np.ndarray, names: Sequence[str]) -> Table:
    """A table of numbers that the program made itself: every column is used."""
    by_column = np.array(np.transpose(values), dtype=np.float64, order="C")
    columns = tuple(
        Column(name, name, pa.chunked_array([x]), x, int(np.isnan(x).sum()), None, None)
        for name, x in zip(unique_names(names), by_column, strict=True)
    )
    return Table(columns, Dialect("array"))


@dataclass
class _Reading:
    """One reading, and what it has found out about the file so far."""

    options: ReadOptions
    limits: SizeLimits
    dialect: Dialect
    notes: list[Note] = field(default_factory=list)
    opening: tuple[tuple[int, str], ...] = ()
    lines: np.ndarray | None = None

    def raw_columns(self, stream: IO[bytes], progress: Progress) -> list[RawColumn]:
        if typed := TYPED_FORMATS.get(self.dialect.format):
            return typed.read(stream, self.limits, progress)
        if self.dialect.format in WORKBOOKS:
            grid, has_keys = self._sheet(stream, progress), False
        else:
            grid, has_keys = self._text(stream, progress)
        if not self.options.separator and (
            split := split_single_column(grid, self.limits, progress)
        ):
            grid, separator = split
            self.dialect = replace(self.dialect, separator=separator)
            self.notes.append(notes.CellsSplit(separator))
        header_row = 1 if has_keys else self.options.header_row
        layout = find_layout(grid, header_row, keep_totals=self.options.transpose)
        self.dialect = replace(self.dialect, header_row=None if has_keys else layout.header_row)
        self.notes += layout.notes
        self.lines = None if has_keys else layout.lines
        return layout.columns

    def table(self, raws: list[RawColumn], limits: SizeLimits, progress: Progress) -> Table:
        if not raws or not len(raws[0].cells):
            raise UserError("The table has no rows; choose a file that holds some.")
        if self.options.transpose:
            limits.check_shape(len(raws) - 1, len(raws[0].cells))
            # A frame's index is stored last, and names the columns that its rows become.
            raws = sorted(raws, key=lambda raw: not raw.is_index)
            layout = find_layout(transposed(raws), 1 if raws[0].is_index else None)
            raws, self.lines = layout.columns, None
            self.notes += map(notes.AfterTransposing, layout.notes)
        limits.check_shape(len(raws[0].cells), len(raws))

        separator = self.dialect.separator
        columns, decimal, found = build_columns(raws, self.options, separator, progress)
        if ends_in_sums([c.values for c in columns if c.values is not None and c.reason is None]):
            raws = [raw.without_last_row() for raw in raws]
            columns, decimal, found = build_columns(raws, self.options, separator, progress)
            self.notes.append(notes.SumsSetAside())
        self.notes += found
        if self.dialect.format == "text" and separator is None and decimal == "comma":
            self.notes.append(notes.OneColumnOfCommas())
        dialect = replace(self.dialect, decimal=decimal, transposed=self.options.transpose)
        label = find_label(columns, [raw.is_index for raw in raws])
        lines = None if self.lines is None else self.lines[: len(raws[0].cells)]
        return Table(tuple(columns), dialect, tuple(self.notes), label, self.opening, lines)

    def _sheet(self, stream: IO[bytes], progress: Progress) -> CellGrid:
        wanted = self.options.sheet
        grid, name, names = read_sheet(stream, self.dialect.format, wanted, self.limits, progress)
        if wanted is None and len(names) > 1:
            self.notes.append(notes.SheetChosen(name, tuple(n for n in names if n != name)))
        self.dialect = replace(self.dialect, sheet=name, sheets=names)
        rows = map("\t".join, grid.rows(0, _OPENING_LINES))
        self.opening = _opening(zip(grid.lines[:_OPENING_LINES].tolist(), rows, strict=True))
        return grid

    def _text(self, stream: IO[bytes], progress: Progress) -> tuple[CellGrid, bool]:
        """The grid, and whether its first row holds the keys of JSON records."""
        encoding = self.options.encoding or find_encoding(stream, progress)
        text = partial(decoded, stream, encoding)
        start = next(text(silent))
        check_is_text(start)
        has_invalid = "\ufffd" in start
        if has_invalid or not (self.options.encoding or encoding.startswith("utf")):
            self.notes.append(notes.EncodingInDoubt(encoding, has_invalid))
        self.opening = _opening(enumerate(start.split("\n", _OPENING_LINES)[:_OPENING_LINES], 1))
        separator = self.options.separator
        if looks_like_json(start) and separator is None:
            self.dialect = Dialect("json", encoding)
            return read_json(text, self.limits, progress)
        grid, separator = split_text(text, size_of(stream), separator, self.limits, progress)
        self.dialect = Dialect("text", encoding, separator)
        return grid, False


def _opening(numbered: Iterable[tuple[int, str]]) -> tuple[tuple[int, str], ...]:
    return tuple((number, line[:_OPENING_WIDTH]) for number, line in numbered if line.strip())
