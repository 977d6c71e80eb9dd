"""Measure a workbook's unpacked size, counting each text as often as cells repeat it."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from fir_core.progress import Progress, silent
from firviz.tables.formats.streams import DAMAGE, damaged, size_of

_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si[ >/]")
_REFERENCE = re.compile(rb't="s"[^>]*>\s*<(?:\w+:)?v>(\d{1,9})<')
_SHORTEST_REFERENCE = len('<c t="s"><v>0</v></c>')
_TAG = re.compile(rb"<[^>]*>")
_REPEATED_ROW = re.compile(
    rb'rows-repeated="(\d{1,12})"[^>]*(?<!/)>(.*?)(?:</table:table-row>|\Z)', re.DOTALL
)
_REPEATED_CELL = re.compile(
    rb'columns-repeated="(\d{1,12})"[^>]*(?<!/)>(.*?)(?:</table:|\Z)', re.DOTALL
)


def content_size(
    stream: IO[bytes], file_format: str, enough: int, progress: Progress = silent
) -> tuple[int, int]:
    """Return the bytes of a workbook's parts and of its repeated text, exact up to `enough`."""
    if file_format == "xls":
        return size_of(stream), 0
    try:
        with zipfile.ZipFile(stream) as archive:
            size = sum(member.file_size for member in archive.infolist())
            if size > enough or file_format == "xlsb":
                return size, 0
            if file_format == "ods":
                rows = xml_blocks(archive, "content.xml", b"</table:table-row>", progress)
                return size, sum(map(_ods_repeats, rows))
            return size, _xlsx_repeats(archive, progress)
    except DAMAGE:
        raise damaged("workbook") from None


def xml_blocks(
    archive: zipfile.ZipFile, parts: str, end: bytes, progress: Progress
) -> Iterator[bytes]:
    """Yield the XML of the members whose names contain `parts`, in blocks that end with `end`."""
    for member in archive.infolist():
        if parts in member.filename.lower():
            with archive.open(member) as xml:
                rest = b""
                while more := xml.read(max(2**20, len(rest))):
                    progress(0)
                    block, found, rest = (rest + more).rpartition(end)
                    yield block + found


def _xlsx_repeats(archive: zipfile.ZipFile, progress: Progress) -> int:
    lengths = [
        len(text)
        for block in xml_blocks(archive, "sharedstrings", b"si>", progress)
        for text in _SHARED_TEXT.split(block)[1:]
    ]
    # Short texts take little more room in their cells than the references to them did.
    if max(lengths, default=0) <= 10 * _SHORTEST_REFERENCE:
        return 0
    return sum(
        lengths[index]
        for block in xml_blocks(archive, "worksheets", b"row>", progress)
        for index in map(int, _REFERENCE.findall(block))
        if index < len(lengths)
    )


def _ods_repeats(rows: bytes) -> int:
    def in_cells(xml: bytes) -> int:
        return sum((int(count) - 1) * length(cell) for count, cell in _REPEATED_CELL.findall(xml))

    def length(xml: bytes) -> int:
        """Measure a cell's text. A number counts as nothing, as the limit on cells covers it."""
        text = _TAG.sub(b"", xml).strip()
        return len(text) if text.strip(b"0123456789.,-") else 0

    return in_cells(rows) + sum(
        (int(count) - 1) * (length(row) + in_cells(row))
        for count, row in _REPEATED_ROW.findall(rows)
    )
