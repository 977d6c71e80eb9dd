"""Why a column of numbers is set aside by default."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa

from fir_core.progress import Progress
from firviz.tables.progress import counting

TEXT = "text"
DATE = "date or time"
EMPTY = "empty"
COUNTER = "row counter"
IDENTIFIER = "identifier"
INDEX = "index"
CODE = "code"
CLASS_LABEL = "class label"
PARTLY_TEXT = "partly text"
NAMES = {DATE, COUNTER, IDENTIFIER, INDEX, CODE, PARTLY_TEXT}

MOST_LEVELS = 12

_FEW_VALUES = "only {} distinct values"
_ALWAYS_ID = {"id", "uid", "uuid", "barcode", "ean", "isbn", "sku", "zip", "zipcode", "postcode"}
_ALWAYS_ID |= {"identifier", "phone", "serial", "plz"}
_NUMBERED = {"sample", "subject", "patient", "participant", "specimen", "case", "record", "row"}
_NUMBERED |= {"obs", "observation", "batch", "lot", "order", "invoice", "account", "customer"}
_NUMBERED |= {"item", "part", "run", "trial", "respondent", "student", "employee", "line"}
_NUMBER_WORDS = {"no", "nr", "num", "number", "nummer", "#", "key"}
_COUNTER_NAMES = {"", "#", "index", "idx", "no", "nr", "n°", "row", "rownames", "unnamed 0", "s no"}
_CLASS_WORDS = {"target", "class", "label", "category", "group", "cluster"}
_CALENDAR = {"year": "year", "yr": "year", "jahr": "year", "month": "month", "monat": "month"}
_CALENDAR |= {"day": "day", "weekday": "day"}
_CALENDAR_RANGE = {"year": (1000, 2200), "month": (0, 12), "day": (0, 31)}


@dataclass(frozen=True)
class NumericColumn:
    header: str
    cells: pa.ChunkedArray
    values: np.ndarray


def names_classes(reason: str | None) -> bool:
    """Whether numbers that are set aside for this reason stand for classes."""
    return reason in (CLASS_LABEL, *map(_FEW_VALUES.format, (2, 3)))


def words_in(header: str) -> list[str]:
    """'sampleID' and 'Sample_id' are both ['sample', 'id']."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+°?|#", spaced.lower())


def count_levels(present: np.ndarray) -> int:
    """The number of distinct values; any number above `MOST_LEVELS` stands for "many"."""
    among_first = len(set(present[:50].tolist()))
    return among_first if among_first > MOST_LEVELS else len(np.unique(present))


def find_reasons(columns: Sequence[NumericColumn], progress: Progress) -> list[str | None]:
    """For each column of numbers, why it is set aside, or None."""
    reasons = [
        _own_reason(column, place == 0) for place, column in enumerate(counting(columns, progress))
    ]
    unsettled = [place for place, reason in enumerate(reasons) if reason is None]
    # Where most columns look like serial numbers, that is just how the measurements are written.
    serials = [place for place in unsettled if _looks_like_serials(columns[place])]
    if 2 * len(serials) <= len(unsettled) > 1:
        for place in serials:
            reasons[place] = IDENTIFIER
    used = [place for place, reason in enumerate(reasons) if reason is None]
    if flat := [place for place in used if _has_zero_mad(columns[place].values)]:
        rows = _counting_repeated_row_once([columns[place].values for place in used])
        for place in flat:
            if _has_zero_mad(columns[place].values[rows]):
                reasons[place] = "mostly one value"
    return reasons


def present_in(values: np.ndarray) -> np.ndarray:
    gaps = np.isnan(values)
    return values[~gaps] if gaps.any() else values


def _is_whole(present: np.ndarray) -> bool:
    return all(np.array_equal(part, np.rint(part)) for part in (present[:50], present))


def _own_reason(column: NumericColumn, is_first: bool) -> str | None:
    present = present_in(column.values)
    if not len(present):
        return EMPTY
    if 2 * len(present) <= len(column.values):
        return "half or more missing"
    levels = count_levels(present)
    if levels == 1:
        return "constant"
    words = words_in(column.header)
    if words[-1:] in (["date"], ["timestamp"], ["datetime"], ["datum"]) and "to" not in words:
        return DATE
    if _is_whole(present) and (reason := _whole_number_reason(words, present, levels, is_first)):
        return reason
    return _FEW_VALUES.format(levels) if levels <= 3 else None


