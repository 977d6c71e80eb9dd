"""Change the cells of an Excel workbook, as `Book` describes."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from functools import cached_property, partial
from xml.etree.ElementTree import Element, SubElement

from firviz.errors import UserError
from firviz.export.fields import Remark
from firviz.export.formats.workbook import COLOURS
from firviz.export.own_file.workbooks.book import Entry
from firviz.export.own_file.workbooks.package import child
from firviz.export.own_file.workbooks.xlsx_comments import add_comments
from firviz.export.own_file.workbooks.xlsx_package import WORKBOOK, XlsxPackage, escaped
from firviz.export.own_file.workbooks.xlsx_sheet import Worksheet, clear
from firviz.export.own_file.workbooks.xlsx_styles import Styles
from firviz.tables import Stored
from firviz.tables.formats.workbooks.formulas import (
    Area,
    Formula,
    NamedTable,
    Names,
    column_number,
    name_of,
)
from firviz.tables.notes import column_letters
from firviz.tables.places import Spot

_DAYS_TO_1904 = 1462
_AFTER_CALCULATION = (
    *("oleSize", "customWorkbookViews", "pivotCaches", "smartTagPr", "smartTagTypes"),
    *("webPublishing", "fileRecoveryPr", "webPublishObjects", "extLst"),
)
# The parts of a sheet that name no cell, or whose cells `remove` follows.
_MOVABLE = {
    *("sheetPr", "dimension", "sheetViews", "sheetFormatPr", "cols", "sheetData", "autoFilter"),
    *("sheetProtection", "sortState", "mergeCells", "phoneticPr", "printOptions", "pageMargins"),
    *("pageSetup", "headerFooter", "tableParts"),
}
_FILTER = "_xlnm._FilterDatabase"
_CELL_NAME = re.compile(rb'(<c\s(?:[^<>]*?\s)?r=["\'])([A-Z]+)\d+')
_NAMES_CELLS = b":f>", b"<formula", b" location="


class XlsxBook:
    def __init__(self, content: bytes, sheet: str) -> None:
        self.package = XlsxPackage(content)
        self._root = self.package.part(WORKBOOK).root
        listed, links = self._root.findall("sheets/sheet"), self.package.links(WORKBOOK)
        self.titles = [each.attrib["name"] for each in listed]
        self.sheet = self.titles.index(sheet)
        ids = (value for each in listed for key, value in each.items() if key.endswith(":id"))
        self._paths = [links[each].path if each in links else "" for each in ids]
        self._own = Worksheet(self.package, self._paths[self.sheet], self.sheet)
        self._styles = Styles(self.package)

    def lines(self) -> Collection[int]:
        return self._own.rows

    def filled(self, line: int) -> list[int]:
        return [column for column, cell in self._own.cells(line).items() if len(cell)]

    def number(self, spot: Spot) -> float:
        cell = self._own.cells(spot.line).get(spot.column) if spot.line in self.lines() else None
        if cell is None or cell.get("t", "n") != "n" or cell.find("f") is not None:
            return math.nan
        return float(cell.findtext("v") or "nan")

    def put(self, spot: Spot, entry: Entry) -> None:
        for path, area in self._table_headers.items():
            if area.holds(spot):
                self._rename(path, spot.column - area.left, entry.value)
        if not entry.is_result:
            self._own.unshare(spot)
        cell = self._own.cell(spot)
        if entry.is_padded and cell.get("t", "n") == "n" and cell.findtext("v"):
            entry = Entry(float(str(entry.value)))
        if entry.like:
            self._styles.format_like(cell, self._own.cell(entry.like))
        self._write(cell, entry)

    def copy(self, source: Spot, target: Spot) -> None:
        model, cell = self._own.cell(source), self._own.cell(target)
        cell.attrib = model.attrib | {"r": name_of(target)}
        cell[:] = [deepcopy(each) for each in model if each.tag != "f"]

    def merges(self) -> list[Area]:
        found = self._own.root.iterfind("mergeCells/mergeCell")
        return [Area.of(self.sheet, each.attrib["ref"]) for each in found]

    def unmerge(self, area: Area) -> None:
        merges = child(self._own.root, "mergeCells")
        del merges[self.merges().index(area)]
        merges.set("count", str(len(merges)))
        if not len(merges):
            self._own.root.remove(merges)

    def formulas(self, lines: Collection[int] | None = None) -> Iterator[Formula]:
        for sheet in self._with_formulas.values() if lines is None else [self._own]:
            yield from sheet.formulas(lines)

    def has_formulas(self) -> bool:
        return bool(self._with_formulas)

    def names(self) -> Names:
        defined: dict[str, list[str]] = {}
        for each in self._root.iter("definedName"):
            defined.setdefault(each.attrib["name"].lower(), []).append(each.text or "")
        tables = {
            table.attrib["displayName"].lower(): NamedTable(
                Area.of(sheet, table.attrib["ref"]),
                [column.attrib["name"].lower() for column in table.iter("tableColumn")],
            )
            for sheet in range(len(self._paths))
            for table in self._tables(sheet).values()
        }
        return Names([title.lower() for title in self.titles], defined, tables)

    def freeze(self, area: Area) -> None:
        for cell in map(self._own.cell, area.spots()):
            cell[:] = [each for each in cell if each.tag != "f"]
            cell.attrib.pop("cm", None)

    def forget(self, areas: Sequence[Area]) -> None:
        for area in areas:
            for spot in area.spots():
                clear(self._with_formulas[area.sheet].cell(spot), but="f")
        # Excel refuses a chain that lists a cell with no formula, and builds a missing one.
        self.package.unlink(WORKBOOK, "calcChain")
        if areas:
            settings = child(self.package.edit(WORKBOOK), "calcPr", _AFTER_CALCULATION)
            settings.set("fullCalcOnLoad", "1")

    def can_move(self, columns: bool) -> bool:
        root, parts = self._own.root, self.package
        names = {each.get("name") for each in self._root.iter("definedName")}
        is_hidden = any(each.get("hidden") in ("1", "true") for each in root.iter("col"))
        return not (
            {each.tag for each in root} - _MOVABLE
            or names - {_FILTER, "_xlnm.Print_Titles"}
            or parts.names("/charts/|/pivot|vbaproject|/connections|/ctrlprops/")
            or any(parts.holds(path, *_NAMES_CELLS) for path in self._paths)
            or (columns and (is_hidden or self._table_headers or _FILTER in names))
        )

    def remove(self, lines: Collection[int], columns: Collection[int]) -> None:
        down, across, own = sorted(lines), sorted(columns), self._own

        def renamed(line: int, cell: re.Match[bytes]) -> bytes:
            column = column_number(cell[2].decode())
            letters = column_letters(column - bisect_left(across, column))
            return b"%b%b%d" % (cell[1], letters.encode(), line)

        def shrunk(cells: str) -> str:
            _, top, left, bottom, right = Area.of(0, cells)
            top, left = top - bisect_left(down, top), left - bisect_left(across, left)
            bottom = max(top + (":" in cells), bottom - bisect_right(down, bottom))
            return Area(0, top, left, bottom, max(left, right - bisect_right(across, right))).name

        own.remove(lines, columns)
        for line, row in own.rows.items():
            if (moved := line - bisect_left(down, line)) != line or across:
                row.set("r", str(moved))
                own.part.rewrite(row, partial(_CELL_NAME.sub, partial(renamed, moved)))
        for root in (own.root, *map(self.package.edit, self._tables(self.sheet))):
            for each in root.iter():
                if "ref" in each.attrib and each.tag != "mergeCell":
                    each.set("ref", shrunk(each.attrib["ref"]))
        for name in self.package.edit(WORKBOOK).iter("definedName"):
            if (name.get("name"), name.get("localSheetId")) == (_FILTER, str(self.sheet)):
                sheet, _, cells = (name.text or "").rpartition("!")
                name.text = sheet + "!" + re.sub(r"[A-Z]+|\d+", r"$\g<0>", shrunk(cells))

    def mark(self, remarks: Mapping[Spot, Remark]) -> None:
        for spot, remark in remarks.items():
            self._styles.fill(self._own.cell(spot), COLOURS[remark.kind])
        if remarks:
            add_comments(self.package, self._own, {spot: x.text for spot, x in remarks.items()})

    def add_sheet(self, title: str, rows: Sequence[Sequence[Entry]], widths: list[int]) -> None:
        path, link = self.package.add(WORKBOOK, "worksheet", "xl/worksheets/sheet{}.xml")
        book = self.package.edit(WORKBOOK)
        listed = child(book, "sheets")
        number = 1 + max(int(each.attrib["sheetId"]) for each in listed)
        SubElement(listed, "sheet", link, name=title, sheetId=str(number))
        root = self.package.edit(path)
        view = SubElement(SubElement(root, "sheetViews"), "sheetView", workbookViewId="0")
        SubElement(view, "pane", ySplit="1", topLeftCell="A2", state="frozen")
        for at, width in enumerate(widths, 1):
            sizes = {"min": str(at), "max": str(at), "width": str(width), "customWidth": "1"}
            SubElement(child(root, "cols"), "col", sizes)
        body = SubElement(root, "sheetData")
        for line, entries in enumerate(rows, 1):
            row = SubElement(body, "row", r=str(line))
            for column, entry in enumerate(entries, 1):
                self._write(cell := SubElement(row, "c", r=name_of(Spot(line, column))), entry)
                if line == 1:
                    self._styles.embolden(cell)

    def _write(self, cell: Element, entry: Entry) -> None:
        clear(cell, but="f" * entry.is_result)
        if isinstance(value := entry.value, str):
            cell.set("t", "inlineStr")
            SubElement(SubElement(cell, "is"), "t", {"xml:space": "preserve"}).text = escaped(value)
            if value.startswith(("=", "+", "-", "@")):
                self._styles.quote(cell)
        elif isinstance(value, bool):
            cell.set("t", "b")
            SubElement(cell, "v").text = str(int(value))
        elif value is not None:
            if entry.kind in (Stored.DATE, Stored.DATETIME) and self._counts_from_1904:
                value -= _DAYS_TO_1904
            SubElement(cell, "v").text = repr(value).removesuffix(".0")

    @property
    def _counts_from_1904(self) -> bool:
        return any(each.get("date1904") in ("1", "true") for each in self._root.iter("workbookPr"))

    @cached_property
    def _with_formulas(self) -> dict[int, Worksheet]:
        return {
            at: self._own if at == self.sheet else Worksheet(self.package, path, at)
            for at, path in enumerate(self._paths)
            if self.package.holds(path, b"<f>", b"<f ")
        }

    def _rename(self, table: str, at: int, name: object) -> None:
        """Excel refuses a workbook in which a table's header differs from its list of columns."""
        columns = list(self.package.edit(table).iter("tableColumn"))
        taken = {each.attrib["name"].lower() for each in columns if each is not columns[at]}
        if not isinstance(name, str) or name.lower() in taken or self.has_formulas():
            raise UserError(
                f"“{columns[at].get('name')}” heads a column of an Excel table, which needs it; "
                "convert that table to a range in Excel, or choose another format."
            )
        columns[at].set("name", escaped(name))

    @cached_property
    def _table_headers(self) -> dict[str, Area]:
        return {
            path: (area := Area.of(self.sheet, table.attrib["ref"]))._replace(bottom=area.top)
            for path, table in self._tables(self.sheet).items()
            if table.get("headerRowCount") != "0"
        }

    def _tables(self, sheet: int) -> dict[str, Element]:
        paths = self.package.linked(self._paths[sheet], "table")
        return {path: self.package.part(path).root for path in paths}
