"""Dask's workers hand freed memory straight back to the system, which halves NumPy's speed."""

import ctypes
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # of glibc's mallopt
_USUAL_MMAP_BYTES, _MMAP_BYTES, _KEPT_BYTES = 2**17, 2**25, 2**27


@contextmanager
def reusing_memory() -> Iterator[None]:
    """For the length of one task; then the worker is as its owner set it up."""
    usual = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    if not usual.isdecimal() or platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)
    libc.mallopt(_MMAP_THRESHOLD, _MMAP_BYTES)
    try:
        yield
    finally:
        libc.mallopt(_TRIM_THRESHOLD, int(usual))
        libc.mallopt(_MMAP_THRESHOLD, _USUAL_MMAP_BYTES)
