"""Read one sheet of an Excel or OpenDocument workbook.

The parser lays a sheet out in full, so one stray cell in the far corner, or one garbled length,
makes it ask for gigabytes and abort. It therefore runs in a process of its own.
"""

import io
import pickle
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from firviz.errors import UserError
from firviz.tables.formats import damaged, unpacked_size
from firviz.tables.grid import Grid, grid_from_values
from firviz.tables.options import Limits
from firviz.tables.wording import all_quoted, quoted

_PARSER = Path(__file__).with_name("workbook_parser.py")
# An xlsx file with a password lies within a container of the old kind, under this name.
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    name: str
    all_names: tuple[str, ...]


def read_sheet(stream: IO[bytes], file_format: str, wanted: str | None, limits: Limits) -> Sheet:
    """The sheet of that name or number, or else the one with the largest table."""
    messages = _run_parser(stream, file_format, wanted, limits)
    names, name, first_row, shape = next(messages)
    if name is None:
        if wanted is None or not names:
            raise UserError("The workbook has no sheet of cells; choose another file.")
        raise UserError(f"The workbook has no sheet {quoted(wanted)}; it has {all_quoted(names)}.")
    if not shape[1]:
        raise UserError(f"Sheet {quoted(name)} is empty; choose one that holds a table.")
    limits.check_cells(shape[0] * shape[1])
    rows = (row for batch in messages for row in batch)
    return Sheet(grid_from_values(rows, first_row), name, tuple(names))


def _run_parser(
    stream: IO[bytes], file_format: str, wanted: str | None, limits: Limits
) -> Iterator:
    size = unpacked_size(stream, file_format)
    limits.check_bytes(size, unpacked=True)
    with tempfile.TemporaryDirectory() as folder:
        # Without a suffix to go by, the parser reports every fault as an unknown format.
        path = Path(folder, f"workbook.{file_format}")
        stream.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        request = (str(path), wanted, limits.max_cells, 600 * 2**20 + 30 * size)
        try:
            done = subprocess.run(
                [sys.executable, "-P", _PARSER],
                input=pickle.dumps(request),
                capture_output=True,
                timeout=20 + size / 10**6,
            )
        except subprocess.TimeoutExpired:
            raise damaged("workbook") from None
    if done.returncode:
        stream.seek(0)
        is_encrypted = file_format == "xls" and _ENCRYPTED in stream.read()
        raise _failure(done.stderr.decode(errors="replace"), is_encrypted, limits)
    output = io.BytesIO(done.stdout)
    while output.tell() < len(done.stdout):
        yield pickle.load(output)


def _failure(report: str, is_encrypted: bool, limits: Limits) -> UserError:
    if is_encrypted or "PasswordError" in report:
        return UserError("The workbook has a password; save a copy without one.")
    if re.search(r"memory allocation of \d+ bytes failed|MemoryError|exceed", report):
        return UserError(
            f"A sheet spans more cells than can be read (the limit is {limits.max_cells:,}, set by "
            "FIRVIZ_MAX_CELLS); delete any stray cells far from the table, or save it as CSV."
        )
    return damaged("workbook")
