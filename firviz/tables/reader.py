"""Read a file into a `Table`, through the stages formats, layout, values and columns."""

import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from fir_core.progress import Progress, part, silent
from firviz.errors import NoRowsError, UserError
from firviz.kinds import COUNTS, SPECTRA, TABLE
from firviz.settings import GUESS, ReadOptions
from firviz.tables import notes
from firviz.tables.columns.building import build_columns
from firviz.tables.columns.labels import find_label, unique_names
from firviz.tables.formats.detection import TYPED_FORMATS, WORKBOOKS
from firviz.tables.formats.opening import opened, unpacked
from firviz.tables.formats.streams import size_of
from firviz.tables.formats.text.arff import as_csv
from firviz.tables.formats.text.decoding import TextPieces, check_is_text, decoded, find_encoding
from firviz.tables.formats.text.json_rows import read_json
from firviz.tables.formats.text.lines import Splitter
from firviz.tables.formats.text.splitting import split_single_column, split_text
from firviz.tables.formats.typed.arrow import columns_of
from firviz.tables.formats.workbooks.details import Errors, Percents, with_errors, with_percent
from firviz.tables.formats.workbooks.sheet import read_sheet
from firviz.tables.formats.workbooks.sheet_formulas import SheetFormulas
from firviz.tables.guesses import Guesses
from firviz.tables.kinds import counts, spectra
from firviz.tables.kinds.notes import spectra_in_columns
from firviz.tables.layout.body import cut_out
from firviz.tables.layout.pivoting import find_long_table, find_pivot, pivoted
from firviz.tables.layout.transposing import looks_transposed, notes_on_skipped, turned_grid
from firviz.tables.limits import SizeLimits
from firviz.tables.places import NOWHERE, Cut, Places, Turned
from firviz.tables.plan import Block, ReadPlan, Runs, Turn
from firviz.tables.progress import reporting
from firviz.tables.raw import CellGrid, RawColumn
from firviz.tables.table import Column, Dialect, Opening, Table, number_columns
from firviz.tables.text import as_text
from firviz.tables.values.declared import with_declared_codes
from firviz.tables.values.numbers import numbers_in

T = TypeVar("T")

_GUESS_EVERYTHING = ReadOptions()
_DEFAULT_LIMITS = SizeLimits()
_NO_LIMITS = SizeLimits(sys.maxsize, sys.maxsize, sys.maxsize)
_MOST_TOTALS = 500
_OPENING_LINES, _OPENING_CELLS, _OPENING_WIDTH = 12, 26, 200


def read_table(
    source: Path | str | bytes,
    options: ReadOptions = _GUESS_EVERYTHING,
    limits: SizeLimits = _DEFAULT_LIMITS,
    *,
    progress: Progress | None = None,
    plan: ReadPlan | None = None,
    guesses: Guesses | None = None,
) -> Table:
    """Read a file, given by its path or as its content. Its name plays no part.

    Raises `UserError` if it holds no table. A table with no usable column is returned all the
    same, so that the user can see it and mend the options; `choose_columns` refuses it.
    `progress` is told the share that is done, and may stop the reading by raising anything.

    `plan` holds what an earlier reading decided, and stands wherever the options do not overrule
    it. `guesses` decide the rest.
    """
    with reporting(progress or silent) as report:
        try:
            with (
                opened(source, limits, report) as file,
                unpacked(file, limits, part(report, 0, 0.25)) as (stream, file_format),
            ):

                def read(plan: ReadPlan, guesses: Guesses) -> Table:
                    reading = _Reading(options, limits, Dialect(file_format), plan, guesses)
                    own = part(report, 0 if stream is file else 0.25, 1)
                    raws = reading.raw_columns(stream, part(own, 0, 0.7))
                    return reading.table(raws, part(own, 0.7, 1))

                guesses = guesses or Guesses()
                plan = (plan or guesses.blank_plan).under(options)
                if guesses.name and not plan.is_complete:
                    plan = read(plan, guesses).plan or plan
                return _as_planned(read, plan) if plan.is_complete else read(plan, guesses)
        except MemoryError:
            message = "There is not enough memory to read the table; use a part of it."
            raise UserError(message) from None


