"""Tell what one cell looks like. The patterns suit both Python's `re` and Arrow's RE2."""

import re
from collections.abc import Collection
from enum import Enum, auto

import pyarrow as pa
import pyarrow.compute as pc

FORMULA_ERRORS = (
    *("#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!"),
    *("#wert!", "#zahl!", "#bezug!", "#valeur!", "#¡div/0!", "#¡valor!"),
)
_ERROR_CELLS = (
    *FORMULA_ERRORS,
    *("#n/a", "#n/a n/a", "#na", "#nv", "#n/d"),  # these are also typed on purpose
    *("1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan", "1.#inf", "-1.#inf"),
)
_INFINITIES = tuple(
    sign + word for sign in ("", "+", "-", "−") for word in ("inf", "infinity", "∞")
)
# In lower case.
GAP_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "(null)", "\\n", "none"}
    | {"nil", "missing", "(blank)", "-", "--", "---", "–", "—", "−", "?", ".", "..", "...", "…"}
    | {*_ERROR_CELLS, *_INFINITIES}
)
# In lower case: a value beyond what the instrument can measure.
DETECTION_LIMIT = (
    r"(?:[<>≤≥]=? ?(?:[-+−]?[0-9.,]+(?:e[-+]?[0-9]+)?(?: ?[^ ]{1,8})?|[a-z]{2,4})"
    r"|n\.? ?d\.?|b\.?d\.?l?\.?|lo[dq]|blq|not detected|below [a-z ]+)"
)

GROUP_SPACES = " \u00a0\u202f\u2009"
GROUP_MARKS = GROUP_SPACES + "'’"
MINUS_SIGNS = "−–‒‐‑－"
FULL_WIDTH = dict(zip("０１２３４５６７８９．，＋", "0123456789.,+", strict=True))
# Trimmed from a number: spaces, and the wrappers that make a spreadsheet keep it as text.
PADDING = GROUP_SPACES + "\t\n\u200b\u200e\u200f\u3000'\"="
_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[€£¥₹₽₩₺₪₫฿₴₦₱¢]|(?:USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|CNY|SEK|NOK|DKK|PLN"
    r"|kr\.?|Rs\.?|Fr\.|zł|Kč))"
)
_UNIT = r"(?![eE][-+]?\d)(?:[%‰°]|[^\W\d_])[^\s(),;|]{0,11}"
# Behind a number, as in "12.3 E" and "4.1*". Attached, O and l are rather digits gone wrong.
FLAG_SIGN = r" ?[*†‡#^]{1,3}"
FLAG_LETTER = r"(?: [A-Za-jl-z]|[A-HJ-NP-Za-jmnp-z]| ?[(\[][A-Za-z]{1,2}[)\]])"
# "None" is a gap among numbers, but an answer among words.
GAPS_AMONG_WORDS = GAP_WORDS - {"none", "nil"}


def unsigned_number(decimal: str) -> str:
    """Make the pattern of a number with this decimal mark, and any thousands mark."""
    point, other = (r"\.", ",") if decimal == "point" else (",", r"\.")
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{other}{GROUP_MARKS}][0-9]{{3}})+"
    lakhs = (
        rf"[1-9][0-9]?(?:{other}[0-9]{{2}})+{other}[0-9]{{3}}" if decimal == "point" else grouped
    )
    whole = f"(?:[0-9]+|{grouped}|{lakhs})"
    return rf"(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+|[dD][-+][0-9]+)?"


_SIGNS = rf"[-+{MINUS_SIGNS}({GROUP_SPACES}]{{0,3}}"
_NUMBER = re.compile(
    rf"{_SIGNS}(?P<currency>{_CURRENCY})?{_SIGNS}"
    rf"(?P<digits>{unsigned_number('point')}|{unsigned_number('comma')})"
    rf"[-){GROUP_SPACES}]{{0,2}}?(?P<unit>(?<!-)(?:{_CURRENCY}|{_UNIT}))?[-)]?"
)
_ANNOTATED = re.compile(rf"-?\d+(?:[.,]\d+(?:{FLAG_LETTER}|k)|[.,]?\d*{FLAG_SIGN})")
_KNOWN_UNIT = re.compile(
    r"[(\[<].*[)\]>]|.*[%‰°µμ²³^$€£].*|[^ ]{1,6} ?/ ?[^ ]{1,6}|-"
    r"|[kcmnudMG]?(?:m|g|l|L|s|V|A|W|Wh|J|N|Pa|Hz|mol|M|bar|cal|Ohm)[23]?|[CFKht]"
    r"|(?i:units?|einheit|pp[mbt]|min|sec|hrs?|hours|days|years|yrs?|deg ?[cf]?|rpm|psi|lbs?|oz|in"
    r"|ft|mph|mpg|hp|db|mmhg|bpm|ntu|a\.?u\.?|pct|percent|counts?|usd|eur|gbp|chf"
    r"|float\d*|int\d*|integer|double|numeric|string|continuous|discrete)"
)
LONGEST_NUMBER = 400  # characters
_IS_CURRENCY = re.compile(_CURRENCY)
_IS_DETECTION_LIMIT = re.compile(DETECTION_LIMIT)

