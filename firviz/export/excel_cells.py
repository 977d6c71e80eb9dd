"""A cell is a number or a date where Excel can hold it whole, and otherwise its text."""

import datetime
import functools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats, Mask
from firviz.analysis.results import Rows
from firviz.export.fields import Field
from firviz.export.numerals import matching, numbers_in
from firviz.tables import Stored, as_text

Cell = tuple[str | bool | float, str]  # a value, and its number format or ""

_MOST_DIGITS, _LONG = 15, 1e11
# Excel counts days from here. It has no earlier dates, and is a day out until March 1900.
_DAY_ZERO, _FIRST_DAY = datetime.datetime(1899, 12, 30), datetime.datetime(1900, 3, 1)
_MILLISECONDS = r"(\.\d{1,3}0*)?"
_INSTANT = re.compile(rf"\d{{4}}-\d\d-\d\d( \d\d:\d\d:\d\d{_MILLISECONDS})?")
_CLOCK = re.compile(rf"(\d{{1,7}}):(\d\d):(\d\d){_MILLISECONDS}")
_PADDED = re.compile(r"[.,](\d*0)\s*$")


@dataclass(frozen=True)
class Cells:
    """Some rows of a field. Most are numbers with no format; the others often repeat."""

    plain: Floats  # NaN for the others
    others: list[Cell]
    places: Rows  # of each of the others among those

    def at(self, i: int) -> Cell:
        return (
            self.others[self.places[i]] if np.isnan(self.plain[i]) else (float(self.plain[i]), "")
        )


def cells_of(field: Field) -> Callable[[Rows], Cells]:
    numbers = numbers_in(field) if field.untyped else None
    stored = field.source.stored if field.source and not field.untyped else None

    def take(rows: Rows) -> Cells:
        cells, kinds = field.take(rows), None
        texts, plain = as_text(cells).fill_null(""), np.full(len(rows), np.nan)
        if numbers is not None:
            plain = np.where(matching(texts, _PADDED.pattern), np.nan, numbers[rows])
        elif stored is not None and pa.types.is_string(cells.type):
            kinds = stored[rows]
        elif pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type):
            plain = _floats(cells)
        is_other: Mask = ~(np.abs(plain) < _LONG)
        plain[is_other] = np.nan

        def cell(text: str, row: int, kind: int) -> Cell:
            if numbers is not None:
                return _as_typed(text, float(numbers[row]))
            way = usual if kinds is None else _BY_STORED.get(kind, _text)
            return way(text) if text else ("", "")

        usual, places = _way_for(cells.type), np.zeros(len(rows), dtype=np.intp)
        own_kinds = np.zeros(len(rows), dtype=np.intp) if kinds is None else kinds
        keys = np.asarray(texts.dictionary_encode().indices) * 16 + own_kinds
        _, firsts, places[is_other] = np.unique(keys[is_other], True, True)
        firsts = np.flatnonzero(is_other)[firsts]
        each = texts.take(firsts).to_pylist(), rows[firsts].tolist(), own_kinds[firsts].tolist()
        return Cells(plain, list(map(cell, *each)), places)

    return take


def _floats(cells: pa.Array) -> Floats:
    """By way of their digits, which a single-precision number would else gain."""
    exact = as_text(cells) if cells.type.bit_width < 64 else cells
    return np.array(exact.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def _text(text: str) -> Cell:
    return text, ""


def _boolean(text: str) -> Cell:
    return text.lower() == "true", ""


def _float(text: str) -> Cell:
    return (value if math.isfinite(value := float(text)) else text), ""


def _exact(text: str) -> Cell:
    """An integer or a decimal."""
    whole, _, fraction = text.lstrip("-").partition(".")
    if len((whole + fraction.rstrip("0")).lstrip("0")) > _MOST_DIGITS:
        return text, ""
    return _as_typed(text, float(text))


def _stored_number(text: str) -> Cell:
    return _exact(text) if text.lstrip("-").isdecimal() else _float(text)


def _as_typed(text: str, value: float) -> Cell:
    """The number, shown with the zeros that its text ends in and with no exponent added."""
    if math.isnan(value):
        return text, ""
    if (padded := _PADDED.search(text)) and (decimals := len(padded[1])) <= _MOST_DIGITS:
        # The mark may be one of thousands.
        digits = float(re.sub(r"\D", "", text))
        if math.isclose(digits, abs(value) * 10**decimals):
            return value, "0." + "0" * decimals
    return value, "0" if value.is_integer() and _LONG <= abs(value) < 1e15 else ""


def _instant(text: str) -> Cell:
    """Excel has no time zones, and counts in milliseconds."""
    parts = _INSTANT.fullmatch(text)
    if not parts or text < f"{_FIRST_DAY:%Y-%m-%d}":
        return text, ""
    days = (datetime.datetime.fromisoformat(text) - _DAY_ZERO) / datetime.timedelta(days=1)
    return days, "yyyy-mm-dd" + (" hh:mm:ss" if parts[1] else "") + (".000" if parts[2] else "")


def _clock(text: str, hours_format: str) -> Cell:
    """Excel shows no negative time."""
    if not (parts := _CLOCK.fullmatch(text)):
        return text, ""
    hours, minutes, seconds, fraction = map(float, parts.groups("0"))
    value = (3600 * hours + 60 * minutes + seconds + fraction) / 86_400
    return value, f"{hours_format}:mm:ss" + (".000" if fraction else "")


_time = functools.partial(_clock, hours_format="hh")
_duration = functools.partial(_clock, hours_format="[h]")
_BY_STORED: dict[int, Callable[[str], Cell]] = {
    Stored.NUMBER: _stored_number,
    Stored.BOOLEAN: _boolean,
    Stored.DATE: _instant,
    Stored.DATETIME: _instant,
    Stored.TIME: _time,
    Stored.DURATION: _duration,
}
_BY_TYPE: dict[Callable[[pa.DataType], bool], Callable[[str], Cell]] = {
    pa.types.is_floating: _float,
    pa.types.is_integer: _exact,
    pa.types.is_decimal: _exact,
    pa.types.is_boolean: _boolean,
    pa.types.is_date: _instant,
    pa.types.is_timestamp: _instant,
    pa.types.is_time: _time,
    pa.types.is_duration: _duration,
}


def _way_for(kind: pa.DataType) -> Callable[[str], Cell]:
    return next((way for applies, way in _BY_TYPE.items() if applies(kind)), _text)
