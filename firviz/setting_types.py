"""The types that a setting can have: how each is checked, and spelled in a flag and in a link."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

from fir_core.preparing.preprocessing import parse_steps
from firviz.errors import UserError
from firviz.wording import listed, parse_ranges, spell_ranges

#: The `time` of rows that are in order as they stand.
ROW_ORDER = "row"
#: The `n_components` that asks for cross-validation.
CROSS_VALIDATED = "cv"

_ROW_RANGES = re.compile(r"|\d{1,12}\.\.\d{1,12}|\d+(-\d+)?(,\d+(-\d+)?)*", re.ASCII)


class Extent(NamedTuple):
    """What a link's positions and a flag's row numbers refer to."""

    names: Sequence[str] = ()
    n_rows: int = 0


class Unsuitable(Exception):
    """Its argument finishes the sentence "The setting must be …"."""


class Text:
    metavar = "NAME"
    repeatable = False  # whether a flag that is given twice adds to its first value

    def check(self, value: Any) -> Any:
        """The value in its one stored form, from any form that Python or JSON may bring."""
        return str(value)

    def from_flag(self, text: str, table: Extent) -> Any:
        return text

    def to_flag(self, value: Any) -> str:
        return str(value)

    def from_link(self, text: str, table: Extent) -> Any:
        return self.from_flag(text, table)

    def to_link(self, value: Any, table: Extent) -> str:
        return "" if value is None else self.to_flag(value)

    def options(self) -> Collection[str]:
        """The values that it can take, where those are few."""
        return ()

    def describe(self, value: Any) -> str:
        """For people to read."""
        return self.to_flag(value)


@dataclass(frozen=True)
class Encoding(Text):
    labels: Mapping[str, str]  # the usual ones

    def check(self, value: Any) -> str:
        with suppress(LookupError, ValueError, TypeError):
            "a".encode(value).decode(value, "replace")
            return value
        raise Unsuitable("a known encoding, such as utf-8, utf-16 or windows-1252")


@dataclass(frozen=True)
class Choice(Text):
    labels: Mapping[str, str]

    def check(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.labels:
            raise Unsuitable(listed(list(self.labels), 20, "or"))
        return value

    def options(self) -> Collection[str]:
        return self.labels

    def describe(self, value: Any) -> str:
        return self.labels[value]


@dataclass(frozen=True)
class Choices(Text):
    keys: Collection[str]
    repeatable = True

    def check(self, value: Any) -> tuple[str, ...]:
        chosen = tuple(name.lower() for name in _names(value))
        if not chosen or set(chosen) - set(self.keys):
            raise Unsuitable(f"among {', '.join(self.keys)}")
        return chosen

    def options(self) -> Collection[str]:
        return self.keys

    def from_flag(self, text: str, table: Extent) -> list[str]:
        return text.split(",")

    def to_flag(self, value: Any) -> str:
        return ",".join(value)


class Switch(Text):
    metavar = ""

    def check(self, value: Any) -> bool:
        if value not in (0, 1):
            raise Unsuitable("on or off: True or False, or in a link 1 or 0")
        return bool(value)

    def from_link(self, text: str, table: Extent) -> Any:
        return {"0": False, "1": True}.get(text, text)

    def to_link(self, value: Any, table: Extent) -> str:
        return str(int(value))

    def describe(self, value: Any) -> str:
        return "on" if value else "off"


@dataclass(frozen=True)
class Whole(Text):
    low: int
    high: int
    metavar = "N"

    def check(self, value: Any) -> int:
        if not (isinstance(value, Integral) and self.low <= int(value) <= self.high):
            raise Unsuitable(f"a whole number from {self.low} to {self.high:,}")
        return int(value)

    def from_flag(self, text: str, table: Extent) -> Any:
        return _number_or_text(int, text)

    def from_link(self, text: str, table: Extent) -> Any:
        """Where 0 is no value of its own, it asks for the automatic one."""
        value = self.from_flag(text, table)
        return None if value == 0 < self.low else value


class Components(Whole):
    def check(self, value: Any) -> Any:
        try:
            return value if str(value) == CROSS_VALIDATED else super().check(value)
        except Unsuitable as need:
            raise Unsuitable(f"{need}, or {CROSS_VALIDATED}") from None


class Steps(Text):
    """Of preprocessing, each with all its parameters spelled out."""

    metavar = "STEPS"
    repeatable = True

    def check(self, value: Any) -> tuple[str, ...]:
        try:
            return tuple(map(str, parse_steps(_names(value))))
        except ValueError as need:
            raise Unsuitable(need) from None

    def from_flag(self, text: str, table: Extent) -> list[str]:
        return text.split(",")

    def to_flag(self, value: Any) -> str:
        return ",".join(value) or "none"

    def describe(self, value: Any) -> str:
        return ", ".join(value)


@dataclass(frozen=True)
class Share(Text):
    """From a half to below 1."""

    slider: tuple[float, float, float]  # the usual range, and its step
    metavar = "X"

    def check(self, value: Any) -> float:
        if not (isinstance(value, Real) and 0.5 <= float(value) < 1):
            raise Unsuitable("at least 0.5 and below 1")
        return float(value)

    def from_flag(self, text: str, table: Extent) -> Any:
        return _number_or_text(float, text)


class SubsetShare(Share):
    def from_link(self, text: str, table: Extent) -> Any:
        """0 asks for the automatic one."""
        return None if text == "0" else self.from_flag(text, table)


class ColumnName(Text):
    """In a link, its position from 1; 0 stands for the empty name."""

    def from_link(self, text: str, table: Extent) -> str:
        return "" if text == "0" else table.names[_positions(text, table)[0] - 1]

    def to_link(self, value: Any, table: Extent) -> str:
        return "0" if value == "" else positions(table, [value])


class CategoryName(ColumnName):
    """A column that sorts the rows into groups, or none."""

    def check(self, value: Any) -> str | None:
        return str(value) or None


class TimeName(ColumnName):
    """A column, `ROW_ORDER` or none. A link may also name it, since only new rows may have it."""

    def check(self, value: Any) -> str | None:
        return ",".join(_names(value)) or None

    def from_link(self, text: str, table: Extent) -> str:
        return super().from_link(text, table) if text.isdecimal() else text

    def to_link(self, value: Any, table: Extent) -> str:
        return positions(table, [value] if value != ROW_ORDER else []) or value or ""


@dataclass(frozen=True)
class ColumnNames(Text):
    """In a link, their positions from 1."""

    non_negative: bool = False  # whether only such columns can be chosen
    metavar = "A,B"
    repeatable = True

    def check(self, value: Any) -> tuple[str, ...]:
        return _names(value)

    def from_flag(self, text: str, table: Extent) -> list[str]:
        cells = next(csv.reader([text], skipinitialspace=True), [])
        return [name.strip() for name in cells if name]

    def to_flag(self, value: Any) -> str:
        text = io.StringIO()
        csv.writer(text).writerow(value)
        return text.getvalue().removesuffix("\r\n")

    def from_link(self, text: str, table: Extent) -> list[str]:
        return [table.names[position - 1] for position in _positions(text, table)]

    def to_link(self, value: Any, table: Extent) -> str:
        return positions(table, value or ())

    def describe(self, value: Any) -> str:
        return listed(value, 40)


class RowNumbers(Text):
    metavar = "ROWS"

    def check(self, value: Any) -> tuple[int, ...]:
        rows = tuple(value) if isinstance(value, Iterable) else (value,)
        if not all(isinstance(row, Integral) for row in rows):
            raise Unsuitable("whole numbers")
        return tuple(map(int, rows))

    def from_flag(self, text: str, table: Extent) -> tuple[int, ...]:
        return parse_ranges(text, table.n_rows, "Rows to drop")

    def to_flag(self, value: Any) -> str:
        return spell_ranges(value)


class RowRanges(Text):
    """Kept as text, since a stretch may hold a million rows. The table bounds it later."""

    metavar = "ROWS"

    def check(self, value: Any) -> str | None:
        if not isinstance(value, str):
            rows: list[Any] = list(value) if isinstance(value, Iterable) else [None]
            if rows and all(isinstance(row, Integral) and int(row) > 0 for row in rows):
                return spell_ranges(map(int, rows))
        elif _ROW_RANGES.fullmatch(text := re.sub(r"\s", "", value).replace("–", "-")):
            return None if text in ("", "0") else text
        raise Unsuitable("row numbers from 1, such as 1-500")


def positions(table: Extent, names: Iterable[str]) -> str:
    """Columns as a link spells them."""
    wanted = set(names)
    return spell_ranges(j for j, name in enumerate(table.names, 1) if name in wanted)


def _positions(text: str, table: Extent) -> tuple[int, ...]:
    with suppress(UserError):
        if found := parse_ranges(text, len(table.names), ""):
            return found
    raise Unsuitable(f"given as positions from 1 to {len(table.names):,}")


def _names(value: Any) -> tuple[str, ...]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return tuple(map(str, value if many else [value]))


def _number_or_text(kind: type, text: str) -> Any:
    """Text that is no number is left for `check` to refuse."""
    with suppress(ValueError):
        return kind(text)
    return text
