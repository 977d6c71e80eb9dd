"""Read a column of dates or times of day as seconds.

Each stamp is cut into its date, its time and its zone. pandas reads only the distinct dates, of
which even a long column has few, and by exact formats, so that it never swaps a day and a month.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.text import as_text
from firviz.tables.values.date_order import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, choose_order
from firviz.tables.values.zones import zone_offsets

DAY = 86_400.0

_STAMP = (
    r"^(?P<date>.*?)(?:(?:^|[t, _:]+)"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::?(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?)?$"
)
# At most three short numbers. Other text is not worth the time that pandas takes to refuse it.
_MAY_BE_DATE = r"^(?:\d{8}|\D*(?:\d{1,4}\D+){0,2}\d{0,4}\D*)$"
_WEEKDAY_OR_ORDINAL = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)")
_DATE_PART = re.compile(r"q[1-4]|\d+|[^-/., \d年月日]+")
_MONTH_NAMES = (
    *("jan ene q1", "feb fév", "mar mär mrz", "apr avr abr q2", "may mai", "jun", "jul q3"),
    *("aug aoû ago", "sep", "oct okt q4", "nov", "dec dez déc dic"),
)
_MONTHS = {name: f"m{n}" for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# Formats of dates as `_tidied` writes them, where m1 is a month that was given by its name.
_FIXED_FORMATS = (
    *("%Y %m %d", "%Y m%m %d", "%d m%m %Y", "%d m%m %y", "m%m %d %Y", "m%m %d %y"),
    *("%Y %m", "%m %Y", "%Y m%m", "m%m %Y"),
)
_FORMATS_BY_ORDER = {
    DAY_FIRST: ("%d %m %Y", "%d %m %y"),
    MONTH_FIRST: ("%m %d %Y", "%m %d %y"),
    YEAR_FIRST: ("%y %m %d",),
}
_TICKS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SAMPLE = 200
_SOME_YEAR = 2020  # in which to look up the zones of times that have no date


@dataclass(frozen=True, eq=False)
class Instants:
    """Seconds as the cells' own clocks show them, from 1970 or from midnight; NaN if unreadable."""

    seconds: np.ndarray
    offsets: np.ndarray | None = None  # how far each clock is ahead of UTC, if any cell says
    has_dates: bool = True
    order: str | None = None  # None where no date leaves open what it starts with
    rival: str | None = None  # another order that nothing speaks against
    from_utc: bool = True  # if not, the zone is unknown, and only the offsets' differences hold


def read_instants(cells: pa.ChunkedArray, order: str | None = None) -> Instants:
    """Read the cells as times. `order` decides for dates such as 03/04/24 that allow several."""
    kind = cells.type
    if pa.types.is_timestamp(kind):
        seconds = _floats(cells.cast(pa.int64())) / _TICKS[kind.unit]
        with suppress(pa.ArrowException):  # a zone that this system does not know
            local = _floats(pc.local_timestamp(cells).cast(pa.int64())) / _TICKS[kind.unit]
            return Instants(local, (local - seconds).round() if kind.tz else None)
        return Instants(seconds, np.zeros(len(seconds)))
    text = as_text(cells)
    with suppress(pa.ArrowInvalid):  # ISO 8601, by far the commonest; a few cells fail sooner
        text[:_SAMPLE].cast(pa.timestamp("us"))
        return Instants(_floats(text.cast(pa.timestamp("us")).cast(pa.int64())) / 1e6)
    return _Stamps(pc.utf8_lower(pc.utf8_trim_whitespace(text))).instants(order)


