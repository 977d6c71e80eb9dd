"""A cell is a number or a date where Excel can hold it whole, and otherwise its text."""

import datetime
import functools
import math
import re
from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa

from firviz.export.fields import Field
from firviz.export.formats.numerals import numbers_in
from firviz.model.analysis import Rows
from firviz.tables import Stored, as_text
from firviz.tables.patterns import MINUS_SIGNS, is_currency

Cell = tuple[str | bool | float, str]  # a value, and its number format or ""

_MOST_DIGITS, _LONG = 15, 1e11
# Excel counts days from here. It has no earlier dates, and is a day out until March 1900.
DAY_ZERO, _FIRST_DAY = datetime.datetime(1899, 12, 30), datetime.datetime(1900, 3, 1)
_MILLISECONDS = r"(\.\d{1,3}0*)?"
_INSTANT = re.compile(rf"\d{{4}}-\d\d-\d\d( \d\d:\d\d:\d\d{_MILLISECONDS})?")
_CLOCK = re.compile(rf"(\d{{1,7}}):(\d\d):(\d\d){_MILLISECONDS}")
_PADDED = re.compile(r"[.,](\d*0)\s*$")
_AMOUNT = re.compile(r"([^\d.,]*)([.,]?\d(?:[\d.,'’\s]*\d)?)(\D*)")
_SIGNS = f"[-+(){MINUS_SIGNS}]"


def cells_of(field: Field) -> Callable[[Rows], Iterator[Cell]]:
    numbers = numbers_in(field) if field.untyped else None
    stored = field.source.stored if field.source and not field.untyped else None
    amounts = field.source.values if field.source and field.untyped else None

    def take(rows: Rows) -> Iterator[Cell]:
        cells = field.take(rows)
        texts = as_text(cells).fill_null("").to_pylist()
        if amounts is not None and pa.types.is_string(cells.type):
            bare = np.full(len(rows), np.nan) if numbers is None else numbers[rows]
            return map(_as_spelled, texts, bare.tolist(), amounts[rows].tolist())
        if numbers is not None:
            return map(_as_typed, texts, numbers[rows].tolist())
        ways = [_way_for(cells.type)] * len(rows)
        if stored is not None and pa.types.is_string(cells.type):
            ways = [_BY_STORED.get(kind, _text) for kind in stored[rows].tolist()]
        return (way(text) if text else ("", "") for way, text in zip(ways, texts, strict=True))

    return take


def as_stored(text: str, kind: Stored) -> Cell:
    """Turn the reader's text of a cell back into what a workbook stores."""
    return _BY_STORED.get(kind, _text)(text)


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


def _as_spelled(text: str, bare: float, amount: float) -> Cell:
    """Give a bare number, or else money or a percentage in a format that shows it as it came."""
    if not math.isnan(bare) or math.isnan(amount) or not (parts := _AMOUNT.fullmatch(text.strip())):
        return _as_typed(text, bare)
    before, digits, after = parts.groups()
    sign = re.sub(_SIGNS, "", before + after).strip()
    figures = re.sub(r"\D", "", digits)
    fraction = len(re.split(r"\D", digits)[-1]) if not digits.isdecimal() else 0
    # The last mark may be one of thousands.
    fits = (n for n in (0, fraction) if math.isclose(float(figures), abs(amount) * 10**n))
    decimals = next(fits, None) if len(figures) <= _MOST_DIGITS else None
    if decimals is None or not (sign == "%" or is_currency(sign)):
        return text, ""
    is_grouped = len(digits) - len(figures) > bool(decimals)
    number = ("#,##0" if is_grouped else "0") + "." * bool(decimals) + "0" * decimals
    left, right = (re.sub(_SIGNS, "", side) for side in (before, after))
    if sign == "%":
        amount, code = float(Decimal(repr(amount)).scaleb(-2)), left + number + right
    else:
        code = f'"{left}"' * bool(left) + number + f'"{right}"' * bool(right)
    return amount, f"{code};({code})" if "(" in before else code


def _instant(text: str) -> Cell:
    """Excel has no time zones, and counts in milliseconds."""
    parts = _INSTANT.fullmatch(text)
    if not parts or text < f"{_FIRST_DAY:%Y-%m-%d}":
        return text, ""
    days = (datetime.datetime.fromisoformat(text) - DAY_ZERO) / datetime.timedelta(days=1)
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
