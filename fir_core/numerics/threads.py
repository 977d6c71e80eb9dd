"""How work uses the cores: BLAS keeps to one thread, and large work is cut into pieces for several.

The products here are small or cut into blocks that fit the cache. BLAS threads gain nothing on
those, and on busy cores they wait on one another. No result depends on the number of threads.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 8  # beyond this, they wait for Python's lock
_HELPER = "fir-helper"
_SWITCH = threading.Lock()
_is_alone = ContextVar("is_alone", default=False)
_working: list[int] = []  # the threads that are in a fit, or share out work; each as often


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A limit may be process-wide, and only the thread that set it can be sure to lift it.

    So a call that finds the limit in place leaves it alone.
    """
    if _is_helper() or threading.get_ident() in _working:
        yield
        return
    undo = ExitStack()
    with _SWITCH:
        if any(library.num_threads > 1 for library in _blas().lib_controllers):
            undo.enter_context(_blas().limit(limits=1))
    try:
        with _counted():
            yield
    finally:
        with _SWITCH:
            undo.close()


@contextmanager
def one_core() -> Iterator[None]:
    """For work that is timed, or that runs once on each core already."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def free_threads() -> int:
    """This thread's share of the cores. Dask and other hosts set `OMP_NUM_THREADS` to theirs."""
    if _is_helper() or _is_alone.get():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    cores = min(cores or 1, int(allowed) if allowed.isdecimal() else _MOST_THREADS, _MOST_THREADS)
    return max(1, cores // len({threading.get_ident(), *_working}))


def threaded_map(
    work: Callable[[Item], Result], items: Iterable[Item], when: bool = True
) -> Iterator[Result]:
    """Like `map`. It draws items only as they are needed, and gives way as other work arrives."""
    if not when or (threads := free_threads()) == 1:
        yield from map(work, items)
        return
    with _counted(), ThreadPoolExecutor(threads, _HELPER) as pool:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(copy_context().run, work, item))  # with NumPy's errstate
            while len(running) > (2 * threads if free_threads() == threads else 0):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def _is_helper() -> bool:
    return threading.current_thread().name.startswith(_HELPER)


@contextmanager
def _counted() -> Iterator[None]:
    _working.append(own := threading.get_ident())
    try:
        yield
    finally:
        _working.remove(own)
