"""From a file to a `Table`, by way of the stages: formats, layout, values and columns."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from fir_core.progress import Progress, part, silent
from firviz.errors import NoRowsError, UserError
from firviz.settings import COUNTS, SPECTRA, TABLE, ReadOptions
from firviz.tables import notes
from firviz.tables.columns.building import build_columns
from firviz.tables.columns.labels import find_label, unique_names
from firviz.tables.formats.arff import as_csv, looks_like_arff
from firviz.tables.formats.arrow import columns_of
from firviz.tables.formats.decoding import TextPieces, check_is_text, decoded, find_encoding
from firviz.tables.formats.detection import TYPED_FORMATS, WORKBOOKS
from firviz.tables.formats.json_rows import looks_like_json, read_json
from firviz.tables.formats.opening import opened, unpacked
from firviz.tables.formats.splitting import split_single_column, split_text
from firviz.tables.formats.streams import size_of
from firviz.tables.formats.workbooks import read_sheet
from firviz.tables.kinds import counts, spectra
from firviz.tables.kinds.notes import SpectraInColumns
from firviz.tables.layout.body import find_layout
from firviz.tables.layout.pivoting import find_long_table, pivoted
from firviz.tables.layout.summaries import find_summaries
from firviz.tables.layout.transposing import looks_transposed, transposed
from firviz.tables.limits import SizeLimits
from firviz.tables.progress import reporting
from firviz.tables.raw import CellGrid, RawColumn
from firviz.tables.table import Column, Dialect, Opening, Table, number_columns
from firviz.tables.values.declared import with_declared_codes
from firviz.tables.values.numbers import numbers_in

_GUESS_EVERYTHING = ReadOptions()
_DEFAULT_LIMITS = SizeLimits()
_NO_LIMITS = SizeLimits(sys.maxsize, sys.maxsize, sys.maxsize)
_OPENING_LINES, _OPENING_CELLS, _OPENING_WIDTH = 12, 26, 200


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
    with reporting(progress or silent) as report:
        try:
            with (
                opened(source, limits, report) as file,
                unpacked(file, limits, part(report, 0, 0.25)) as (stream, file_format),
            ):

                def read(options: ReadOptions, progress: Progress) -> Table:
                    reading = _Reading(options, limits, Dialect(file_format))
                    raws = reading.raw_columns(stream, part(progress, 0, 0.7))
                    return reading.table(raws, part(progress, 0.7, 1))

                table = read(options, part(report, 0 if stream is file else 0.25, 1))
                if options.rules:
                    with suppress(UserError):
                        return _beside(table, read(replace(options, rules=None), report))
                return table
        except MemoryError:
            message = "There is not enough memory to read the table; use a part of it."
            raise UserError(message) from None


def table_from_arrow(table: pa.Table, options: ReadOptions = _GUESS_EVERYTHING) -> Table:
    """A data frame's table, read just as if it had been saved as Parquet."""
    reading = _Reading(options, _NO_LIMITS, Dialect("frame"))
    return reading.table(columns_of(table), silent)


def table_from_array(values: np.ndarray, names: Sequence[str]) -> Table:
    """A table of numbers that the program made itself: every column is used."""
    by_column = np.array(np.transpose(values), dtype=np.float64, order="C")
    return Table(tuple(number_columns(unique_names(names), by_column)), Dialect("array"))


def _beside(table: Table, today: Table) -> Table:
    """A table read by earlier rules, with a note if today's rules find another."""
    if (table.names, table.n_rows) == (today.names, today.n_rows):
        return table
    return replace(
        table, notes=(notes.ReadAsBefore(today.n_rows, len(today.columns)), *table.notes)
    )


