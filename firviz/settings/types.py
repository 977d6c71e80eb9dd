"""The settings' own types. A validator's `ValueError` finishes "The setting must be …"."""

import re
from collections.abc import Iterable
from numbers import Integral
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from fir_core.methods.table import METHODS
from fir_core.preparing.preprocessing import parse_steps
from firviz.wording import spell_ranges

ROW_ORDER = "row"  # the `time` of rows that are in order as they stand
CROSS_VALIDATED, MOST_COMPONENTS = "cv", 20_000

_MOST_TEXTS, _LONGEST_TEXT = 1000, 5000
_ROW_RANGES = re.compile(r"\d{1,12}\.\.\d{1,12}|\d+(-\d+)?(,\d+(-\d+)?)*", re.ASCII)


def _names(value: Any) -> tuple[str, ...]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(map(str, value if many else [value]))


def _subject(value: Any) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(_names(value)))
    return () if names in (("none",), ("",)) else names


def _texts(value: Any) -> tuple[str, ...]:
    texts = tuple(dict.fromkeys(filter(None, map(str.strip, _names(value)))))
    if len(texts) > _MOST_TEXTS or any(len(text) > _LONGEST_TEXT for text in texts):
        raise ValueError(f"at most {_MOST_TEXTS:,} texts, of {_LONGEST_TEXT:,} characters each")
    return texts


def _encoding(name: Any) -> str:
    try:
        "a".encode(name).decode(name, "replace")
    except (LookupError, ValueError, TypeError):
        raise ValueError("a known encoding, such as utf-8, utf-16 or windows-1252") from None
    return name


def _methods(value: Any) -> list[str]:
    chosen = [name.lower() for name in _names(value)]
    if not chosen or set(chosen) - set(METHODS):
        raise ValueError(f"among {', '.join(METHODS)}")
    return chosen


def _row_numbers(value: Any) -> list[int]:
    rows = list(value) if isinstance(value, Iterable) else [value]
    # pydantic would read a mask as rows 0 and 1.
    if not all(isinstance(row, Integral) and not isinstance(row, bool) for row in rows):
        raise ValueError("whole numbers")
    return rows


def _row_ranges(value: Any) -> str | None:
    """Keep rows as text, since a stretch may hold a million. The table bounds them later."""
    if isinstance(value, str):
        text = re.sub(r"\s", "", value).replace("–", "-")
        if text in ("", "0"):
            return None
        if _ROW_RANGES.fullmatch(text):
            return text
    elif isinstance(value, Iterable) and min(rows := _row_numbers(value), default=0) > 0:
        return spell_ranges(map(int, rows))
    raise ValueError("row numbers from 1, such as 1-500")


Text = Annotated[str, BeforeValidator(str)]
#: Texts that may hold commas, so a flag is given once for each, and a link has them as JSON.
Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]
Encoding = Annotated[str, BeforeValidator(_encoding)]
Methods = Annotated[tuple[str, ...], BeforeValidator(_methods)]
Steps = Annotated[tuple[str, ...], BeforeValidator(lambda v: _names(parse_steps(_names(v))))]
Components = (
    Annotated[int, Field(ge=1, le=MOST_COMPONENTS)]
    | Annotated[str, Field(pattern=f"^{CROSS_VALIDATED}$")]
    | None
)
RowNumbers = Annotated[tuple[int, ...], BeforeValidator(_row_numbers)]
RowRanges = Annotated[str | None, BeforeValidator(lambda v: v if v is None else _row_ranges(v))]
ColumnNames = Annotated[tuple[str, ...], BeforeValidator(_names)]
SubjectNames = Annotated[tuple[str, ...], BeforeValidator(_subject)]
ColumnName = Annotated[Text, "a column, or the empty name"]
CategoryName = Annotated[str | None, BeforeValidator(lambda v: v if v is None else str(v) or None)]
#: One column, several that together tell the time, or `ROW_ORDER`.
TimeName = Annotated[
    str | None, BeforeValidator(lambda v: v if v is None else ",".join(_names(v)) or None)
]

LISTS = (ColumnNames, SubjectNames, Methods, Steps)
COLUMNS = (ColumnNames, SubjectNames, ColumnName, CategoryName, TimeName)
