"""Find numbers such as -999 that stand for a missing value."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fir_core.notes import Note
from firviz.tables.notes import codes_as_gaps
from firviz.tables.parallel import by_blocks

_NINES = [99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999]
_CODES = np.array([*_NINES, *(-code for code in _NINES)])
# Refused, does not know, not asked.
_SURVEY_CODES = np.array([-99, -9, -8, -7, -1, 66, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999])
_ANY_CODE = np.union1d(_CODES, _SURVEY_CODES)
_LONGEST_SCALE = 12


def find_codes(columns: Mapping[str, np.ndarray]) -> dict[str, list[float]]:
    """Find, by column, the codes that lie far from its values and recur in the table."""
    suspects = dict(zip(columns, _suspected([*columns.values()]), strict=True))
    names = [name for name in columns if suspects[name]]
    far = {name: _far_codes(columns[name]) for name in names}
    off_scale = {name: _codes_off_scale(columns[name]) for name in names}
    in_all = sum(far.values(), Counter[float]())
    # A survey that uses one of its codes again and again uses the others too.
    is_survey = max(sum(off_scale.values(), Counter[float]()).values(), default=0) > 1
    found = {
        name: {code for code in far[name] if in_all[code] > 1}
        | set(off_scale[name] if is_survey else ())
        for name in names
    }
    return {name: sorted(codes) for name, codes in found.items() if codes}


def blanked(values: np.ndarray, coded: Mapping[float, np.ndarray]) -> np.ndarray:
    """Copy the values, with NaN in the rows of each code."""
    values = values.copy()
    for rows in coded.values():
        values[rows] = np.nan
    return values


def code_notes(coded: Mapping[str, Mapping[float, np.ndarray]]) -> list[Note]:
    """Make the note on codes that were read as gaps, given each code's rows by column."""
    count = sum(len(rows) for codes in coded.values() for rows in codes.values())
    return [codes_as_gaps(tuple(coded), frozenset().union(*coded.values()), count)] if count else []


def _suspected(columns: Sequence[np.ndarray]) -> Iterator[bool]:
    """Say for each column whether it holds any number that could be a code."""

    def in_block(block: np.ndarray) -> list[bool]:
        low, high = np.fmin.reduce(block, axis=None), np.fmax.reduce(block, axis=None)
        codes = _CODES if np.all(np.any(block[:, :50] % 1 > 0, axis=1)) else _ANY_CODE
        has = np.zeros(len(block), bool)
        for code in codes[(low <= codes) & (high >= codes)]:
            has |= (block == code).any(axis=1)
        return has.tolist()

    return by_blocks(in_block, columns)


def _counted(values: np.ndarray, codes: np.ndarray) -> tuple[Counter[float], np.ndarray]:
    """Count each code in a column, and return the column's other values too."""
    is_code = np.isin(values, codes)
    found, counts = np.unique(values[is_code], return_counts=True)
    others = values[~is_code & ~np.isnan(values)]
    return Counter(dict(zip(found.tolist(), counts.tolist(), strict=True))), others


def _far_codes(values: np.ndarray) -> Counter[float]:
    counts, others = _counted(values, _CODES)
    if not counts or not len(others):
        return counts
    low, high = np.quantile(others[:: 1 + len(others) // 50_000], [0.025, 0.975], method="nearest")

    def is_far(code: float) -> bool:
        """Whether a code is far beyond the bulk, or is the only negative value."""
        if code < 0:
            return bool(code < 2 * low - high or others.min() >= 0)
        # In a long tail, 99 is a value like 98 and 120.
        neighbours = np.count_nonzero(others > (high + code) / 2)
        return bool(code > 2 * high - low and (code >= 9999 or 2 * neighbours < counts[code]))

    return Counter({code: count for code, count in counts.items() if is_far(code)})


def _codes_off_scale(values: np.ndarray) -> Counter[float]:
    if np.any(values[:50] % 1 > 0):
        return Counter()
    counts, others = _counted(values, _SURVEY_CODES)
    # A few slips leave it a scale.
    on_scale = (others >= 0) & (others <= _LONGEST_SCALE) & (others % 1 == 0)
    if len(others) < 10 or on_scale.mean() < 0.98 or others.min() < 0:
        return Counter()
    # Where -1 is as common as 0, or the scale is -1, 0 and 1, it is a value.
    scale = others[on_scale]
    if scale.min() == 0 and (scale.max() <= 2 or counts[-1] > len(values) / 4):
        del counts[-1]
    return counts
