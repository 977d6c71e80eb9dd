"""Edit a text file with separators or aligned columns, line by line."""

import io
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from fir_core.progress import Progress
from firviz.export.formats.delimited import would_run
from firviz.export.own_file.cell_text import cell_text, own_gap, usual_gap
from firviz.export.own_file.characters import Characters, framed, without_record
from firviz.export.own_file.edits import Edit, Edits
from firviz.export.own_file.records import Record, Side, aligned_sides, cells_in
from firviz.tables import as_text
from firviz.tables.formats.text.decoding import decoded
from firviz.tables.formats.text.lines import Splitter
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import spread_indices
from firviz.wording import listed

_SAMPLE = 40  # lines, that show how the columns are aligned


def write_text(content: bytes, edits: Edits, progress: Progress) -> bytes:
    file = _TextFile(content, edits)
    cells: dict[int, dict[int, str]] = defaultdict(dict)
    for (line, column), edit in edits.cells.items():
        cells[line][column - 1] = text_of(edit, edits)
    narrowed = set(file.lines_of_table()) if edits.columns else set()
    lines = [*file.lines]
    for done, line in enumerate(todo := sorted({*cells, *narrowed, *edits.lines})):
        if not done % 1000:
            progress(done / len(todo))
        raw, height = file.raw(line)
        if line in edits.lines:
            edited = without_record(raw)
        else:
            start, body, end = framed(raw)
            edited = start + file.edited(line, body, cells[line], line in narrowed) + end
        lines[line - 1 : line - 1 + height] = [*[""] * (height - 1), edited]
    return file.characters.joined(lines)


def text_caveats(_: bytes, edits: Edits) -> list[str]:
    guarded = {f"“{edit.value}”": None for edit in edits.cells.values() if _needs_apostrophe(edit)}
    words = f"An apostrophe goes before {listed([*guarded], 3)}, or a spreadsheet would run it."
    return [words] * bool(guarded)


def text_of(edit: Edit, edits: Edits) -> str:
    """Spell a correction as its file gets it, but for any quotes."""
    if edit.value is None and own_gap(edit.column) is None and edit.column.values is not None:
        return usual_gap(edits.table) or ""
    return "'" * _needs_apostrophe(edit) + cell_text(edit)


def _needs_apostrophe(edit: Edit) -> bool:
    """Whether a typed text looks like a formula. A label that the column has is the user's own."""
    if not isinstance(edit.value, str) or not would_run(pa.array([edit.value]))[0].as_py():
        return False
    return pc.index(pc.utf8_trim_whitespace(as_text(edit.column.cells)), edit.value).as_py() < 0


class _TextFile:
    """A file's lines, both as they are and as the reader saw them. They count from 1."""

    def __init__(self, content: bytes, edits: Edits) -> None:
        plan = edits.table.plan
        assert plan and plan.block and plan.encoding
        self.characters = Characters.of(content, plan.encoding)
        self.lines = self.characters.lines()
        self._block, self._columns = plan.block, edits.columns
        self._body = plan.block.lines.numbers(len(self.lines))
        self._outer = plan.splitter or Splitter(None)
        # A file of one column may hold a whole record in each of its cells.
        self._inner = plan.cell_splitter if plan.cell_splitter != Splitter(None) else None
        text = "".join(decoded(io.BytesIO(content), plan.encoding))
        self._read = self._outer.merged(text).split("\n")

    def raw(self, line: int) -> tuple[str, int]:
        """Return the record that starts on a line, and how many lines it takes."""
        has_quotes = '"' in self._read[line - 1]
        height = self._outer.record_at(self._read, line - 1)[1] if has_quotes else 1
        return "".join(self.lines[line - 1 : line - 1 + height]), height

    def edited(self, line: int, text: str, cells: dict[int, str], narrowed: bool) -> str:
        record = self._record(text)
        shift = self._shift(line, record)
        for at, cell in cells.items():
            record.put(at + shift, cell, self._sides.get(at))
        if narrowed:
            places = {at + shift for at in self._dropped_at(line)}
            if line < self._block.header_row:
                places = {_under_heading(record, at) for at in places}
            record.drop(places)
        if not self._inner:
            return str(record)
        (outer := Record.of(text, self._outer)).put(0, str(record))
        return str(outer)

    def lines_of_table(self) -> Iterator[int]:
        """Yield the lines that have the table's columns: its rows, headers, units and totals."""
        body, line = set(self._body.tolist()), self._block.header_row or int(self._body[0])
        while line > 1 and self._read[line - 2].strip(" \t,;|"):
            line -= 1
        while line <= len(self.lines):
            raw, height = self.raw(line)
            if line in body or line == self._block.header_row:
                yield line
            elif not raw.startswith("#") or self._cells(line) == self._header:
                record = self._record(framed(raw)[1])
                at, last = min(self._dropped_at(line), default=0), max(self._places_at(line))
                if len(record.cells) > last + (shift := self._shift(line, record)):
                    if line > self._body[-1] and kind_of(record.cells[at + shift]) is CellKind.TEXT:
                        return  # the header of another table
                    yield line
            line += height

    def _record(self, text: str) -> Record:
        if self._inner:
            return Record.of(cells_in(text, self._outer)[0], self._inner)
        return Record.of(text, self._outer)

    def _cells(self, line: int) -> list[str]:
        record = self._record(framed(self.raw(line)[0])[1])
        return [cell.strip() for cell in cells_in(str(record), record.splitter)]

    def _places_at(self, line: int) -> tuple[int, ...]:
        return self._block.places[max(start for start in self._block.places if start <= line)]

    def _dropped_at(self, line: int) -> list[int]:
        return [at - 1 for at in self._columns[max(s for s in self._columns if s <= line)]]

    @cached_property
    def _header(self) -> list[str]:
        return self._cells(self._block.header_row) if self._block.header_row else []

    @cached_property
    def _header_shift(self) -> int:
        """How far the names stand from their columns: R gives its rows' names no header."""
        named = list(zip(self._places_at(self._block.header_row), self._block.headers, strict=True))
        cells = dict(enumerate(self._header))
        return max((0, -1, 1), key=lambda by: sum(cells.get(at + by) == to for at, to in named))

    def _shift(self, line: int, record: Record) -> int:
        if not self._header_shift or len(record.cells) != len(self._header):
            return 0
        return 0 if line in self._body else self._header_shift

    @cached_property
    def _sides(self) -> dict[int, Side]:
        lines = self._body[spread_indices(len(self._body), _SAMPLE)].tolist()
        return aligned_sides([self._record(framed(self.raw(line)[0])[1]) for line in lines])


def _under_heading(record: Record, at: int) -> int:
    """Spare a heading that spans further columns, and drop the blank beside it."""
    is_spanning = at + 1 < len(record.cells) and not record.cells[at + 1].strip()
    return at + 1 if is_spanning and record.cells[at].strip() else at
