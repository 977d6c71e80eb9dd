"""Find how a column spells its numbers. That is decided for a whole column, never for a cell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from firviz.tables.patterns import is_currency, is_date, is_gap, match_number, unsigned_number

_PLAIN = re.compile(r" *[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)? *", re.ASCII)
# A short cut for the commonest column of all.
_ALL_WITH_POINTS = re.compile(r"(?:-?\d++\.?\d*+(?:e[-+]\d++)?\n)++", re.ASCII)
_PROVES_POINT = re.compile(r"\.(?!\d{3}\D)")
_FITS = {decimal: re.compile(unsigned_number(decimal)) for decimal in ("point", "comma")}
_OTHER = {"point": "comma", "comma": "point"}


@dataclass(frozen=True)
class NumberFormat:
    decimal: str | None = None  # the decimal mark that the column itself proves
    doubtful: str = ""  # otherwise a cell such as "1,234", which reads either way
    hint: str | None = None  # the decimal mark that the sizes of such cells suggest
    unit: str = ""  # a unit, percent or currency sign that goes with the numbers
    plain: bool = True  # whether the sample held only digits, signs and one mark a cell


def find_number_format(sample: Sequence[str]) -> NumberFormat | None:
    """How a sample of a column's cells spells numbers; None if they are not numbers."""
    joined = "\n".join(sample) + "\n"
    if _ALL_WITH_POINTS.fullmatch(joined) and _PROVES_POINT.search(joined):
        return NumberFormat("point")
    digits = [cell.strip(" +-") for cell in sample if _PLAIN.fullmatch(cell)]
    others = [cell for cell in sample if not _PLAIN.fullmatch(cell) and not is_gap(cell)]
    numbers = [number for cell in others if not is_date(cell) and (number := match_number(cell))]
    signs = [number["currency"] or number["unit"] or "" for number in numbers]
    unit, count = (Counter(filter(None, signs)).most_common(1) or [("", 0)])[0]
    filled = len(digits) + len(others)
    # A spreadsheet may show a currency on some rows only; "12a" on some rows is not a unit.
    if not is_currency(unit) and 2 * count <= filled:
        unit = ""
    digits += [n["digits"] for n, sign in zip(numbers, signs, strict=True) if sign in ("", unit)]
    if 5 * len(digits) < 2 * filled:
        return None
    return _with_decimal_mark(digits, unit, plain=len(others) <= filled / 50 and not unit)


def _with_decimal_mark(digits: Sequence[str], unit: str, plain: bool) -> NumberFormat:
    marked = [number for number in digits if "." in number or "," in number]
    proofs: Counter[str] = Counter()
    both_marks = any("," in number for number in marked)
    for number in marked:
        fitting = [decimal for decimal, pattern in _FITS.items() if pattern.fullmatch(number)]
        if len(fitting) == 1:
            proofs[fitting[0]] += 1
            if not both_marks:
                break
    if proofs:
        decimal = proofs.most_common(1)[0][0]
        # One mistyped "1,5" does not turn a column of "1.234" into thousands.
        mark = "." if decimal == "point" else ","
        having = sum(mark in number for number in marked)
        stray = proofs[decimal] <= 2 and having == proofs[decimal] and len(marked) > 10 * having
        if not stray:
            return NumberFormat(decimal, unit=unit, plain=plain)
        marked = [number for number in marked if mark not in number]
    if not marked:
        return NumberFormat(unit=unit, plain=plain)
    # 950 beside 1,050 is a count passing a thousand, more likely than a jump from 950 to 1.05.
    passes_a_thousand = any(len(number) == 3 and number.isdecimal() for number in digits) and any(
        len(number) == 5 for number in marked
    )
    hint = _OTHER[mark_in(marked[0])] if passes_a_thousand else None
    return NumberFormat(None, marked[0], hint, unit, plain)


def mark_in(number: str) -> str:
    return "comma" if "," in number else "point"


def table_decimal(formats: Sequence[NumberFormat], separator: str | None) -> tuple[str, bool]:
    """The decimal mark for columns that prove none, and whether other columns prove it."""
    if proved := Counter(own.decimal for own in formats if own.decimal):
        return max(("point", "comma"), key=proved.__getitem__), True
    hints = Counter(own.hint for own in formats if own.hint)
    if hints and separator != "comma":
        return hints.most_common(1)[0][0], False
    has_commas = any("," in own.doubtful for own in formats)
    # Semicolons separate cells where the comma is taken by numbers.
    return "comma" if has_commas and separator == "semicolon" else "point", False
