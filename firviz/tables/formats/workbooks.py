"""Read one sheet of an Excel or OpenDocument workbook.

The parser lays a sheet out in full, so one stray cell in the far corner, or one garbled length,
makes it ask for gigabytes and abort. It therefore runs in a process of its own. The workbook
reaches it through a pipe, so that no copy can be left on disk.
"""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.tables.formats.streams import DAMAGE, damaged
from firviz.tables.formats.workbook_size import content_size
from firviz.tables.limits import SizeLimits
from firviz.tables.notes import all_quoted, quoted
from firviz.tables.raw import CellGrid, grid_from_values

_PARSER = Path(__file__).with_name("workbook_parser.py")
_POLL = 0.05  # seconds
# An xlsx file with a password lies within a container of the old kind, under this name. In an xls
# file, the record FilePass follows the one that opens the workbook.
_ENCRYPTED = re.compile(
    "EncryptedPackage".encode("utf-16-le")
    + rb"|\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00",
    re.DOTALL,
)


class _ParserFailed(Exception):
    """Holds what the parser wrote to standard error."""


def read_sheet(
    stream: IO[bytes], file_format: str, wanted: str | None, limits: SizeLimits, progress: Progress
) -> tuple[CellGrid, str, tuple[str, ...]]:
    """The cells of the wanted sheet, or else of the largest table; its name; and all the names."""
    size, repeated = content_size(stream, file_format, limits.max_bytes, progress)
    limits.check_bytes(max(size, repeated), unpacked=True)
    stream.seek(0)
    content = stream.read()
    memory = 100 * 2**20 + min(500 * 2**20, 20 * limits.max_bytes) + 30 * size + 3 * repeated
    try:
        with _parser((content, wanted, memory), 20 + size / 10**6, progress) as receive:
            return _received_sheet(receive, wanted, limits, progress)
    except _ParserFailed as failure:
        raise _failure_message(str(failure), content, file_format, limits) from None


def _received_sheet(
    receive: Callable[[], Any], wanted: str | None, limits: SizeLimits, progress: Progress
) -> tuple[CellGrid, str, tuple[str, ...]]:
    names, name, (height, width) = receive()
    if name is None:
        if wanted is None or not names:
            raise UserError("The workbook has no sheet of cells; choose another file.")
        raise UserError(f"The workbook has no sheet {quoted(wanted)}; it has {all_quoted(names)}.")
    if not width:
        raise UserError(f"Sheet {quoted(name)} is empty; choose one that holds a table.")
    limits.check_cells((height - 1) * width)  # the header is no part of the limit
    numbers: list[int] = []

    def rows() -> Iterator[list]:
        for batch in iter(receive, None):
            for number, row in batch:
                numbers.append(number)
                yield row
            progress((numbers[-1] - numbers[0]) / height)

    grid = grid_from_values(rows(), limits)
    return replace(grid, lines=np.array(numbers)), name, tuple(names)


@contextmanager
def _parser(request: object, timeout: float, progress: Progress) -> Iterator[Callable[[], Any]]:
    """Gives a function that waits for the parser's next message. The parser ends with the block."""
    pipe = subprocess.PIPE
    child: Any = subprocess.Popen(
        [sys.executable, "-P", _PARSER], stdin=pipe, stdout=pipe, stderr=pipe
    )

    def send() -> None:
        with suppress(OSError), child.stdin:
            pickle.dump(request, child.stdin)

    def receive() -> Any:
        message = threads.submit(pickle.load, child.stdout)
        for _ in range(int(timeout / _POLL)):
            if wait([message], _POLL).done:
                try:
                    return message.result()
                except (EOFError, pickle.UnpicklingError):
                    raise _ParserFailed(report.result().decode(errors="replace")) from None
            progress(0)
        raise damaged("workbook")

    with child, ThreadPoolExecutor(3) as threads:
        try:
            threads.submit(send)
            report = threads.submit(child.stderr.read)
            yield receive
        finally:
            child.kill()


def _failure_message(
    report: str, content: bytes, file_format: str, limits: SizeLimits
) -> UserError:
    """Given no file name to go by, the parser calls most faults an unknown format."""
    is_encrypted = file_format == "xls" and bool(_ENCRYPTED.search(content))
    is_vast = bool(re.search(r"memory allocation of \d+ bytes failed|MemoryError|exceed", report))
    if file_format == "ods":
        with suppress(*DAMAGE, KeyError), zipfile.ZipFile(io.BytesIO(content)) as archive:
            is_encrypted = b"encryption-data" in archive.read("META-INF/manifest.xml")
            repeats = re.findall(rb'rows-repeated="(\d+)"', archive.read("content.xml"))
            is_vast = is_vast or any(len(count) > 4 for count in repeats)
    if is_encrypted or "PasswordError" in report:
        return UserError("The workbook has a password; save a copy without one.")
    if is_vast:
        return UserError(
            f"A sheet spans more cells or text than can be read (the limits are "
            f"{limits.max_cells:,} cells and {limits.max_bytes / 10**6:,g} MB, set by "
            "FIRVIZ_MAX_CELLS and FIRVIZ_MAX_MB); delete any stray cells far from the table, "
            "or save it as CSV."
        )
    return damaged("workbook")
