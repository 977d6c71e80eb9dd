"""Decide which columns of numbers are measurements, and why the others are set aside."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fir_core.progress import Progress
from firviz.tables.columns import reasons, whole_numbers
from firviz.tables.columns.reasons import MOST_LEVELS, Use
from firviz.tables.columns.whole_numbers import WholeColumn, words_in
from firviz.tables.parallel import by_blocks
from firviz.tables.progress import counting

_MAY_NAME_DATE = re.compile(r"(?i)date|timestamp|datum")
_MEASUREMENT = Use(None)


class NumericColumn(NamedTuple):
    header: str
    cells: pa.ChunkedArray
    values: np.ndarray
    leads: bool  # whether it is the table's very first column


class ColumnFacts(NamedTuple):
    missing: int
    levels: int  # the number of distinct values; any number above `MOST_LEVELS` stands for "many"
    is_whole: bool
    may_be_flat: bool  # whether one value might fill over half of the rows


def column_facts(columns: Sequence[np.ndarray]) -> list[ColumnFacts]:
    return list(by_blocks(_facts_of_block, columns))


def _facts_of_block(block: np.ndarray) -> list[ColumnFacts]:
    def count(mask: np.ndarray) -> np.ndarray:
        return np.array([np.count_nonzero(mask)]) if len(mask) == 1 else mask.sum(1, np.int32)

    missing = count(np.isnan(block))
    start = np.sort(block[:, :50], axis=1)
    levels = count(np.diff(start, axis=1) > 0) + 1
    has_fractions = count(start % 1 > 0) > 0
    # A value that fills half of the rows stands twice in a row often, or at every other place.
    repeats = count(block[:, 1:] == block[:, :-1]) + count(block[:, 2:] == block[:, :-2])
    may_be_flat = repeats + 4 * missing >= (block.shape[1] - missing) // 5
    found = []
    facts = (each.tolist() for each in (missing, levels, has_fractions, may_be_flat))
    for at, (gaps, distinct, has_fraction, is_flat) in enumerate(zip(*facts, strict=True)):
        if distinct <= MOST_LEVELS:
            distinct = len(np.unique(present_in(block[at])))
        is_whole = not has_fraction and np.array_equal(
            block[at], np.rint(block[at]), equal_nan=True
        )
        found.append(ColumnFacts(gaps, distinct, is_whole, is_flat))
    return found


def decide_uses(
    columns: Sequence[NumericColumn], all_facts: Sequence[ColumnFacts], progress: Progress
) -> list[Use]:
    """Decide for each column of numbers whether it is used."""
    wholes = {
        place: WholeColumn(
            column.header, column.cells, present_in(column.values), facts.levels, not place
        )
        for place, (column, facts) in enumerate(zip(columns, all_facts, strict=True))
        if facts.is_whole and facts.levels > 1
    }
    among_time_parts = whole_numbers.are_time_parts([column.header for column in columns])
    uses = [
        _own_use(column, all_facts[place], wholes.get(place), among_time_parts)
        for place, column in enumerate(counting(columns, progress))
    ]

    def used() -> list[int]:
        return [place for place, use in enumerate(uses) if use.reason is None]

    # Where most columns look like serial numbers, that is just how the measurements are written.
    serials = [at for at in used() if at in wholes and whole_numbers.looks_like_serials(wholes[at])]
    if 2 * len(serials) <= len(used()) > 1:
        for place in serials:
            uses[place] = Use(reasons.IDENTIFIER, is_doubtful=True)
    if (
        0 in wholes
        and columns[0].leads
        and uses[0].reason is None
        and 2 * len(serials) <= len(used())
    ):
        others = [columns[place].values for place in used()[1:]]
        use = whole_numbers.decide_use_of_first(wholes[0], columns[0].values, others)
        uses[0] = use if use.is_doubtful else uses[0]

    if flat := [
        at for at in used() if all_facts[at].may_be_flat and _has_zero_mad(columns[at].values)
    ]:
        rows = _counting_repeated_row_once([columns[place].values for place in used()])
        for place in flat:
            if _has_zero_mad(columns[place].values[rows]):
                uses[place] = Use(reasons.FLAT)
    return uses


def present_in(values: np.ndarray) -> np.ndarray:
    gaps = np.isnan(values)
    return values[~gaps] if gaps.any() else values


def _own_use(
    column: NumericColumn, facts: ColumnFacts, whole: WholeColumn | None, among_time_parts: bool
) -> Use:
    if facts.missing == len(column.values):
        return Use(reasons.EMPTY)
    if 2 * facts.missing >= len(column.values):
        return Use(reasons.SPARSE)
    if facts.levels == 1:
        return Use(reasons.CONSTANT)
    if _MAY_NAME_DATE.search(column.header):
        words = words_in(column.header)
        if words[-1] in ("date", "timestamp", "datetime", "datum") and "to" not in words:
            return Use(reasons.DATE)
    use = whole_numbers.decide_use(whole, among_time_parts) if whole else _MEASUREMENT
    if facts.levels <= 3 and (use.reason is None or use.is_doubtful):
        return Use(reasons.FEW_VALUES.format(facts.levels))
    return use


def can_be_fitted(values: np.ndarray) -> bool:
    """Whether a column that measures something is filled and varied enough in these rows."""
    return 2 * len(present_in(values)) > len(values) and not _has_zero_mad(values)


def _has_zero_mad(values: np.ndarray) -> bool:
    """Whether the median absolute deviation is zero, as when over half the values are equal."""
    present = present_in(values)
    middle = np.partition(present, len(present) // 2)[len(present) // 2]
    return 2 * int(np.count_nonzero(present == middle)) > len(present)


def _counting_repeated_row_once(columns: Sequence[np.ndarray]) -> np.ndarray:
    """Mask out the copies of a row that makes up a tenth of the table or more."""
    keys = np.zeros(len(columns[0]), np.uint64)
    for values in columns:
        keys = (keys ^ (keys >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
        keys += values.view(np.uint64)
    distinct, first, counts = np.unique(keys, return_index=True, return_counts=True)
    commonest = counts.argmax()
    keep = (keys != distinct[commonest]) | (10 * counts[commonest] < len(keys))
    keep[first[commonest]] = True
    return keep
