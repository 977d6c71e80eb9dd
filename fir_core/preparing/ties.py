"""Finding repeated rows, and columns that take few values."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from fir_core.methods.options import MIN_ROWS
from fir_core.numerics.rows import at_most, each_block
from fir_core.progress import Progress, silent

_MANY_COPIES = 0.1
_FEW_VALUES = 7
_TELLING = 3  # columns


def without_copies(table: Floats, rows: Indices, progress: Progress) -> Indices:
    """The first of each set of equal rows, if copies are many and enough remain; else `rows`."""
    most = (1 - _MANY_COPIES) * len(rows) + 1e-9
    if fewest_distinct(table, rows) > most:
        return rows
    prints = fingerprints(table, rows, progress)
    if not MIN_ROWS <= _count_distinct(prints) <= most:
        return rows
    return rows[np.sort(np.unique(prints, return_index=True)[1])]


def fewest_distinct(table: Floats, rows: Indices) -> int:
    """Count the rows that the first few columns tell apart, which is often proof enough."""
    return _count_distinct(fingerprints(np.asfortranarray(table[:, :_TELLING]), rows, silent))


def has_few_values(table: Floats, rows: Indices) -> bool:
    """Whether some column that varies keeps to a handful of values."""
    ordered = np.sort(table[at_most(rows, 300)], axis=0)
    levels = 1 + np.count_nonzero(ordered[1:] > ordered[:-1], axis=0)
    return bool(np.any((levels > 1) & (levels <= min(_FEW_VALUES, len(ordered) // 3))))


def _count_distinct(values: NDArray[np.number]) -> int:
    ordered = np.sort(values)
    return 1 + int(np.count_nonzero(ordered[1:] > ordered[:-1]))


@lru_cache(maxsize=8)
def _multipliers(count: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64) | np.uint64(1)


def fingerprints(table: Floats, rows: Indices, progress: Progress) -> NDArray[np.uint64]:
    """A 64-bit hash of each row: sorting those is far quicker than sorting rows."""
    multipliers = _multipliers(table.shape[1])
    prints = np.empty(len(rows), dtype=np.uint64)

    def of_block(span: slice, block: Floats) -> None:
        bits = np.where(np.isnan(block), np.inf, block + 0.0).view(np.uint64)  # −0 becomes 0
        for _ in range(2):
            bits ^= bits >> 32
            bits *= multipliers
        np.einsum("ij->i", bits ^ bits >> 29, out=prints[span])

    each_block(of_block, table, rows, progress)
    return prints
