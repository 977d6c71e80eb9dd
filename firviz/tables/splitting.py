"""From text to a grid, a block of lines at a time.

Arrow splits a regular block at once. Only a block with a ragged line or a cell of several lines
goes through Python, so a title or a footnote does not slow a large file down.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from firviz.errors import UserError
from firviz.tables.grid import Grid, stack
from firviz.tables.lines import Splitter, find_spans
from firviz.tables.options import SEPARATORS, Limits
from firviz.tables.parallel import threaded_map
from firviz.tables.separators import declared_separator, find_separator, usual_width

_HEAD = 2**16
_BLOCK = 2**20
_LONGEST_LINE = 2**24
_TITLE_ALLOWANCE = 20  # lines


def split_text(
    text: Callable[[], Iterator[str]], size: int, separator: str | None, limits: Limits
) -> tuple[Grid, str | None]:
    """The grid, and the separator used.

    `text` gives the text in pieces, anew on each call; `size` is the file's, in bytes.
    """
    source = _Blocks(text(), limits)
    declared, head = declared_separator(source.take(_HEAD, lines=30))
    lines = head.split("\n")[:-1]
    first_lines = lines[:400]
    separator = separator or declared or find_separator(first_lines)
    splitter = Splitter(separator, find_spans(first_lines) if separator == "space" else ())
    if separator != "space" and '"' not in head and lines:
        limits.check_shape(0, lines[len(lines) // 2].count(splitter.character) - 1)
    records = [cells for _, cells in splitter.records(first_lines)]
    width = usual_width(records)
    # The limits are checked leniently here, and exactly once the table has been laid out.
    filled = width - _blank_ends(records, width)
    limits.check_shape(0, filled)
    if len(lines) * width * size > len(head) * limits.max_cells / 2 and not source.exhausted:
        _check_height(_Blocks(text(), limits), filled, limits)
    # One garbled line must not give a million rows a thousand columns more.
    most_cells = min(max(map(len, records), default=1), 2 * width + 50) + 1

    def split(block: str) -> _Split:
        return _split_regular(block, splitter, width) or _split_ragged(block, splitter, most_cells)

    blocks = chain([head], iter(lambda: source.take(max(_BLOCK, 2000 * width)), ""))
    parts, numbers = [], []
    line, height = 1, 0
    for part in threaded_map(split, blocks, when=not source.exhausted):
        parts.append(part)
        numbers.append(line + part.offsets)
        line += part.lines
        height += len(part.offsets)
        limits.check_cells(height * filled // 3)
    columns = stack([part.columns for part in parts])
    widths = np.concatenate([part.widths for part in parts])
    return Grid(columns, np.concatenate(numbers), widths), separator


def split_packed(grid: Grid, limits: Limits) -> tuple[Grid, str] | None:
    """Split a CSV file that a spreadsheet opened into one column; None for any other grid."""
    if len(grid.columns) != 1 or (grid.stored is not None and grid.stored.any()):
        return None
    lines = grid.columns[0][:400].to_pylist()
    separator = find_separator(lines)
    if separator is None or separator == "space":
        return None
    text = "\n" * (grid.lines[0] - 1) + "\n".join(grid.columns[0].to_pylist())
    return split_text(lambda: iter([text]), len(text), separator, limits)[0], separator


@dataclass(frozen=True)
class _Split:
    columns: list[pa.Array]
    offsets: np.ndarray  # each record's first line within the block
    widths: np.ndarray  # and its number of cells
    lines: int


def _blank_ends(records: list[list[str]], width: int) -> int:
    """How many of a line's cells come from a separator at its start or its end."""
    usual = [cells for cells in records if len(cells) == width]
    return sum(not any(cells[end] for cells in usual) for end in {0, width - 1})


class _Blocks:
    """Cuts a stream of text at line ends that lie outside quotation marks."""

    def __init__(self, pieces: Iterator[str], limits: Limits) -> None:
        self._pieces = pieces
        self._limits = limits
        self._rest = ""
        self.exhausted = False

    def take(self, size: int, lines: int = 1) -> str:
        """Whole lines, of about `size` characters in all; "" at the end."""
        parts, length, line_ends = [self._rest], len(self._rest), 0
        for piece in self._pieces:
            parts.append(piece)
            length += len(piece)
            if line_ends < lines:
                line_ends += piece.count("\n")
            if length > size and (line_ends >= lines or length > size + _LONGEST_LINE):
                break
        else:
            self._rest, self.exhausted = "", True
            text = "".join(parts)
            return text if not text or text.endswith("\n") else text + "\n"
        text = "".join(parts)
        if not line_ends:
            self._limits.check_shape(1, max(map(text.count, SEPARATORS.values())))
            raise UserError("The file has a line of millions of characters, so it is not a table.")
        cut = _last_record_end(text)
        self._rest = text[cut:]
        return text[:cut]


def _last_record_end(text: str) -> int:
    last = cut = text.rfind("\n") + 1
    quotes = text.count('"', 0, cut) if '"' in text else 0
    while quotes % 2 and last - cut < _HEAD and (earlier := text.rfind("\n", 0, cut - 1) + 1):
        quotes -= text.count('"', earlier, cut)
        cut = earlier
    # An odd count that no line end mends comes from a stray mark, as in 5" pipe.
    return last if quotes % 2 else cut


def _check_height(source: _Blocks, width: int, limits: Limits) -> None:
    """Refuse a table that is plainly too large before any memory is spent on it."""
    rows = -_TITLE_ALLOWANCE
    while block := source.take(_BLOCK):
        codes = np.frombuffer(block.encode(), np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        counts = np.diff(ends, prepend=-1) > 1
        if '"' in block:
            counts &= np.searchsorted(np.flatnonzero(codes == ord('"')), ends) % 2 == 0
        rows += int(np.count_nonzero(counts))
        limits.check_shape(rows, width)


def _split_regular(block: str, splitter: Splitter, width: int) -> _Split | None:
    """None unless each of the block's lines is one record of `width` cells."""
    has_quotes = '"' in block
    if splitter.separator == "space":
        if has_quotes and ("  " in block or "\t" in block):
            return None
        block = _single_spaced(block)
    elif has_quotes and f'{splitter.character} "' in block:
        return None
    if has_quotes and block.count('"') % 2:
        return None
    content = block.encode()
    names = [str(place) for place in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(content) + 1
            ),
            arrow_csv.ParseOptions(delimiter=splitter.character, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    lines = table.num_rows
    if not lines or (has_quotes and lines != block.count("\n")):
        return None
    columns = [column.chunk(0) for column in table.combine_chunks().columns]
    return _Split(columns, np.arange(lines), np.full(lines, width, np.int32), lines)


def _single_spaced(block: str) -> str:
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")


def _split_ragged(block: str, splitter: Splitter, most_cells: int) -> _Split:
    lines = block.split("\n")[:-1]
    records = list(splitter.records(lines))
    offsets = np.array([offset for offset, _ in records], np.int64)
    widths = np.array([len(cells) for _, cells in records], np.int32)
    rows = _capped((cells for _, cells in records), most_cells, splitter.character)
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return _Split(columns, offsets, widths, len(lines))


def _capped(rows: Iterable[list[str]], most: int, separator: str) -> Iterator[list[str]]:
    for cells in rows:
        if len(cells) > most:
            surplus = separator.join(cells[most - 1 :]).rstrip(separator)
            cells = [*cells[: most - 1], surplus]
        yield cells
