"""Read dates and times of day, however they are spelled, as seconds."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.text import as_text

DAY = 86_400.0

_MONTH = r"[a-zäéû]{3,9}"
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<zone>[a-z]{1,4})?(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?)?"
)
_STAMP = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(?P<a>\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?(?P<mark>[-/. ]) ?"
    rf"(?P<b>\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?"
    r"(?:[-/., ]+(?P<c>\d{4}|\d\d?)\.?)??(?:[t, _]+|$))?"
    rf"(?:{_CLOCK})?$"
)
# Other spellings, each with what it is rewritten as.
_RESPELLED = {
    r"^(\d{4})(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)?(z?)$": r"\1-\2-\3 \4:\5:0\6\7",
    r":0(\d\d)(z?)$": r":\1\2",
    r":0(z?)$": r":00\1",
    r"^(\d{4})(\d\d)(\d\d)\b": r"\1-\2-\3",
    r"^(\d{4})年(\d+)月(\d+)日": r"\1-\2-\3",
    r"^(\d\d?)([a-z]{3})(\d{4}):?": r"\1 \2 \3 ",
    r"^q([1-4])[- ](\d{4})$": r"\2-q\1",
    **{rf"^(\d{{4}})[- ]?q{q}$": rf"\1-{3 * q - 2}" for q in range(1, 5)},
}
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            *("jan ene", "feb fév", "mar mär mrz", "apr avr abr", "may mai", "jun", "jul"),
            *("aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic"),
        ),
        1,
    )
    for name in names.split()
}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6}
_ZONE_HOURS |= {"pst": -8, "pdt": -7}
_TICKS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Instants:
    """Seconds as the cells' own clocks show them, from 1970 or from midnight; NaN if unreadable."""

    seconds: np.ndarray
    offsets: np.ndarray | None = None  # how far each clock is ahead of UTC, if any cell says
    has_dates: bool = True
    day_first: bool | None = None  # None where no date starts with a day or a month in digits
    is_guess: bool = False  # whether nothing speaks against the other order


def read_instants(cells: pa.ChunkedArray, day_first: bool | None = None) -> Instants:
    """`day_first` settles the order where the dates themselves allow both."""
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
    return _Parts(pc.utf8_lower(pc.utf8_trim_whitespace(text))).instants(day_first)


def calendar_seconds(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Of each date's midnight; NaN where there is no such date."""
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


class _Parts:
    """The fields of each stamp."""

    def __init__(self, text: pa.Array) -> None:
        found = pc.extract_regex(text, _STAMP)
        if found.null_count > text.null_count:
            mended = pc.if_else(found.is_null(), text, None)
            for pattern, replacement in _RESPELLED.items():
                mended = pc.replace_substring_regex(mended, pattern, replacement)
            found = pc.extract_regex(pc.coalesce(mended, text), _STAMP)
        self._fields = dict(zip((field.name for field in found.type), found.flatten(), strict=True))

    def instants(self, day_first: bool | None) -> Instants:
        hour, minute = self._each("hour"), self._each("minute")
        afternoon, second = self._each("half", {"a": 0, "p": 12}), self._each("second")
        hour = np.where(np.isnan(afternoon), hour, hour % 12 + afternoon)
        clock = 3600 * hour + 60 * minute + np.nan_to_num(second)
        impossible = (hour > 24) | (minute > 59) | (second >= 61)
        if not pc.any(pc.not_equal(self._fields["a"], "")).as_py():
            return Instants(np.where(minute > 59, np.nan, clock), self._offsets(), has_dates=False)
        clock = np.where(impossible, np.nan, np.nan_to_num(clock))
        by_day, by_month = (dates + clock for dates in self._dates())
        if not self._is_open.any():
            return Instants(by_day, self._offsets())
        is_guess = False
        if lead := int(np.isnan(by_month).sum() - np.isnan(by_day).sum()):
            day_first = lead > 0
        elif day_first is None:
            day_first, is_guess = self._guess(by_day, by_month, not np.isnan(afternoon).all())
        return Instants(
            by_day if day_first else by_month, self._offsets(), True, day_first, is_guess
        )

    def _dates(self) -> tuple[np.ndarray, np.ndarray]:
        """With the day first, and with the month first."""
        a, b, c = (self._each(name) for name in "abc")
        a_named, b_named = (self._each(name, _MONTHS) for name in "ab")
        a, b, short = np.fmax(a, a_named), np.fmax(b, b_named), np.isnan(c)
        year_first, month_named = a > 31, ~np.isnan(a_named)
        self._is_open = ~(year_first | month_named | short | ~np.isnan(b_named))
        year = np.where(year_first, a, np.where(short, np.where(b > 31, b, np.nan), c))

        def dates(month_first: np.ndarray) -> np.ndarray:
            month = np.where(~year_first & (month_first | short), a, b)
            day = np.where(short, 1, np.where(year_first, c, np.where(month_first, b, a)))
            return calendar_seconds(year, month, day)

        return dates(month_named), dates(month_named | self._is_open)

    def _guess(self, by_day: np.ndarray, by_month: np.ndarray, has_pm: bool) -> tuple[bool, bool]:
        """Whether the day is first, and whether that is in doubt."""
        if pc.any(pc.equal(self._fields["mark"], ".")).as_py():
            return True, False
        holes, spans = [], []
        for seconds in (by_day, by_month):
            steps = np.diff(np.unique(seconds[~np.isnan(seconds)]))
            holes.append(steps.max() / np.median(steps) if len(steps) else 1)
            spans.append(steps.sum())
        # Read the wrong way, a record jumps by a month at each midnight.
        if max(holes) > 3 * min(holes):
            return bool(holes[0] < holes[1]), False
        return bool(spans[0] < spans[1] if spans[0] != spans[1] else not has_pm), True

    def _offsets(self) -> np.ndarray | None:
        hours = self._each("zone_hour") + np.nan_to_num(self._each("zone_minute")) / 60
        hours *= self._each("sign", {"+": 1, "-": -1})
        hours = np.where(np.isnan(hours), self._each("zone", _ZONE_HOURS), hours)
        known = hours[~np.isnan(hours)]
        return 3600 * np.nan_to_num(hours, nan=known[0]) if len(known) else None

    def _each(self, field: str, words: dict[str, int] | None = None) -> np.ndarray:
        """A field as numbers, or else by these words. Few of its texts differ."""

        def value(text: str) -> float:
            if words:
                return words.get(text, words.get(text[:3], np.nan) if words is _MONTHS else np.nan)
            return float(text.replace(",", ".")) if text[:1].isdigit() else np.nan

        coded = self._fields[field].dictionary_encode()
        values = np.array([*map(value, coded.dictionary.to_pylist()), np.nan], dtype=float)
        return values[coded.indices.fill_null(len(values) - 1).to_numpy()]
