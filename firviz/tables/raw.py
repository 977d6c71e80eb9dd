"""Hold every cell of a file as text, before it is known where the table lies."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, IntEnum, auto
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.limits import SizeLimits
from firviz.tables.notes import Lines, column_letters
from firviz.wording import whole_characters

_NO_TEXT = pa.array([], pa.string())


class Stored(IntEnum):
    """How a workbook or JSON stored a cell. Text files store nothing but text."""

    TEXT = 0
    NUMBER = 1
    DATE = 2
    DATETIME = 3
    BOOLEAN = 4
    TIME = 5
    DURATION = 6


class Holds(Enum):
    """What a column's type says that it holds, however much its cells look like numbers."""

    DATE = auto()
    TEXT = auto()


class Codebook(NamedTuple):
    """What a statistics file declares about a column."""

    gaps: tuple[tuple[Any, Any], ...]  # ranges of values that stand for a missing one
    labels: Mapping[Any, str]
    measure: str | None  # in SPSS: nominal, ordinal or scale

    def without_gaps(self, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        for low, high in self.gaps:
            compared = cells if isinstance(low, str) else cells.cast(pa.float64(), safe=False)
            is_gap = pc.and_(pc.greater_equal(compared, low), pc.less_equal(compared, high))
            cells = pc.if_else(is_gap, None, cells)
        return cells


class Origin(NamedTuple):
    """Where a column's cells stand in their file, as a spreadsheet would show them."""

    noun: str  # what a row is there: a "line" of text, or a "row" or a "column" of a sheet
    lines: np.ndarray  # the number of each, from 1
    across: int  # the column's own number, or its row if the table was transposed

    def of_rows(self, rows: Sequence[int] | np.ndarray) -> Lines:
        return Lines(self.noun, tuple(self.lines[np.asarray(rows, int)].tolist()))

    def of_cell(self, row: int) -> str:
        line = int(self.lines[row])
        if self.noun == "line":
            return f"on line {line}"
        column, line = (line, self.across) if self.noun == "column" else (self.across, line)
        return f"in cell {column_letters(column)}{line}"


@dataclass(frozen=True)
class RawColumn:
    header: str
    cells: pa.ChunkedArray
    stored: np.ndarray | None = None  # a `Stored` for each cell, where not all were stored as text
    original: pa.ChunkedArray | None = None  # where `cells` is a copy in a simpler type
    holds: Holds | None = None
    is_index: bool = False  # of the data frame that was saved
    origin: Origin | None = None
    codebook: Codebook | None = None
    may_be_classes: bool = True  # whether cells such as "4WD" can make it a column of text
    weighs_codes: bool = True  # as in `ReadPlan`

    @property
    def has_number_type(self) -> bool:
        kind = self.cells.type
        return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)

    def taking(self, rows: np.ndarray) -> "RawColumn":
        """Take these rows of the column, with a blank for each -1."""
        indices, stored, origin = pa.array(rows, mask=rows < 0), self.stored, self.origin
        cells = self.cells.take(indices)
        is_text = pa.types.is_string(cells.type) and not self.cells.null_count
        return replace(
            self,
            cells=cells.fill_null("") if is_text else cells,
            stored=None if stored is None else np.where(rows < 0, np.int8(0), stored[rows]),
            original=None if self.original is None else self.original.take(indices),
            origin=origin and origin._replace(lines=origin.lines[rows]),
        )

    def of_rows(self, rows: Sequence[int] | np.ndarray) -> Lines:
        if self.origin:
            return self.origin.of_rows(rows)
        return Lines("row", tuple(int(row) + 1 for row in rows))

    def of_cell(self, row: int) -> str:
        return self.origin.of_cell(row) if self.origin else f"in row {row + 1}"


@dataclass(frozen=True)
class Heading:
    """A line of words in a spaced text, as a person would read it."""

    cells: Sequence[str]  # one for a title, several for names, and none if they are left as split
    is_unclear: bool = False  # whether it may hold names, with no sign of where each ends


