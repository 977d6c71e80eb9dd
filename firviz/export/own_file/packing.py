"""Take a file out of its compression, and put the edited one back in."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from functools import partial

from firviz.tables.formats.detection import find_format
from firviz.tables.formats.opening import ARCHIVES, table_members, unpacked_blocks

_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    "gzip": partial(gzip.compress, compresslevel=6, mtime=0),
    "bzip2": bz2.compress,
    "xz": lzma.compress,
}


def packing_of(content: bytes) -> str | None:
    return found if (found := find_format(io.BytesIO(content))) in ARCHIVES else None


def unpack(content: bytes) -> bytes:
    packing = packing_of(content)
    return b"".join(unpacked_blocks(io.BytesIO(content), packing)) if packing else content


def pack_like(original: bytes, content: bytes) -> bytes:
    if (packing := packing_of(original)) != "zip":
        return _PACKERS[packing](content) if packing else content
    with (
        zipfile.ZipFile(io.BytesIO(original)) as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as to,
    ):
        (table,), to.comment = table_members(old), old.comment
        for member in old.infolist():
            to.writestr(member, content if member is table else old.read(member))
    return new.getvalue()
