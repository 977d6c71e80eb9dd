"""Find the columns that hold numbers, and read them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from fir_core.progress import Progress, part
from firviz.settings import ReadOptions
from firviz.tables.notes import MarkInDoubt, MoreNotNumbers, NotNumbers, UnitsRemoved
from firviz.tables.parallel import MANY_ROWS, threaded_map
from firviz.tables.progress import counting
from firviz.tables.raw import RawColumn, Stored, sample_of
from firviz.tables.values.codes import without_codes
from firviz.tables.values.number_format import (
    NumberFormat,
    find_number_format,
    mark_in,
    table_decimal,
)
from firviz.tables.values.numbers import ParsedColumn, finite_floats, read_numbers

_SAMPLE = 200
_MOST_COLUMN_NOTES = 5


@dataclass(frozen=True)
class ParsedTable:
    values: dict[str, np.ndarray]  # of the columns that hold numbers
    partly_text: list[str]  # those of them with many different words as well
    unreadable: dict[str, np.ndarray]  # in those, the rows that hold words
    decimal: str | None  # None if no number was read from text
    notes: list[Note]


def parse_values(
    raws: dict[str, RawColumn], options: ReadOptions, separator: str | None, progress: Progress
) -> ParsedTable:
    formats = {
        name: found
        for name, raw in counting(raws.items(), part(progress, 0, 0.2))
        if pa.types.is_string(raw.cells.type) and not raw.holds and (found := _format_of(raw))
    }
    usual, proved = table_decimal(list(formats.values()), separator)

    def parse(name: str) -> ParsedColumn:
        own = formats[name]
        return _numbers_of(raws[name], own, options.decimal or own.decimal or usual)

    is_long = any(len(raw.cells) > MANY_ROWS for raw in raws.values())
    names = counting(formats, part(progress, 0.2, 1))
    parsed = zip(names, threaded_map(parse, formats, when=is_long), strict=True)
    read = {name: numbers for name, numbers in parsed if _is_mostly_numbers(numbers)}
    formats = {name: formats[name] for name in read}
    notes: list[Note] = []
    if options.decimal is None:
        notes += _doubt_notes(formats, usual, sure=proved or separator in ("comma", "space"))
    notes += [*_unit_notes(formats), *_word_notes(read, raws)]

    values = {
        name: read[name].values if name in read else finite_floats(raw.cells)
        for name, raw in raws.items()
        if name in read or (raw.has_number_type and not raw.holds)
    }
    if not options.keep_codes:
        values |= without_codes(values, notes)
    decimal = None
    if read:
        decimal = options.decimal or (usual if _came_mostly_as_text(values, raws) else "point")
    partly_text = [name for name in read if _is_partly_text(raws[name], read[name])]
    unreadable = {name: numbers.words for name, numbers in read.items() if len(numbers.words)}
    return ParsedTable(values, partly_text, unreadable, decimal, notes)


def _sample(cells: pa.ChunkedArray) -> list[str]:
    """Filled cells from all over a column."""
    sample = [cell for cell in sample_of(cells, _SAMPLE) if cell]
    if 4 * len(sample) < _SAMPLE < len(cells):
        return sample_of(cells.filter(pc.not_equal(cells, "")), _SAMPLE)
    return sample


def _format_of(raw: RawColumn) -> NumberFormat | None:
    if raw.stored is None or not (is_number := raw.stored == Stored.NUMBER).any():
        found = find_number_format(_sample(raw.cells))
        if found and not (found.decimal or found.doubtful) and len(raw.cells) > _SAMPLE:
            # The few cells with a comma may all lie outside the sample.
            rare = find_number_format(_sample(raw.cells.filter(pc.match_substring(raw.cells, ","))))
            if rare:
                return replace(found, decimal=rare.decimal, doubtful=rare.doubtful)
        return found
    # Numbers that were stored as such say nothing of how the written ones are spelt.
    return find_number_format(_sample(pc.if_else(is_number, "0", raw.cells)))


def _numbers_of(raw: RawColumn, number_format: NumberFormat, decimal: str) -> ParsedColumn:
    if raw.stored is None:
        return read_numbers(raw.cells, number_format, decimal)
    is_number = raw.stored == Stored.NUMBER
    written = read_numbers(pc.if_else(is_number, "", raw.cells), number_format, decimal)
    stored = finite_floats(pc.if_else(is_number, raw.cells, None))
    return replace(written, values=np.where(is_number, stored, written.values))


def _is_mostly_numbers(numbers: ParsedColumn) -> bool:
    count = int(np.count_nonzero(~np.isnan(numbers.values)))
    return count >= len(numbers.words) and count + len(numbers.beyond_limit) > 0


def _is_partly_text(raw: RawColumn, numbers: ParsedColumn) -> bool:
    """Many different words among the numbers: names such as 500, Golf, 3008 and Clio."""
    many = 4 * len(numbers.words) > len(numbers.values)
    return many and pc.count_distinct(raw.cells.take(numbers.words)).as_py() > 5


def _came_mostly_as_text(values: dict[str, np.ndarray], raws: dict[str, RawColumn]) -> bool:
    """A few numbers in text, among many that were stored as numbers, do not speak for the file."""
    stored = sum(
        len(raw.cells) - raw.cells.null_count
        if raw.has_number_type
        else np.count_nonzero(raw.stored == Stored.NUMBER)
        for raw in map(raws.__getitem__, values)
    )
    return not stored or bool(2 * stored < sum(np.sum(~np.isnan(x)) for x in values.values()))


def _doubt_notes(formats: dict[str, NumberFormat], decimal: str, sure: bool) -> Iterator[Note]:
    """Name the choice made for "1,234". "1.234" needs no remark in a table of decimal points."""
    doubtful = {name: own.doubtful for name, own in formats.items() if own.doubtful}
    for mark in ("comma", "point"):
        names = tuple(name for name, cell in doubtful.items() if mark_in(cell) == mark)
        if names and not (mark == decimal == "point" and sure):
            yield MarkInDoubt(names, doubtful[names[0]], mark, is_decimal=mark == decimal)


def _unit_notes(formats: dict[str, NumberFormat]) -> Iterator[Note]:
    if units := tuple(dict.fromkeys(own.unit for own in formats.values() if own.unit)):
        names = (name for unit in units for name, own in formats.items() if own.unit == unit)
        yield UnitsRemoved(tuple(names), units)


def _word_notes(read: dict[str, ParsedColumn], raws: dict[str, RawColumn]) -> Iterator[Note]:
    found = [
        NotNumbers(name, len(rows), are_limits, raws[name].cells[rows[0]].as_py(), int(rows[0]) + 1)
        for name, numbers in read.items()
        for rows, are_limits in ((numbers.words, False), (numbers.beyond_limit, True))
        if len(rows)
    ]
    yield from found[:_MOST_COLUMN_NOTES]
    if rest := found[_MOST_COLUMN_NOTES:]:
        names = tuple(dict.fromkeys(note.column for note in rest))
        yield MoreNotNumbers(names, sum(note.count for note in rest))
