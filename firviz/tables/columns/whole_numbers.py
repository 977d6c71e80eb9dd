"""Tell whole numbers that count or measure from those that name, number or date the rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from firviz.tables.columns import reasons
from firviz.tables.columns.reasons import Use


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_ALWAYS_ID = _set(
    "id uid uuid barcode ean isbn sku zip zipcode postcode identifier phone serial plz pid fips"
)
# What is numbered in order to be told apart.
_NUMBERED = _set(
    "sample subject patient participant specimen case record row obs observation batch lot order "
    "invoice account customer item part run trial respondent student employee line probe"
)
_THINGS = _set(
    "animal mouse rat cow pig sheep horse dog bird fish tree plant plot subplot block replicate "
    "rep cage pen litter tank pot tray plate well site station district county state region tract "
    "census school hospital clinic store shop branch farm field household family person individual "
    "player athlete bib team operator machine device sensor wafer ticket tag ring transect quadrat "
    "core parcel ward precinct zone firm company vial tube tier maus parzelle"
)
_NUMBER_WORDS = _set("no nr num number nummer # key")
_COUNTER_NAMES = {"", "#", "index", "idx", "n", "row", "rownames", "unnamed 0", "record", "obs"}
_ID_NAMES = {"no", "nr", "n°", "s no", "sr no", "sl no", "lfd nr", "number", "nummer"}
_POSITIONS = _set("row col column")
_CLASS_WORDS = _set("target class label category group cluster")
_CALENDAR = {"year": "year", "yr": "year", "jahr": "year", "month": "month", "monat": "month"}
_CALENDAR |= {"day": "day", "weekday": "day", "doy": "day", "yday": "day", "week": "week"}
_CALENDAR |= {"hour": "hour", "stunde": "hour", "minute": "minute", "second": "second"}
# These may as well be millimetres, a minimum or a heart rate.
_SHORT_CALENDAR = {
    "yy": "year",
    "yyyy": "year",
    "mo": "month",
    "dd": "day",
    "hh": "hour",
    "hr": "hour",
}
_SHORT_CALENDAR |= {
    "mm": "minute",
    "mn": "minute",
    "min": "minute",
    "ss": "second",
    "sec": "second",
}
_RANGES = {"year": (1000, 2200), "month": (0, 12), "day": (0, 31), "week": (0, 53)}
_RANGES |= {"hour": (0, 24), "minute": (0, 60), "second": (0, 60)}
_MEASURE = re.compile(
    r"(?i)[(\[/%]|count|total|price|cost|income|sales|weight|mass|size|area|length|score|amount"
)


@dataclass(frozen=True)
class WholeColumn:
    header: str
    cells: pa.ChunkedArray
    present: np.ndarray
    levels: int
    is_first: bool  # of the columns of numbers

    @cached_property
    def words(self) -> list[str]:
        return words_in(self.header)

    @cached_property
    def is_distinct(self) -> bool:
        return all(
            len(np.unique(part)) == len(part) for part in (self.present[:1000], self.present)
        )

    @cached_property
    def is_mostly_distinct(self) -> bool:
        return 2 * len(np.unique(first := self.present[:5000])) > len(first)


def words_in(header: str) -> list[str]:
    """Split a header into lower-case words: "sampleID" and "Sample_id" give the same two."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+°?|#", spaced.lower())


def are_time_parts(headers: Sequence[str]) -> bool:
    """Whether several columns are the parts of a date, as in YY MM DD hh mm."""
    parts = _CALENDAR.keys() | _SHORT_CALENDAR.keys()
    return sum(header.strip("# ").lower() in parts for header in headers[:12]) > 2


def may_label_a_file(header: str) -> bool:
    """Whether a header names something that is constant within a file, such as its batch."""
    words = words_in(header) or [""]
    labels = _ALWAYS_ID | _NUMBERED | _THINGS | _NUMBER_WORDS | _CLASS_WORDS | _CALENDAR.keys()
    labels = (labels | _set("date datum timestamp code version shift quarter")) - {"sensor"}
    last = words[-1]
    return last in labels or last.removesuffix("id") in labels or last in ("yy", "yyyy", "mo", "dd")


def decide_use(column: WholeColumn, among_time_parts: bool) -> Use:
    """Decide whether a column of whole numbers is used, by its name and by its values."""
    words, ends = column.words, {*column.words[:1], *column.words[-1:]}
    if _is_named_identifier(column):
        return Use(reasons.IDENTIFIER)
    if part := _calendar_part(column, among_time_parts):
        return Use(part)
    if words[-1:] == ["code"] and "of" not in words:
        return Use(reasons.CODE)
    if (
        column.levels <= reasons.MOST_LEVELS
        and ends & _CLASS_WORDS
        and not ends & {"size", "count"}
    ):
        return Use(reasons.CLASS_LABEL)
    if use := _by_order(column):
        return use
    if _are_compact_dates(column.present):
        return Use(reasons.DATE)
    return _by_suggestion(column)


def _is_named_identifier(column: WholeColumn) -> bool:
    if not (words := column.words):
        return False
    if words[0] == "id" or words[-1] in _ALWAYS_ID:
        return True
    if words[-1].endswith("id") and words[-1].removesuffix("id") in _NUMBERED | _THINGS:
        return True
    if len(words) == 1:
        return words[0] in _NUMBERED - _COUNTER_NAMES and (
            words[0] in ("subject", "patient", "batch", "participant") or column.is_distinct
        )
    return words[-1] in _NUMBER_WORDS and words[-2] in _NUMBERED | _ALWAYS_ID