@dataclass(frozen=True)
class CellGrid:
    columns: list[pa.ChunkedArray]  # strings of equal length, with "" for a blank
    lines: np.ndarray  # where each row stands in the file, from 1
    widths: np.ndarray | None = None  # in a text file, the cells on each line before padding
    stored: np.ndarray | None = None  # elsewhere, rows × columns of `Stored`
    noun: str = "row"  # as in `Origin`
    across: Sequence[int] = range(1, 2**31)  # where each column stands
    end: int = 0  # of a text file as it was split, the number after its last line's
    # Where columns were rearranged: from each of these lines on, the place that each came from.
    moved: Mapping[int, Sequence[int]] | None = None
    is_spaced: bool = False  # whether spaces separate the cells, and so may have cut one in two
    headings: Mapping[int, Heading] = field(default_factory=dict)  # what they cut up, by line

    @property
    def height(self) -> int:
        return len(self.lines)

    @cached_property
    def initials(self) -> np.ndarray:
        """The first byte of each row, or 0 if its first cell is empty."""
        return first_bytes(self.columns[0]) if self.columns else np.zeros(0, np.uint8)

    def lines_of(self, rows: Sequence[int] | np.ndarray) -> Lines:
        return Origin(self.noun, self.lines, 0).of_rows(rows)

    def rows(self, start: int, stop: int, width: int | None = None) -> list[list[str]]:
        """Return a few rows as lists of stripped cells, cut to `width` if that is given."""
        columns = self.columns[:width]
        height = min(stop, self.height) - start
        if height <= 0:
            return []
        cells = stripped(joined([column.slice(start, height) for column in columns]))
        return [cells[row::height] for row in range(height)]

    def keep_rows(self, rows: slice | np.ndarray) -> "CellGrid":
        """Keep the rows in a slice (which copies nothing) or under a mask."""
        if not isinstance(rows, slice):
            mask = pa.array(rows)
            columns = [column.filter(mask) for column in self.columns]
        elif len(kept := range(self.height)[rows]) == self.height:
            return self
        else:
            columns = [column.slice(kept.start, len(kept)) for column in self.columns]
        return replace(
            self,
            columns=columns,
            lines=self.lines[rows],
            widths=None if self.widths is None else self.widths[rows],
            stored=None if self.stored is None else self.stored[rows],
        )

    def blank_rows(self) -> np.ndarray:
        """Find the indices of the rows in which every cell is blank."""
        blank = np.flatnonzero((self.initials <= ord(" ")) | (self.initials > 127))
        for column in self.columns:
            if not len(blank):
                break
            blank = blank[_is_blank(column.take(blank))]
        return blank

    def count_empty_records(self) -> int:
        """Count the lines that hold only separators, including those dropped from long runs."""
        if self.widths is None:
            return 0
        blank = self.blank_rows()
        return int(np.diff(self.lines, append=self.end)[blank[self.widths[blank] > 1]].sum())

    def raw_column(self, place: int, header: str) -> RawColumn:
        cells, origin = self.columns[place], Origin(self.noun, self.lines, self.across[place])
        if self.stored is None:
            return RawColumn(header, cells, origin=origin)
        # Before pyarrow 24, `if_else` garbles text that is a slice of a longer array.
        cells = pa.chunked_array([pa.concat_arrays([chunk]) for chunk in cells.chunks], cells.type)
        return RawColumn(header, cells, self.stored[:, place], origin=origin)


def joined(columns: Iterable[pa.ChunkedArray]) -> pa.Array:
    """Join columns of text end to end, so that one call of Arrow serves them all."""
    return pa.concat_arrays([_NO_TEXT, *(chunk for column in columns for chunk in column.chunks)])


def stripped(cells: pa.Array) -> list[str]:
    return list(map(str.strip, cells.to_numpy(zero_copy_only=False).tolist()))


def first_bytes(cells: pa.ChunkedArray) -> np.ndarray:
    """Return each text's first byte, or 0 if it is empty: a quick way to find odd cells."""
    found = [np.zeros(0, np.uint8)]
    for starts, codes in _starts_and_bytes(cells):
        found.append(codes.take(starts[:-1], mode="clip") * (starts[1:] > starts[:-1]))
    return np.concatenate(found)


def has_only_digits(cells: pa.ChunkedArray, mark: str) -> bool:
    """Tell at a glance whether a column is text of only digits, signs and this decimal mark."""
    if not pa.types.is_string(cells.type):
        return False
    between = [ord(each) for each in ",./" if each != mark]  # ASCII runs + , - . / 0 … 9
    for starts, codes in _starts_and_bytes(cells):
        own = codes[starts[0] : starts[-1]]
        if own.min(initial=ord("0")) < ord("+") or own.max(initial=0) > ord("9"):
            return False
        if any((own == code).any() for code in between):
            return False
    return True


