"""Read dates and times of day, however they are spelled, as seconds."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.text import as_text
from firviz.tables.values.date_order import DAY_FIRST, MONTH_FIRST, YEAR_FIRST, choose_order
from firviz.tables.values.zones import zone_offsets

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
    """`order` settles it where the dates themselves allow several."""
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
    return _Parts(pc.utf8_lower(pc.utf8_trim_whitespace(text))).instants(order)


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

    def instants(self, asked: str | None) -> Instants:
        hour, minute = self._each("hour"), self._each("minute")
        afternoon, second = self._each("half", {"a": 0, "p": 12}), self._each("second")
        hour = np.where(np.isnan(afternoon), hour, hour % 12 + afternoon)
        clock = 3600 * hour + 60 * minute + np.nan_to_num(second)
        impossible = (hour > 24) | (minute > 59) | (second >= 61)
        if not pc.any(pc.not_equal(self._fields["a"], "")).as_py():
            return self._zoned(Instants(np.where(minute > 59, np.nan, clock), has_dates=False))
        clock = np.where(impossible, np.nan, np.nan_to_num(clock))
        readings = {order: dates + clock for order, dates in self._dates().items()}
        if not self._is_open.any():
            return self._zoned(Instants(readings[DAY_FIRST]))
        mark = next((each for each in ".-" if each in self._texts("mark")), "/")
        order, rival = choose_order(readings, asked, mark, not np.isnan(afternoon).all())
        return self._zoned(Instants(readings[order], order=order, rival=rival))

    def _dates(self) -> dict[str, np.ndarray]:
        """In each order, for those dates that leave it open."""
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

        by_day = dates(month_named)
        return {
            DAY_FIRST: by_day,
            MONTH_FIRST: dates(month_named | self._is_open),
            YEAR_FIRST: np.where(self._is_open, calendar_seconds(a, b, c), by_day),
        }

    def _zoned(self, instants: Instants) -> Instants:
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

    def _texts(self, field: str) -> set[str]:
        return set(self._fields[field].unique().to_pylist())

    def _each(self, field: str, words: Mapping[str, float] | None = None) -> np.ndarray:
        """A field as numbers, or else by these words. Few of its texts differ."""

        def value(text: str) -> float:
            if words is not None:
                return words.get(text, words.get(text[:3], np.nan) if words is _MONTHS else np.nan)
            return float(text.replace(",", ".")) if text[:1].isdigit() else np.nan

        coded = self._fields[field].dictionary_encode()
        values = np.array([*map(value, coded.dictionary.to_pylist()), np.nan], dtype=float)
        return values[coded.indices.fill_null(len(values) - 1).to_numpy()]