@dataclass
class _Reading:
    """One reading, and what it has found out about the file so far."""

    options: ReadOptions
    limits: SizeLimits
    dialect: Dialect
    notes: list[Note] = field(default_factory=list)
    opening: Opening | None = None

    def raw_columns(self, stream: IO[bytes], progress: Progress) -> list[RawColumn]:
        options, limits = self.options, self.limits
        if options.transpose:  # until then, the table's rows lie in columns
            limits = replace(limits, max_columns=10 * limits.max_columns)
        if typed := TYPED_FORMATS.get(self.dialect.format):
            stream.seek(0)
            raws = typed.read(stream, limits, progress)
            return raws if options.keep_codes else with_declared_codes(raws, self.notes)
        if self.dialect.format in WORKBOOKS:
            grid, has_keys = self._sheet(stream, limits, progress), False
        else:
            grid, has_keys = self._text(stream, limits, progress)
        if not options.separator and (
            split := split_single_column(grid, options, limits, progress)
        ):
            grid, separator = split
            self.dialect = replace(self.dialect, separator=separator)
            self.notes.append(notes.CellsSplit(separator))
        layout = find_layout(
            grid, replace(options, header_row=1) if has_keys else options, numbers_in
        )
        self.notes += layout.notes
        if has_keys:
            return [replace(raw, origin=None) for raw in layout.columns]
        self.dialect = replace(self.dialect, header_row=layout.header_row)
        return layout.columns

    def table(self, raws: list[RawColumn], progress: Progress) -> Table:
        if not raws or not len(raws[0].cells):
            raise NoRowsError("The table has no rows; choose a file that holds some.")
        options = self.options
        if options.kind == TABLE:
            return self._plain_table(raws, progress)
        if options.kind == COUNTS or counts.may_be_counts(raws, options):
            # Counts have no codes for gaps, and are turned as numbers, which is far quicker.
            plain = replace(options, transpose=False, keep_codes=True)
            own = replace(self, options=plain, notes=[*self.notes])
            if table := counts.as_counts(own._plain_table(raws, progress), options, self.limits):
                return table
        if spectra.lie_in_columns(raws, options):
            own = replace(self, options=replace(options, transpose=True), notes=[*self.notes])
            turned = spectra.as_spectra(own._plain_table(raws, progress), options)
            if turned.kind == SPECTRA:
                return replace(turned, notes=(*turned.notes, SpectraInColumns(raws[0].header)))
        return spectra.as_spectra(self._plain_table(raws, progress), options)

    def _plain_table(self, raws: list[RawColumn], progress: Progress) -> Table:
        options, separator = self.options, self.dialect.separator
        if options.transpose:
            self.limits.check_shape(len(raws) - 1, len(raws[0].cells))
            layout = transposed(raws, options, numbers_in)
            raws = layout.columns
            self.notes += layout.notes
        self.limits.check_shape(len(raws[0].cells), len(raws))

        # What the numbers show of the table's shape has the columns built anew.
        columns, decimal, found = build_columns(raws, options, separator, progress)
        if options.pivot:
            raws, note = pivoted(
                _by_name(columns, raws), _numbers(columns, any_reason=True), self.limits
            )
            columns, decimal, found = build_columns(raws, options, separator, progress)
            self.notes.append(note)
        labels = [
            raw
            for raw, column in zip(raws, columns, strict=True)
            if column.reason or raw is raws[0]
        ]
        rows, on_summaries = find_summaries(labels, [*_numbers(columns).values()], options)
        if len(rows):
            kept = np.delete(np.arange(len(raws[0].cells)), rows)
            raws = [raw.taking(kept) for raw in raws]
            columns, decimal, found = build_columns(raws, options, separator, progress)

        self.notes += [*on_summaries, *found, *self._other_shapes(columns, raws)]
        if self.dialect.format == "text" and separator is None and decimal == "comma":
            self.notes.append(notes.OneColumnOfCommas())
        dialect = replace(
            self.dialect, decimal=decimal, transposed=options.transpose, pivoted=options.pivot
        )
        label = find_label(columns, [raw.is_index for raw in raws])
        origin = None if options.transpose or options.pivot else raws[0].origin
        return Table(
            tuple(columns), dialect, tuple(self.notes), label, self.opening, origin and origin.lines
        )

    def _other_shapes(self, columns: list[Column], raws: list[RawColumn]) -> Iterator[Note]:
        if self.options.transpose or self.options.pivot:
            return
        numbers = _numbers(columns)
        if looks_transposed([*_numbers(columns, any_reason=True).values()]):
            yield notes.LooksTransposed()
        long = len(numbers) <= 2 and find_long_table(_by_name(columns, raws), numbers)
        if long and long.is_plain:
            yield long.note()

    def _sheet(self, stream: IO[bytes], limits: SizeLimits, progress: Progress) -> CellGrid:
        sheet = read_sheet(stream, self.dialect.format, self.options, limits, progress)
        grid, others = sheet.grid, tuple(name for name in sheet.names if name != sheet.name)
        if self.options.sheet is None and others:
            self.notes.append(notes.SheetChosen(sheet.name, others))
        self.notes += sheet.notes
        self.dialect = replace(self.dialect, sheet=sheet.name, sheets=sheet.names)
        rows = grid.rows(0, _OPENING_LINES, _OPENING_CELLS)
        letters = [notes.column_letters(number) for number in grid.across[: len(rows[0])]]
        self.opening = Opening(
            _shortened(zip(grid.lines[: len(rows)].tolist(), rows, strict=True)), letters
        )
        return grid

    def _text(
        self, stream: IO[bytes], limits: SizeLimits, progress: Progress
    ) -> tuple[CellGrid, bool]:
        """The grid, and whether its first row holds the keys of JSON records."""
        options = self.options
        encoding = options.encoding or find_encoding(stream, progress)
        text: TextPieces = partial(decoded, stream, encoding)
        start = next(text(silent))
        check_is_text(start)
        has_invalid = "\ufffd" in start
        if has_invalid or not (options.encoding or encoding.startswith("utf")):
            self.notes.append(notes.EncodingInDoubt(encoding, has_invalid))
        lines = start.split("\n", _OPENING_LINES)[:_OPENING_LINES]
        self.opening = Opening(_shortened((at, [line]) for at, line in enumerate(lines, 1)))
        if looks_like_json(start) and options.separator is None:
            self.dialect = Dialect("json", encoding)
            return read_json(text, limits, progress)
        if looks_like_arff(start) and not options.first_rules:
            text, options = as_csv(text), replace(options, separator=options.separator or "comma")
        grid, splitter = split_text(text, size_of(stream), options, limits, progress)
        self.dialect = Dialect("text", encoding, splitter.separator)
        if (empty := grid.count_empty_records()) >= max(10, grid.end / 2):
            self.notes.append(notes.MostlyEmpty(empty))
        if splitter.merges_runs:
            self.notes.append(notes.TabsMerged())
        return grid, False


def _by_name(columns: list[Column], raws: list[RawColumn]) -> dict[str, RawColumn]:
    return {column.name: raw for column, raw in zip(columns, raws, strict=True)}


def _numbers(columns: list[Column], any_reason: bool = False) -> dict[str, np.ndarray]:
    """Of the columns that are used; with `any_reason`, of all that name no rows."""
    return {
        column.name: column.values
        for column in columns
        if column.values is not None and (not column.is_name if any_reason else not column.reason)
    }


def _shortened(lines: Iterable[tuple[int, list[str]]]) -> dict[int, list[str]]:
    return {
        number: [cell[:_OPENING_WIDTH] for cell in cells]
        for number, cells in lines
        if any(map(str.strip, cells))
    }
