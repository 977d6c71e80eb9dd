"""Read one sheet of an Excel or OpenDocument workbook.

The parser lays a sheet out in full, so one stray cell in the far corner, or one garbled length,
makes it ask for gigabytes and abort. It therefore runs as a child, with a limit on its memory.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO, Any

import numpy as np

from fir_core.notes import Note
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.tables.formats.child import ParserFailed, parser
from firviz.tables.formats.streams import DAMAGE, damaged
from firviz.tables.formats.workbooks.details import Details, Errors, Percents, find_details
from firviz.tables.formats.workbooks.sheet_formulas import SheetFormulas
from firviz.tables.formats.workbooks.size import content_size
from firviz.tables.limits import SizeLimits
from firviz.tables.notes import all_quoted, quoted
from firviz.tables.raw import CellGrid, grid_from_values

# An xlsx file with a password lies within a container of the old kind, under this name. In an xls
# file, the record FilePass follows the one that opens the workbook.
_ENCRYPTED = re.compile(
    "EncryptedPackage".encode("utf-16-le")
    + rb"|\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00",
    re.DOTALL,
)


@dataclass(frozen=True)
class ReadSheet:
    grid: CellGrid
    name: str
    names: tuple[str, ...]  # of all the sheets
    other_tables: tuple[str, ...]  # those with a table, if this one was chosen for its size
    notes: list[Note]
    errors: Errors
    percents: Percents
    formulas: SheetFormulas | None


def read_sheet(
    stream: IO[bytes],
    file_format: str,
    wanted: str | None,
    fills_cells: bool,
    limits: SizeLimits,
    progress: Progress,
) -> ReadSheet:
    """Read the sheet that is wanted, or else the one with the largest table."""
    size, repeated = content_size(stream, file_format, limits.max_bytes, progress)
    limits.check_bytes(max(size, repeated), unpacked=True)
    stream.seek(0)
    content = stream.read()
    memory = 100 * 2**20 + min(500 * 2**20, 20 * limits.max_bytes) + 30 * size + 3 * repeated
    request = content, wanted, memory
    try:
        with parser("workbooks/parser.py", request, 20 + size / 10**6, progress) as receive:
            names, name, tables, (height, width), first_column, merged = receive()
            _check_sheet(names, name, width, wanted)
            limits.check_cells((height - 1) * width)  # the header is no part of the limit
            details = find_details(content, file_format, name, names, progress)
            details.merged += merged
            if not fills_cells:
                details.merged, details.padded = [], {}
            grid, notes = _received_grid(receive, height, first_column, details, limits, progress)
    except ParserFailed as failure:
        raise _failure_message(str(failure), content, file_format, limits) from None
    formulas = SheetFormulas.of(details.formulas, file_format == "ods")
    return ReadSheet(
        grid, name, tuple(names), tuple(tables), notes, details.errors, details.percents, formulas
    )


def _check_sheet(names: list[str], name: str | None, width: int, wanted: str | None) -> None:
    if name is None:
        if wanted is None or not names:
            raise UserError("The workbook has no sheet of cells; choose another file.")
        raise UserError(f"The workbook has no sheet {quoted(wanted)}; it has {all_quoted(names)}.")
    if not width:
        raise UserError(f"Sheet {quoted(name)} is empty; choose one that holds a table.")


def _received_grid(
    receive: Callable[[], Any],
    height: int,
    first_column: int,
    details: Details,
    limits: SizeLimits,
    progress: Progress,
) -> tuple[CellGrid, list[Note]]:
    numbers: list[int] = []
    notes: list[Note] = []

    def rows() -> Iterator[tuple[int, list]]:
        for batch in iter(receive, None):
            for number, row in batch:
                numbers.append(number)
                yield number, row
            progress((numbers[-1] - numbers[0]) / height)

    grid = grid_from_values(details.applied_to(rows(), first_column, notes), limits)
    return replace(grid, lines=np.array(numbers), across=range(first_column, 2**31)), notes


def _failure_message(
    report: str, content: bytes, file_format: str, limits: SizeLimits
) -> UserError:
    """Work out why the parser failed, since it calls most faults an unknown format."""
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