def _starts_and_bytes(cells: pa.ChunkedArray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield each chunk's bytes, after the places where its texts start and the last one ends."""
    for chunk in filter(len, cells.chunks):
        _, offsets, content = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        yield starts, np.frombuffer(content or b"\0", np.uint8)


def _is_blank(cells: pa.ChunkedArray) -> np.ndarray:
    return pc.binary_length(pc.utf8_trim_whitespace(cells)).to_numpy() == 0


def all_blank(cells: pa.ChunkedArray) -> bool:
    return bool(_is_blank(cells[:50]).all() and _is_blank(cells).all())


def spread_indices(count: int, most: int) -> np.ndarray:
    """Pick up to `most` of `count` indices, spread out and in step with no period."""
    if count <= most:
        return np.arange(count)
    golden_ratio = (5**0.5 - 1) / 2
    indices = np.sort((np.arange(most) * golden_ratio % 1 * count).astype(np.int64))
    return indices[np.append(True, indices[1:] > indices[:-1])]


def sample_of(cells: pa.ChunkedArray, most: int) -> list:
    """Pick up to `most` cells from all over a column."""
    if len(cells) <= most:
        return cells.to_pylist()
    indices = spread_indices(len(cells), most)
    # `take` first joins all the chunks, which a long column makes costly.
    if len(cells) > 200 * most:
        return [cells[index].as_py() for index in indices.tolist()]
    return cells.take(indices).to_pylist()


def samples_of(columns: Sequence[pa.ChunkedArray], most: int) -> list[list[str]]:
    """Pick the same few rows from all over each column of text, and strip them."""
    height = len(columns[0])
    rows = spread_indices(height, most)
    if height > 200 * most:
        cells = [cell.strip() for column in columns for cell in sample_of(column, most)]
    else:
        cells = stripped(
            joined(columns).take((np.arange(len(columns))[:, None] * height + rows).ravel())
        )
    return [cells[at * len(rows) : (at + 1) * len(rows)] for at in range(len(columns))]


def stack(blocks: Sequence[list[pa.Array]]) -> list[pa.ChunkedArray]:
    """Join blocks of rows, each a list of columns; narrow blocks are padded with blanks."""
    width = max(map(len, blocks), default=0)
    padded = [
        block + [pa.repeat("", len(block[0]))] * (width - len(block)) for block in blocks if block
    ]
    return [pa.chunked_array(chunks, _NO_TEXT.type) for chunks in zip(*padded, strict=True)]


def grid_from_values(
    rows: Iterable[Sequence[object] | dict[int, object]], limits: SizeLimits
) -> CellGrid:
    """Make a grid of Python values, each written as text that casts back to the same value.

    A row may give its values by their places. The blanks between them cost next to nothing.
    """
    blocks, kinds, size = [], [], 0
    rows = iter(rows)
    while batch := [row or [""] for row in islice(rows, 2000)]:
        values: list[object] = [""]
        places: list[int] = []
        for row in batch:
            values += row.values() if isinstance(row, dict) else row
            places += row if isinstance(row, dict) else range(len(row))
        texts = pa.array(map(_cell_text, values), pa.large_string())
        limits.check_bytes(size := size + texts.buffers()[2].size, unpacked=True)
        sources = np.zeros((max(places) + 1, len(batch)), np.int32)
        own_rows = np.repeat(np.arange(len(batch)), list(map(len, batch)))
        sources[places, own_rows] = np.arange(1, len(values))
        blocks.append([texts.take(column).cast(pa.string()) for column in sources])
        stored = np.array([_STORED.get(type(value), 0) for value in values], np.int8)
        kinds.append(stored[sources.T])
    if not blocks:
        return CellGrid([], np.arange(0))
    width = max(map(len, blocks))
    all_kinds = np.vstack([np.pad(kind, ((0, 0), (0, width - kind.shape[1]))) for kind in kinds])
    return CellGrid(stack(blocks), 1 + np.arange(len(all_kinds)), stored=all_kinds)


_STORED: dict[type, int] = {
    float: Stored.NUMBER.value,
    int: Stored.NUMBER.value,
    datetime.date: Stored.DATE.value,
    datetime.datetime: Stored.DATETIME.value,
    bool: Stored.BOOLEAN.value,
    datetime.time: Stored.TIME.value,
    datetime.timedelta: Stored.DURATION.value,
}


def _cell_text(value: object) -> str:
    if type(value) is str:
        return whole_characters(value)
    if type(value) is float:
        return repr(value).removesuffix(".0")
    if value is None:
        return ""
    if type(value) is datetime.timedelta:
        # As a sheet shows it: 36:00:00, and not "1 day, 12:00:00".
        hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
        return f"{'-' * (value.days < 0)}{hours}{str(rest)[1:]}"
    return str(value)
