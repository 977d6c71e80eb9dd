"""Measure a stream, and word the errors for a file that cannot be read."""

import io
import lzma
import zipfile
import zlib
from typing import IO

from firviz.errors import UserError

# What the archive modules raise on a cut or garbled file.
DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
)


def not_a_table(what: str) -> UserError:
    return UserError(
        f"This is {what}, not a table that can be read; "
        "save the table as CSV or as an Excel workbook, or paste its cells."
    )


def damaged(what: str) -> UserError:
    return UserError(f"The {what} is damaged or incomplete; save or download it again.")


def size_of(stream: IO[bytes]) -> int:
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    return size