def _calendar_part(column: WholeColumn, among_time_parts: bool) -> str | None:
    """Name the part of a date that a column holds: "year built" has one, "steps per day" none."""
    words, present = column.words, column.present
    if among_time_parts and (short := column.header.strip("# ")).lower() in _SHORT_CALENDAR:
        return "month" if short == "MM" and present.max() <= 12 else _SHORT_CALENDAR[short.lower()]
    if len(words) == 1 or words[1:2] == ["of"]:
        part = _CALENDAR.get(words[0])
        # A logger writes half past eight as 830.
        is_clock = part not in ("minute", "second") or np.median(present) <= 60
        return part if is_clock else None
    for word in {*words[:1], *words[-1:]} & _CALENDAR.keys() - {"second", "minute", "week"}:
        low, high = _RANGES[part := _CALENDAR[word]]
        in_range = low <= np.median(present) <= high and present.max() <= 10 * high
        if "per" not in words and (in_range or words == ["model", "year"]):
            return part
    return None


def _by_order(column: WholeColumn) -> Use | None:
    """Recognise row numbers: 1, 2, 3 in any order, or what is left after rows were deleted."""
    present, name = column.present, " ".join(column.words)
    if len(present) < 5 or np.abs(present).max() > 2**53 or not column.is_distinct:
        return None
    steps = np.diff(present)
    is_rising = bool(np.all(steps > 0))
    if np.all(steps == 1):
        # Only numbers other than those of the rows themselves can name them.
        return Use(
            reasons.COUNTER
            if present[0] in (0, 1) or name in _COUNTER_NAMES
            else reasons.IDENTIFIER
        )
    is_unnamed = not name and column.is_first
    if is_unnamed or (
        name in (_COUNTER_NAMES | _ID_NAMES) - {"", "n"} and (column.is_first or is_rising)
    ):
        return Use(reasons.IDENTIFIER)
    if len(present) >= 10 and np.ptp(present) < 1.25 * len(present):
        return Use(reasons.IDENTIFIER, is_doubtful=not column.is_first)
    if (
        column.is_first
        and is_rising
        and len(present) >= 10
        and (np.ptp(steps) == 0 or np.median(steps) <= 2)
    ):
        is_count = np.ptp(steps) == 0 and name not in _THINGS
        return Use(reasons.COUNTER if is_count else reasons.IDENTIFIER, is_doubtful=True)
    return None


def _by_suggestion(column: WholeColumn) -> Use:
    words = column.words
    is_numbered = len(words) > 1 and words[-1] in _NUMBER_WORDS
    thing = words[-2] if is_numbered else " ".join(words).removeprefix("census ")
    if thing in _POSITIONS and not is_numbered:
        return Use(reasons.POSITION, is_doubtful=True)
    if thing in _THINGS or thing == "index" or thing.endswith((" tag", "eartag", " chip")):
        return Use(
            reasons.IDENTIFIER if column.is_mostly_distinct else reasons.CODE, is_doubtful=True
        )
    # "Cell number" is a count, and "Locker number" is none.
    return Use(None, is_doubtful=is_numbered and column.is_distinct)


def _are_compact_dates(present: np.ndarray) -> bool:
    """Whether all the numbers are dates such as 20240131."""
    if not 19000101 <= present.min() <= present.max() <= 21001231:
        return False
    month, day = present // 100 % 100, present % 100
    return bool(np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)))


def looks_like_serials(column: WholeColumn) -> bool:
    """Whether the numbers have leading zeros, or are long, equally long and seldom repeated."""
    present = column.present
    if present.min() < 0:
        return False
    if pa.types.is_string(column.cells.type):
        typed = [cell.strip(" '=\"") for cell in column.cells[:200].to_pylist() if cell]
        padded = len(re.findall(r"(?m)^0\d+$", "\n".join(typed)))
        if padded >= 2 and len(set(map(len, typed))) <= 2:
            return True
        if not all(map(str.isdecimal, typed)):
            return False
    is_long = _common_length(present) >= 8 and np.any(present % 10)
    return bool(is_long) and 10 <= len(first := present[:1000]) < 1.25 * len(np.unique(first))


def decide_use_of_first(
    column: WholeColumn, values: np.ndarray, others: Sequence[np.ndarray]
) -> Use:
    """Decide whether a table's very first column is an id, as it may be under any name."""
    present = column.present[:2000]
    if len(present) < 20 or len(others) < 2 or _MEASURE.search(column.header):
        return Use(None)
    if not column.is_distinct:
        return Use(None)

    def ranks(x: np.ndarray) -> np.ndarray:
        return x[:2000].argsort().argsort()

    together = max(abs(np.corrcoef(ranks(values), ranks(x))[0, 1]) for x in others[:20])
    if together > 3 / len(present) ** 0.5 and together > 0.2:
        return Use(None)
    # Ids are spread evenly, where measurements thin out towards their ends.
    low, high = np.quantile(present, [0.25, 0.75])
    is_even = high - low > 0.42 * np.ptp(present) and _common_length(present) >= 3
    return Use(reasons.IDENTIFIER if is_even else None, is_doubtful=True)


def _common_length(present: np.ndarray) -> int:
    """Return the number of digits that all the numbers have, or 0 if they differ."""
    lengths = {len(f"{extreme:.0f}") for extreme in (present.min(), present.max())}
    return lengths.pop() if len(lengths) == 1 and present.min() >= 0 else 0
