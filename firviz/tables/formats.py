"""Tell a file's format from its content, and unpack it if it is compressed."""

import bz2
import gzip
import io
import lzma
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO

from firviz.errors import UserError
from firviz.tables.options import Limits
from firviz.tables.wording import all_quoted

WORKBOOKS = ("xlsx", "xlsb", "xls", "ods")
SAVE_AS = "save the table as CSV or as an Excel workbook, or paste its cells"

# What the archive modules raise on a cut or garbled file.
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)
_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04|PK\x05\x06",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1[\x00-\x08\x15-\x1f]",
    "npy": rb"\x93NUMPY",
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
    "an SPSS or Stata file": rb"\$FL[23]@|<stata_dta>",
    "an Arrow file": rb"ARROW1\x00",
    "an archive of a kind that cannot be opened here": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd"
    rb"|.{257}ustar[ \x00]",
}


def not_a_table(what: str) -> UserError:
    return UserError(f"This is {what}, not a table that can be read; {SAVE_AS}.")


def damaged(what: str) -> UserError:
    return UserError(f"The {what} is damaged or incomplete; save or download it again.")


def size_of(stream: IO[bytes]) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size


def find_format(stream: IO[bytes]) -> str:
    """A key of `_SIGNATURES`, a kind of workbook, or "text"."""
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
    except (*_DAMAGE, KeyError):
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


def unpacked_size(stream: IO[bytes], file_format: str) -> int:
    """The size of a workbook's content, without unpacking it."""
    if file_format == "xls":
        return size_of(stream)
    with zipfile.ZipFile(stream) as archive:
        return sum(member.file_size for member in archive.infolist())


@contextmanager
def unpacked(stream: IO[bytes], limits: Limits) -> Iterator[tuple[IO[bytes], str]]:
    """The stream to read and its format. A compressed file is unpacked to disk, not to memory."""
    file_format = find_format(stream)
    if file_format not in _OPENERS:
        yield stream, file_format
        return
    with tempfile.TemporaryFile() as content:
        for block in _unpacked_blocks(stream, file_format):
            limits.check_bytes(content.tell() + len(block), unpacked=True)
            content.write(block)
        file_format = find_format(content)
        if file_format in _OPENERS:
            raise UserError("The file is an archive within an archive; unpack it first.")
        yield content, file_format


def _unpacked_blocks(stream: IO[bytes], file_format: str) -> Iterator[bytes]:
    stream.seek(0)
    try:
        with _OPENERS[file_format](stream) as packed:
            while block := packed.read(2**20):
                yield block
    except _DAMAGE:
        raise damaged(f"{file_format} file") from None


@contextmanager
def _only_member(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(stream) as archive:
        members = [
            member
            for member in archive.infolist()
            if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
        ]
        if len(members) != 1:
            held = all_quoted([member.filename for member in members]) or "nothing"
            raise UserError(f"The zip archive holds {held}; give one table at a time.")
        if members[0].flag_bits & 1:
            raise UserError("The zip archive has a password; unpack it first.")
        with archive.open(members[0]) as content:
            yield content


_OPENERS: dict = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open, "zip": _only_member}
