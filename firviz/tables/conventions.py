"""Read new rows in the way that their reference was read.

A small file has too little to go by: one −999 looks like a value, and 1.234 can be read both ways.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.preparing.preprocessing import split_number
from fir_core.preparing.resampling import nearest_to
from fir_core.progress import silent
from firviz.errors import UserError
from firviz.kinds import COUNTS, SPECTRA
from firviz.settings import ReadOptions
from firviz.tables.columns.building import with_na_label
from firviz.tables.columns.labels import unique_names
from firviz.tables.columns.reasons import DATE, EMPTY, SPARSE, TEXT
from firviz.tables.formats.typed.arrow import columns_of
from firviz.tables.kinds.counts import PREFIX, with_own_prefixes
from firviz.tables.kinds.notes import wavelengths_shifted
from firviz.tables.notes import codes_as_gaps, mark_ambiguous, read_as_durations
from firviz.tables.plan import structural
from firviz.tables.raw import sample_of
from firviz.tables.table import Column, Dialect, Regridding, Table
from firviz.tables.text import as_text
from firviz.tables.values.codes import blanked, code_notes
from firviz.tables.values.number_format import NumberFormat, find_number_format
from firviz.tables.values.numbers import read_numbers
from firviz.tables.values.parsing import parse_values

_REACH = 0.75  # of a step: a wavelength with none that near in the file is absent


@dataclass(frozen=True)
class ColumnRule:
    name: str
    reason: str | None
    is_name: bool
    reach: tuple[float, ...]  # within these two, a code is a value; empty if it holds no numbers
    codes: tuple[float, ...]  # that stood for a gap
    is_duration: bool = False
    na_label: str | None = None


@dataclass(frozen=True)
class Conventions:
    """How a reference was read: its dialect, and a rule for each column."""

    dialect: Dialect
    columns: tuple[ColumnRule, ...]

    @classmethod
    def of(cls, table: Table) -> "Conventions":
        durations = read_as_durations(table.notes)
        rules = (
            ColumnRule(
                *(c.name, c.reason, c.is_name, _reach(c), tuple(c.coded)),
                is_duration=c.name in durations,
                na_label=c.na_label,
            )
            for c in table.columns
        )
        return cls(table.dialect, tuple(rules))

    def blank_columns(self, n_rows: int) -> tuple[Column, ...]:
        cells, gaps = pa.chunked_array([pa.nulls(n_rows, pa.string())]), np.full(n_rows, np.nan)
        return tuple(
            Column(
                *(rule.name, rule.name, cells, gaps if rule.reach else None, n_rows, rule.reason),
                levels=None,
                is_name=rule.is_name,
                na_label=rule.na_label,
            )
            for rule in self.columns
        )

    def empty_table(self) -> Table:
        """Return the reference's columns, with no rows."""
        return Table(self.blank_columns(0), self.dialect)

    def read(self, read: Callable[[ReadOptions], Table], reading: ReadOptions) -> Table:
        """Read new rows by these conventions. `reading` is what was asked for the reference."""
        asked = replace(reading, kind=self.dialect.kind)
        if self.dialect.kind == SPECTRA:
            read = partial(self._on_own_wavelengths, read)
        reading, table = self._likeliest(read, asked)
        reading, table = self._in_same_code_page(read, reading, table)
        mark = self.dialect.decimal if self.dialect.format == table.dialect.format else None
        if mark and any(note.kind is mark_ambiguous for note in table.notes):
            table = read(replace(reading, decimal=mark))
        if self.dialect.kind == COUNTS and any(rule.name == PREFIX for rule in self.columns):
            table = with_own_prefixes(table)
        # Its plan is to answer the first try, whichever one made it.
        plan = table.plan and replace(table.plan, asked=structural(asked))
        return self._applied_to(replace(table, plan=plan))

    def of_batch(self, batch: pa.Table) -> Table:
        """Read a batch of a larger table, whose layout and columns are already known."""
        raws, rules = columns_of(batch), {rule.name: rule for rule in self.columns}
        named = dict(zip(unique_names([raw.header for raw in raws]), raws, strict=True))
        numeric = {name: raw for name, raw in named.items() if name in rules and rules[name].reach}
        options = ReadOptions(decimal=self.dialect.decimal, keep_codes=True)
        parsed = parse_values(numeric, options, None, silent)
        columns = (
            Column(
                *(name, raw.header, raw.cells, parsed.values.get(name), 0, TEXT, None),
                unreadable=parsed.unreadable.get(name),
            )
            for name, raw in named.items()
        )
        return self._applied_to(Table(tuple(columns), self.dialect))

    def _on_own_wavelengths(
        self, read: Callable[[ReadOptions], Table], options: ReadOptions
    ) -> Table:
        """Read spectra, with the reference's wavelengths however spelled, or else interpolated."""
        table, ours = read(options), _wavelengths(self.columns)
        theirs = _wavelengths(column for column in table.columns if column.values is not None)
        spelled = {at: name for name, at in ours.items() if not table.has(name)}
        if min(len(ours), len(theirs)) < 2 or not spelled:
            return table
        renamed = {name: spelled.pop(at) for name, at in theirs.items() if at in spelled}
        columns = tuple(replace(c, name=renamed.get(c.name, c.name)) for c in table.columns)
        table = replace(table, columns=columns)

        reach = _REACH * np.median(np.abs(np.diff(list(ours.values()))))
        places, lacking = np.array(list(theirs.values())), np.array(list(spelled), dtype=float)
        shifts = np.abs(places[nearest_to(lacking, places)] - lacking)
        if not (wanted := {spelled[at]: at for at in lacking[shifts < reach].tolist()}):
            return table
        own = {renamed.get(name, name): at for name, at in theirs.items()}
        note = wavelengths_shifted(float(shifts[shifts < reach].max()))
        return replace(table, notes=(*table.notes, note), regridding=Regridding(own, wanted))

    def _applied_to(self, table: Table) -> Table:
        rules = {rule.name: rule for rule in self.columns}
        codes = {code for rule in self.columns for code in rule.codes}
        mark = table.dialect.decimal or self.dialect.decimal or "point"
        columns = tuple(
            _by_rule(column, rules[column.name], codes, mark) if column.name in rules else column
            for column in table.columns
        )
        notes = [note for note in table.notes if note.kind is not codes_as_gaps]
        notes += code_notes({column.name: column.coded for column in columns if column.coded})
        blanks = self.blank_columns(table.n_rows)
        absent = (c for c in blanks if c.values is not None and not table.has(c.name))
        return replace(table, columns=columns, notes=tuple(notes), absent=tuple(absent))

    def _likeliest(
        self, read: Callable[[ReadOptions], Table], reading: ReadOptions
    ) -> tuple[ReadOptions, Table]:
        """Try several readings, until one finds most of the reference's columns; keep the best."""
        names, tried, refusal = {rule.name for rule in self.columns}, [], None
        for options in dict.fromkeys(self._readings(reading)):
            try:
                table = read(options)
            except UserError as error:
                refusal = error
                continue
            tried.append((sum(map(table.has, names)), options, table))
            if 2 * tried[-1][0] > len(names):
                break
        if refusal and not tried:
            raise refusal
        return max(tried, key=lambda each: each[0])[1:]

    def _in_same_code_page(
        self, read: Callable[[ReadOptions], Table], reading: ReadOptions, table: Table
    ) -> tuple[ReadOptions, Table]:
        """Prefer the reference's code page to another guess, unless it loses columns' names."""
        pages = {self.dialect.encoding or "utf", table.dialect.encoding or "utf"}
        if len(pages) == 1 or reading.encoding or any(page.startswith("utf") for page in pages):
            return reading, table
        same = replace(reading, encoding=self.dialect.encoding)
        names, tried = {rule.name for rule in self.columns}, [(same, read(same)), (reading, table)]
        return max(tried, key=lambda each: len(names.intersection(each[1].names)))

    def _readings(self, reading: ReadOptions) -> Iterator[ReadOptions]:
        yield reading
        with suppress(UserError):
            header_row = self.dialect.header_row or 0
            yield replace(reading, separator=self.dialect.separator, header_row=header_row)
        yield ReadOptions(kind=reading.kind)


