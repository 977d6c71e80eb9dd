"""A workbook as a zip archive of XML parts, of which those that are never opened stay the same."""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class Part:
    """An XML document whose rows stay bytes until they are opened, to save time and memory."""

    def __init__(self, xml: bytes, row: str) -> None:
        self._end, self._insides = f"</{row}>".encode(), list[bytes]()
        *pieces, rest = xml.split(self._end)
        for at, piece in enumerate(pieces):
            start = piece.index(b">", piece.rindex(f"<{row}".encode())) + 1
            pieces[at] = piece[:start] + self._fold(piece[start:]).encode()
        self.root = _parse(self._end.join([*pieces, rest]))

    def opened(self, row: Element) -> Element:
        """Give a row its cells, to change them."""
        if row.text:
            row[:], row.text = self.cells(row), None
        return row

    def cells(self, row: Element) -> list[Element]:
        """Read a row's cells without keeping them."""
        return list(_parse(b"<_>%b</_>" % self.inside(row)) if row.text else row)

    def inside(self, row: Element) -> bytes:
        return self._insides[int(row.text[1:])] if row.text else b"".join(map(_spell, row))

    def rewrite(self, row: Element, change: Callable[[bytes], bytes]) -> None:
        row[:], row.text = [], self._fold(change(self.inside(row)))

    def xml(self) -> bytes:
        folded = re.compile(rb">#(\d+)(?=%b)" % self._end)
        return _DECLARATION + folded.sub(
            lambda x: b">" + self._insides[int(x[1])], _spell(self.root)
        )

    def _fold(self, inside: bytes) -> str:
        self._insides.append(inside)
        return f"#{len(self._insides) - 1}"


class Package:
    def __init__(self, content: bytes, row: str) -> None:
        self._archive, self._row = zipfile.ZipFile(io.BytesIO(content)), row
        self._members = {_key(member.filename): member for member in self._archive.infolist()}
        self._changed: dict[str, Part | bytes] = {}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._members

    def names(self, pattern: str) -> list[str]:
        """Find the parts whose names, in lower case, contain a pattern."""
        return [name for name in self._members if re.search(pattern, name)]

    def read(self, name: str) -> bytes:
        found = self._changed.get(_key(name))
        if found is None:
            return self._archive.read(self._members[_key(name)])
        return found if isinstance(found, bytes) else found.xml()

    def holds(self, name: str, *signs: bytes) -> bool:
        """Whether there is such a part, with any of these in its XML."""
        xml = _unprefixed(self.read(name)) if name in self else b""
        return any(sign in xml for sign in signs)

    def part(self, name: str) -> Part:
        """Parse a part. Changes to it last only once it is given to `write`."""
        found = self._changed.get(_key(name))
        return found if isinstance(found, Part) else Part(_unprefixed(self.read(name)), self._row)

    def edit(self, name: str) -> Element:
        self.write(name, part := self.part(name))
        return part.root

    def write(self, name: str, content: Part | bytes) -> None:
        self._members.setdefault(_key(name), zipfile.ZipInfo(name))
        self._changed[_key(name)] = content

    def remove(self, name: str) -> None:
        self._members.pop(_key(name), None)

    def content(self) -> bytes:
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            for name, member in self._members.items():
                fresh = zipfile.ZipInfo(member.filename, member.date_time)
                way = zipfile.ZIP_DEFLATED if name in self._changed else member.compress_type
                archive.writestr(fresh, self.read(name), way)
        return stream.getvalue()


def child(parent: Element, tag: str, before: Sequence[str] = ()) -> Element:
    """Find an element's child, or add it ahead of those that the format puts after it."""
    found = next((each for each in parent if each.tag == tag), None)
    if found is None:
        at = next((at for at, each in enumerate(parent) if each.tag in before), len(parent))
        parent.insert(at, found := Element(tag))
    return found


def _key(name: str) -> str:
    return name.lower().replace("\\", "/")


def _parse(xml: bytes) -> Element:
    """Parse with prefixes as part of the names. Excel refuses a file in which they change."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.Parse(xml, True)
    return builder.close()


def _spell(element: Element) -> bytes:
    return tostring(element, "unicode").replace("\r", "&#13;").encode()


def _unprefixed(xml: bytes) -> bytes:
    """Spell <x:row> as <row>, for the few programs that give SpreadsheetML a prefix."""
    root = re.search(rb'<(\w+):\w+[^>]*?( xmlns:\1=("[^"]*spreadsheetml[^"]*"))', xml[:5000])
    if not root or b" xmlns=" + root[3] in xml[:5000]:
        return xml
    xml = xml.replace(root[2], b" xmlns=" + root[3] + root[2], 1)
    return re.sub(rb"(</?)%b:" % root[1], rb"\1", xml)
