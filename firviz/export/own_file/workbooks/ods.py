"""Change the cells of an OpenDocument spreadsheet, as `Book` describes."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from datetime import timedelta
from functools import cached_property
from itertools import count
from xml.etree.ElementTree import Element, SubElement

from firviz.export.fields import Remark
from firviz.export.formats.excel_cells import DAY_ZERO
from firviz.export.formats.workbook import AUTHOR, COLOURS
from firviz.export.own_file.workbooks.book import NOT_IN_XML, Entry
from firviz.export.own_file.workbooks.ods_sheet import (
    ARRAY,
    CELL,
    FORMULA,
    MERGE,
    ROW,
    STYLE,
    Worksheet,
    is_filled,
)
from firviz.export.own_file.workbooks.package import Package, child
from firviz.tables import Stored
from firviz.tables.formats.workbooks.formulas import Area, Formula, Names, as_in_excel
from firviz.tables.places import Spot

_CONTENT, _TYPE, _NAME = "content.xml", "office:value-type", "table:name"
_STYLES, _FORMAT = "office:automatic-styles", "style:data-style-name"
_RESULT = re.compile(r"office:(?:.*value|value-type|currency)|calcext:value-type")
_NAMES_CELLS = b'address="', b'ranges="', b'href="#', b"<office:annotation", b"<draw:"
_NAMESPACES = {
    "xmlns:text": "urn:oasis:names:tc:opendocument:xmlns:text:1.0",
    "xmlns:style": "urn:oasis:names:tc:opendocument:xmlns:style:1.0",
    "xmlns:fo": "urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0",
    "xmlns:dc": "http://purl.org/dc/elements/1.1/",
}


class OdsBook:
    def __init__(self, content: bytes, sheet: str) -> None:
        self.package = Package(content, ROW)
        self._original = self.package.read(_CONTENT)
        self._root, self._part = self.package.edit(_CONTENT), self.package.part(_CONTENT)
        self._root.attrib = _NAMESPACES | self._root.attrib
        self._body = child(child(self._root, "office:body"), "office:spreadsheet")
        self._tables = [each for each in self._body if each.tag == "table:table"]
        self.titles = [each.attrib[_NAME] for each in self._tables]
        self.sheet = self.titles.index(sheet)
        self._own = Worksheet(self._part, self._tables[self.sheet], self.sheet)
        styles = child(self._root, _STYLES, ["office:body"])
        self._styles = {each.get("style:name"): each for each in styles}
        self._derived: dict[tuple[str, ...], str] = {}

    def lines(self) -> Collection[int]:
        return self._own.rows

    def filled(self, line: int) -> list[int]:
        return [at for at, cell in enumerate(self._own.cells(line), 1) if is_filled(cell)]

    def number(self, spot: Spot) -> float:
        cell = self._own.cell(spot)
        return float("nan" if FORMULA in cell.attrib else cell.get("office:value", "nan"))

    def put(self, spot: Spot, entry: Entry) -> None:
        cell, model = self._own.cell(spot), self._own.cell(entry.like or spot)
        kind, currency = model.get(_TYPE), model.get("office:currency")
        if entry.like:
            self._format_like(spot, entry.like)
        _write(cell, entry)
        if entry.is_padded and kind == "float":
            del cell.attrib["office:string-value"]
            cell.attrib |= {_TYPE: kind, "office:value": str(int(str(entry.value)))}
        elif cell.get(_TYPE) == "float" and kind in ("percentage", "currency"):
            cell.attrib |= {_TYPE: kind} | ({"office:currency": currency} if currency else {})

    def copy(self, source: Spot, target: Spot) -> None:
        model, cell = self._own.cell(source), self._own.cell(target)
        cell.attrib = {name: value for name, value in model.items() if name != FORMULA}
        cell[:] = [deepcopy(each) for each in model if each.tag == "text:p"]

    def merges(self) -> list[Area]:
        areas = {area for name in MERGE for area, _ in self._own.having(name, MERGE)}
        return sorted(area for area in areas if ":" in area.name)

    def unmerge(self, area: Area) -> None:
        for cell in map(self._own.cell, area.spots()):
            cell.tag = CELL
            _without(cell, MERGE)

    def formulas(self, lines: Collection[int] | None = None) -> Iterator[Formula]:
        for sheet in self._sheets if lines is None else [self._own]:
            yield from sheet.formulas(lines)

    def has_formulas(self) -> bool:
        return FORMULA.encode() in self._original

    def names(self) -> Names:
        defined: dict[str, list[str]] = {}
        for each in self._body.iter():
            cells = each.get("table:cell-range-address") or each.get("table:target-range-address")
            if meaning := each.get("table:expression") or (cells and f"=[{cells}]"):
                defined.setdefault(each.get(_NAME, "").lower(), []).append(as_in_excel(meaning))
        return Names([title.lower() for title in self.titles], defined)

    def freeze(self, area: Area) -> None:
        _without(self._own.cell(area.corner), (FORMULA, *ARRAY))

    def forget(self, areas: Sequence[Area]) -> None:
        for area in areas:
            for spot in area.spots():
                if spot.line in (sheet := self._sheets[area.sheet]).rows:
                    _clear(sheet.cell(spot))

    def can_move(self, columns: bool) -> bool:
        is_hidden = re.search(rb"<table:table-column [^>]*visibility", self._original)
        is_named = any(sign in self._original for sign in _NAMES_CELLS)
        has_macros = self.package.names("^basic/|^scripts/")
        return not (is_named or has_macros or (columns and is_hidden))

    def remove(self, lines: Collection[int], columns: Collection[int]) -> None:
        self._own.remove(lines, columns)

    def mark(self, remarks: Mapping[Spot, Remark]) -> None:
        for spot, remark in remarks.items():
            cell, text = self._own.cell(spot), remark.text
            fill = "table-cell-properties", "fo:background-color", COLOURS[remark.kind]
            cell.set(STYLE, self._style(self._own.style(spot), "table-cell", *fill))
            if len(comment := child(cell, "office:annotation", [each.tag for each in cell])):
                text = f"\n{AUTHOR}: {text}"
            else:
                SubElement(comment, "dc:creator").text = AUTHOR
            _add_text(comment, text)

    def add_sheet(self, title: str, rows: Sequence[Sequence[Entry]], widths: list[int]) -> None:
        table = Element("table:table", {_NAME: title})
        self._body.insert(list(self._body).index(self._tables[-1]) + 1, table)
        self._tables.append(table)
        for width in widths:
            size = "table-column-properties", "style:column-width", f"{2 * width}mm"
            SubElement(table, "table:table-column", {STYLE: self._style("", "table-column", *size)})
        bold = self._style("Default", "table-cell", "text-properties", "fo:font-weight", "bold")
        for line, entries in enumerate(rows):
            row = SubElement(table, ROW)
            for entry in entries:
                _write(SubElement(row, CELL, {} if line else {STYLE: bold}), entry)

    def _format_like(self, spot: Spot, model: Spot) -> None:
        style = self._own.style(model)
        if code := self._styles.get(style, Element("")).get(_FORMAT):
            style = self._style(self._own.style(spot), "table-cell", "", _FORMAT, code)
        self._own.cell(spot).set(STYLE, style)

    def _style(self, base: str, family: str, group: str, name: str, value: str) -> str:
        """Name a style that is like `base`, but for one property in one group, or its own."""
        if (key := (base, name, value)) not in self._derived:
            known = self._styles
            fresh = next(each for each in map("firviz{}".format, count(1)) if each not in known)
            parent = {"style:parent-style-name": base} if base else {}
            style = deepcopy(known.get(base, Element("style:style", parent)))
            style.attrib |= {"style:name": fresh, "style:family": family}
            holder = child(style, f"style:{group}", [x.tag for x in style]) if group else style
            holder.set(name, value)
            child(self._root, _STYLES, ["office:body"]).append(style)
            self._derived[key], known[fresh] = fresh, style
        return self._derived[key]

    @cached_property
    def _sheets(self) -> list[Worksheet]:
        return [
            self._own if at == self.sheet else Worksheet(self._part, table, at)
            for at, table in enumerate(self._tables)
        ]


def _write(cell: Element, entry: Entry) -> None:
    _clear(cell)
    _without(cell, [FORMULA] * (not entry.is_result))
    if (value := entry.value) is None:
        return
    if isinstance(value, str):
        kind, name, text = "string", "string-value", re.sub(NOT_IN_XML, "\ufffd", value)
    elif isinstance(value, bool):
        kind, name, text = "boolean", "boolean-value", str(value).lower()
    elif entry.kind in (Stored.DATE, Stored.DATETIME):
        moment = DAY_ZERO + timedelta(milliseconds=round(value * 86_400_000))
        kind, name, text = "date", "date-value", moment.isoformat().removesuffix("T00:00:00")
    elif entry.kind in (Stored.TIME, Stored.DURATION):
        minutes, seconds = divmod(round(abs(value) * 86_400, 3), 60)
        span = f"PT{minutes // 60:02.0f}H{minutes % 60:02.0f}M{seconds:06.3f}".removesuffix(".000")
        kind, name, text = "time", "time-value", "-" * (value < 0) + span + "S"
    else:
        kind, name, text = "float", "value", repr(value).removesuffix(".0")
    cell.attrib |= {_TYPE: kind, f"office:{name}": text}
    _add_text(cell, text)


def _add_text(parent: Element, text: str) -> None:
    for line in re.sub(NOT_IN_XML, "\ufffd", text).split("\n"):
        SubElement(parent, "text:p").text = line


def _clear(cell: Element) -> None:
    """Take out a cell's value. Its style, formula, comment and pictures stay."""
    _without(cell, [*filter(_RESULT.fullmatch, cell.attrib)])
    cell[:] = [each for each in cell if each.tag != "text:p"]


def _without(cell: Element, names: Collection[str]) -> None:
    cell.attrib = {name: value for name, value in cell.items() if name not in names}
