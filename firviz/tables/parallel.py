"""Share the work on a large table among threads; Arrow and NumPy release the GIL for it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from typing import TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4
_BLOCK = 2**17  # cells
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


def by_blocks(
    work: Callable[[np.ndarray], list[Result]], columns: Sequence[np.ndarray]
) -> Iterator[Result]:
    """A result for each column. Short ones go many at a time, as the rows of one array."""
    height = len(columns[0]) if columns else 1
    step = max(1, _BLOCK // height)

    def on_block(at: int) -> list[Result]:
        return work(np.array(columns[at : at + step]) if step > 1 else columns[at][None])

    return chain.from_iterable(threaded_map(on_block, range(0, len(columns), step), step == 1))