def _wavelengths(columns: Iterable[Column | ColumnRule]) -> dict[str, float]:
    fitted = (column.name for column in columns if column.reason in (None, EMPTY, SPARSE))
    return {name: parts[1] for name in fitted if (parts := split_number(name))}


def _reach(column: Column) -> tuple[float, ...]:
    if column.values is None:
        return ()
    low, high = (float(end.reduce(column.values, initial=np.nan)) for end in (np.fmin, np.fmax))
    return (np.inf, -np.inf) if np.isnan(low) else (low - (high - low) / 2, high + (high - low) / 2)


def _by_rule(column: Column, rule: ColumnRule, known_codes: set[float], mark: str) -> Column:
    if not rule.reach:
        column = with_na_label(column, rule.na_label)
        return replace(column, reason=DATE, is_name=True) if rule.reason == DATE else column
    if column.values is None:
        if rule.is_name:
            return column
        column = _as_numbers(column, rule, mark)
    assert column.values is not None
    values, (low, high) = column.values.copy() if column.coded else column.values, rule.reach
    for code, rows in column.coded.items():
        values[rows] = code
    far = (code for code in {*known_codes, *column.coded} if not low <= code <= high)
    found = {code: np.flatnonzero(values == code) for code in sorted({*rule.codes, *far})}
    if coded := {code: rows for code, rows in found.items() if len(rows)}:
        values = blanked(values, coded)
    return replace(
        column,
        values=values,
        missing=int(np.isnan(values).sum()),
        coded=coded,
        reason=rule.reason,
        is_name=rule.is_name,
    )


def _as_numbers(column: Column, rule: ColumnRule, mark: str) -> Column:
    """Read a column as numbers though it is mostly words, as a sensor's "Bad" can make it."""
    cells = pa.chunked_array([as_text(column.cells)])
    with_digits = cells.filter(pc.match_substring_regex(cells, r"\d").fill_null(False))
    spelling = find_number_format(sample_of(with_digits, 200)) if len(with_digits) else None
    spelling = replace(spelling or NumberFormat(), plain=False, is_duration=rule.is_duration)
    numbers = read_numbers(cells, spelling, spelling.decimal or mark)
    return replace(column, values=numbers.values, unreadable=numbers.words)
