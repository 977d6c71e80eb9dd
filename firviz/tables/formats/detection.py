"""Tell a file's format from its content."""

import re
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, NamedTuple

from fir_core.progress import Progress
from firviz.tables.formats.streams import DAMAGE, damaged, not_a_table
from firviz.tables.formats.typed.npy import read_npy
from firviz.tables.formats.typed.parquet import read_parquet
from firviz.tables.formats.typed.statistics import read_statistics
from firviz.tables.limits import SizeLimits
from firviz.tables.raw import RawColumn


class TypedFormat(NamedTuple):
    """A format that holds named columns, and so needs no search for its table."""

    title: str
    signature: bytes
    read: Callable[[IO[bytes], SizeLimits, Progress], list[RawColumn]]


def _statistics(kind: str, title: str, signature: bytes) -> TypedFormat:
    return TypedFormat(title, signature, partial(read_statistics, kind, title))


TYPED_FORMATS = {
    "parquet": TypedFormat("Parquet", rb"PAR1[\x00-\x08\x15-\x1f]", read_parquet),
    "npy": TypedFormat("NumPy array", rb"\x93NUMPY", read_npy),
    "sav": _statistics("sav", "SPSS file", rb"\$FL[23]@"),
    "dta": _statistics("dta", "Stata file", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00"),
    "sas7bdat": _statistics("sas7bdat", "SAS file", rb"\x00{12}\xc2\xea\x81\x60"),
    "xpt": _statistics("xport", "SAS transport file", rb"HEADER RECORD\*{7}LIB"),
}
WORKBOOKS = {
    "xlsx": "Excel workbook",
    "xlsb": "Excel workbook",
    "xls": "Excel 97 workbook",
    "ods": "OpenDocument spreadsheet",
}
FORMAT_TITLES = {"text": "Text file", "json": "JSON", **WORKBOOKS} | {
    name: each.title for name, each in TYPED_FORMATS.items()
}

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "xls": rb"\xd0\xcf\x11\xe0",
    **{name: each.signature for name, each in TYPED_FORMATS.items()},
}
_NOT_TABLES = {
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*|RIFF....WEBP|BM....\x00{4}"
    rb"|....ftyp(?:hei|avif|mif)",
    "a PDF document": rb"%PDF-",
    "a rich text document": rb"\{\\rtf",
    "a Python pickle": rb"\x80[\x02-\x05][^\x00]",
    "an SQLite database": rb"SQLite format 3",
    "an HDF5 or MATLAB file": rb"\x89HDF|MATLAB \d",
    "an R data file": rb"RD[XA]\d\n|X\n\x00\x00",
    "an Arrow file": rb"ARROW1\x00",
    "an archive of a kind that cannot be opened here": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
    rb"|.{257}ustar[ \x00]",
}


def find_format(stream: IO[bytes]) -> str:
    """Name a file's format: a key of `_SIGNATURES`, a kind of workbook, or "text"."""
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, start):
            return _zip_format(stream) if name == "zip" else name
    for what, signature in _NOT_TABLES.items():
        if re.match(signature, start, re.DOTALL):
            raise not_a_table(what)
    return "text"


def _zip_format(stream: IO[bytes]) -> str:
    try:
        with zipfile.ZipFile(stream) as archive:
            names = {name.lower().replace("\\", "/") for name in archive.namelist()}
            mimetype = b""
            if "mimetype" in names:
                with archive.open("mimetype") as member:
                    mimetype = member.read(100)
    except (*DAMAGE, KeyError):
        raise damaged("workbook or zip archive") from None
    if "xl/workbook.bin" in names:
        return "xlsb"
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    if b"spreadsheet" in mimetype:
        return "ods"
    if mimetype or "[content_types].xml" in names:
        raise not_a_table("a text document or a presentation")
    if "index/document.iwa" in names:
        raise not_a_table("an Apple Numbers document")
    return "zip"
