"""Walking, sampling and selecting the rows of a table without copying all of it."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, silent

Real = TypeVar("Real", bound=np.floating)
Result = TypeVar("Result")

_BLOCK_CELLS = 40_000  # a block and its product stay in the second-level cache
_MIN_BLOCK_ROWS = 128
_SHARED_FROM_CELLS, _SHARED_BLOCK_CELLS = 1_500_000, 250_000
_SHARED_FROM_PRODUCTS = 100_000_000
# With a plain seed, a sample would be the very rows that a simulation with that seed made outliers.
_OWN_STREAM = 0x46495276


def spans(count: int, size: int, progress: Progress = silent) -> Iterator[slice]:
    """Cut range(count) into slices of at most `size`."""
    size = max(size, 1)
    reports = max(1, count // size // 50)
    for number, start in enumerate(range(0, count, size)):
        if number % reports == 0:
            progress(start / count)
        yield slice(start, min(start + size, count))


def blocks(
    table: Floats, rows: Indices | None = None, progress: Progress = silent
) -> Iterator[tuple[slice, Floats]]:
    """Yield the given rows (sorted; default: all) in blocks, each with its place among them."""
    count = len(table) if rows is None else len(rows)
    size = max(_MIN_BLOCK_ROWS, _BLOCK_CELLS // table.shape[1])
    for span in spans(count, size, progress):
        yield span, _block(table, rows, span)


def each_block(
    work: Callable[[slice, Floats], Result],
    table: Floats,
    rows: Indices | None = None,
    progress: Progress = silent,
    least_rows: int = _MIN_BLOCK_ROWS,
) -> list[Result]:
    """`work` of each of the `blocks`, on the cores that are free if there are many."""
    count = len(table) if rows is None else len(rows)
    is_large = count * table.shape[1] >= _SHARED_FROM_CELLS
    size = max(least_rows, (_SHARED_BLOCK_CELLS if is_large else _BLOCK_CELLS) // table.shape[1])

    def one(span: slice) -> Result:
        return work(span, _block(table, rows, span))

    is_wide = count * table.shape[1] ** 2 >= _SHARED_FROM_PRODUCTS  # most work is a product
    return list(threaded_map(one, spans(count, size, progress), is_large or is_wide))


def _block(table: Floats, rows: Indices | None, span: slice) -> Floats:
    if rows is None or len(rows) == len(table):
        return table[span]
    # `take` is the quicker, but would first copy the whole of a table that lies by columns.
    return table.take(rows[span], axis=0) if table.flags.c_contiguous else table[rows[span]]


def squared_norms(rows: NDArray[Real]) -> NDArray[Real]:
    return np.einsum("ij,ij->i", rows, rows)


def smallest(values: NDArray[Real], count: int) -> Indices:
    """The sorted positions of the `count` smallest values. Ties go to the earlier position."""
    threshold = np.partition(values, count - 1)[count - 1]
    chosen = (values <= threshold).nonzero()[0]
    if surplus := len(chosen) - count:
        tied = np.flatnonzero(values[chosen] == threshold)
        chosen = np.delete(chosen, tied[-surplus:])
    return chosen


def smallest_screened(
    bounds: Floats, measure: Callable[[Indices], Floats], count: int
) -> tuple[Indices, float]:
    """`smallest` of costly values, and the last of them, measuring as few as it can.

    `bounds` holds a lower bound on each value, or infinity for a position to pass over.
    """
    likely = smallest(bounds, min(5 * count // 4, len(bounds)))
    likely = likely[bounds[likely] < np.inf]
    values = measure(likely)
    most = min(np.partition(values, count - 1)[count - 1], np.finfo(float).max)
    possible = bounds <= most
    possible[likely] = False
    theirs = measure(others := np.flatnonzero(possible))
    near = np.flatnonzero(theirs <= most)
    positions, values = np.concatenate([likely, others[near]]), np.append(values, theirs[near])
    best = smallest(values, count)
    return np.sort(positions[best]), float(values[best].max())


def median(values: NDArray[Real], *, shuffle: bool = False) -> NDArray[Real]:
    """The median along the last axis, by one partial sort: several times faster than NumPy's.

    With `shuffle` it saves a copy, and leaves the values in another order.
    """
    count, parted = values.shape[-1], values if shuffle else np.array(values, order="C")
    parted.partition(count // 2, axis=-1)
    upper = parted[..., count // 2]
    return upper.copy() if count % 2 else parted[..., : count // 2].max(axis=-1) / 2 + upper / 2


def median_with_gaps(samples: Floats, *, shuffle: bool = False) -> Floats:
    """The median of each row's values that are not NaN; NaN if it has none."""
    if not np.isnan(samples).any():
        return median(samples, shuffle=shuffle)
    low, high = two_middles(samples, axis=1)
    return low / 2 + high / 2


def two_middles(values: Floats, axis: int) -> tuple[Floats, Floats]:
    """The lower and the upper median along an axis, of the values that are not NaN."""
    ordered = np.sort(values, axis=axis)  # NaN sorts last
    counts = values.shape[axis] - np.count_nonzero(np.isnan(values), axis=axis, keepdims=True)
    low, high = (np.take_along_axis(ordered, at, axis) for at in ((counts - 1) // 2, counts // 2))
    return low.squeeze(axis), high.squeeze(axis)


def representative(points: Floats, size: int) -> Floats:
    """At most `size` points, at even ranks of their length, so row order plays no part."""
    return points if len(points) <= size else points.take(representatives(points, size), axis=0)


def representatives(points: Floats, size: int) -> Indices:
    ranks = (2 * np.arange(size) + 1) * len(points) // (2 * size)
    return np.argsort(squared_norms(points))[ranks]


def at_most(rows: Indices, size: int) -> Indices:
    """The rows, or a fixed random choice of `size` of them."""
    if len(rows) <= size:
        return rows
    return rows[drawn(len(rows), size)]


@lru_cache(maxsize=16)
def drawn(count: int, size: int, seed: int = 0) -> Indices:
    """A sorted random choice of `size` positions among `count`."""
    generator = np.random.default_rng([_OWN_STREAM, seed])
    positions = np.sort(generator.choice(count, size, replace=False, shuffle=False))
    positions.flags.writeable = False
    return positions
