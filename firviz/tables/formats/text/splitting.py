"""Split a text into a grid of cells, a block of lines at a time.

Arrow splits a regular block at once. Only a block with a ragged line or a cell of several lines
goes through Python, so a title or a footnote does not slow a large file down.
"""

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, zip_longest

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, part
from firviz.errors import UserError
from firviz.tables.formats.text.decoding import TextPieces, decoded
from firviz.tables.formats.text.headings import find_headings
from firviz.tables.formats.text.lines import SEPARATORS, Splitter
from firviz.tables.formats.text.separators import below_prose, declared_separator, usual_width
from firviz.tables.limits import SizeLimits
from firviz.tables.raw import CellGrid, spread_indices, stack

_HEAD = 2**16
_BLOCK = 2**20
_LONGEST_LINE = 2**24
_TITLE_ALLOWANCE = 20  # lines
_FILLER = " \t,;|"


def _blank_run(filler: str) -> re.Pattern[str]:
    """Compile a pattern for a line's end that is followed by three or more blank lines."""
    return re.compile(rf"\n(?:[{filler}]*+\n){{3}}(?:[{filler}\n]*\n)?")


_BLANK_RUN = _blank_run(_FILLER)


# Chooses how a text is split, given its first lines and the separator that it declares.
ChooseSplitter = Callable[[Sequence[str], str | None], Splitter]


