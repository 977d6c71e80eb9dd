"""Read a column of text as numbers, in a format that is already decided."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.patterns import (
    DETECTION_LIMIT,
    FULL_WIDTH,
    GAP_WORDS,
    GROUP_MARKS,
    GROUP_SPACES,
    MINUS_SIGNS,
    PADDING,
    is_currency,
    unsigned_number,
)
from firviz.tables.values.number_format import NumberFormat

_NO_ROWS = np.arange(0)
_TO_ASCII = dict.fromkeys(MINUS_SIGNS, "-") | dict.fromkeys(GROUP_SPACES[1:], " ") | FULL_WIDTH
_COMMON_GAPS = ("", "NA", "N/A", "n/a", "null", "NULL", "None", "-", "?", ".", "#N/A")


@dataclass(frozen=True)
class ParsedColumn:
    values: np.ndarray  # float64, with NaN wherever there is no finite number
    words: np.ndarray  # indices of the cells that are neither numbers nor signs of a gap
    beyond_limit: np.ndarray  # indices of cells such as "<0.05"


def read_numbers(cells: pa.ChunkedArray, number_format: NumberFormat, decimal: str) -> ParsedColumn:
    if number_format.plain and (values := _read_plain(cells, decimal)) is not None:
        return ParsedColumn(values, _NO_ROWS, _NO_ROWS)
    text = pc.utf8_trim(cells.combine_chunks().fill_null(""), PADDING)
    values = _read_any(text, number_format.unit, decimal)
    unread = np.flatnonzero(np.isnan(values))
    folded = pc.utf8_lower(text.take(unread))
    is_gap = pc.is_in(folded, pa.array(GAP_WORDS)).to_numpy(zero_copy_only=False)
    is_limit = pc.match_substring_regex(folded, f"^{DETECTION_LIMIT}$").to_numpy(
        zero_copy_only=False
    )
    return ParsedColumn(values, unread[~is_gap & ~is_limit], unread[~is_gap & is_limit])


def finite_floats(numbers: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Any numeric array as float64, with NaN for nulls and infinities."""
    values = numbers.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _content(text: pa.Array) -> bytes:
    """All the cells' characters, to see at a glance whether a step has anything to do."""
    buffer = text.buffers()[2]
    return b"" if buffer is None else buffer.to_pybytes()


def _read_plain(cells: pa.ChunkedArray, decimal: str) -> np.ndarray | None:
    """The quick way, for digits, one decimal mark and the commonest gaps; None for all else."""
    # Arrow's cast is slow to fail on many cells, so it is tried on a few first.
    promising = decimal == "point" and (len(cells) < 2000 or _cast(cells[:500]) is not None)
    if promising and (values := _cast(cells)) is not None:
        return values
    text = cells.combine_chunks()
    content = _content(text)
    if (b"," if decimal == "point" else b".") in content:
        return None
    if decimal == "comma" and content:
        validity, offsets, _ = text.buffers()
        buffers = [validity, offsets, pa.py_buffer(content.replace(b",", b"."))]
        text = pa.Array.from_buffers(text.type, len(text), buffers, offset=text.offset)
    if b" " in content:
        text = pc.ascii_trim_whitespace(text)
    is_gap = pc.is_in(text, pa.array(_COMMON_GAPS))
    return _cast(pc.if_else(is_gap, None, text) if is_gap.true_count else text)


def _cast(text: pa.Array | pa.ChunkedArray) -> np.ndarray | None:
    try:
        return finite_floats(text)
    except pa.ArrowInvalid:
        return None


def _read_any(text: pa.Array, unit: str, decimal: str) -> np.ndarray:
    text = _replaced(text, _TO_ASCII)
    if unit:
        # Only at either end of the digits: the "m" of "5m30" stays, and the cell is no number.
        literal = rf"\Q{unit}\E"
        if is_currency(unit):
            # The accounting format shows zero as a dash.
            text = pc.replace_substring_regex(text, rf"^{literal} *-$|^- *{literal}$", "0")
        at_an_end = rf"^([-+( ]*){literal} *| *{literal}([-)]?)$"
        text = pc.replace_substring_regex(text, at_an_end, r"\1\2")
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