def calendar_seconds(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Return the seconds from 1970 to each date's midnight; NaN where there is no such date."""
    year = np.where(year < 100, year + np.where(year < 69, 2000, 1900), year)
    valid = (year >= 1000) & (year < 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    start, end = (
        each.astype("datetime64[M]").astype("datetime64[D]").astype(float)
        for each in (months, months + 1)
    )
    return np.where(valid & (day <= end - start), (start + day - 1) * DAY, np.nan)


def _floats(numbers: pa.Array | pa.ChunkedArray) -> np.ndarray:
    return numbers.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)


def _distinct_dates(texts: pa.Array) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct texts, with "?" for all that are no dates, and each row's place there."""
    coded = texts.fill_null("").dictionary_encode()
    may_be_date = pc.match_substring_regex(coded.dictionary, _MAY_BE_DATE)
    kept = pc.if_else(may_be_date, coded.dictionary, "?").dictionary_encode()
    places = kept.indices.take(coded.indices)
    return kept.dictionary.to_numpy(zero_copy_only=False), places.to_numpy()


def _tidied(date: str) -> str:
    """Write a date's parts with single spaces: "fri, 5th jan. 2024" becomes "5 m1 2024"."""
    if len(date) == 8 and date.isdecimal():
        return f"{date[:4]} {date[4:6]} {date[6:]}"
    parts = _DATE_PART.findall(_WEEKDAY_OR_ORDINAL.sub("", date))
    if len(parts) == 2 and parts[0][:3] in _MONTHS and re.fullmatch(r"3[2-9]|[4-9]\d", parts[1]):
        parts.insert(1, "1")  # Nov-98 is a month, whereas Nov-24 may be a day
    # pandas would read a lone "today" under any format.
    return " ".join(_MONTHS.get(part[:3], part) for part in parts) if len(parts) > 1 else ""


def _midnights(dates: np.ndarray, formats: Iterable[str]) -> np.ndarray:
    """Return each date's seconds from 1970, by the first format that fits it; NaN if none does."""
    import pandas as pd  # slow to import, and ISO dates do not need it

    seconds = np.full(len(dates), np.nan)
    for each in formats:
        if not (unread := np.isnan(seconds) & (dates != "")).any():
            break
        days = pd.to_datetime(dates[unread], format=each, errors="coerce").as_unit("s")
        seconds[unread] = (days.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    return seconds


@lru_cache(8)
def _calendar(typed: tuple[str, ...]) -> np.ndarray:
    """Return the dates' midnights in each order, and last those of the dates that need none.

    Several checks read one column, and all read it again after each correction.
    """
    dates = np.array([_tidied(date) for date in typed], dtype=object)
    by_order = [_midnights(dates, own) for own in _FORMATS_BY_ORDER.values()]
    is_open = ~np.isnan(by_order).all(axis=0)
    return np.array([*by_order, _midnights(np.where(is_open, "", dates), _FIXED_FORMATS)])


class _Stamps:
    """A column of stamps in lower case, cut into the fields that `_STAMP` names."""

    def __init__(self, text: pa.Array) -> None:
        coded = text.dictionary_encode()
        text = pc.replace_substring_regex(
            coded.dictionary, r"^(\d{8})[t _]?(\d\d)(\d\d)", r"\1 \2:\3"
        )
        found = pc.extract_regex(text, _STAMP).take(coded.indices)
        self._fields = dict(zip((field.name for field in found.type), found.flatten(), strict=True))

    def instants(self, asked: str | None) -> Instants:
        hour, minute = self._each("hour"), self._each("minute")
        afternoon, second = self._each("half", {"a": 0, "p": 12}), self._each("second")
        hour = np.where(np.isnan(afternoon), hour, hour % 12 + afternoon)
        clock = 3600 * hour + 60 * minute + np.nan_to_num(second)

        typed, rows = _distinct_dates(self._fields["date"])
        distinct, places = np.unique(typed, return_inverse=True)
        *midnights, fixed = _calendar(tuple(distinct))[:, places]
        by_order = dict(zip(_FORMATS_BY_ORDER, midnights, strict=True))
        is_open = ~np.isnan(midnights).all(axis=0)
        if not is_open.any() and np.isnan(fixed).all():
            is_time = (typed == "")[rows] & (minute < 60)
            return self._zoned(Instants(np.where(is_time, clock, np.nan), has_dates=False))

        impossible = (hour > 24) | (minute > 59) | (second >= 61)
        clock = np.where(impossible, np.nan, np.nan_to_num(clock))
        if not is_open.any():
            return self._zoned(Instants(fixed[rows] + clock))
        readings = {order: np.fmax(own, fixed)[rows] + clock for order, own in by_order.items()}
        mark = next((each for each in ".-" if each in "".join(typed[is_open])), "/")
        order, rival = choose_order(readings, asked, mark, not np.isnan(afternoon).all())
        return self._zoned(Instants(readings[order], order=order, rival=rival))

    def _zoned(self, instants: Instants) -> Instants:
        """Add the offsets that the stamps give as numbers or as names of zones."""
        hours = self._each("zone_hour") + np.nan_to_num(self._each("zone_minute")) / 60
        offsets = 3600 * hours * self._each("sign", {"+": 1, "-": -1})
        names = set(self._fields["zone"].filter(np.isnan(offsets)).unique().to_pylist())
        from_utc = True
        if names := names - {"", None}:
            dated = instants.seconds[~np.isnan(instants.seconds) & instants.has_dates]
            year = 1970 + int(np.median(dated) // (365.2425 * DAY)) if len(dated) else _SOME_YEAR
            named, from_utc = zone_offsets(names, year)
            if not np.isnan(offsets).all():  # beside offsets from UTC, a difference is of no use
                named, from_utc = named if from_utc else {}, True
            offsets = np.where(np.isnan(offsets), self._each("zone", named), offsets)
        if not len(known := offsets[~np.isnan(offsets)]):
            return instants
        return replace(instants, offsets=np.nan_to_num(offsets, nan=known[0]), from_utc=from_utc)

    def _each(self, field: str, words: Mapping[str, float] | None = None) -> np.ndarray:
        """Return a field as numbers, looked up in `words` if given; NaN where it is empty."""

        def value(text: str) -> float:
            if words is not None:
                return words.get(text, np.nan)
            return float(text.replace(",", ".") or "nan")

        coded = self._fields[field].dictionary_encode()
        values = np.array([*map(value, coded.dictionary.to_pylist()), np.nan], dtype=float)
        return values[coded.indices.fill_null(len(values) - 1).to_numpy()]
