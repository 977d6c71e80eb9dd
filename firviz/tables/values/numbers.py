"""Read a column of text as numbers, in a format that is already decided."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.notes import Respelling
from firviz.tables.patterns import (
    DETECTION_LIMIT,
    FLAG_LETTER,
    FLAG_SIGN,
    FULL_WIDTH,
    GAP_WORDS,
    GROUP_MARKS,
    GROUP_SPACES,
    MINUS_SIGNS,
    PADDING,
    is_currency,
    unsigned_number,
)
from firviz.tables.raw import sample_of
from firviz.tables.values.durations import as_seconds
from firviz.tables.values.number_format import SUFFIXES, NumberFormat, find_number_format
from firviz.tables.values.plain import finite_floats, read_plain

_NO_ROWS = np.arange(0)
# Only words that leave a number as it is: "million" or "inches" would not.
_REMARK = r" +[(\[]?(?i:provis|prelim|estim|revised|approx|vorläufig|geschätzt)[\pL.]*[)\]]?"
_TO_ASCII = dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(GROUP_SPACES[1:], " ") | FULL_WIDTH


@dataclass(frozen=True)
class ParsedColumn:
    values: np.ndarray  # float64, with NaN wherever there is no finite number
    # Indices of the cells that are neither numbers nor signs of a gap, and of those like "<0.05".
    words: np.ndarray = field(default_factory=lambda: _NO_ROWS)
    beyond_limit: np.ndarray = field(default_factory=lambda: _NO_ROWS)
    respelled: Mapping[Respelling, np.ndarray] = field(default_factory=dict)


def read_numbers(cells: pa.ChunkedArray, spelling: NumberFormat, decimal: str) -> ParsedColumn:
    if spelling.plain and (quickly := read_plain([cells], decimal)) is not None:
        return ParsedColumn(quickly[0])
    typed = pc.utf8_trim(cells.combine_chunks().fill_null(""), PADDING)
    text = _without_unit(_replaced(typed, _TO_ASCII), spelling.unit)
    values = as_seconds(text) if spelling.is_duration else _read(text, decimal).copy()
    unread = np.flatnonzero(np.isnan(values))
    respelled: dict[Respelling, np.ndarray] = {}
    if spelling.is_duration:
        respelled["duration"] = np.flatnonzero(~np.isnan(values))
    elif len(unread):
        for how, mended in _respellings(text.take(unread), text, typed, spelling, decimal):
            numbers = _read(mended, decimal)
            if (is_new := ~np.isnan(numbers) & np.isnan(values[unread])).any():
                respelled[how] = unread[is_new]
                values[unread[is_new]] = numbers[is_new]
        unread = unread[np.isnan(values[unread])]
    folded = pc.utf8_lower(typed.take(unread))
    is_gap = np.asarray(pc.is_in(folded, pa.array(GAP_WORDS)))
    is_limit = np.asarray(pc.match_substring_regex(folded, f"^{DETECTION_LIMIT}$"))
    return ParsedColumn(values, unread[~is_gap & ~is_limit], unread[~is_gap & is_limit], respelled)


def numbers_in(columns: Sequence[pa.ChunkedArray]) -> list[np.ndarray]:
    """Read a few columns as numbers, before it is known which rows are the table's."""
    spellings = [find_number_format(sample_of(each, 200)) or NumberFormat() for each in columns]
    usual = next((each.decimal for each in spellings if each.decimal), "point")
    return [
        read_numbers(cells, spelling, spelling.decimal or usual).values
        for cells, spelling in zip(columns, spellings, strict=True)
    ]


def _respellings(
    odd: pa.Array, text: pa.Array, typed: pa.Array, spelling: NumberFormat, decimal: str
) -> Iterator[tuple[Respelling, pa.Array]]:
    """Rewrite the `odd` cells as plain numbers, in each way that the whole column allows."""

    def count(cells: pa.Array, pattern: str) -> int:
        return pc.match_substring_regex(cells, pattern).true_count

    if spelling.scaled:
        scaled = odd
        for suffix, power in SUFFIXES.items():
            scaled = pc.replace_substring_regex(scaled, rf"(\d) ?{suffix}(\)?)$", rf"\1e{power}\2")
        yield "suffix", scaled
    flag = f"{FLAG_SIGN}|{FLAG_LETTER}" if spelling.takes_letters_as_flags else FLAG_SIGN
    yield (
        "flag",
        pc.replace_substring_regex(odd, rf"(\d)(?:{flag}|(?:{FLAG_SIGN})?{_REMARK})$", r"\1"),
    )
    own, other = ("[.]", ",") if decimal == "point" else (",", "[.]")
    as_thousands = rf"^\D*[1-9]\d{{0,2}}{other}\d{{3}}(?:\D|$)"
    if 0 < count(odd, other) <= count(text, own) and not count(text, as_thousands):
        yield "mark", pc.replace_substring_regex(odd, other, own.strip("[]"))
    # The accounting format has brackets for a loss, and a dash for zero.
    signed_dash = rf"^\Q{spelling.unit}\E *[-–]+$|^[-–]+ *\Q{spelling.unit}\E$"
    if count(text, r"^\(.*\d.*\)$") or (is_currency(spelling.unit) and count(typed, signed_dash)):
        yield "dash", pc.replace_substring_regex(odd, r"^[-—]{1,2} *$", "0")


def _content(text: pa.Array) -> bytes:
    """Return all the cells' bytes, to see quickly whether a step has anything to do."""
    buffer = text.buffers()[2]
    return b"" if buffer is None else buffer.to_pybytes()


def _without_unit(text: pa.Array, unit: str) -> pa.Array:
    """Remove a unit from either end of the digits. The "m" of "5m30" stays."""
    if not unit:
        return text
    at_an_end = rf"^([-+( ]*)\Q{unit}\E *| *\Q{unit}\E([-)*]?)$"
    return pc.replace_substring_regex(text, at_an_end, r"\1\2")


def _read(text: pa.Array, decimal: str) -> np.ndarray:
    if b"(" in _content(text) or pc.any(pc.ends_with(text, "-")).as_py():
        # Accountants write a negative number as (12) or as 12-.
        text = pc.replace_substring_regex(text, r"^\( *([^()]*?) *\)$|^([^-]+)-$", r"-\1\2")
    is_number = pc.match_substring_regex(text, f"^(?:[-+] ?)?{unsigned_number(decimal)}$")
    marks = {",": ""} if decimal == "point" else {".": "", ",": "."}
    plain = dict.fromkeys(GROUP_MARKS, "") | marks | {"d": "e", "D": "e"}
    return finite_floats(_replaced(pc.if_else(is_number, text, None), plain))


def _replaced(text: pa.Array, replacements: dict[str, str]) -> pa.Array:
    content = _content(text)
    for old, new in replacements.items():
        if old.encode() in content:
            text = pc.replace_substring(text, old, new)
    return text