def split_text(
    text: TextPieces, size: int, choose: ChooseSplitter, limits: SizeLimits, progress: Progress
) -> CellGrid:
    """Split a text into a grid of cells. `size` is the file's, in bytes."""
    source = _BlockReader(text(progress), limits)
    declared, head = declared_separator(source.take(_HEAD, lines=30))
    lines = head.split("\n")[:-1]
    if _has_blank_runs(head):
        if size > limits.max_cells:
            line_ends = sum(piece.count("\n") for piece in text(part(progress, 0, 0)))
            limits.check_cells(line_ends - _TITLE_ALLOWANCE)
        # The table may start, or go on, only far below.
        packed = (_BLANK_RUN.sub("\n", piece) for piece in text(part(progress, 0, 0)))
        sample = declared_separator(_BlockReader(packed, limits).take(_HEAD, lines=30))[1]
        lines = [line for line in sample.split("\n") if line.strip(_FILLER)]
    splitter = choose(lines, declared)
    first_lines = list(map(splitter.merged, below_prose(lines[:400])))
    if splitter.separator != "space" and '"' not in head and lines:
        limits.check_shape(0, lines[len(lines) // 2].count(splitter.character) - 1)
    records = [cells for _, cells in splitter.records(first_lines)]
    width = usual_width(records)
    # The limits are checked leniently here, and exactly once the table has been laid out.
    filled = width - _blank_ends(records, width)
    limits.check_shape(0, filled)
    if len(lines) * width * size > len(head) * limits.max_cells / 2 and not source.exhausted:
        _check_height(_BlockReader(text(part(progress, 0, 0)), limits), filled, limits)
    # One garbled line must not give a million rows a thousand columns more.
    most_cells = min(max(map(len, records), default=1), 2 * width + 50) + splitter.spare_cells

    def split(block: str) -> _SplitBlock:
        block = splitter.merged(block)
        regular = not _has_blank_runs(block) and _split_regular(block, splitter, width)
        return regular or _split_ragged(block, splitter, most_cells)

    blocks = chain([head], iter(lambda: source.take(max(_BLOCK, 2000 * width, size // 64)), ""))
    pieces, numbers = [], []
    line, height = 1, 0
    for piece in threaded_map(split, blocks, when=not source.exhausted):
        pieces.append(piece)
        numbers.append(line + piece.offsets)
        line += piece.lines
        height += len(piece.offsets)
        # A blank line, too, counts as one cell.
        limits.check_cells(max(height * filled // 3, line - 1 - _TITLE_ALLOWANCE))
    columns = stack([piece.columns for piece in pieces])
    widths = np.concatenate([piece.widths for piece in pieces])
    grid = CellGrid(columns, np.concatenate(numbers), widths, noun="line", end=line)
    if splitter.separator != "space":
        return grid
    headings = find_headings(head.split("\n", 500)[:-1], width, splitter.spans)
    return replace(grid, is_spaced=True, headings=headings)


def split_single_column(
    grid: CellGrid, splitter: Splitter, limits: SizeLimits, progress: Progress
) -> CellGrid:
    """Split the cells of a CSV file that a spreadsheet opened into one column."""
    heights = np.diff(grid.lines, append=grid.lines[-1] + 1).tolist()
    cells = zip(grid.columns[0].to_pylist(), heights, strict=True)
    text = "\n" * (grid.lines[0] - 1) + "".join(f"{c}\n" if c else "\n" * n for c, n in cells)
    pieces = partial(decoded, io.BytesIO(text.encode()), "utf-8")
    return split_text(pieces, len(text), lambda *_: splitter, limits, progress)


@dataclass(frozen=True)
class _SplitBlock:
    columns: list[pa.Array]
    offsets: np.ndarray  # each record's first line within the block
    widths: np.ndarray  # and its number of cells
    lines: int


def _has_blank_runs(block: str) -> bool:
    """Whether a block has long runs of blank lines. For speed, only 100 places are tried."""
    ends = (block.find("\n", at) for at in spread_indices(len(block), 100).tolist())
    return any(end >= 0 and _BLANK_RUN.match(block, end) for end in ends)


def _blank_ends(records: list[list[str]], width: int) -> int:
    """Count the cells of a line that come from a separator at its start or its end."""
    usual = [cells for cells in records if len(cells) == width]
    return sum(not any(cells[end] for cells in usual) for end in {0, width - 1})


class _BlockReader:
    """Cuts a stream of text at line ends that lie outside quotation marks."""

    def __init__(self, pieces: Iterator[str], limits: SizeLimits) -> None:
        self._pieces = pieces
        self._limits = limits
        self._rest = ""
        self.exhausted = False

    def take(self, size: int, lines: int = 1) -> str:
        """Return the next whole lines, of about `size` characters in all; "" at the end."""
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


def _check_height(source: _BlockReader, width: int, limits: SizeLimits) -> None:
    """Refuse a table that is plainly too large before any memory is spent on it."""
    rows = -_TITLE_ALLOWANCE
    while block := source.take(_BLOCK):
        if _has_blank_runs(block):
            block = _BLANK_RUN.sub("\n", block)
        codes = np.frombuffer(block.encode(), np.uint8)
        ends = np.flatnonzero(codes == ord("\n"))
        counts = np.diff(ends, prepend=-1) > 1
        if '"' in block:
            counts &= np.searchsorted(np.flatnonzero(codes == ord('"')), ends) % 2 == 0
        rows += int(np.count_nonzero(counts))
        limits.check_shape(rows, width)


def _split_regular(block: str, splitter: Splitter, width: int) -> _SplitBlock | None:
    """Split a block with Arrow, or return None unless each line has `width` cells."""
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
    columns = table.combine_chunks().to_batches()[0].columns
    return _SplitBlock(columns, np.arange(lines), np.full(lines, width, np.int32), lines)


def _single_spaced(block: str) -> str:
    block = block.replace("\t", " ")
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace("\n ", "\n").replace(" \n", "\n").lstrip(" ")


def _split_ragged(block: str, splitter: Splitter, most_cells: int) -> _SplitBlock:
    """Split a block line by line. Of a run of blank lines only two are kept, to save memory."""
    filler = " \t" + splitter.character
    skips, line, position = {}, 0, 0
    for run in _blank_run(filler).finditer("\n" + block):
        first = line + block.count("\n", position, run.start())
        line, position = first + run[0].count("\n") - 1, run.end() - 1
        skips[first + 2] = line
    is_empty = position == len(block) and len(skips) == 1 and 2 in skips
    records = list(splitter.records(block.split("\n", 2 if is_empty else -1)[:-1], skips))
    offsets = np.array([offset for offset, _ in records], np.int64)
    widths = np.array([len(cells) for _, cells in records], np.int32)
    rows = _with_surplus_joined((cells for _, cells in records), most_cells, splitter.character)
    columns = [pa.array(column, pa.string()) for column in zip_longest(*rows, fillvalue="")]
    return _SplitBlock(columns, offsets, widths, block.count("\n"))


def _with_surplus_joined(
    rows: Iterable[list[str]], most: int, separator: str
) -> Iterator[list[str]]:
    for cells in rows:
        if len(cells) > most:
            surplus = separator.join(cells[most - 1 :]).rstrip(separator)
            cells = [*cells[: most - 1], surplus]
        yield cells
