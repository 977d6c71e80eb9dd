"""From text to a grid, a block of lines at a time.

Arrow splits a regular block at once. Only a block with a ragged line or a cell of several lines
goes through Python, so a title or a footnote does not slow a large file down.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from firviz.errors import UserError
from firviz.tables.grid import Grid, stack, text_columns
from firviz.tables.lines import Splitter, find_spans
from firviz.tables.options import SEPARATORS
from firviz.tables.separators import declared_separator, find_separator, usual_width

CheckShape = Callable[[int, int], None]

_HEAD = 2**16
_BLOCK = 2**20
_LONGEST_LINE = 2**24


def split_text(
    text: Callable[[], Iterator[str]], separator: str | None, check_shape: CheckShape
) -> tuple[Grid, str | None]:
    """The grid, and the separator used. `text` gives the text in pieces, anew on each call."""
    source = _Blocks(text(), check_shape)
    declared, head = declared_separator(source.take(_HEAD, lines=30))
    lines = head.split("\n")[:-1]
    separator = separator or declared or find_separator(lines[:400])
    splitter = Splitter(separator, find_spans(lines[:400]) if separator == "space" else ())
    records = [cells for _, cells in splitter.records(lines[:400])]
    width = usual_width(records)
    # Allow for a separator at each end of a line; the exact shape is checked once it is known.
    check_shape(0, width - 2)
    if not source.exhausted:
        _check_height(_Blocks(text(), check_shape), width, check_shape)
    # One garbled line must not give a million rows a thousand columns more.
    most_cells = min(max(map(len, records), default=1), 2 * width + 50) + 1

    blocks, numbers, widths = [], [], []
    line, height = 1, 0
    for block in chain([head], iter(lambda: source.take(max(_BLOCK, 2000 * width)), "")):
        count = block.count("\n")
        if columns := _split_regular(block, splitter, width, count):
            offsets, lengths = np.arange(count), np.full(count, width, np.int32)
        else:
            columns, offsets, lengths = _split_ragged(block, splitter, most_cells)
        blocks.append(columns)
        numbers.append(line + offsets)
        widths.append(lengths)
        line += count
        height += len(offsets)
        check_shape(height // 2, width - 2)
    return Grid(stack(blocks), np.concatenate(numbers), np.concatenate(widths)), separator


class _Blocks:
    """Cuts a stream of text at line ends that lie outside quotation marks."""

    def __init__(self, pieces: Iterator[str], check_shape: CheckShape) -> None:
        self._pieces = pieces
        self._check_shape = check_shape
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
            self._check_shape(1, max(map(text.count, SEPARATORS.values())))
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


def _check_height(source: _Blocks, width: int, check_shape: CheckShape) -> None:
    """Refuse a table that is plainly too large before any memory is spent on it."""
    rows = -_TITLE_ALLOWANCE
    while block := source.take(_BLOCK):
        codes = np.frombuffer(block.encode(), np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        counts = np.diff(ends, prepend=-1) > 1
        if '"' in block:
            counts &= np.searchsorted(np.flatnonzero(codes == ord('"')), ends) % 2 == 0
        rows += np.count_nonzero(counts)
        check_shape(rows, width - block.endswith((",\n", ";\n", "\t\n", "|\n")))


_TITLE_ALLOWANCE = 20


def _split_regular(block: str, splitter: Splitter, width: int, lines: int) -> list[pa.Array] | None:
    """The columns, if each of the block's lines is one record of `width` cells."""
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
    if table.num_rows != lines:
        return None
    return [column.chunk(0) for column in table.combine_chunks().columns]


def _single_spaced(block: str) -> str:
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")


def _split_ragged(
    block: str, splitter: Splitter, most_cells: int
) -> tuple[list[pa.Array], np.ndarray, np.ndarray]:
    """The columns, with each record's line in the block and its number of cells."""
    records = list(splitter.records(block.split("\n")[:-1]))
    offsets = np.array([offset for offset, _ in records], np.int64)
    lengths = np.array([len(cells) for _, cells in records], np.int32)
    rows = _capped((cells for _, cells in records), most_cells, splitter.character)
    return text_columns(list(rows)), offsets, lengths


def _capped(rows: Iterable[list[str]], most: int, separator: str) -> Iterator[list[str]]:
    for cells in rows:
        if len(cells) > most:
            surplus = separator.join(cells[most - 1 :]).rstrip(separator)
            cells = [*cells[: most - 1], surplus]
        yield cells
