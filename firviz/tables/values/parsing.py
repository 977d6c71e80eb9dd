"""Find the columns that hold numbers, and read them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, part
from firviz.settings import ReadOptions
from firviz.tables.parallel import MANY_CELLS
from firviz.tables.progress import counting
from firviz.tables.raw import RawColumn, Stored, sample_of, spread_indices
from firviz.tables.text import as_text
from firviz.tables.values.codes import blanked, code_notes, find_codes
from firviz.tables.values.decimal_mark import choose_decimal_mark, mark_notes
from firviz.tables.values.number_format import NumberFormat, find_number_format
from firviz.tables.values.numbers import ParsedColumn, read_numbers
from firviz.tables.values.plain import batch_size, finite_floats, read_plain
from firviz.tables.values.reporting import cell_notes

_SAMPLE = 200
_TEXT = pa.string()
_SAMPLED_COLUMNS = 12  # columns that are asked for the decimal mark before all are read with it
_DOTTED_DATE = re.compile(r"\s*\d\d?\.\d\d?\.\d{2,4}\b")


@dataclass(frozen=True)
class ParsedTable:
    values: dict[str, np.ndarray]  # of the columns that hold numbers
    partly_text: list[str]  # those of them with many different words as well
    unreadable: dict[str, np.ndarray]  # in those, the rows that hold words
    coded: dict[str, dict[float, np.ndarray]]  # and those that hold each code for a gap
    decimal: str | None  # None if no number was read from text
    notes: list[Note]


def parse_values(
    raws: dict[str, RawColumn], options: ReadOptions, separator: str | None, progress: Progress
) -> ParsedTable:
    texts = {name: text for name, raw in raws.items() if (text := _as_written(raw))}
    is_large = any(len(raw.cells) * len(texts) > MANY_CELLS for raw in texts.values())
    formats, quickly = _read_alike(texts, options, is_large, part(progress, 0, 0.6))
    formats |= {
        name: own
        for name, raw in counting(texts.items(), part(progress, 0.6, 0.7))
        if name not in formats and name not in quickly and (own := _format_of(raw))
    }
    has_dotted_dates = any(
        _DOTTED_DATE.match(raw.cells[0].as_py() or "")
        for name, raw in texts.items()
        if name not in formats and name not in quickly
    )
    usual = choose_decimal_mark(formats, separator, has_dotted_dates)

    slow = [name for name in texts if name in formats and name not in quickly]
    places = _side_by_side(texts, slow)

    def parse(name: str) -> ParsedColumn:
        own = formats[name]
        numbers = _numbers_of(texts[name], own, own.decimal or options.decimal or usual.mark)
        places[name][:] = numbers.values
        return replace(numbers, values=places[name])

    parsed = zip(
        counting(slow, part(progress, 0.7, 1)), threaded_map(parse, slow, is_large), strict=True
    )
    read = {name: numbers for name, numbers in parsed if _is_mostly_numbers(numbers)}
    if is_large:
        pa.default_memory_pool().release_unused()
    formats = {name: own for name, own in formats.items() if name in read or name in quickly}
    notes = [] if options.decimal else list(mark_notes(formats, usual))
    notes += cell_notes(texts, formats, read)

    found = quickly | {name: numbers.values for name, numbers in read.items()}
    values = {
        name: found[name] if name in found else stored_numbers(raw.cells)
        for name, raw in raws.items()
        if name in found
        or ((raw.has_number_type or pa.types.is_duration(raw.cells.type)) and not raw.holds)
    }
    weighs = all(raw.weighs_codes for raw in raws.values())
    coded = {
        name: {code: np.flatnonzero(values[name] == code) for code in codes}
        for name, codes in ({} if options.keep_codes else find_codes(values, weighs)).items()
    }
    values |= {name: blanked(values[name], coded[name]) for name in coded}
    notes += code_notes(coded)
    decimal = None
    if found:
        decimal = options.decimal or (usual.mark if _came_mostly_as_text(values, raws) else "point")
    partly_text = [name for name in read if is_partly_text(texts[name], read[name].words)]
    unreadable = {name: numbers.words for name, numbers in read.items() if len(numbers.words)}
    return ParsedTable(values, partly_text, unreadable, coded, decimal, notes)


def _side_by_side(texts: Mapping[str, RawColumn], names: list[str]) -> dict[str, np.ndarray]:
    """Give each column a row of one array, from which `Table.matrix` need copy nothing."""
    height = len(texts[names[0]].cells) if names else 0
    return dict(zip(names, np.empty((len(names), height)), strict=True))


def _as_written(raw: RawColumn) -> RawColumn | None:
    """Return a column as text to parse, or None if its type already says what it holds.

    A sheet's times of day count as text, since it stores a lap of 0:04:35 as one.
    """
    if raw.holds:
        return None
    if pa.types.is_time(kind := raw.cells.type) and raw.origin:
        return replace(raw, cells=pa.chunked_array([as_text(raw.cells)]))
    return raw if pa.types.is_string(kind) else None


def stored_numbers(cells: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_duration(cells.type):
        ticks = finite_floats(cells.cast(pa.int64()))
        return ticks / {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[cells.type.unit]
    return finite_floats(cells)


def _read_alike(
    texts: Mapping[str, RawColumn], options: ReadOptions, is_large: bool, progress: Progress
) -> tuple[dict[str, NumberFormat], dict[str, np.ndarray]]:
    """Speed up a wide table: find a few columns' formats, and read all that are spelled alike."""
    names = [name for name, raw in texts.items() if raw.stored is None]
    if len(names) <= 2 * _SAMPLED_COLUMNS:
        return {}, {}
    sampled = [names[at] for at in spread_indices(len(names), _SAMPLED_COLUMNS)]
    formats = {name: own for name in sampled if (own := _format_of(texts[name]))}
    marks = {own.decimal for own in formats.values()} - {None}
    if len(marks) > 1 or (not marks and any(own.doubtful for own in formats.values())):
        return formats, {}
    decimal = options.decimal or (marks.pop() if marks else None)
    places = _side_by_side(texts, names)

    def read(batch: list[str]) -> dict[str, np.ndarray]:
        # With no mark to go by, whole numbers alone are safe: there, both marks read alike.
        columns = [texts[name].cells for name in batch]
        block = read_plain(columns, decimal or "point")
        if block is not None and (decimal or read_plain(columns, "comma") is not None):
            is_filled = ~np.isnan(block).all(axis=1)
            for name, values in zip(batch, block, strict=True):
                places[name][:] = values
            return {name: places[name] for name in compress(batch, is_filled)}
        half = len(batch) // 2
        return read(batch[:half]) | read(batch[half:]) if half > 3 else {}

    size = batch_size(len(texts[names[0]].cells))
    batches = [names[at : at + size] for at in range(0, len(names), size)]
    quickly: dict[str, np.ndarray] = {}
    for _, some in zip(
        counting(batches, progress), threaded_map(read, batches, is_large), strict=True
    ):
        quickly |= some
    return formats, quickly


