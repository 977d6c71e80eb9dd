"""Read a typed number, or write a new one, in the way that its column spells numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np
import pyarrow as pa

from firviz.errors import UserError
from firviz.tables.notes import quoted
from firviz.tables.patterns import is_currency, is_unit, match_number
from firviz.tables.raw import Stored, sample_of
from firviz.tables.table import Column, Dialect
from firviz.tables.values.durations import unit_of
from firviz.tables.values.number_format import OTHER_MARK, NumberFormat, find_number_format
from firviz.tables.values.number_writing import NumberStyle
from firviz.tables.values.numbers import ParsedColumn, read_numbers

_SAMPLE = 200
_NAMES_PERCENT = re.compile(r"(?i)%|percent|prozent|pct")


def as_percent(share: float) -> str:
    """Write 0.055 as 5.5%, to the fifteen digits that a spreadsheet keeps."""
    return f"{Decimal(f'{share:.15g}').scaleb(2):f}%"


@dataclass(frozen=True)
class Spelling:
    column: Column
    format: NumberFormat
    decimal: str
    sample: Sequence[str] = ()  # of the cells that spell a number

    @classmethod
    def of(cls, column: Column, dialect: Dialect) -> "Spelling":
        cells, decimal = column.cells, dialect.decimal or "point"
        if column.values is None or column.is_percent or not pa.types.is_string(cells.type):
            is_clock = pa.types.is_duration(cells.type) or pa.types.is_time(cells.type)
            return cls(column, NumberFormat(is_duration=is_clock), decimal)
        is_written = ~np.isnan(column.values)
        if column.stored is not None:
            is_written &= column.stored != Stored.NUMBER
        sample = sample_of(cells.filter(pa.array(is_written)), _SAMPLE)
        # Cells that were read as numbers and have a colon are durations, whatever their order.
        if any(":" in cell for cell in sample):
            return cls(column, NumberFormat(is_duration=True), decimal, sample)
        found = (sample and find_number_format(sample, column.header)) or NumberFormat()
        return cls(column, found, found.decimal or decimal, sample)

    def read(self, text: str) -> float:
        """Read a typed number by the column's decimal mark, or failing that by the other."""
        number = match_number(text)
        unit = (number["currency"] or number["unit"] or "") if number else ""
        bare = text.replace(unit, "", 1) if self._goes_without_saying(unit) else text
        own, other = (self._read(bare, mark) for mark in (self.decimal, OTHER_MARK[self.decimal]))
        if math.isnan(own) and math.isnan(other):
            raise self._refusal(text, unit)
        # A sheet's numbers have no mark of their own, and an amount has no three decimals.
        if math.isnan(own):
            own, other = other, own
        elif self._is_stored and is_currency(unit) and abs(other) > abs(own):
            return other
        is_bare_share = self.column.is_percent and "%" not in text and abs(100 * own) <= 1
        if is_bare_share and self._suits(100 * own) and not self._suits(own):
            raise self._doubt(text, as_percent(100 * own), as_percent(own))
        # The pages write 1,190 for a thousand and more, whatever the file does.
        if not math.isnan(other) and self._suits(other) and not self._suits(own):
            small, large = sorted((own, other), key=abs)
            if self.column.is_percent:
                raise self._doubt(text, as_percent(large), f"{100 * small:.4f}%")
            raise self._doubt(text, f"{large:.0f}", f"{small:.4f}")
        return own

    def check_share(self, value: float) -> None:
        """Refuse a program's 32.1 for a column of percentages, where it would stand for 3210%."""
        if not self.column.is_percent or abs(value) <= 3 * np.quantile(self._sizes, 0.95):
            return
        if abs(value) > 1 or self._suits(value / 100):
            raise UserError(
                f"{self.column.name} holds percentages, so {value:.15g} is {as_percent(value)}; "
                f"give “{as_percent(value / 100)}”, or “{as_percent(value)}” if you mean that."
            )

    def parse(self, texts: Sequence[str]) -> ParsedColumn:
        """Read texts as the reader would if they stood in the column."""
        cells = pa.chunked_array([texts], pa.string())
        return read_numbers(cells, replace(self.format, plain=False), self.decimal)

    def write(self, value: float) -> str:
        if not self.format.is_duration:
            return self._style.write(value)
        clocks = [cell.strip().lstrip("-").split(":") for cell in self.sample] or [["0"] * 3]
        minutes, seconds = divmod(round(abs(value), 6), 60)
        has_hours = all(len(clock) == 3 for clock in clocks)
        has_hours |= minutes >= 60 and any(len(clock) == 3 for clock in clocks)
        first, *rest = divmod(minutes, 60) if has_hours else (minutes,)
        width = 2 if any(re.fullmatch(r"0\d", clock[0]) for clock in clocks) else 1
        last = NumberStyle.of((clock[-1] for clock in clocks), self.decimal, unit_of(self.sample))
        parts = [f"{first:0{width}.0f}", *(f"{each:02.0f}" for each in rest)]
        return "-" * (value < 0) + ":".join(
            [*parts, replace(last, width=2).write(round(seconds, 6))]
        )

    @cached_property
    def _style(self) -> NumberStyle:
        return NumberStyle.of(self.sample, self.decimal, self.format.unit)

    def _doubt(self, text: str, one: str, other: str) -> UserError:
        ways = f"{one} or {other}".replace(".", "," if self.decimal == "comma" else ".")
        return UserError(f"In {self.column.name}, “{text}” can be read in two ways; type {ways}.")

    def _read(self, text: str, decimal: str) -> float:
        has_sign = text.endswith("%") and text.count("%") == 1 and not self.format.unit
        number = self._number(text[:-1] if has_sign else text, decimal)
        return self._as_share(number) if has_sign or self.column.is_percent else number

    def _number(self, text: str, decimal: str) -> float:
        is_duration = self.format.is_duration and ":" in text
        spelling = replace(self.format, plain=False, is_duration=is_duration)
        parsed = read_numbers(pa.chunked_array([[text]]), spelling, decimal)
        # A letter behind the digits is a flag in a file, and a slip when it is typed.
        return math.nan if "flag" in parsed.respelled else float(parsed.values[0])

    def _goes_without_saying(self, unit: str) -> bool:
        """Whether a typed unit is that of a column whose cells show none."""
        is_named = re.search(rf"(?<=[\W_]){re.escape(unit)}(?![^\W_])", self.column.header)
        is_plain = unit not in ("", "%") and not self.format.unit
        return is_plain and (is_currency(unit) or bool(is_named))

    def _refusal(self, text: str, unit: str) -> UserError:
        name, own = self.column.name, self.format.unit
        cause = f"{quoted(text)} is no number, and {name} holds numbers"
        if own and unit != own and (is_currency(unit) or is_unit(unit)):
            cause = f"{quoted(text)} is in {unit}, and {name} is in {own}"
        elif unit == "%" and not own:
            cause = f"{quoted(text)} is a percentage, and {name} does not seem to hold any"
        usual = float(f"{np.quantile(self._sizes, 0.5, method='lower'):.12g}")
        write = as_percent if self.column.is_percent else self.write
        return UserError(f"{cause}; type one like {write(usual or 12.5)}.")

    @property
    def _is_stored(self) -> bool:
        return self.column.stored is not None or not pa.types.is_string(self.column.cells.type)

    def _as_share(self, percent: float) -> float:
        """Convert a typed percentage for a column with no % sign, which may hold 38.8 or 0.388."""
        is_named = _NAMES_PERCENT.search(self.column.header)
        are_shares = (self._is_stored or not is_named) and 0 < np.median(self._sizes) < 1
        if self.column.is_percent or are_shares:
            return float(f"{percent / 100:.15g}")
        return percent if is_named else math.nan

    @property
    def _sizes(self) -> np.ndarray:
        assert self.column.values is not None
        sizes = np.abs(self.column.values)
        return sizes[sizes > 0] if (sizes > 0).any() else np.zeros(1)

    def _suits(self, value: float) -> bool:
        """Whether a value is of the same size as the column's numbers, and whole if they are."""
        low, high = np.quantile(sizes := self._sizes, [0.05, 0.95])
        are_whole = np.mean(sizes % 1 == 0) > 0.9
        return bool(low / 3 <= abs(value) <= 3 * high and (value.is_integer() or not are_whole))
