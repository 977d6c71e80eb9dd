"""Hold BLAS to one thread while a fit runs.

The products here are small or cut into blocks that fit the cache. BLAS threads gain nothing on
those, and on busy cores they wait on one another.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_SWITCH = threading.Lock()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A limit may be process-wide, and only the thread that set it can be sure to lift it.

    So a call that finds the limit in place leaves it alone.
    """
    undo = ExitStack()
    with _SWITCH:
        if any(library.num_threads > 1 for library in _blas().lib_controllers):
            undo.enter_context(_blas().limit(limits=1))
    try:
        yield
    finally:
        with _SWITCH:
            undo.close()