_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_CLOCK = r"\d{1,3}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:z|[a-z]{3,4}|[-+]\d\d:?\d*)?"
_CALENDAR = "|".join(
    [
        r"\d{4}[-/.] ?\d\d?[-/.] ?\d\d?\.?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)",
        r"\d{4}[-/]\d\d|\d\d?/\d{4}|\d{4}[- ]?[qw]\d\d?|q[1-4][- ]\d{4}|\d{4}年.+|\d{8}t\d+z?",
        rf"{_DAY}[- /]?{_MONTH}(?:[-, /]*\d{{2,4}})?|{_MONTH}[- /]{_DAY}(?:[-, /]+\d{{2,4}})?",
        rf"{_MONTH}[- /]\d{{4}}|\d{{4}}[- /]{_MONTH}(?:[- /]\d\d?)?",
    ]
)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? "
_DATE = re.compile(rf"(?:{_WEEKDAY})?(?:{_CALENDAR})(?:[t, ]+{_CLOCK})?|{_CLOCK}", re.IGNORECASE)


class CellKind(Enum):
    BLANK = auto()
    GAP = auto()  # a word for a missing value
    NUMBER = auto()
    QUANTITY = auto()  # a number with a unit, which may as well be a name: "400 nm"
    TEXT = auto()


def match_number(cell: str) -> re.Match[str] | None:
    """Match a number in any spelling, with the groups `currency`, `digits` and `unit`."""
    if not cell.isascii():
        cell = cell.translate(str.maketrans(FULL_WIDTH))
    return _NUMBER.fullmatch(cell.strip(PADDING)) if len(cell) < LONGEST_NUMBER else None


def is_annotated(cell: str) -> bool:
    """Whether a cell is a number with a flag or a suffix behind it, such as 12.3 E."""
    return bool(_ANNOTATED.fullmatch(cell))


def is_currency(sign: str) -> bool:
    return bool(_IS_CURRENCY.fullmatch(sign))


def is_unit(cell: str) -> bool:
    return bool(_KNOWN_UNIT.fullmatch(cell))


def are_among(
    texts: pa.Array | pa.ChunkedArray, gap_words: Collection[str], na_label: str | None
) -> pa.Array:
    """Mark the trimmed texts that are one of these words for a gap, and not a column's label."""
    found = pc.is_in(pc.utf8_lower(texts), pa.array(gap_words))
    return pc.and_not(found, pc.equal(texts, na_label)) if na_label else found


def is_gap(cell: str) -> bool:
    folded = cell.strip(PADDING).lower()
    return folded in GAP_WORDS or bool(_IS_DETECTION_LIMIT.fullmatch(folded))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell.strip()))


def kind_of(cell: str) -> CellKind:
    if cell.replace(".", "", 1).isdecimal() or (
        cell.isascii() and cell.replace(",", "", 1).isdigit()
    ):
        return CellKind.NUMBER
    if not cell.strip():
        return CellKind.BLANK
    if is_gap(cell):
        return CellKind.GAP
    if number := match_number(cell):
        unit = number["unit"]
        return CellKind.QUANTITY if unit and not is_currency(unit) else CellKind.NUMBER
    return CellKind.TEXT


def rough_value(cell: str) -> float | None:
    """Guess a lone cell's value, well enough to tell a header from data."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return float(cell)
    if not (number := match_number(cell)):
        return None
    digits = re.sub(f"[{GROUP_MARKS}]", "", number["digits"]).lower().replace("d", "e")
    *whole, fraction = re.split("[.,]", digits)
    size = float(f"{''.join(whole)}.{fraction}" if whole else fraction)
    return -size if cell.strip(PADDING)[0] in "-(" + MINUS_SIGNS else size
