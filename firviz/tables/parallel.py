"""Share the work on a large table among threads; Arrow and NumPy release the GIL for it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4
MANY_CELLS = 200_000  # with fewer, the work is too short to be worth a thread


def threaded_map(
    work: Callable[[Item], Result], items: Iterable[Item], when: bool = True
) -> Iterator[Result]:
    """Like `map`. Unlike an executor's, it draws items only as they are needed."""
    threads = min(_MOST_THREADS, os.cpu_count() or 1)
    if not when or threads == 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
