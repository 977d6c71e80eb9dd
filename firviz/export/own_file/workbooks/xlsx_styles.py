"""Change one thing in the style of an Excel cell, and keep the rest of it."""

from copy import deepcopy
from functools import cached_property
from xml.etree.ElementTree import Element, SubElement, tostring

from firviz.export.own_file.workbooks.package import child
from firviz.export.own_file.workbooks.xlsx_package import WORKBOOK, XlsxPackage

_LISTS = (
    *("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"),
    *("tableStyles", "colors", "extLst"),
)
# What each list must start with. Excel keeps the first two fills for itself.
_FIRST = {"fonts": ["font"], "fills": ["fill"] * 2, "borders": ["border"], "cellXfs": ["xf"]}


class Styles:
    def __init__(self, package: XlsxPackage) -> None:
        self._package = package
        self._added: dict[bytes, str] = {}

    def fill(self, cell: Element, colour: str) -> None:
        pattern = SubElement(fill := Element("fill"), "patternFill", patternType="solid")
        SubElement(pattern, "fgColor", rgb=colour.replace("#", "FF"))
        self._change(cell, fillId=self._add("fills", fill), applyFill="1")

    def embolden(self, cell: Element) -> None:
        font = deepcopy(child(self._root, "fonts")[0])
        child(font, "b", [each.tag for each in font]).attrib.clear()
        self._change(cell, fontId=self._add("fonts", font), applyFont="1")

    def format_like(self, cell: Element, model: Element) -> None:
        wanted = self._of(model).get("numFmtId", "0")
        if wanted != self._of(cell).get("numFmtId", "0"):
            self._change(cell, numFmtId=wanted, applyNumberFormat="1")

    def quote(self, cell: Element) -> None:
        """Keep a text from becoming a formula when a person edits it."""
        self._change(cell, quotePrefix="1")

    def _of(self, cell: Element) -> Element:
        styles, at = child(self._root, "cellXfs"), int(cell.get("s", 0))
        return styles[at if at < len(styles) else 0]

    def _change(self, cell: Element, **changes: str) -> None:
        style = deepcopy(self._of(cell))
        style.attrib |= changes
        cell.set("s", self._add("cellXfs", style))

    def _add(self, name: str, entry: Element) -> str:
        if (key := tostring(entry)) not in self._added:
            (entries := child(self._root, name)).append(entry)
            entries.set("count", str(len(entries)))
            self._added[key] = str(len(entries) - 1)
        return self._added[key]

    @cached_property
    def _root(self) -> Element:
        package = self._package
        path, *_ = package.linked(WORKBOOK, "styles") or package.add(
            WORKBOOK, "styles", "xl/styles{}.xml", "styleSheet"
        )
        root = package.edit(path)
        for name, tags in _FIRST.items():
            entries = child(root, name, _LISTS[_LISTS.index(name) :])
            entries.extend([Element(tag) for tag in tags[len(entries) :]])
        return root