def table_from_arrow(table: pa.Table, options: ReadOptions = _GUESS_EVERYTHING) -> Table:
    """Read a data frame's Arrow table just as if it had been saved as Parquet."""
    reading = _Reading(options, _NO_LIMITS, Dialect("frame"), ReadPlan().under(options))
    return reading.table(columns_of(table), silent)


def table_from_array(values: np.ndarray, names: Sequence[str]) -> Table:
    """Make a table of numbers that the program produced itself. Every column is used."""
    by_column = np.array(np.transpose(values), dtype=np.float64, order="C")
    return Table(tuple(number_columns(unique_names(names), by_column)), Dialect("array"))


def _as_planned(read: Callable[[ReadPlan, Guesses], Table], plan: ReadPlan) -> Table:
    """Read the table that a complete plan describes.

    A plan holds no reasons, so the notes on what was skipped come from guessing the layout too.
    That table is used only if it is the planned one.
    """
    fresh = None
    with suppress(UserError, LookupError, ValueError):  # no guess may keep a stored file shut
        fresh = read(plan.without_layout(), Guesses())
    if fresh and fresh.plan == plan:
        return fresh
    table = None
    with suppress(LookupError, ValueError):
        table = read(plan, Guesses())
    if not table or table.plan != plan:
        raise UserError(
            "The file no longer gives the rows and columns that it was stored with, so its "
            "decisions could land on others; open the original file instead."
        )
    if not fresh or (fresh.names, fresh.numbering) == (table.names, table.numbering):
        return table
    note = notes.read_as_before(fresh.n_rows, len(fresh.columns), _outcome(fresh))
    return replace(table, notes=(note, *table.notes))


def _outcome(table: Table) -> str:
    names = [name for name in table.names if name not in table.added]
    checksum = zlib.crc32("\n".join(names).encode(errors="replace"))
    return f"{table.n_rows}x{len(names)}-{checksum:08x}"


