"""Dask's workers hand freed memory straight back to the system, which halves NumPy's speed."""

import ctypes
import gc
import os
import platform
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD = -1, -2, -3  # of glibc's mallopt
_USUAL_BYTES, _MMAP_BYTES, _HEAP_BYTES, _KEPT_BYTES = 2**17, 2**25, 2**26, 2**27
_OBJECTS_A_COLLECTION = 200_000  # so that a batch's suspects are gone before Python looks at them


@contextmanager
def reusing_memory() -> Iterator[None]:
    """For the length of one task; then the worker is as its owner set it up."""
    usual = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    with ExitStack() as undo:
        if usual.isdecimal() and platform.libc_ver()[0] == "glibc":
            libc = ctypes.CDLL(None)
            for setting, ours, theirs in (
                (_TRIM_THRESHOLD, _KEPT_BYTES, int(usual)),
                (_MMAP_THRESHOLD, _MMAP_BYTES, _USUAL_BYTES),
                (_TOP_PAD, _HEAP_BYTES, _USUAL_BYTES),  # or a thread's empty heap goes at once
            ):
                libc.mallopt(setting, ours)
                undo.callback(libc.mallopt, setting, theirs)
        if 0 < (objects := gc.get_threshold()[0]) < _OBJECTS_A_COLLECTION:
            gc.set_threshold(_OBJECTS_A_COLLECTION)
            undo.callback(gc.set_threshold, objects)
        yield