def _sample(cells: pa.ChunkedArray) -> list[str]:
    """Pick filled cells from all over a column."""
    sample = [cell for cell in sample_of(cells, _SAMPLE) if cell]
    if 4 * len(sample) < _SAMPLE < len(cells):
        return sample_of(cells.filter(pc.not_equal(cells, "")), _SAMPLE)
    return sample


def _format_of(raw: RawColumn) -> NumberFormat | None:
    def of(cells: pa.ChunkedArray) -> NumberFormat | None:
        return find_number_format(_sample(cells), raw.header, raw.may_be_classes)

    if raw.stored is not None and (is_number := raw.stored == Stored.NUMBER).any():
        # Numbers that were stored as such say nothing of how the written ones are spelt.
        return of(pc.if_else(is_number, "0", raw.cells))
    found = of(raw.cells)
    if not found or len(raw.cells) <= _SAMPLE or found.decimal or found.doubtful:
        return found
    if found.is_duration:
        # Whether a clock ticks evenly shows only in cells that follow each other.
        return of(raw.cells[:_SAMPLE]) and found
    # The few cells with a comma may all lie outside the sample.
    rare = of(raw.cells.filter(pc.match_substring(raw.cells, ",")))
    return replace(found, decimal=rare.decimal, doubtful=rare.doubtful) if rare else found


def _numbers_of(raw: RawColumn, number_format: NumberFormat, decimal: str) -> ParsedColumn:
    if raw.stored is None:
        return read_numbers(raw.cells, number_format, decimal)
    is_number = raw.stored == Stored.NUMBER
    written = read_numbers(pc.if_else(is_number, "", raw.cells), number_format, decimal)
    stored = finite_floats(pc.if_else(is_number, raw.cells, None))
    return replace(written, values=np.where(is_number, stored, written.values))


def _is_mostly_numbers(numbers: ParsedColumn) -> bool:
    if not len(numbers.words) and not np.isnan(numbers.values[0]):
        return True
    count = int(np.count_nonzero(~np.isnan(numbers.values)))
    return count >= len(numbers.words) and count + len(numbers.beyond_limit) > 0


def is_partly_text(raw: RawColumn, words: np.ndarray) -> bool:
    """Whether many different words stand among the numbers, as in 500, Golf, 3008 and Clio."""
    many = 4 * len(words) > len(raw.cells)
    return many and pc.count_distinct(raw.cells.take(words)).as_py() > 5


def _came_mostly_as_text(values: dict[str, np.ndarray], raws: dict[str, RawColumn]) -> bool:
    """Whether most of the table's numbers were stored as text."""
    stored = sum(
        np.count_nonzero(raw.stored == Stored.NUMBER)
        if raw.stored is not None
        else (len(raw.cells) - raw.cells.null_count) * raw.has_number_type
        for raw in map(raws.__getitem__, values)
        if raw.stored is not None or raw.cells.type != _TEXT
    )
    return not stored or bool(2 * stored < sum(np.sum(~np.isnan(x)) for x in values.values()))