def _whole_number_reason(
    words: list[str], present: np.ndarray, levels: int, is_first: bool
) -> str | None:
    ends = {*words[:1], *words[-1:]}
    if _is_named_identifier(words, present):
        return IDENTIFIER
    if part := _calendar_part(words, present):
        return part
    if words[-1:] == ["code"] and "of" not in words:
        return CODE
    if levels <= MOST_LEVELS and ends & _CLASS_WORDS and not ends & {"size", "count"}:
        return CLASS_LABEL
    if _is_counter(words, present, is_first):
        return COUNTER
    return DATE if _are_compact_dates(present) else None


def _is_named_identifier(words: list[str], present: np.ndarray) -> bool:
    if not words:
        return False
    if (
        words[0] == "id"
        or words[-1] in _ALWAYS_ID
        or words[-1].removesuffix("id") in _NUMBERED - {words[-1]}
    ):
        return True
    if len(words) == 1:
        return words[0] in _NUMBERED and (
            words[0] in ("subject", "patient", "batch", "participant") or _all_distinct(present)
        )
    numbered = words[-2] in _NUMBERED | _ALWAYS_ID or _all_distinct(present)
    return words[-1] in _NUMBER_WORDS and numbered


def _calendar_part(words: list[str], present: np.ndarray) -> str | None:
    """'Year' and 'year built' are years; 'steps per day' and 'day length' in minutes are not."""
    if len(words) == 1 or words[1:2] == ["of"]:
        return _CALENDAR.get(words[0])
    for word in {*words[:1], *words[-1:]} & _CALENDAR.keys():
        low, high = _CALENDAR_RANGE[part := _CALENDAR[word]]
        in_range = low <= np.median(present) <= high and present.max() <= 10 * high
        if "per" not in words and (in_range or words == ["model", "year"]):
            return part
    return None


def _all_distinct(present: np.ndarray) -> bool:
    return all(len(np.unique(part)) == len(part) for part in (present[:1000], present))


def _is_counter(words: list[str], present: np.ndarray, is_first: bool) -> bool:
    """1, 2, 3 in any order, or what is left of them after rows were deleted."""
    if len(present) < 5 or np.abs(present).max() > 2**53 or not _all_distinct(present):
        return False
    steps = np.diff(present)
    if np.all(steps == 1) or (
        words and " ".join(words) in _COUNTER_NAMES and (is_first or np.all(steps > 0))
    ):
        return True
    if len(present) >= 10 and np.ptp(present) < 1.25 * len(present):
        return True
    rising = bool(np.all(steps > 0))
    return (
        is_first and rising and len(present) >= 10 and (np.ptp(steps) == 0 or np.median(steps) <= 2)
    )


def _are_compact_dates(present: np.ndarray) -> bool:
    """Such as 20240131."""
    if not 19000101 <= present.min() <= present.max() <= 21001231:
        return False
    month, day = present // 100 % 100, present % 100
    return bool(np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)))


def _looks_like_serials(column: NumericColumn) -> bool:
    """Whole numbers with zeros in front, or long ones of equal length that seldom repeat."""
    present = present_in(column.values)
    if not _is_whole(present) or present.min() < 0:
        return False
    if pa.types.is_string(column.cells.type):
        typed = [cell.strip(" '=\"") for cell in column.cells[:200].to_pylist() if cell]
        padded = (cell for cell in typed if re.fullmatch(r"0\d+", cell))
        if len(list(islice(padded, 2))) == 2 and len(set(map(len, typed))) <= 2:
            return True
        if not all(map(str.isdecimal, typed)):
            return False
    digits = {len(f"{extreme:.0f}") for extreme in (present.min(), present.max())}
    is_long = len(digits) == 1 and min(digits) >= 8 and np.any(present % 10)
    return bool(is_long) and 10 <= len(first := present[:1000]) < 1.25 * len(np.unique(first))


def _has_zero_mad(values: np.ndarray) -> bool:
    """The median absolute deviation is zero just when over half the values are the same."""
    present = present_in(values)
    # Such a value must stand twice in a row somewhere, or at every other place.
    if (
        np.count_nonzero(present[1:] == present[:-1])
        + np.count_nonzero(present[2:] == present[:-2])
        < len(present) // 5
    ):
        return False
    middle = np.partition(present, len(present) // 2)[len(present) // 2]
    return 2 * int(np.count_nonzero(present == middle)) > len(present)


def _counting_repeated_row_once(columns: Sequence[np.ndarray]) -> np.ndarray:
    """A mask that leaves out the copies of a row which makes up a tenth of the table or more."""
    keys = np.zeros(len(columns[0]), np.uint64)
    for values in columns:
        keys = (keys ^ (keys >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
        keys += values.view(np.uint64)
    distinct, first, counts = np.unique(keys, return_index=True, return_counts=True)
    commonest = counts.argmax()
    keep = (keys != distinct[commonest]) | (10 * counts[commonest] < len(keys))
    keep[first[commonest]] = True
    return keep
