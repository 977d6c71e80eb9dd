"""Find the cells and formulas in one sheet of an OpenDocument spreadsheet."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from copy import deepcopy
from xml.etree.ElementTree import Element

from firviz.export.own_file.workbooks.package import Part
from firviz.tables.formats.workbooks.formulas import (
    LAST_COLUMN,
    LAST_LINE,
    Area,
    Formula,
    as_in_excel,
)
from firviz.tables.places import Spot

ROW, CELL, FORMULA = "table:table-row", "table:table-cell", "table:formula"
STYLE, _DEFAULT_STYLE = "table:style-name", "table:default-cell-style-name"
MERGE = "table:number-rows-spanned", "table:number-columns-spanned"
ARRAY = "table:number-matrix-rows-spanned", "table:number-matrix-columns-spanned"
_ROW_REPEATS, _REPEATS = "table:number-rows-repeated", "table:number-columns-repeated"
_GROUPS = ("table:table-row-group", "table:table-header-rows", "table:table-rows")
_CONTENT = re.compile(rb"value-type|formula|<text:p|spanned")


class Worksheet:
    """A file writes equal rows or cells once, with a count. Those in use are made single here."""

    def __init__(self, part: Part, root: Element, number: int) -> None:
        self._part, self.root, self._number = part, root, number
        self.rows: dict[int, Element] = {}
        self._parents: dict[Element, Element] = {}
        rows = _numbered(_rows_in(root), _ROW_REPEATS)
        used = [end for _, end, row in rows if _CONTENT.search(part.inside(row))]
        self._spread(root, min(LAST_LINE, max(used, default=0)))

    def cells(self, line: int, at_least: int = 0) -> list[Element]:
        """Open a line to change it, and return its cells up to the last that is used."""
        row = self._part.opened(self.rows[line])
        cells = list(_numbered(row, _REPEATS))
        last = max([at_least, *(end for _, end, cell in cells if is_filled(cell))])
        row[:] = [x for first, _, cell in cells for x in _singly(cell, _REPEATS, last - first + 1)]
        row.extend([Element(CELL) for _ in range(last - len(row))])
        return row[:last]

    def cell(self, spot: Spot) -> Element:
        known = self._part.opened(self.rows[spot.line])[: spot.column]
        if len(known) == spot.column and not any(_REPEATS in each.attrib for each in known):
            return known[-1]
        return self.cells(spot.line, spot.column)[spot.column - 1]

    def style(self, spot: Spot) -> str:
        columns = _numbered(self.root.iter("table:table-column"), _REPEATS)
        own = (each.get(_DEFAULT_STYLE) for _, end, each in columns if end >= spot.column)
        found = self.cell(spot).get(STYLE) or self.rows[spot.line].get(_DEFAULT_STYLE)
        return found or next(own, None) or "Default"

    def formulas(self, lines: Collection[int] | None) -> Iterator[Formula]:
        def is_wanted(line: int, inside: bytes) -> bool:
            return lines is None or line in lines or b"number-matrix" in inside

        for area, cell in self.having(FORMULA, ARRAY, is_wanted):
            yield Formula(area, as_in_excel(cell.attrib[FORMULA]))

    def having(
        self,
        name: str,
        spans: tuple[str, str],
        is_wanted: Callable[[int, bytes], bool] = lambda line, inside: True,
    ) -> Iterator[tuple[Area, Element]]:
        """Yield the cells that have an attribute, each with the area that it spans."""
        for line, row in self.rows.items():
            if name.encode() in (inside := self._part.inside(row)) and is_wanted(line, inside):
                for first, end, cell in _numbered(self._part.cells(row), _REPEATS):
                    down, across = (int(cell.get(span, 1)) - 1 for span in spans)
                    for at in (
                        range(first, min(end, LAST_COLUMN) + 1) if name in cell.attrib else ()
                    ):
                        yield Area(self._number, line, at, line + down, at + across), cell

    def remove(self, lines: Collection[int], columns: Collection[int]) -> None:
        gone = {self.rows.pop(line) for line in lines}
        for parent in {self._parents[row] for row in gone}:
            parent[:] = [each for each in parent if each not in gone]
        for line, row in self.rows.items() if columns else ():
            self.cells(line, max(columns))
            row[:] = [cell for at, cell in enumerate(row, 1) if at not in columns]

    def _spread(self, parent: Element, last: int) -> None:
        children = []
        for each in parent:
            if each.tag in _GROUPS:
                self._spread(each, last)
            wanted = last - len(self.rows) if each.tag == ROW else 0
            children += (own := _singly(each, _ROW_REPEATS, wanted))
            for row in own[:wanted]:
                self.rows[len(self.rows) + 1], self._parents[row] = row, parent
        parent[:] = children


def is_filled(cell: Element) -> bool:
    names = ("office:value-type", FORMULA)
    return any(map(cell.get, names)) or any(each.tag == "text:p" for each in cell)


def _rows_in(parent: Element) -> Iterator[Element]:
    for each in parent:
        yield from _rows_in(each) if each.tag in _GROUPS else [each] * (each.tag == ROW)


def _numbered(elements: Iterable[Element], repeats: str) -> Iterator[tuple[int, int, Element]]:
    """Give each element the first and the last place that it stands for, from 1."""
    end = 0
    for each in elements:
        yield end + 1, (end := end + int(each.get(repeats, 1))), each


def _singly(element: Element, repeats: str, wanted: int) -> list[Element]:
    """Split a repeated element into at most `wanted` single ones, and one for the rest."""
    if wanted < 1 or (count := int(element.attrib.pop(repeats, 1))) == 1:
        return [element]
    found = [deepcopy(element) for _ in range(min(count, wanted + 1))]
    if count > wanted + 1:
        found[-1].set(repeats, str(count - wanted))
    return found
