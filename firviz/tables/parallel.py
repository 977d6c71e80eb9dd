"""Share the work on a large table among threads; Arrow and NumPy release the GIL for it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from fir_core.numerics.threads import threaded_map

Result = TypeVar("Result")

_BLOCK = 2**17  # cells
MANY_CELLS = 200_000  # with fewer, the work is too short to be worth a thread


def by_blocks(
    work: Callable[[np.ndarray], list[Result]], columns: Sequence[np.ndarray]
) -> Iterator[Result]:
    """Apply `work` to the columns, giving it many short ones at a time as an array's rows."""
    height = len(columns[0]) if columns else 1
    step = max(1, _BLOCK // height)

    def on_block(at: int) -> list[Result]:
        return work(np.array(columns[at : at + step]) if step > 1 else columns[at][None])

    return chain.from_iterable(threaded_map(on_block, range(0, len(columns), step), step == 1))
