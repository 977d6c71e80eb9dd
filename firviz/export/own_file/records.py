"""Change some cells of one record of text, and leave every other character of it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from firviz.errors import UserError
from firviz.tables.formats.text.decoding import STRAYS
from firviz.tables.formats.text.lines import Splitter
from firviz.tables.patterns import CellKind, is_gap, kind_of

Side = Literal["left", "right"]

_QUOTED = r'"(?:[^"]|"")*+(?:"|$)'
_PLAIN = str.maketrans("\r", "\n", STRAYS)


@dataclass
class Record:
    """A record's cells as they are written, with the text before, between and behind them."""

    splitter: Splitter
    cells: list[str]
    between: list[str]

    @classmethod
    def of(cls, text: str, splitter: Splitter) -> "Record":
        mark = splitter.character
        if '"' not in text and splitter.separator != "space" and not splitter.merges_runs:
            cells = text.split(mark)
            return cls(splitter, cells, ["", *mark * (len(cells) - 1), ""])
        read = cells_in(text, splitter)
        for spans in _ways_to_cut(text, splitter, read):
            if len(spans) == len(read):
                edges = [0, *(edge for span in spans for edge in span), None]
                parts = [text[start:stop] for start, stop in pairwise(edges)]
                return cls(splitter, parts[1::2], parts[::2])
        raise _unwritable(text)

    def __str__(self) -> str:
        return "".join(map(str.__add__, self.between, [*self.cells, ""]))

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield where each cell's text stands: in the line, or else after its separator."""
        at, spaced = 0, self.splitter.separator == "space"
        for before, cell in zip(self.between, self.cells, strict=False):
            at = (at + len(before)) * spaced + len(cell)
            yield at - len(cell.lstrip(" ")), at - len(cell) + len(cell.rstrip(" "))

    def drop(self, places: Collection[int]) -> None:
        for at in sorted((at for at in places if at < len(self.cells)), reverse=True):
            del self.cells[at], self.between[max(1, at)]

    def put(self, at: int, text: str, side: Side | None = None) -> None:
        """Give a cell a new text, in the first way that reads back with no other cell changed."""
        wanted = [cell.strip() for cell in cells_in(str(self), self.splitter)]
        if 0 < at < len(self.splitter.spans) and not "".join(self.cells[at:]):  # the line is short
            edge = self.splitter.spans[at][side == "right"]
            self.between[at] += " " * max(1, edge - len(str(self)))
        for _ in range(at + 1 - len(self.cells)):  # a short line
            self.cells.append("")
            self.between.insert(-1, self.splitter.character)
            wanted.append("")
        quoted = '"' + text.replace('"', '""') + '"'
        ways = [(quoted, text), (text, text)] if self._quotes(at, text) else [(text, text)]
        # Between spaces, or alone on its line, a blank would be no cell at all.
        for written, meant in [*ways, (quoted, text) if text else ("NA", "NA")]:
            trial, wanted[at] = self._with(at, written, side), meant.strip()
            read = [cell.strip() for cell in cells_in(str(trial), self.splitter)]
            if any(read) and read == wanted:
                self.cells, self.between = trial.cells, trial.between
                return
        raise _unwritable(str(self))

    def _quotes(self, at: int, text: str) -> bool:
        """Whether a text needs quotation marks here, or the record has them by habit."""
        # A spreadsheet may split at a semicolon or a tab by its locale.
        if re.search('[";\t\r\n]', text):
            return True
        cells = [cell.strip() for cell in self.cells]
        by_habit = [
            cell.startswith('"') and not re.search(f'["\n{self.splitter.character}]', cell[1:-1])
            for cell in cells
        ]
        if len(cells) > 1 and all(cell.startswith('"') for cell in cells):
            return True
        if is_gap(text):
            return False
        is_like_quoted = cells[at].startswith('"') or is_gap(cells[at])
        return by_habit[at] or (is_like_quoted and any(by_habit) and kind_of(text) is CellKind.TEXT)

    def _with(self, at: int, text: str, side: Side | None) -> "Record":
        """Copy the record with a new cell. In an aligned column, the padding gives way to it."""
        old, (before, after) = self.cells[at], self.between[at : at + 2]
        bare = old.strip(" ")
        lead = 0 if side == "left" and not bare else len(old) - len(old.lstrip(" "))
        before, after = before + old[:lead], old[lead + len(bare) :] + after
        if side:
            extra, is_last = len(text) - len(bare), at == len(self.cells) - 1
            spaced = self.splitter.separator == "space"
            if side == "right":
                spare = len(before) - len(before.rstrip(" ")) - (spaced and at > 0)
                taken = min(extra, max(0, spare))
                before, extra = before[: len(before) - taken] + " " * -taken, extra - taken
            if after or not is_last:
                taken = min(extra, max(0, len(after) - len(after.lstrip(" ")) - spaced))
                after = " " * -taken + after[max(0, taken) :]
        cells, between = [*self.cells], [*self.between]
        cells[at], between[at : at + 2] = text, (before, after)
        return Record(self.splitter, cells, between)


