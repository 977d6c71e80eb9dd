"""Turns cells into numbers that are equal where the cells are, in whatever format they came."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from firviz.tables import Column, as_text

Prints = NDArray[np.uint64]  # 0 is a gap

_PLAIN_NUMBER = r"^-?(0|[1-9]\d{0,14})(\.\d+)?$"
_BITS = 40  # that are compared of a fraction: a workbook keeps fewer digits than a float has
_EXACT = 1e15  # a longer number is an identifier, whose last digits a float may have lost
_SAMPLE = 2000


def fingerprints(column: Column) -> Prints:
    if (values := column.values) is None:
        return _of_texts(as_text(column.cells))
    if column.cells.type == pa.float32():  # 0.1, and not the 0.100000001 that it widens to
        spelled = np.asarray(as_text(column.cells).cast(pa.float64()))
        values = np.where(np.isnan(values), np.nan, spelled)
    prints = _of_numbers(values)
    texts = np.flatnonzero(np.abs(values) >= _EXACT) if column.is_name else np.arange(0)
    if len(texts := texts if column.unreadable is None else np.union1d(texts, column.unreadable)):
        prints[texts] = _of_texts(as_text(column.cells.take(texts)))
    return prints


def of_rows(cells: Prints, columns: Sequence[int] | Indices) -> Prints:
    """Join some columns into one fingerprint for each row. `cells` has a line for each column."""
    factors = np.zeros(len(cells), dtype=np.uint64)
    factors[list(columns)] = place_factors(len(columns))
    return np.einsum("j,ji->i", factors, cells)


def place_factors(count: int) -> Prints:
    """Give an odd factor for each column, so that two cells which change places tell rows apart."""
    return _scrambled(np.arange(1, count + 1, dtype=np.uint64)) | np.uint64(1)


def chance_of_agreeing(cells: Prints) -> Floats:
    """Estimate for each column how often two rows have the same value."""
    ordered = np.sort(cells[:, :: 1 + cells.shape[1] // _SAMPLE], axis=1)
    places = np.arange(n := ordered.shape[1])
    starts = np.maximum.accumulate(places * (ordered != np.roll(ordered, 1, axis=1)), axis=1)
    return ((places - starts).sum(axis=1) + 1) / (n * (n - 1) / 2 + 1)


def _of_numbers(values: Floats) -> Prints:
    fractions, exponents = np.frexp(values)
    rounded = np.ldexp(np.round(np.ldexp(fractions, _BITS)), exponents - _BITS)
    numbers = np.where(values == np.floor(values), values, rounded) + 0.0  # never -0
    return np.where(np.isnan(values), np.uint64(0), _scrambled(~numbers.view(np.uint64)))


def _of_texts(cells: pa.Array) -> Prints:
    from pandas.util import hash_array  # slow to import, and most runs never need it

    coded = cells.fill_null("").dictionary_encode()
    texts = pc.replace_substring(coded.dictionary, " 00:00:00", "")  # a date, from a workbook
    prints = hash_array(texts.to_numpy(zero_copy_only=False), categorize=False)
    # One word among the ids makes text of them all.
    numeric = np.flatnonzero(pc.match_substring_regex(texts, _PLAIN_NUMBER))
    prints[numeric] = _of_numbers(np.asarray(texts.take(numeric).cast(pa.float64())))
    prints[np.asarray(pc.equal(texts, ""))] = 0
    return prints[coded.indices.to_numpy()]


def _scrambled(bits: Prints) -> Prints:
    for _ in range(2):
        bits = (bits ^ (bits >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    return bits ^ (bits >> np.uint64(31))
