"""The server's own results on disk, read back without copying their arrays.

These are pickles, so only files that this module wrote are ever loaded: they live in a cache
folder that no upload can name.
"""

import ctypes
import mmap
import os
import pickle
import platform
import threading
from pathlib import Path
from typing import Any
from weakref import WeakSet

import pyarrow as pa

from firviz.atomic import atomic_path

_ALIGNMENT = 64
_TRAILER_BYTES = 8
_MAPPED_FROM_BYTES = 4_000_000
_LOCK = threading.Lock()
_mapped: WeakSet[mmap.mmap] = WeakSet()


def dump(value: object, path: Path) -> None:
    """The arrays' bytes, then the pickle that refers to them, then where that starts."""
    buffers: list[pickle.PickleBuffer] = []
    skeleton = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    with atomic_path(path) as draft, draft.open("wb") as file:
        spans = []
        for buffer in buffers:
            file.write(bytes(-file.tell() % _ALIGNMENT))
            spans.append((file.tell(), file.write(buffer.raw())))
        start = file.tell()
        pickle.dump((skeleton, spans), file)
        file.write(start.to_bytes(_TRAILER_BYTES))


def load(path: Path) -> Any:
    with path.open("rb") as file:
        if _is_mapped(os.fstat(file.fileno()).st_size):
            content = memoryview(mapped := mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
            with _LOCK:
                _mapped.add(mapped)
        else:
            content = memoryview(file.read())
    start = int.from_bytes(content[-_TRAILER_BYTES:])
    skeleton, spans = pickle.loads(content[start:])
    return pickle.loads(skeleton, buffers=[content[at : at + size] for at, size in spans])


def release_memory() -> None:
    """What was freed goes back to the system, and so do mapped pages until they are read again."""
    pa.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
    with _LOCK:
        for mapped in _mapped:
            mapped.madvise(mmap.MADV_DONTNEED)


def weight(size: int) -> int:
    """The memory that a file of this size takes once loaded. The system reclaims mapped pages."""
    return min(size, _MAPPED_FROM_BYTES + size // 10) if _is_mapped(size) else size


def _is_mapped(size: int) -> bool:
    # Windows cannot delete a mapped file, and "Delete my data" must.
    return size >= _MAPPED_FROM_BYTES and os.name != "nt"
