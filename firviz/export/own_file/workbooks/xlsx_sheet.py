"""Find the cells and formulas in one sheet of an Excel workbook."""

from collections.abc import Collection, Iterable, Iterator
from xml.etree.ElementTree import Element

from firviz.export.own_file.workbooks.package import Package, child
from firviz.tables.formats.workbooks.formulas import Area, Formula, column_number, copied, name_of
from firviz.tables.places import Spot


class Worksheet:
    def __init__(self, package: Package, path: str, number: int) -> None:
        self._package, self.path, self._number = package, path, number
        self.part = package.part(path)
        self.root = self.part.root
        self.rows: dict[int, Element] = {}
        self._opened: dict[int, dict[int, Element]] = {}
        line = 0
        for row in self.root.iterfind("sheetData/row"):
            line = int(row.get("r", line + 1))
            self.rows[line] = row

    def cells(self, line: int) -> dict[int, Element]:
        """Open a line to change it, and return its cells by their columns."""
        if line not in self._opened:
            self._package.write(self.path, self.part)
            self._opened[line] = _by_column(self.part.opened(self._row(line)))
            for column, cell in self._opened[line].items():
                cell.attrib = {"r": name_of(Spot(line, column))} | cell.attrib
        return self._opened[line]

    def cell(self, spot: Spot) -> Element:
        """Return a cell to change it. A missing one is made, in its row's or column's style."""
        if spot.column not in (cells := self.cells(spot.line)):
            row, cell = self.rows[spot.line], Element("c", r=name_of(spot))
            for each in self.root.iterfind("cols/col"):
                if int(each.attrib["min"]) <= spot.column <= int(each.attrib["max"]):
                    cell.set("s", each.get("style", "0"))
            if row.get("customFormat") in ("1", "true"):
                cell.set("s", row.get("s", "0"))
            row.insert(sum(column < spot.column for column in cells), cell)
            row.attrib.pop("spans", None)
            cells[spot.column] = cell
        return cells[spot.column]

    def formulas(self, lines: Collection[int] | None) -> Iterator[Formula]:
        """Yield the formulas; with `lines`, only theirs and those that fill several cells."""
        shared: dict[str | None, tuple[str, Spot]] = {}
        for line, row in self.rows.items():
            inside = self.part.inside(row)
            if b"<f" not in inside or not (lines is None or line in lines or b" ref=" in inside):
                continue
            for column, cell in _by_column(self.part.cells(row)).items():
                # Excel may put an empty one in each further cell of an array.
                if (found := cell.find("f")) is None or not (found.text or found.get("t")):
                    continue
                area, text = Area(self._number, line, column, line, column), found.text or ""
                if (kind := found.get("t")) == "shared":
                    first = shared.setdefault(found.get("si"), (text, area.corner))
                    text = text or copied(*first, area.corner)
                elif kind and "ref" in found.attrib:
                    area = Area.of(self._number, found.attrib["ref"])
                # A data table tries out the whole workbook.
                yield Formula(area, "INDIRECT()" if kind == "dataTable" else text)

    def unshare(self, spot: Spot) -> None:
        """If a cell holds the formula that others share, give each of them its own."""
        first = self.cell(spot).find("f[@t='shared']")
        if first is None or not first.text:
            return
        text, key, area = first.text, first.get("si"), Area.of(0, first.attrib["ref"])
        for line in range(area.top, area.bottom + 1):
            for column, cell in self.cells(line).items():
                if (own := cell.find(f"f[@si='{key}']")) is not None:
                    own.attrib, own.text = {}, own.text or copied(text, spot, Spot(line, column))

    def remove(self, lines: Collection[int], columns: Collection[int]) -> None:
        """Take out lines and columns. The other cells keep their names."""
        self._package.write(self.path, self.part)
        self.rows = {line: row for line, row in self.rows.items() if line not in lines}
        child(self.root, "sheetData")[:] = self.rows.values()
        for line, row in self.rows.items() if columns else ():
            row[:] = [cell for at, cell in sorted(self.cells(line).items()) if at not in columns]
            row.attrib.pop("spans", None)

    def _row(self, line: int) -> Element:
        if line not in self.rows:
            at = sum(each < line for each in self.rows)
            self.rows[line] = Element("row", r=str(line))
            child(self.root, "sheetData").insert(at, self.rows[line])
        return self.rows[line]


def clear(cell: Element, but: str = "") -> None:
    """Empty a cell, except for its style and any child that is named."""
    cell[:] = cell.findall(but) if but else []
    for name in ("t", "vm") if len(cell) else ("t", "vm", "cm"):
        cell.attrib.pop(name, None)


def _by_column(cells: Iterable[Element]) -> dict[int, Element]:
    found, column = {}, 0
    for cell in cells:
        if cell.tag == "c":
            column = column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
            found[column] = cell
    return found
