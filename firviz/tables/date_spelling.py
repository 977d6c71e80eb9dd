"""Read a typed date or time, and spell it as its column does."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa

from firviz.errors import UserError
from firviz.tables.notes import quoted
from firviz.tables.raw import Stored, spread_indices
from firviz.tables.table import Column
from firviz.tables.text import as_text
from firviz.tables.values.date_order import DAY_FIRST, MONTH_FIRST
from firviz.tables.values.instants import Instants, read_instants

_SAMPLE, _PATTERN_SAMPLE = 2000, 100
_RUN = re.compile(r"(\d+|[^\W\d_]+)")
# The ways to write each part of a moment, the likeliest first.
_PARTS = {
    "year": ("{0:%Y}", "{0:%y}"),
    "month": ("{0:%m}", "{0.month}", "{0:%b}", "{0:%B}"),
    "day": ("{0:%d}", "{0.day}"),
    "hour": ("{0:%H}", "{0.hour}", "{0:%I}"),
    "minute": ("{0:%M}",),
    "second": ("{0:%S}",),
    "half": ("{0:%p}",),
    "weekday": ("{0:%a}", "{0:%A}"),
}


@dataclass(frozen=True)
class DateSpelling:
    column: Column
    known: Instants  # of some of its cells
    examples: dict[str, datetime]  # those of them that could be read
    is_stored: bool  # whether the file holds dates as such, and not as text

    @classmethod
    def of(cls, column: Column) -> "DateSpelling | None":
        """Find how a column spells dates or times; None if most of its cells cannot be read."""
        cells = column.cells.take(spread_indices(len(column.cells), _SAMPLE))
        known = read_instants(cells)
        examples = {
            text.strip(): _moment(seconds)
            for text, seconds in zip(as_text(cells).to_pylist(), known.seconds, strict=True)
            if -6e10 < seconds < 2e11
        }
        is_stored = pa.types.is_temporal(cells.type) or (
            column.stored is not None
            and 2 * np.isin(column.stored, (Stored.DATE, Stored.DATETIME)).sum()
            > len(column.cells) - column.missing
        )
        filled = len(cells) * (1 - column.missing / len(column.cells))
        if not is_stored and 2 * np.sum(~np.isnan(known.seconds)) <= filled:
            return None
        return cls(column, known, examples, bool(is_stored))

    def read(self, text: str) -> str:
        """Give the cell's text: ISO 8601 for a stored date, and else in the column's pattern."""
        typed = self._instant(text)
        moment = _moment(typed.seconds[0])
        if self.is_stored:
            return self._as_stored(text, moment, typed)
        if self.known.rival and not typed.order and moment.day != moment.month:
            raise self._refusal(
                text, "cannot be placed among dates that may start with either the day or the month"
            )
        respelled = self._pattern().format(moment) if typed.offsets is None else ""
        again = read_instants(pa.chunked_array([[respelled]]), self.known.order)
        return respelled if again.seconds[0] == typed.seconds[0] else text

    def _instant(self, text: str) -> Instants:
        cells, order = pa.chunked_array([[text]]), self.known.order
        typed = read_instants(cells, order or DAY_FIRST)
        what = "date" if self.known.has_dates else "time of day"
        is_read = -6e10 < typed.seconds[0] < 2e11 and typed.has_dates == self.known.has_dates
        if not is_read or (not typed.has_dates and self.is_stored and typed.seconds[0] >= 86_400):
            raise self._refusal(text, f"is no {what} that exists")
        if order and typed.order not in (None, order, self.known.rival):
            first = order.removesuffix("-first")
            raise self._refusal(text, f"is no date with the {first} first")
        if typed.order and (not order or self.is_stored) and not re.match(r"\d+\.", text):
            readings = {read_instants(cells, each).seconds[0] for each in (DAY_FIRST, MONTH_FIRST)}
            if len(readings) > 1:
                ways = " or ".join(f"{_moment(each):%Y-%m-%d}" for each in sorted(readings))
                raise UserError(f"{quoted(text)} can be read in two ways; type {ways}.")
        return typed

    def _as_stored(self, text: str, moment: datetime, typed: Instants) -> str:
        kind, is_midnight = self.column.cells.type, moment.time() == datetime.min.time()
        if not typed.has_dates:
            return moment.time().isoformat()
        if pa.types.is_date(kind) and not is_midnight:
            raise self._refusal(text, "has a time of day, for which there is no place")
        if not (zone := getattr(kind, "tz", None)):
            is_day = is_midnight and not pa.types.is_timestamp(kind)
            return moment.date().isoformat() if is_day else moment.isoformat(" ")
        if typed.offsets is not None:
            utc = pd.Timestamp(moment - timedelta(seconds=typed.offsets[0]), tz="UTC")
            return str(utc.tz_convert(zone).isoformat(" "))
        local = pd.Timestamp(moment).tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        if pd.isna(local):
            raise self._refusal(text, f"needs its offset, as the clocks change then in {zone}")
        return str(local.isoformat(" "))

    def _pattern(self) -> str:
        """Make a template for `format` from the runs of digits and letters in most examples."""
        texts = list(self.examples)
        parts = [_RUN.split(texts[at]) for at in spread_indices(len(texts), _PATTERN_SAMPLE)]
        marks = Counter(tuple(each[::2]) for each in parts).most_common(1)[0][0]
        alike = [each for each in parts if tuple(each[::2]) == marks]
        moments = [self.examples["".join(each)] for each in alike]
        pattern, left = [part.replace("{", "{{").replace("}", "}}") for part in alike[0]], {*_PARTS}
        for at in range(1, len(pattern), 2):
            runs = [each[at] for each in alike]
            hits = {
                (part, way): sum(map(str.__eq__, map(way.format, moments), runs))
                for part, ways in _PARTS.items()
                for way in ways
                if part in left
            }
            best = max(hits, key=hits.__getitem__, default=None)
            if best and hits[best] >= 0.9 * len(runs):
                left.remove(best[0])
                pattern[at] = best[1]
            elif len(set(runs)) > 1:
                return ""
        return "".join(pattern)

    def _refusal(self, text: str, fault: str) -> UserError:
        # A day after the twelfth shows which part comes first.
        example = max(self.examples, key=lambda e: self.examples[e].day > 12, default="2024-12-31")
        return UserError(f"{quoted(text)} {fault}; {self.column.name} is written like {example}.")


def _moment(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=float(seconds))
