"""Find numbers such as -999 that stand for a missing value."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from fir_core.notes import Note
from firviz.tables.notes import CodesAsGaps

_CODES = np.array([-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, 9999, -99999, 99999])


def without_codes(columns: Mapping[str, np.ndarray], notes: list[Note]) -> dict[str, np.ndarray]:
    """The columns that hold any codes, with gaps in their place."""
    codes = _find_codes(columns)
    is_code = {name: np.isin(columns[name], codes[name]) for name in codes}
    if count := int(sum(map(np.count_nonzero, is_code.values()))):
        notes.append(CodesAsGaps(tuple(codes), frozenset().union(*codes.values()), count))
    return {name: np.where(is_code[name], np.nan, columns[name]) for name in codes}


def _find_codes(columns: Mapping[str, np.ndarray]) -> dict[str, list[float]]:
    """By column, the codes that lie far from its values and recur in the table."""
    counts = {name: _far_codes(values) for name, values in columns.items()}
    in_all: Counter[float] = Counter()
    for count in counts.values():
        in_all.update(count)
    repeated = {name: [c for c in count if in_all[c] > 1] for name, count in counts.items()}
    return {name: codes for name, codes in repeated.items() if codes}


def _far_codes(values: np.ndarray) -> dict[float, int]:
    suspects = values[(values <= -99) | (values >= 9999)]
    if not len(suspects) or not len(suspects := suspects[np.isin(suspects, _CODES)]):
        return {}
    others = values[~np.isin(values, _CODES) & ~np.isnan(values)]
    codes, counts = np.unique(suspects, return_counts=True)
    return {
        code: count
        for code, count in zip(codes.tolist(), counts.tolist(), strict=True)
        if not len(others) or _is_far(code, others)
    }


def _is_far(code: float, others: np.ndarray) -> bool:
    """Beyond the bulk by more than its width, or the one negative value among amounts."""
    low, high = np.quantile(others, [0.025, 0.975], method="nearest").tolist()
    return code < 2 * low - high or code > 2 * high - low or code < 0 <= others.min()
