"""Find how a column spells its numbers. That is decided for a whole column, never for a cell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from firviz.tables.patterns import (
    FLAG_LETTER,
    FLAG_SIGN,
    LONGEST_NUMBER,
    is_currency,
    is_date,
    is_gap,
    is_unit,
    match_number,
    rough_value,
    unsigned_number,
)
from firviz.tables.values.durations import are_durations

OTHER_MARK = {"point": "comma", "comma": "point"}
#: The power of ten that each stands for.
SUFFIXES = {
    "k": 3,
    "K": 3,
    "M": 6,
    "m": 6,
    "mn": 6,
    "MM": 6,
    "B": 9,
    "b": 9,
    "bn": 9,
    "G": 9,
    "T": 12,
}

_PLAIN = re.compile(r" *[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)? *", re.ASCII)
# A short cut for the commonest column of all.
_ALL_WITH_POINTS = re.compile(r"(?:-?\d++\.?\d*+(?:e[-+]\d++)?\n)++", re.ASCII)
_PROVES_POINT = re.compile(r"\.(?!\d{3}\D)")
_FITS = {decimal: re.compile(unsigned_number(decimal)) for decimal in OTHER_MARK}
_FLAG = re.compile(rf"(?<=\d)(?:{FLAG_SIGN}|{FLAG_LETTER})$")
_SUFFIX = re.compile(rf"(?<=\d)( ?)({'|'.join(SUFFIXES)})(?=\)?(?: ?[€£$])?$)")
_NO_SUFFIX = re.compile(r"(?i)temp|kelvin|molar|conc")  # K and M are units there
_COORDINATE = re.compile(r"(?i)^(?:gps\W?)?(?:lat|lon|lng|latitude|longitude|\w+ngrad)\b")
_STRAYS = 2  # so few cells may be slips, and prove nothing against many


@dataclass(frozen=True)
class NumberFormat:
    decimal: str | None = None  # the decimal mark that the column itself proves
    doubtful: str = ""  # otherwise a cell such as "1,234", which reads either way
    hint: str | None = None  # the decimal mark that the column's other cells suggest
    unit: str = ""  # a unit, percent or currency sign that goes with the numbers
    plain: bool = True  # whether the sample held only digits, signs and one mark a cell
    scaled: bool = False  # whether `SUFFIXES` are meant
    is_duration: bool = False
    always_marked: bool = False  # whether every number is like `doubtful`

    @property
    def takes_letters_as_flags(self) -> bool:
        return not self.scaled and (len(self.unit) < 2 or is_currency(self.unit))


def find_number_format(
    sample: Sequence[str], header: str = "", may_be_classes: bool = True
) -> NumberFormat | None:
    """Find how a column spells numbers, from cells in their order; None if it holds none."""
    joined = "\n".join(sample) + "\n"
    if _ALL_WITH_POINTS.fullmatch(joined) and len(_PROVES_POINT.findall(joined)) > _STRAYS:
        return NumberFormat("point")
    digits = [cell.strip(" +-") for cell in sample if _PLAIN.fullmatch(cell)]
    starts = (cell.strip()[:LONGEST_NUMBER] for cell in sample if not _PLAIN.fullmatch(cell))
    others = [cell for cell in starts if not is_gap(cell)]
    if len(others) > len(digits) and are_durations(others, header):
        return NumberFormat(plain=False, is_duration=True)
    filled, is_plain = len(digits) + len(others), len(others) <= len(sample) / 50
    others = [cell for cell in others if not is_date(cell)]
    if scaled := _has_suffixes(others, digits, header):
        others = [_SUFFIX.sub("", cell) for cell in others]
    elif _has_flags(others, filled):
        others = [_FLAG.sub("", cell) for cell in others]

    numbers = list(filter(None, map(match_number, others)))
    signs = [number["currency"] or number["unit"] or "" for number in numbers]
    unit, count = (Counter(filter(None, signs)).most_common(1) or [("", 0)])[0]
    # A spreadsheet may show a currency on some rows only; "12a" on some rows is not a unit.
    if not is_currency(unit) and 2 * count <= filled:
        unit = ""
    own = [number for number, sign in zip(numbers, signs, strict=True) if sign in ("", unit)]
    digits += [number["digits"] for number in own]
    if 5 * len(digits) < 2 * filled or (may_be_classes and _are_classes(own, unit)):
        return None
    found = _decimal_mark(digits)
    if found[1] and _COORDINATE.search(header):  # no angle is in the thousands
        found = mark_in(found[1]), "", None, False
    return NumberFormat(*found[:3], unit, is_plain and not unit, scaled, always_marked=found[3])


def mark_in(number: str) -> str:
    return "comma" if "," in number else "point"


def _has_suffixes(others: Sequence[str], plain: Sequence[str], header: str) -> bool:
    """Whether letters such as K and M multiply the numbers, and are no units, flags or names."""
    found = [
        (match, cell)
        for cell in others
        if (match := _SUFFIX.search(cell)) and match_number(_SUFFIX.sub("", cell))
    ]
    suffixes = {match[2] for match, _ in found}
    lettered = sum(bool(re.search(r"\d ?[A-Za-z]", cell)) for cell in others)
    if not found or 5 * len(found) < 4 * lettered:
        return False
    if suffixes & {"k", "bn", "mn"} or (len(suffixes) > 1 and suffixes & {"K", "M"}):
        return True
    if not suffixes <= {"K", "M", "B"} or _NO_SUFFIX.search(header):
        return False
    if any(is_currency(cell[:1]) for _, cell in found):
        return True
    if 2 * sum(bool(match[1]) for match, _ in found) > len(found):
        return False
    # A flagged number is of a size with the others, where one with a suffix is far smaller.
    sizes = [abs(rough_value(_SUFFIX.sub("", cell)) or 0) for _, cell in found]
    if plain:
        return 3 * median(sizes) < max(
            abs(rough_value(cell) or 0) for cell in plain
        ) or suffixes == {"K"}
    return suffixes != {"B"} or any(size % 1 for size in sizes)


def _has_flags(others: Sequence[str], filled: int) -> bool:
    """Whether marks behind the numbers are quality flags, unlike a unit or seats 1A and 2B."""
    flagged = [cell for cell in others if _FLAG.search(cell)]
    if 2 * len(flagged) <= filled:
        return True
    names = sum(bool(re.fullmatch(r"\d+[A-Za-z]", cell)) for cell in flagged)
    letters = {cell[-1] for cell in flagged}
    return 2 * names < len(flagged) and (len(letters) > 1 or not letters.pop().isalpha())


def _are_classes(numbers: Sequence[re.Match[str]], unit: str) -> bool:
    """Whether cells are classes such as 1Fam and 4WD, rather than numbers with a unit."""
    if not (len(unit) > 1 and unit.isalpha()) or is_unit(unit) or is_currency(unit):
        return False
    is_attached = all(
        number.end("digits") == number.start("unit") for number in numbers if number["unit"]
    )
    return is_attached and len({number["digits"] for number in numbers}) <= 6


def _decimal_mark(digits: Sequence[str]) -> tuple[str | None, str, str | None, bool]:
    """Work out the `decimal`, `doubtful`, `hint` and `always_marked` of a `NumberFormat`."""
    marked = [number for number in digits if "." in number or "," in number]
    proofs: Counter[str] = Counter()
    doubtful, both_marks = [], len(set(map(mark_in, marked))) > 1
    for number in marked:
        fitting = [decimal for decimal, pattern in _FITS.items() if pattern.fullmatch(number)]
        if len(fitting) != 1:
            doubtful.append(number)
            continue
        proofs[fitting[0]] += 1
        if proofs.total() > _STRAYS and not both_marks:
            break
    decimal = max(proofs, key=proofs.__getitem__, default=None)
    count = proofs[decimal] if decimal else 0
    if not doubtful or count > _STRAYS or (count and len(marked) <= 10 * count):
        return decimal, "", None, False
    mark = mark_in(doubtful[0])
    # One mistyped "1,5" does not turn a column of "1.234" into thousands.
    if decimal and any(mark_in(number) == mark and number not in doubtful for number in marked):
        return None, doubtful[0], decimal, False
    # 950 beside 1,050 is a count passing a thousand, more likely than a jump from 950 to 1.05.
    passes_a_thousand = any(len(number) == 3 and number.isdecimal() for number in digits) and any(
        len(number) == 5 for number in doubtful
    )
    hint = OTHER_MARK[mark] if passes_a_thousand else None
    return None, doubtful[0], hint, len(doubtful) == len(digits)
