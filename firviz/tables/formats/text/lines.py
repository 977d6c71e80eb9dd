"""Split lines of text into cells, however ragged or badly quoted they are."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from firviz.tables.patterns import CellKind, kind_of

Span = tuple[int, int]

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
_REMARK = re.compile(r" ([(\[]?[^\W\d]{2}.*)")


@dataclass(frozen=True)
class Splitter:
    """How to cut a text's lines into cells."""

    separator: str | None  # a key of SEPARATORS; None for a single column
    spans: tuple[Span, ...] = ()  # where the columns lie, in text that is aligned with spaces
    merges_runs: bool = False  # whether a run of tabs counts as one
    spare_cells: int = 8  # beyond the first lines' cells, for a header further down
    has_remarks: bool = False  # whether words behind the last of the `spans` are a further cell

    @property
    def character(self) -> str:
        return SEPARATORS[self.separator] if self.separator else "\x1f"

    def merged(self, text: str) -> str:
        return re.sub(r"(?m)^\t+|\t+(?=\t|$)", "", text) if self.merges_runs else text

    def records(
        self, lines: Sequence[str], skips: Mapping[int, int] | None = None
    ) -> Iterator[tuple[int, list[str]]]:
        """Yield the index of each record's first line, and its cells.

        On reaching a line that is a key of `skips`, go on at the line that it maps to.
        """
        at = 0
        while at < len(lines):
            cells, length = self.record_at(lines, at)
            yield at, cells
            at += length
            at = skips.get(at, at) if skips else at

    def record_at(self, lines: Sequence[str], at: int) -> tuple[list[str], int]:
        """Split the record that starts at this index, and count the lines that it takes."""
        if '"' in lines[at]:
            return self._quoted_record(lines, at)
        return self._bare_cells(lines[at]), 1

    def _bare_cells(self, line: str) -> list[str]:
        if self.separator != "space":
            return line.split(self.character)
        words = re.findall(r"[^ \t]+", line) or [""]
        if not self.spans or line.startswith("#"):
            return words
        remark = self.has_remarks and _REMARK.search(line, self.spans[-1][1])
        if remark and kind_of(remark[1]) is CellKind.TEXT:
            start = line[: remark.start()]
            if _are_numbers([word.rstrip("*†‡#^") for word in start.split()[-1:]]):
                return [*self._bare_cells(start), " ".join(remark[1].split())]
        placed = _words_by_span(line, self.spans)
        is_aligned = "  " in line and all(
            len(cell) < 2 or not _are_numbers(cell) for cell in placed
        )
        if len(words) == len(self.spans) and not (is_aligned and any(map(_are_numbers, placed))):
            return words
        return [" ".join(cell) for cell in placed]

    def _quoted_record(self, lines: Sequence[str], at: int) -> tuple[list[str], int]:
        """Split a record that has quotation marks, and count the lines that it takes.

        A stray mark must not swallow the lines below it: such a line is split by itself.
        """
        following = (self._normalised(lines[index]) + "\n" for index in range(at, len(lines)))
        reader = csv.reader(following, delimiter=self.character, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error:
            return self._lone_line(lines[at]), 1
        joined = lines[at : at + reader.line_num]
        whole_rows = all(line.count(self.character) + 1 == len(cells) > 2 for line in joined)
        if len(joined) > 1 and whole_rows:
            return self._lone_line(lines[at]), 1
        return cells, len(joined)

    def _lone_line(self, line: str) -> list[str]:
        if line.count('"') % 2 or len(line) > csv.field_size_limit():
            return self._bare_cells(line)
        return next(
            csv.reader([self._normalised(line)], delimiter=self.character, skipinitialspace=True)
        )

    def _normalised(self, line: str) -> str:
        return line.replace("\t", " ").strip(" ") if self.separator == "space" else line


def find_spans(lines: Sequence[str]) -> tuple[Span, ...]:
    """Find where the columns of aligned text lie, whose cells may be blank or hold spaces."""
    lines = [line for line in lines if line.strip()]
    body = lines[len(lines) // 5 : len(lines) - len(lines) // 10]
    if len(body) < 3 or any("\t" in line or '"' in line for line in body):
        return ()
    if 2 * sum("  " in line.strip() for line in body) < len(body):
        return ()
    occupied = np.zeros(max(map(len, body)), bool)
    for line in body:
        occupied[: len(line)] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(occupied, prepend=False, append=False)).tolist()
    spans = tuple(zip(edges[::2], edges[1::2], strict=True))
    numbers_collide = any(
        len(cell) > 1 and _are_numbers(cell)
        for line in body[:50]
        for cell in _words_by_span(line, spans)
    )
    return () if numbers_collide or len(spans) < 2 else spans


def aligned_splitter(lines: Sequence[str], spans: tuple[Span, ...]) -> Splitter:
    """Make the splitter of aligned text, in which a remark behind the numbers stays one cell."""

    def has_numbers(span: Span) -> bool:
        cells = [words for line in lines if (words := line[slice(*span)].split())]
        return 2 * sum(map(_are_numbers, cells)) > len(cells)

    def is_rare(span: Span) -> bool:
        return 2 * sum(bool(line[slice(*span)].strip()) for line in lines) < len(lines)

    rare = len(list(takewhile(is_rare, spans[:0:-1])))
    rest = spans[len(spans) - rare :]
    if rest and not has_numbers(rest[0]) and all(b[0] - a[1] < 2 for a, b in pairwise(rest)):
        spans = (*spans[:-rare], (rest[0][0], rest[-1][1]))
    return Splitter("space", spans, has_remarks=has_numbers(spans[-1]))


def _are_numbers(words: Sequence[str]) -> bool:
    return bool(words) and all(kind_of(word) is not CellKind.TEXT for word in words)


def _words_by_span(line: str, spans: Sequence[Span]) -> list[list[str]]:
    """Assign each word of a line to the column that it overlaps most, or lies nearest to."""
    starts, stops = np.array(spans).T
    cells: list[list[str]] = [[] for _ in spans]
    for word in re.finditer(r"[^ ]+", line):
        overlap = np.minimum(stops, word.end()) - np.maximum(starts, word.start())
        cells[overlap.argmax()].append(word[0])
    return cells
