"""Every cell of a file as text, before anything is known of where its table lies."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.limits import SizeLimits
from firviz.tables.notes import Lines
from firviz.wording import whole_characters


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


@dataclass(frozen=True)
class RawColumn:
    header: str
    cells: pa.ChunkedArray
    stored: np.ndarray | None = None  # a `Stored` for each cell, where not all were stored as text
    original: pa.ChunkedArray | None = None  # where `cells` is a copy in a simpler type
    holds: Holds | None = None
    is_index: bool = False  # of the data frame that was saved

    @property
    def has_number_type(self) -> bool:
        kind = self.cells.type
        return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)

    def without_last_row(self) -> "RawColumn":
        stored = None if self.stored is None else self.stored[:-1]
        original = None if self.original is None else self.original[:-1]
        return replace(self, cells=self.cells[:-1], stored=stored, original=original)


@dataclass(frozen=True)
class CellGrid:
    columns: list[pa.ChunkedArray]  # strings of equal length, with "" for a blank
    lines: np.ndarray  # where each row stands in the file, from 1
    widths: np.ndarray | None = None  # in a text file, the cells on each line before padding
    stored: np.ndarray | None = None  # elsewhere, rows × columns of `Stored`

    @property
    def height(self) -> int:
        return len(self.lines)

    @property
    def line_noun(self) -> str:
        return "row" if self.widths is None else "line"

    def lines_of(self, rows: Sequence[int] | np.ndarray) -> Lines:
        return Lines(self.line_noun, tuple(self.lines[np.asarray(rows, int)].tolist()))

    def rows(self, start: int, stop: int) -> list[list[str]]:
        """A few rows, with their cells stripped."""
        columns = [column.slice(start, stop - start).to_pylist() for column in self.columns]
        return [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]

    def keep_rows(self, rows: slice | np.ndarray) -> "CellGrid":
        """The rows in a slice (which copies nothing) or under a mask."""
        if isinstance(rows, slice):
            columns = [column[rows] for column in self.columns]
        else:
            mask = pa.array(rows)
            columns = [column.filter(mask) for column in self.columns]
        return CellGrid(
            columns,
            self.lines[rows],
            None if self.widths is None else self.widths[rows],
            None if self.stored is None else self.stored[rows],
        )

    def blank_rows(self) -> np.ndarray:
        """Indices; each column is looked at only in the rows that are blank so far."""
        blank = np.flatnonzero(_is_blank(self.columns[0]))
        for column in self.columns[1:]:
            if not len(blank):
                break
            blank = blank[_is_blank(column.take(blank))]
        return blank

    def raw_column(self, place: int, header: str) -> RawColumn:
        cells = self.columns[place]
        if self.stored is None:
            return RawColumn(header, cells)
        # Before pyarrow 24, `if_else` garbles text that is a slice of a longer array.
        cells = pa.chunked_array([pa.concat_arrays([chunk]) for chunk in cells.chunks], cells.type)
        return RawColumn(header, cells, self.stored[:, place])


def _is_blank(cells: pa.ChunkedArray) -> np.ndarray:
    return pc.binary_length(pc.utf8_trim_whitespace(cells)).to_numpy() == 0


def all_blank(cells: pa.ChunkedArray) -> bool:
    return bool(_is_blank(cells[:50]).all() and _is_blank(cells).all())


def spread_indices(count: int, most: int) -> np.ndarray:
    """Up to `most` indices, spread over `count` rows without falling in step with any period."""
    if count <= most:
        return np.arange(count)
    golden_ratio = (5**0.5 - 1) / 2
    indices = np.sort((np.arange(most) * golden_ratio % 1 * count).astype(np.int64))
    return indices[np.append(True, indices[1:] > indices[:-1])]


def sample_of(cells: pa.ChunkedArray, most: int) -> list:
    """Up to `most` cells from all over a column."""
    if len(cells) <= most:
        return cells.to_pylist()
    indices = spread_indices(len(cells), most)
    # `take` first joins all the chunks, which a long column makes costly.
    if len(cells) > 200 * most:
        return [cells[index].as_py() for index in indices.tolist()]
    return cells.take(indices).to_pylist()


def stack(blocks: Sequence[list[pa.Array]]) -> list[pa.ChunkedArray]:
    """Join blocks of rows, each a list of columns; narrow blocks are padded with blanks."""
    width = max(map(len, blocks), default=0)
    padded = [
        block + [pa.repeat("", len(block[0]))] * (width - len(block)) for block in blocks if block
    ]
    return [pa.chunked_array(chunks) for chunks in zip(*padded, strict=True)]


def grid_from_values(rows: Iterable[Sequence[object]], limits: SizeLimits) -> CellGrid:
    """A grid of Python values, each written as text that casts back to the same value."""
    blocks, kinds, size = [], [], 0
    rows = iter(rows)
    while batch := [row or [""] for row in islice(rows, 2000)]:
        columns = list(zip_longest(*batch, fillvalue=""))
        blocks.append([pa.array(map(_cell_text, column), pa.string()) for column in columns])
        size += sum(column.buffers()[2].size for column in blocks[-1])
        limits.check_bytes(size, unpacked=True)
        stored = [[_STORED.get(type(value), 0) for value in column] for column in columns]
        kinds.append(np.array(stored, np.int8).T)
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
