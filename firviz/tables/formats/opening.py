"""Open a file or a pipe, and unpack it if it is compressed."""

import bz2
import gzip
import io
import lzma
import os
import stat
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.tables.formats.detection import find_format
from firviz.tables.formats.streams import DAMAGE, damaged, size_of
from firviz.tables.limits import SizeLimits
from firviz.tables.notes import all_quoted


@contextmanager
def opened(
    source: Path | str | bytes, limits: SizeLimits, progress: Progress
) -> Iterator[IO[bytes]]:
    if isinstance(source, bytes):
        yield io.BytesIO(source)
        return
    try:
        file = Path(source).open("rb")  # noqa: SIM115 (only its own failure is the user's fault)
    except OSError as error:
        raise UserError(f"Cannot open “{source}”: {str(error.strerror).lower()}.") from None
    with file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            yield file
            return
        # A pipe can be read only once, and the reader goes over a file several times.
        content = io.BytesIO()
        while block := file.read1(2**20):
            content.write(block)
            limits.check_bytes(content.tell())
            progress(0)
        yield content


@contextmanager
def unpacked(
    stream: IO[bytes], limits: SizeLimits, progress: Progress
) -> Iterator[tuple[IO[bytes], str]]:
    """Give the stream to read and its format. A compressed file is unpacked to disk first."""
    limits.check_bytes(size := size_of(stream))
    file_format = find_format(stream)
    if file_format not in ARCHIVES:
        yield stream, file_format
        return
    # This file has no name, or on Windows goes with the process, so a kill leaves nothing behind.
    with tempfile.TemporaryFile() as content:
        for block in unpacked_blocks(stream, file_format):
            limits.check_bytes(content.tell() + len(block), unpacked=True)
            content.write(block)
            progress(stream.tell() / size)
        file_format = find_format(content)
        if file_format in ARCHIVES:
            raise UserError("The file is an archive within an archive; unpack it first.")
        yield content, file_format


def unpacked_blocks(stream: IO[bytes], file_format: str) -> Iterator[bytes]:
    stream.seek(0)
    try:
        with ARCHIVES[file_format](stream) as packed:
            while block := packed.read(2**20):
                yield block
    except DAMAGE:
        raise damaged(f"{file_format} file") from None


def table_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """List an archive's members, without folders and the hidden files that a Mac adds."""
    return [
        member
        for member in archive.infolist()
        if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
    ]


@contextmanager
def _only_member(stream: IO[bytes]) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(stream) as archive:
        if len(members := table_members(archive)) != 1:
            held = all_quoted([member.filename for member in members]) or "nothing"
            raise UserError(f"The zip archive holds {held}; give one table at a time.")
        if members[0].flag_bits & 1:
            raise UserError("The zip archive has a password; unpack it first.")
        with archive.open(members[0]) as content:
            yield content


ARCHIVES: dict = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open, "zip": _only_member}
