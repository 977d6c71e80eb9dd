"""When each row was taken: from a column of stamps, a date and a time of day, or a count."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from fir_core.arrays import Floats
from firviz.errors import UserError
from firviz.settings import Settings
from firviz.settings.types import ROW_ORDER
from firviz.tables import Column, Table
from firviz.tables.columns.reasons import CONSTANT, DATE
from firviz.tables.values.instants import DAY, Instants, calendar_seconds, read_instants
from firviz.wording import counted, duration, number

_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_NAMES_TIME = re.compile(r"(?i)^(t|zeit|year)$|time|elapsed|^t[ _(\[]")
_NAMES_HOUR = ("hour", "hr", "hh", "stunde", "hour of day", "hour_of_day")
_EPOCH = datetime(1970, 1, 1)
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
_MONTH = 365.2425 / 12 * DAY
_EXCEL_EPOCH_DAYS = 25_569
_KNOWN_SECONDS = (-30_610_224_000, 221_845_392_000)  # the years 1000 to 9000
_LOOKED_AT, _FEWEST_TIMES = 20_000, 20

# A corrected table shares its other columns with the one that was read, and so what they say.
_stamps = WeakKeyDictionary[Column, dict[str | None, Instants]]()


@dataclass(frozen=True, eq=False)
class TimeIndex:
    columns: tuple[str, ...]  # that it is read from; none for the rows as they stand
    kind: Literal["date", "time of day", "number"]
    times: Floats  # for the first two in seconds, and in UTC if there are `offsets`; NaN for none
    offsets: Floats | None = None
    order: str | None = None  # these three as in `Instants`
    rival: str | None = None
    from_utc: bool = True

    @classmethod
    def of(cls, table: Table, name: str, order: str | None = None) -> "TimeIndex":
        """A date finds the time of day beside it, and the other way round."""
        if name == ROW_ORDER:
            return cls((), "number", np.arange(1.0, table.n_rows + 1))
        clock = _read(table, [table.column(each) for each in named_columns(table, name)], order)
        if 2 * np.isnan(clock.times).sum() > table.n_rows:
            raise UserError(
                f"Most cells of “{name}” are no dates, times or numbers that FIRviz can read. "
                f"Choose another column, or “{ROW_ORDER}” for the rows as they stand."
            )
        return clock

    @classmethod
    def finest(cls, table: Table, name: str, order: str | None = None) -> "TimeIndex":
        """As `of`, but a date also takes in a column of hours, and a year one of months."""
        clock = cls.of(table, name, order)
        if len(clock.columns) != 1 or not (joined := _joined(table, clock, order)):
            return clock
        before, after = (len(np.unique(each.times)) for each in (clock, joined))
        is_finer = after > 1.5 * before or (after >= before and clock.kind != "date")
        return joined if is_finer and np.isnan(joined.times).mean() < 0.5 else clock

    @property
    def title(self) -> str:
        return " and ".join(self.columns) or "Row"

    @cached_property
    def zone(self) -> float:
        """The offset in which an axis shows the times: that of the earliest."""
        return 0.0 if self.offsets is None else float(self.offsets[np.nanargmin(self.times)])

    def value(self, row: int) -> datetime | float:
        if self.kind != "date":
            return float(self.times[row])
        if self.offsets is None or not self.from_utc:
            return self._shown(row)
        return self._shown(row).replace(tzinfo=timezone(timedelta(seconds=self.offsets[row])))

    def stamp(self, row: int) -> str | float:
        """For a file."""
        value = self.value(row)
        if self.kind == "time of day":
            return self._shown(row).time().isoformat()
        if not isinstance(value, datetime):
            return value
        return value.isoformat(" ") if self._precision else value.date().isoformat()

    def spell(self, row: int) -> str:
        """Such as "08:06 on 1 Jan 2024"."""
        if self.kind == "number":
            return f"{self.columns[0] if self.columns else 'row'} {self._count(row)}"
        shown = self._shown(row)
        day = f"{shown.day} {_MONTHS[shown.month - 1]} {shown.year}"
        if not self._precision:
            return day.partition(" ")[2] if self._months else day
        clock = shown.time().isoformat(self._precision)
        return clock if self.kind == "time of day" else f"{clock} on {day}"

    def spell_stretch(self, first: int, last: int) -> str:
        """Such as "from 08:06 to 09:30 on 1 Jan 2024"."""
        start, end = self.spell(first), self.spell(last)
        if start == end and self._months:
            return f"in {start}"
        if start == end:
            return f"{'on' if self.kind == 'date' and not self._precision else 'at'} {start}"
        if self.kind == "number":
            end = self._count(last)
        elif self._precision and self._shown(first).date() == self._shown(last).date():
            start = self._shown(first).time().isoformat(self._precision)
        return f"from {start} to {end}"

    def seconds_between(self, first: int, last: int) -> float | None:
        return (
            None if self.kind == "number" else round(float(self.times[last] - self.times[first]), 6)
        )

    def spell_length(self, first: int, last: int) -> str:
        if self._months:
            months = round((self.times[last] - self.times[first]) / _MONTH)
            return counted(months + self._months, "month")
        return duration(seconds) if (seconds := self.seconds_between(first, last)) else ""

    def _count(self, row: int) -> str:
        value = float(self.times[row])
        return f"{value:.0f}" if value.is_integer() and value < 10_000 else number(value)

    def _shown(self, row: int) -> datetime:
        offset = 0 if self.offsets is None else self.offsets[row]
        return _EPOCH + timedelta(seconds=round(self.times[row] + offset, 6))

    @cached_property
    def _months(self) -> int:
        """How many months a row stands for, if all are dated to a month's first day; else 0."""
        if self.kind != "date" or self._precision:
            return 0
        local = self.times + (0 if self.offsets is None else self.offsets)
        days = np.unique(local[~np.isnan(local)] // DAY).astype(np.int64).astype("datetime64[D]")
        months = days.astype("datetime64[M]")
        return (
            int(np.diff(months).min().astype(int))
            if days[2:].size and (days == months).all()
            else 0
        )

    @cached_property
    def _precision(self) -> str:
        local = (self.times + (0 if self.offsets is None else self.offsets))[:_LOOKED_AT]
        for name, unit in (("milliseconds", 1), ("seconds", 60), ("minutes", DAY)):
            if (local.round(3) % unit > 0).any():
                return name
        return "" if self.kind == "date" else "minutes"


def named_columns(table: Table, time: str | None) -> list[str]:
    """Those that the setting names, as "date,time" names two."""
    if time in (None, ROW_ORDER):
        return []
    parts = [part.strip() for part in str(time).split(",")]
    return parts if time not in table.names and set(parts) <= set(table.names) else [str(time)]


def has_time(table: Table, time: str | None) -> bool:
    return time is not None and set(named_columns(table, time)) <= set(table.names)


def time_in(table: Table, settings: Settings) -> str:
    """Only one of a reference and its new rows need have the column that was named."""
    if has_time(table, settings.time):
        return str(settings.time)
    if noticed := noticed_time(table):
        return noticed
    clock = first_clock(table) if table.n_rows <= _FEWEST_TIMES else None  # too few to notice
    return clock.columns[0] if clock else ROW_ORDER


def first_clock(table: Table, order: str | None = None) -> TimeIndex | None:
    """Of the first column of dates that can be read."""
    for column in (each for each in table.columns if each.reason == DATE):
        with suppress(UserError):
            return TimeIndex.of(table, column.name, order)
    return None


def may_tell_time(column: Column) -> bool:
    if column.reason in (DATE, "year"):
        return True
    return column.values is not None and bool(_NAMES_TIME.search(column.name))


def is_of_the_calendar(column: Column) -> bool:
    """Tell whether a column says when, as a date or an hour does, and so names no kind of row."""
    return column.reason in (DATE, "week", *_CALENDAR)


def noticed_time(table: Table) -> str | None:
    """A column that orders the rows: it mostly runs one way, or its stamps come at even steps."""
    own = table.columns if table.traits.is_plain else tuple(c for c in table.columns if c.reason)
    head = Table(own, table.dialect).head(_LOOKED_AT)
    for column in filter(may_tell_time, head.columns):
        with suppress(UserError):
            clock = TimeIndex.of(head, column.name)
            times = clock.times[~np.isnan(clock.times)]
            steps, ticks = np.diff(times), np.diff(np.unique(times)).round(3)
            if len(ticks) < _FEWEST_TIMES:
                continue
            is_sorted = min((steps > 0).sum(), (steps < 0).sum()) <= 0.05 * np.count_nonzero(steps)
            is_even = np.mean(ticks == np.median(ticks)) > 0.6 or table.n_rows > _LOOKED_AT
            if (is_sorted and (is_even or clock.kind != "number")) or (
                is_even and clock.kind == "date" and len(ticks) > len(times) / 10
            ):
                return column.name
    return None


def _read(table: Table, named: list[Column], order: str | None) -> TimeIndex:
    column = named[0]
    if column.reason in _CALENDAR and (parts := _calendar_parts(table)):
        year, month, day, *clock = (part.values for part in parts)
        assert year is not None and month is not None
        seconds = calendar_seconds(year, month, np.ones(len(year)) if day is None else day)
        seconds += sum(
            unit * x for unit, x in zip((3600, 60, 1), clock, strict=False) if x is not None
        )
        return TimeIndex(tuple(part.name for part in parts), "date", seconds)
    if (own := _instants(column, order)) is None:
        assert column.values is not None
        return TimeIndex((column.name,), "number", column.values)
    names, seconds, zoned = [column.name], own.seconds, own
    if found := _other_half(table, named, own, order):
        name, other = found
        names.insert(own.has_dates, name)
        seconds, zoned = seconds + other.seconds, other if own.offsets is None else own
        own = own if own.has_dates else other
    if not own.has_dates:
        seconds = _past_midnight(seconds)
    seconds = np.where(
        (seconds > _KNOWN_SECONDS[0]) & (seconds < _KNOWN_SECONDS[1]), seconds, np.nan
    )
    times = seconds if zoned.offsets is None else seconds - zoned.offsets
    kind: Literal["date", "time of day"] = "date" if own.has_dates else "time of day"
    return TimeIndex(tuple(names), kind, times, zoned.offsets, own.order, own.rival, zoned.from_utc)


def _joined(table: Table, clock: TimeIndex, order: str | None) -> TimeIndex | None:
    """Put a year and a month together, or a day and the time of day in any other column."""
    parts, named = {c.reason: c for c in reversed(table.columns)}, table.column(clock.columns[0])
    if named.reason in ("year", "month") and {"year", "month"} <= parts.keys():
        names = parts["year"].name, parts["month"].name
        year, month = map(table.numbers, names)
        return TimeIndex(names, "date", calendar_seconds(year, month, np.ones(len(year))))
    if named.reason in ("day", "hour") and {"day", "hour"} <= parts.keys():  # days that count on
        names = parts["day"].name, parts["hour"].name
        day, hour = map(table.numbers, names)
        if not (np.diff(day) < 0).any():
            return TimeIndex(names, "number", (day + hour / 24).round(3))
    if clock.kind == "date" and (clock.times % DAY > 0).any():
        return None
    dates, times, n = dict[str, Instants](), dict[str, Floats](), table.n_rows
    for column in sorted(table.columns, key=lambda each: each is not named):
        if column.values is not None and column.name.lower() in _NAMES_HOUR:
            if not ((column.values < 0) | (column.values > 24)).any():
                minutes = table.numbers(parts["minute"].name) if "minute" in parts else 0
                times[column.name] = 3600 * column.values + 60 * minutes
        elif (column.reason == DATE or column is named) and (own := _instants(column, order)):
            if not own.has_dates:
                times[column.name] = own.seconds
            elif not (own.seconds % DAY > 0).any() and 2 * len(np.unique(own.seconds)) <= n:
                dates[column.name] = own
    if not (dates and times) or named.name not in dates | times:
        return None
    (date, days), (time, seconds) = next(iter(dates.items())), next(iter(times.items()))
    return TimeIndex((date, time), "date", days.seconds + seconds, None, days.order, days.rival)


def _calendar_parts(table: Table) -> list[Column]:
    """The year, the month and so on, as far as they go; none without the first three."""
    by_part, parts = {column.reason: column for column in reversed(table.columns)}, []
    for name in _CALENDAR:
        constant = (c for c in table.columns if c.reason == CONSTANT and c.name.lower() == name)
        if not (column := by_part.get(name) or next(constant, None)):
            break
        parts.append(column)
    return parts if len(parts) >= 3 else []


def _instants(column: Column, order: str | None) -> Instants | None:
    """None for numbers that only count."""
    values = column.values
    if values is None:
        known = _stamps.setdefault(column, {})
        if order not in known:
            known[order] = read_instants(column.cells, order)
        return known[order]
    middle = np.nanmedian(values) if not np.isnan(values).all() else 0
    if column.reason != DATE and not _NAMES_TIME.search(column.name):
        return None
    if 19e6 < middle < 22e6 or 19e10 < middle < 22e10 or 19e12 < middle < 22e12:  # as in 20240131
        return read_instants(column.cells) if column.reason == DATE else None
    for unit in (1, 1e3, 1e6, 1e9):
        if 4e8 < middle / unit < 4e9:  # Unix time
            return Instants(values / unit, np.zeros(len(values)))
    if 20_000 < middle < 80_000 and (column.reason == DATE or _are_days_and_minutes(values)):
        return Instants(((values - _EXCEL_EPOCH_DAYS) * DAY).round())  # a spreadsheet's days
    return None


def _are_days_and_minutes(values: Floats) -> bool:
    """A spreadsheet's 45368.08333 is 02:00. A count of seconds would have rounder decimals."""
    known = values[~np.isnan(values)]
    minutes, thousandths = (np.abs(known * n - (known * n).round()) < 0.02 for n in (1440, 1000))
    return bool(np.quantile(known, 0.01) > 30_000 and minutes.mean() > 0.95 > thousandths.mean())


def _other_half(
    table: Table, named: list[Column], own: Instants, order: str | None
) -> tuple[str, Instants] | None:
    """The time of day for bare dates, or the dates for a time of day: from the nearest column."""
    if own.has_dates and (own.seconds % DAY > 0).any():
        return None
    place = table.columns.index(named[0])
    nearby = sorted(
        (abs(j - place), j < place, j)
        for j, column in enumerate(table.columns)
        if column.reason == DATE and 0 < abs(j - place) <= 2
    )
    for column in named[1:] or [table.columns[j] for *_, j in nearby]:
        other = _instants(column, order) if column.reason == DATE else read_instants(column.cells)
        if other is None or np.isnan(other.seconds).mean() > 0.5:
            continue
        dates = own if own.has_dates else other
        if other.has_dates != own.has_dates and not (dates.seconds % DAY > 0).any():
            return column.name, other
    return None


def _past_midnight(seconds: Floats) -> Floats:
    """A clock that falls back by over half a day has begun the next."""
    known, seconds = ~np.isnan(seconds), seconds.copy()
    if known.any() and np.nanmax(seconds) <= DAY:
        steps = np.diff(own := seconds[known], prepend=own[0])
        if np.mean(steps >= 0) > 0.9:
            seconds[known] += DAY * np.cumsum(steps < -DAY / 2)
    return seconds