@dataclass
class _Reading:
    """One reading, and what it has found out about the file so far."""

    options: ReadOptions
    limits: SizeLimits
    dialect: Dialect
    plan: ReadPlan  # what it is given, and then what it adds
    guesses: Guesses = field(default_factory=Guesses)
    notes: list[Note] = field(default_factory=list)
    opening: Opening | None = None
    total: Sequence[str] = ()  # the cells of a Total row under the table
    places: Places | None = None
    errors: Errors = field(default_factory=dict)  # of a sheet
    percents: Percents = field(default_factory=dict)  # likewise
    formulas: SheetFormulas | None = None

    def raw_columns(self, stream: IO[bytes], progress: Progress) -> list[RawColumn]:
        options, limits = self.options, self.limits
        if options.transpose or self.plan.turn:  # until then, the table's rows lie in columns
            limits = replace(limits, max_columns=10 * limits.max_columns)
        if typed := TYPED_FORMATS.get(self.dialect.format):
            stream.seek(0)
            raws = typed.read(stream, limits, progress)
            return raws if options.keep_codes else with_declared_codes(raws, self.notes)
        if self.dialect.format in WORKBOOKS:
            grid, has_keys = self._sheet(stream, limits, progress), False
        else:
            grid, has_keys = self._text(stream, limits, progress)
        splitter = self._decided(cell_splitter=partial(self._cell_splitter, grid))
        if splitter.separator:
            grid = split_single_column(grid, splitter, limits, progress)
            self.dialect = replace(self.dialect, separator=splitter.separator)
            self.notes.append(notes.cells_split(splitter.separator))
        if self.plan.block:
            layout = cut_out(grid, self.plan.block)
        else:
            layout = self.guesses.layout(
                grid, replace(options, header_row=1) if has_keys else options
            )
        self.plan = replace(self.plan, block=layout.block)
        self.notes, self.total = self.notes + layout.notes, layout.total
        self.places = Places((_cut(grid, layout.block, grid.across[0]),))
        if has_keys:
            return [replace(raw, origin=None) for raw in layout.columns]
        self.dialect = replace(self.dialect, header_row=layout.block.header_row)
        return layout.columns

    def table(self, raws: list[RawColumn], progress: Progress) -> Table:
        if not raws or not len(raws[0].cells):
            raise NoRowsError("The table has no rows; choose a file that holds some.")
        rows, columns = range(1, len(raws[0].cells) + 1), range(1, len(raws) + 1)
        self.places = self.places or Places((Cut(rows, {0: columns}, header=0),))
        if (plan := self.plan).kind:
            shape = {"kind": plan.kind, "transpose": bool(plan.turn), "pivot": bool(plan.pivot)}
            self.options = self.options.updated(shape)
        table = self._of_its_kind(raws, progress)
        plan = replace(table.plan or plan, kind=table.kind, outcome=_outcome(table))
        return replace(table, plan=plan)

    def _decided(self, **question: Callable[[], T]) -> T:
        """Return the plan's field of this name, which the function fills if it is still open."""
        ((name, guess),) = question.items()
        if getattr(self.plan, name) is None:
            answer: dict[str, Any] = {name: guess()}
            self.plan = replace(self.plan, **answer)
        return getattr(self.plan, name)

    def _of_its_kind(self, raws: list[RawColumn], progress: Progress) -> Table:
        options = self.options
        if options.kind == TABLE:
            return self._plain_table(raws, progress)
        is_open = self.plan.kind is None
        if options.kind == COUNTS or (is_open and counts.may_be_counts(raws, options)):
            # Counts have no codes for gaps, and are turned as numbers, which is far quicker.
            plain = replace(options, transpose=False, keep_codes=True)
            own = replace(self, options=plain, notes=[*self.notes], errors={})
            table = own._plain_table(raws, progress)
            if axes := own._decided(genes=partial(counts.find_gene_axes, table, options)):
                table = counts.as_counts(table, axes, options.kind == GUESS, self.limits)
                return replace(table, plan=own.plan)
        if is_open and spectra.lie_in_columns(raws, options):
            own = replace(self, options=replace(options, transpose=True), notes=[*self.notes])
            turned = spectra.as_spectra(own._plain_table(raws, progress), options)
            if turned.kind == SPECTRA:
                return replace(turned, notes=(*turned.notes, spectra_in_columns(raws[0].header)))
        return spectra.as_spectra(self._plain_table(raws, progress), options)

    def _plain_table(self, raws: list[RawColumn], progress: Progress) -> Table:
        options, separator = self.options, self.dialect.separator
        places, is_as_laid_out = self.places or Places(), not (options.transpose or options.pivot)
        if self.errors:  # words may yet become the columns' names, and an error is none
            has_numbers = (raw.stored is not None and raw.stored.any() for raw in raws)
            raws = [
                with_errors(raw, self.errors) if is_as_laid_out or is_numeric else raw
                for raw, is_numeric in zip(raws, has_numbers, strict=True)
            ]
        if options.transpose:
            self.limits.check_shape(len(raws) - 1, len(raws[0].cells))
            raws, steps = self._transposed(raws)
            places = places.then(*steps)
        classes, codes = self.plan.finds_classes, self.plan.weighs_codes
        if not (classes and codes):
            raws = [replace(raw, may_be_classes=classes, weighs_codes=codes) for raw in raws]
        self.limits.check_shape(len(raws[0].cells), len(raws))

        # What the numbers show of the table's shape has the columns built anew.
        columns, decimal, found = build_columns(raws, options, separator, progress)
        if options.pivot:
            long, numbers = _by_name(columns, raws), _numbers(columns, any_reason=True)
            pivot = self._decided(pivot=partial(find_pivot, long, numbers))
            raws, widened, note = pivoted(long, pivot, self.limits)
            raws = raws if codes else [replace(raw, weighs_codes=False) for raw in raws]
            places = places.then(widened)
            columns, decimal, found = build_columns(raws, options, separator, progress)
            self.notes.append(note)
        rows = self._summaries(columns, raws)
        totals = _totals(columns, self.total if is_as_laid_out else (), rows)
        if len(rows):
            kept = np.delete(np.arange(len(raws[0].cells)), rows)
            raws = [raw.taking(kept) for raw in raws]
            places = places.then(Cut(kept, {0: range(len(raws))}))
            columns, decimal, found = build_columns(raws, options, separator, progress)

        if self.percents and not self.dialect.separator:
            columns = [with_percent(c, at, places, self.percents) for at, c in enumerate(columns)]
        self.notes += [*found, *self._other_shapes(columns, raws)]
        if self.dialect.format == "text" and separator is None and decimal == "comma":
            self.notes.append(notes.one_column_of_commas())
        dialect = replace(
            self.dialect, decimal=decimal, transposed=options.transpose, pivoted=options.pivot
        )
        label = find_label(columns, [raw.is_index for raw in raws])
        origin = None if options.transpose or options.pivot else raws[0].origin
        lines = origin.lines if origin else None
        table = Table(tuple(columns), dialect, tuple(self.notes), label, self.opening, lines)
        formulas = None if options.pivot or separator else self.formulas
        return replace(table, plan=self.plan, totals=totals, places=places, formulas=formulas)

    def _transposed(self, raws: list[RawColumn]) -> tuple[list[RawColumn], tuple[Turned, Cut]]:
        if turn := self.plan.turn:
            places = list(turn.columns)
            grid = turned_grid([raws[at] for at in places])
            layout = cut_out(grid, turn.block)
        else:
            places, has_names = self.guesses.columns_to_turn(raws)
            grid = turned_grid([raws[at] for at in places])
            header_row = int(grid.lines[0]) if has_names else None
            layout = self.guesses.layout(grid, ReadOptions(header_row=header_row))
        self.plan = replace(self.plan, turn=Turn(tuple(places), layout.block))
        self.notes += notes_on_skipped(raws, places)
        self.notes += [note for note in layout.notes if getattr(note, "what", "") != "all above"]
        height = len(raws[0].cells)  # a further column of the grid holds the headers
        rows = range(height - len(grid.columns), height)
        turned = Turned(dict(zip(grid.lines.tolist(), places, strict=True)), rows)
        return layout.columns, (turned, _cut(grid, layout.block, 0))

    def _summaries(self, columns: list[Column], raws: list[RawColumn]) -> np.ndarray:
        """Return the rows that are totals of others, from 0."""

        def guess() -> Runs:
            pairs = zip(raws, columns, strict=True)
            labels = [raw for raw, column in pairs if column.reason or raw is raws[0]]
            rows, found = self.guesses.summaries(labels, [*_numbers(columns).values()])
            self.notes += found
            return Runs.of(rows + 1)

        return self._decided(summaries=guess).numbers(len(raws[0].cells)) - 1

    def _cell_splitter(self, grid: CellGrid) -> Splitter:
        """Find how to split a CSV file that a spreadsheet opened into one column, if at all."""
        is_text = len(grid.columns) == 1 and (grid.stored is None or not grid.stored.any())
        if is_text and not self.options.separator:
            lines = grid.columns[0][:400].to_pylist()
            if (separator := self.guesses.separator(lines)) not in (None, "space"):
                return self.guesses.splitter(lines, separator)
        return Splitter(None)

    def _other_shapes(self, columns: list[Column], raws: list[RawColumn]) -> Iterator[Note]:
        if self.options.transpose or self.options.pivot:
            return
        numbers = _numbers(columns)
        if looks_transposed([*_numbers(columns, any_reason=True).values()]):
            yield notes.seems_transposed()
        long = len(numbers) <= 2 and find_long_table(_by_name(columns, raws), numbers)
        if long and long.is_plain:
            yield long.note()

    def _sheet(self, stream: IO[bytes], limits: SizeLimits, progress: Progress) -> CellGrid:
        wanted, fills_cells = self.plan.sheet or self.options.sheet, self.plan.fills_cells
        sheet = read_sheet(stream, self.dialect.format, wanted, fills_cells, limits, progress)
        tables = self.plan.other_tables if self.plan.sheet else sheet.other_tables
        self.plan = replace(self.plan, sheet=sheet.name, other_tables=tables)
        grid, others = sheet.grid, tuple(name for name in sheet.names if name != sheet.name)
        if self.options.sheet is None and others:
            self.notes.append(notes.sheet_chosen(sheet.name, others, tables))
        self.notes = self.notes + sheet.notes
        self.errors, self.percents, self.formulas = sheet.errors, sheet.percents, sheet.formulas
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
        """Split a text file into a grid, and say whether its first row holds JSON keys."""
        options = self.options
        encoding = self._decided(
            encoding=lambda: options.encoding or find_encoding(stream, progress)
        )
        text: TextPieces = partial(decoded, stream, encoding)
        start = next(text(silent))
        check_is_text(start)
        has_invalid = "\ufffd" in start
        if has_invalid or not (options.encoding or encoding.startswith("utf")):
            self.notes.append(notes.encoding_guessed(encoding, has_invalid))
        lines = start.split("\n", _OPENING_LINES)[:_OPENING_LINES]
        self.opening = Opening(_shortened((at, [line]) for at, line in enumerate(lines, 1)))
        syntax = self._decided(syntax=partial(self.guesses.syntax, start, options))
        if syntax == "json":
            self.dialect = Dialect("json", encoding)
            return read_json(text, limits, progress)
        if syntax == "arff":
            text, options = as_csv(text), replace(options, separator=options.separator or "comma")

        def choose(lines: Sequence[str], declared: str | None) -> Splitter:
            separator = options.separator or declared
            return self._decided(splitter=partial(self.guesses.splitter, lines, separator))

        grid = split_text(text, size_of(stream), choose, limits, progress)
        splitter = self.plan.splitter or Splitter(None)
        self.dialect = Dialect("text", encoding, splitter.separator)
        if (empty := grid.count_empty_records()) >= max(10, grid.end / 2):
            self.notes.append(notes.mostly_empty(empty))
        if splitter.merges_runs:
            self.notes.append(notes.tabs_merged())
        return grid, False


