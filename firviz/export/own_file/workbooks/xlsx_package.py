"""The links between the parts of an Excel workbook, and the list of their types."""

import posixpath
import re
from collections.abc import Container
from itertools import count
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import SubElement

from firviz.export.own_file.workbooks.book import NOT_IN_XML
from firviz.export.own_file.workbooks.package import Package

WORKBOOK, _TYPES = "xl/workbook.xml", "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_TYPE = "application/vnd.openxmlformats-officedocument."


class Link(NamedTuple):
    family: str  # the namespace of its kind, which differs in the strict form of the format
    kind: str
    path: str


class XlsxPackage(Package):
    def __init__(self, content: bytes) -> None:
        super().__init__(content, "row")

    def links(self, source: str) -> dict[str, Link]:
        """List the parts that one refers to, by their ids."""
        found = {}
        for link in self.part(_links_of(source)).root if _links_of(source) in self else ():
            family, _, kind = link.attrib["Type"].rpartition("/")
            path = posixpath.join(posixpath.dirname(source), unquote(link.attrib["Target"]))
            found[link.attrib["Id"]] = Link(family, kind, posixpath.normpath(path).lstrip("/"))
        return found

    def linked(self, source: str, kind: str) -> list[str]:
        return [x.path for x in self.links(source).values() if x.kind == kind and x.path in self]

    def add(self, source: str, kind: str, pattern: str, root: str = "") -> tuple[str, dict]:
        """Add an empty part. Return its path, and the attributes by which `source` refers to it."""
        path, key = _first_free(pattern, self), _first_free("rId{}", self.links(source))
        family = next(x.family for x in self.links(WORKBOOK).values() if x.kind == "worksheet")
        namespace = self.part(WORKBOOK).root.attrib["xmlns"]
        self.write(path, f'<{root or kind} xmlns="{namespace}"/>'.encode())
        if _links_of(source) not in self:
            self.write(_links_of(source), _NO_LINKS)
        target = posixpath.relpath(f"/{path}", posixpath.dirname(f"/{source}"))
        link = {"Id": key, "Type": f"{family}/{kind}", "Target": target}
        SubElement(self.edit(_links_of(source)), "Relationship", link)
        holds = _TYPE + (kind if path.endswith(".vml") else f"spreadsheetml.{kind}+xml")
        SubElement(self.edit(_TYPES), "Override", PartName=f"/{path}", ContentType=holds)
        return path, {"xmlns:r": family, "r:id": key}

    def unlink(self, source: str, kind: str) -> None:
        """Take out the parts of one kind that `source` refers to."""
        for key, link in self.links(source).items():
            if link.kind == kind:
                self.remove(link.path)
                links, types = self.edit(_links_of(source)), self.edit(_TYPES)
                links[:] = [each for each in links if each.get("Id") != key]
                types[:] = [each for each in types if each.get("PartName") != f"/{link.path}"]


def escaped(text: str) -> str:
    """Spell the characters that XML cannot hold as Excel does, such as _x0007_."""
    pattern = "_(?=x[0-9A-Fa-f]{4}_)|" + NOT_IN_XML
    return re.sub(pattern, lambda found: f"_x{ord(found[0]):04X}_", text)


def _links_of(source: str) -> str:
    folder, name = posixpath.split(source)
    return f"{folder}/_rels/{name}.rels"


def _first_free(pattern: str, taken: Container[str] | Package) -> str:
    return next(name for name in map(pattern.format, count(1)) if name not in taken)
