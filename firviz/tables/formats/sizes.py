"""Estimate what a file unpacks to, without reading all of it."""

import io
import zipfile
from pathlib import Path
from typing import IO

from firviz.errors import UserError
from firviz.tables.formats.detection import WORKBOOKS, find_format
from firviz.tables.formats.opening import ARCHIVES, unpacked_blocks
from firviz.tables.formats.streams import size_of
from firviz.tables.formats.typed import parquet
from firviz.tables.formats.workbooks import size as workbook_size


def unpacked_size(path: Path | str) -> int:
    """Estimate a file's size in bytes once unpacked, or give its own if it cannot be read."""
    with Path(path).open("rb") as file:
        size = size_of(file)
        try:
            file_format = find_format(file)
            if file_format in ARCHIVES:
                return max(size, _archive_size(file, file_format))
            if file_format in WORKBOOKS:
                return max(size, *workbook_size.content_size(file, file_format, enough=20 * 10**6))
            if file_format == "parquet":
                return max(size, parquet.content_size(file))
        except UserError:
            pass
        return size


def _archive_size(stream: IO[bytes], file_format: str) -> int:
    """Estimate an archive's unpacked size from its first megabytes."""
    if file_format == "zip":
        with zipfile.ZipFile(stream) as archive:
            return sum(member.file_size for member in archive.infolist())
    packed, size = size_of(stream), 0
    start = _ShortReads(stream.read(4 * 2**20))
    for block in unpacked_blocks(start, file_format):
        size += len(block)
        if size >= 3 * 2**20:
            return size * packed // start.tell()
    return size


class _ShortReads(io.BytesIO):
    """Keeps a decompressor from reading ahead, so that `tell` shows how much it has used."""

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(min(size or 0, 32 + self.tell() // 16))