def _cut(grid: CellGrid, block: Block, first_column: int) -> Cut:
    columns = {
        line: [NOWHERE if at < 0 else first_column + at for at in places]
        for line, places in block.places.items()
    }
    return Cut(block.lines.numbers(grid.height), columns, block.header_row or NOWHERE)


def _totals(columns: list[Column], below: Sequence[str], summaries: np.ndarray) -> dict[str, float]:
    """Read the grand totals: from the cells below the table, or from its only summary row."""
    numeric = {at: column.values for at, column in enumerate(columns) if column.values is not None}
    totals = {}
    if any(below):
        filled = [at for at in numeric if below[at]][:_MOST_TOTALS]
        ends = [pa.chunked_array([as_text(columns[at].cells[-200:]), [below[at]]]) for at in filled]
        totals = {at: values[-1] for at, values in zip(filled, numbers_in(ends), strict=True)}
    elif len(summaries) == 1:
        totals = {at: values[summaries[0]] for at, values in numeric.items()}
    return {columns[at].name: float(total) for at, total in totals.items() if np.isfinite(total)}


def _by_name(columns: list[Column], raws: list[RawColumn]) -> dict[str, RawColumn]:
    return {column.name: raw for column, raw in zip(columns, raws, strict=True)}


def _numbers(columns: list[Column], any_reason: bool = False) -> dict[str, np.ndarray]:
    """Collect the used columns' values, or with `any_reason` those of all but ids and dates."""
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
