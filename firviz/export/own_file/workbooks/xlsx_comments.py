"""Add comments to a sheet of an Excel workbook, after any that its cells have."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from firviz.export.formats.workbook import AUTHOR
from firviz.export.own_file.workbooks.package import child
from firviz.export.own_file.workbooks.xlsx_package import XlsxPackage, escaped
from firviz.export.own_file.workbooks.xlsx_sheet import Worksheet
from firviz.tables.formats.workbooks.formulas import name_of
from firviz.tables.places import Spot

_AFTER_BOXES = (
    *("legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "mc:AlternateContent"),
    *("webPublishItems", "tableParts", "extLst"),
)
_NAMESPACES = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office" '
    'xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_BLOCK = 1024  # of shapes' ids, which a drawing claims for itself
_DRAWING = (
    '<xml {}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{}"/></o:shapelayout></xml>'
)
_BOX_TYPE = (
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_BOX = (
    '<v:shape id="_x0000_s{id}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto" '
    'style="position:absolute;width:225pt;height:90pt;visibility:hidden">'
    '<v:fill color2="#ffffe1"/><v:shadow on="t" color="black" obscured="t"/>'
    '<v:path o:connecttype="none"/><v:textbox/><x:ClientData ObjectType="Note">'
    "<x:MoveWithCells/><x:SizeWithCells/><x:Anchor>{anchor}</x:Anchor>"
    "<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column>"
    "</x:ClientData></v:shape>"
)


def add_comments(package: XlsxPackage, sheet: Worksheet, texts: Mapping[Spot, str]) -> None:
    path, *_ = package.linked(sheet.path, "comments") or package.add(
        sheet.path, "comments", "xl/comments{}.xml"
    )
    root = package.edit(path)
    authors, comments = child(root, "authors", ["commentList"]), child(root, "commentList")
    SubElement(authors, "author").text = AUTHOR
    theirs = {each.get("ref"): each for each in comments}
    for spot, text in texts.items():
        if (comment := theirs.get(name_of(spot))) is None:
            own = {"ref": name_of(spot), "authorId": str(len(authors) - 1)}
            _append(SubElement(SubElement(comments, "comment", own), "text"), text)
        else:
            _append(child(comment, "text"), f"\n\n{AUTHOR}: {text}")
    _add_boxes(package, sheet, [spot for spot in texts if name_of(spot) not in theirs])


def _append(body: Element, text: str) -> None:
    if (plain := body.find("t")) is not None:  # which cannot stand beside runs
        body.remove(plain)
        body.insert(0, run := Element("r"))
        run.append(plain)
    run = Element("r")
    SubElement(run, "t", {"xml:space": "preserve"}).text = escaped(text)
    body.insert(len(body.findall("r")), run)


def _add_boxes(package: XlsxPackage, sheet: Worksheet, spots: list[Spot]) -> None:
    """Give each comment the box without which Excel does not show it.

    The drawing is changed as text, since Excel's own is not always well-formed XML.
    """
    drawings = b"".join(map(package.read, package.names(r"\.vml$")))
    last = max(map(int, re.findall(rb'"_x0000_s(\d+)"', drawings)), default=0)
    first = (last // _BLOCK + 1) * _BLOCK + 1
    blocks = ",".join(map(str, range(first // _BLOCK, (first + len(spots)) // _BLOCK + 1)))
    boxes = child(sheet.root, "legacyDrawing", _AFTER_BOXES)
    if keys := [value for name, value in boxes.items() if name.endswith(":id")]:
        path = package.links(sheet.path)[keys[0]].path
        claim = rb"\g<0>," + blocks.encode()
        drawing = re.sub(rb'<\w+:idmap [^>]*data="[^"]+', claim, package.read(path))
    else:
        path, boxes.attrib = package.add(sheet.path, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml")
        drawing = _DRAWING.format(_NAMESPACES, blocks).encode()
    shapes = [_BOX_TYPE] * (b'id="_x0000_t202"' not in drawing)
    for number, (line, column) in enumerate(spots, first):
        anchor = f"{column}, 15, {line - 1}, 2, {column + 4}, 15, {line + 5}, 2"
        shapes.append(_BOX.format(id=number, anchor=anchor, row=line - 1, column=column - 1))
    added = "".join(shapes)
    if not all(each.encode() in drawing for each in _NAMESPACES.split()):
        added = re.sub("<v:shape(?:type)? ", rf"\g<0>{_NAMESPACES} ", added)
    before, end, after = drawing.rpartition(b"</xml>")
    package.write(path, before + added.encode() + end + after)