def edited_line(text: str, splitter: Splitter, cells: Mapping[int, str]) -> str:
    """Give some cells of a record new texts. Its columns count from 1."""
    record = Record.of(text, splitter)
    for column, cell in cells.items():
        record.put(column - 1, cell)
    return str(record)


def cells_in(text: str, splitter: Splitter) -> list[str]:
    """Read a record as the reader does."""
    lines = splitter.merged(text.replace("\r\n", "\n").translate(_PLAIN)).split("\n")
    return splitter.record_at(lines, 0)[0]


def aligned_sides(records: Sequence[Record]) -> dict[int, Side]:
    """Find the columns that spaces keep in line, and the side on which they do."""
    spaced = records[0].splitter.separator == "space"
    if spaced and not any("  " in each for record in records for each in record.between):
        return {}
    sides: dict[int, Side] = {}
    rows = [zip(record.cells, record.spans(), strict=True) for record in records]
    for at, column in enumerate(zip(*rows, strict=False)):
        cells = [cell for cell, _ in column]
        spans = [span for cell, span in column if cell.strip()]
        # Between separators, a cell's padding is its own. One space in front may be mere habit.
        is_padded = any(cell.startswith("  ") or cell.endswith(" ") for cell in cells)
        is_padded |= len({cell.startswith(" ") for cell in cells}) > 1
        is_padded &= sum(map(bool, cells)) > 0.7 * len(cells)
        if spans and (spaced or (is_padded and _usual_share(map(len, cells)) > 0.7)):
            left, right = map(_usual_share, zip(*spans, strict=True))
            is_text = kind_of(max(cells, key=str.strip)) is CellKind.TEXT
            if not spaced or max(left, right) > 0.7:
                sides[at] = "left" if (left, is_text) > (right, False) else "right"
    return sides


def _usual_share(numbers: Iterable[int]) -> float:
    counts = Counter(numbers)
    return max(counts.values()) / counts.total()


def _ways_to_cut(text: str, splitter: Splitter, read: list[str]) -> Iterator[list[tuple[int, int]]]:
    """Yield the cells' spans with regard to quotation marks, and then without."""
    mark = re.escape(splitter.character)
    if splitter.separator == "space":
        patterns = [rf"{_QUOTED}[^ \t]*|[^ \t]+", r"[^ \t]+"]
    else:
        start, more = f"(?:^|(?<={mark}))", "+" if splitter.merges_runs else "*"
        patterns = [f"{start}(?: *{_QUOTED}[^{mark}]*|[^{mark}]{more})", f"{start}[^{mark}]{more}"]
    for pattern in patterns:
        spans = [match.span() for match in re.finditer(pattern, text)]
        is_placed = 0 <= len(read) - len(splitter.spans) <= splitter.has_remarks
        is_placed &= not (len(spans) == len(read) and all(read))
        yield _by_column(spans, read, splitter, len(text)) if is_placed else spans or [(0, 0)]


def _by_column(
    words: list[tuple[int, int]], read: list[str], splitter: Splitter, length: int
) -> list[tuple[int, int]]:
    """Group the words of aligned text into its cells. A blank one is the space of its column."""
    spans, at = list[tuple[int, int]](), 0
    for cell, (start, stop) in zip(read, (*splitter.spans, (length, length)), strict=False):
        own, at = words[at : at + len(cell.split())], at + len(cell.split())
        low = spans[-1][1] if spans else 0
        high = max(low, words[at][0] - 1 if at < len(words) else length)
        blank = (min(max(start, low), high), min(max(stop, low), high))
        spans.append((own[0][0], own[-1][1]) if own else blank)
    return spans


def _unwritable(text: str) -> UserError:
    return UserError(
        f"The line “{text.strip()[:60]}” cannot be corrected without changing its other cells; "
        "choose another format."
    )
