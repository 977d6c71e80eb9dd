"""Make a review's changes in a workbook, and say beforehand what else will differ in it."""

import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from xml.parsers.expat import ExpatError

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.own_file.edits import Edits
from firviz.export.own_file.workbooks.book import Book, Entry
from firviz.export.own_file.workbooks.entries import entries_of
from firviz.export.own_file.workbooks.ods import OdsBook
from firviz.export.own_file.workbooks.xlsx import XlsxBook
from firviz.tables import Table
from firviz.tables.formats.workbooks.arithmetic import result_of
from firviz.tables.formats.workbooks.formulas import Area, Formula, name_of, stale
from firviz.tables.places import Spot
from firviz.wording import counted

BOOKS: dict[str, type[Book]] = {"xlsx": XlsxBook, "ods": OdsBook}


def write_workbook(content: bytes, edits: Edits, progress: Progress) -> bytes:
    with opened(content, edits.table) as book:
        Editing(book, content, edits).apply(progress)
        return book.package.content()


def workbook_caveats(content: bytes, edits: Edits) -> list[str]:
    with opened(content, edits.table) as book:
        return list(Editing(book, content, edits).caveats())


@contextmanager
def opened(content: bytes, table: Table) -> Iterator[Book]:
    """Open a workbook at a table's sheet. The reader forgives faults that editing cannot."""
    try:
        yield BOOKS[table.dialect.format](content, table.dialect.sheet or "")
    except (zipfile.BadZipFile, zlib.error, ExpatError, LookupError, ValueError) as error:
        raise UserError(
            "The workbook has a part that cannot be edited here; save it again in a spreadsheet, "
            "or choose another format."
        ) from error


class Editing:
    """The changes to one sheet.

    A dropped row is taken out only where nothing can refer to the rows below it. Elsewhere it is
    emptied, since macros, links from other files and INDIRECT could not be made to follow.
    """

    def __init__(self, book: Book, content: bytes, edits: Edits) -> None:
        self._book, self._edits, self._entries = book, edits, entries_of(content, edits)
        self._columns = frozenset[int]().union(*edits.columns.values())
        plan = edits.table.plan
        self._header = plan.block.header_row if plan and plan.block else 0
        if self._columns and edits.table.dialect.separator:
            raise UserError("A sheet with a line in each cell cannot lose columns; choose CSV.")

    def caveats(self) -> Iterator[str]:
        book, noun = self._book, "column" if self._columns else "row"
        if (self._edits.lines or self._columns) and not self._removes:
            yield f"Dropped {noun}s stay in the sheet, emptied, so that no reference shifts."
        if self.replaced:
            yield f"A value replaces the formula in {_cells([*self.replaced])}."
        if arrays := [area.corner for area in self._arrays]:
            yield f"The array formula in {_cells(arrays)} becomes plain values."
        if merges := [area.corner for area in self._merges]:
            yield f"The merge at {_cells(merges)} is undone, and each row gets its value."
        if self._edits and book.has_formulas():
            yield (
                "Formulas that depend on a change have no result until you open and save the file "
                "in a spreadsheet."
            )
        if self._edits and book.package.names("/pivottables/"):
            yield "Pivot tables show the old values until you refresh them."
        if book.package.names("_xmlsignatures/|documentsignatures"):
            yield "The workbook's digital signature no longer holds."

    def apply(self, progress: Progress) -> list[Area]:
        """Make the changes, and return the formulas that have lost their results."""
        book, removes = self._book, self._removes
        merges, arrays, results = (
            self._merges,
            self._arrays,
            self._results,
        )  # before any cell changes
        changed = [*self._entries, *(spot for area in merges for spot in self._unmerge(area))]
        for area in arrays:
            book.freeze(area)
        for spot, entry in self._entries.items():
            book.put(spot, entry._replace(is_result=spot in results))
        progress(0.2)
        if removes:
            book.remove(self._edits.lines, self._columns)
        for spot in () if removes else self._dropped():
            book.put(spot, Entry(None))
            changed.append(spot)
        progress(0.4)
        if not (changed and book.has_formulas()):
            return []
        areas = (Area(book.sheet, *spot, *spot) for spot in changed)
        found = stale(list(book.formulas()), book.names(), areas)
        book.forget(found := [x for x in found if x.sheet != book.sheet or x.corner not in results])
        progress(0.8)
        return found

    @cached_property
    def replaced(self) -> dict[Spot, str]:
        """The formulas that corrections take the place of."""
        spots = self._entries.keys() - self._results
        return {spot: each.text for spot, each in self._formulas.items() if spot in spots}

    @cached_property
    def _removes(self) -> bool:
        book, lines, columns = self._book, self._edits.lines, self._columns
        if not (lines or columns) or book.has_formulas() or not book.can_move(bool(columns)):
            return False
        if not columns:
            return all(area.bottom < min(lines) for area in book.merges())
        above = (line for line in book.lines() if line < self._header)
        has_titles = any(columns.intersection(book.filled(line)) for line in above)
        return len(self._edits.columns) == 1 and not has_titles and not book.merges()

    @cached_property
    def _formulas(self) -> dict[Spot, Formula]:
        """The formulas that fill a corrected or dropped cell."""
        if not self._book.has_formulas():
            return {}
        spots = {*self._entries, *self._dropped()}
        formulas = self._book.formulas({spot.line for spot in spots})
        return {spot: each for each in formulas for spot in each.area.spots() if spot in spots}

    @cached_property
    def _results(self) -> set[Spot]:
        """The cells that were corrected to what their formulas give after the other corrections."""

        def number(spot: Spot) -> float:
            if spot.line in self._edits.lines or spot.column in self._columns:
                return math.nan
            value = self._entries[spot].value if spot in self._entries else self._book.number(spot)
            return value if isinstance(value, float) else math.nan

        return {
            spot
            for spot, (area, text) in self._formulas.items()
            if spot in self._entries and ":" not in area.name
            if math.isclose(number(spot), result_of(text, number))
        }

    @cached_property
    def _arrays(self) -> list[Area]:
        """The array formulas that lose a cell, and would fill it again."""
        return sorted({x.area for x in self._formulas.values() if ":" in x.area.name})

    @cached_property
    def _merges(self) -> list[Area]:
        """The merges that would hide a corrected cell, spread it, or lose their value."""

        def is_upset(area: Area) -> bool:
            spots = [spot for spot in self._entries if area.holds(spot)]
            if area.top == area.bottom:
                return any(spot != area.corner for spot in spots)
            return bool(spots) or area.top in self._edits.lines

        return list(filter(is_upset, self._book.merges()))

    def _unmerge(self, area: Area) -> list[Spot]:
        """Undo a merge, and give its value to the rows that the reader gave it to."""
        book = self._book
        book.unmerge(area)
        lines = (line for line in range(area.top + 1, area.bottom + 1) if line in book.lines())
        below = [Spot(line, area.left) for line in lines if book.filled(line)]
        for spot in below:
            book.copy(area.corner, spot)
        return below

    def _dropped(self) -> Iterator[Spot]:
        """Yield the filled cells of the dropped rows or columns."""
        book, edits = self._book, self._edits
        for line in sorted(edits.lines):
            yield from (Spot(line, column) for column in book.filled(line))
        for line in sorted(book.lines()) if edits.columns else ():
            if line >= self._header:
                start = max((x for x in edits.columns if x <= line), default=min(edits.columns))
                yield from (Spot(line, x) for x in book.filled(line) if x in edits.columns[start])


def _cells(spots: list[Spot]) -> str:
    first, others = name_of(min(spots)), len(spots) - 1
    return f"{first} and {counted(others, 'other cell')}" if others else first
