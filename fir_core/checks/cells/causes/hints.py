"""Hints: the usual slips, each with the correction that undoes it."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

_LENGTH, _WEIGHT = "height|stature|ht|größe|taille|altura", "weight|mass|wt|gewicht|poids|peso"
_HEAT = r"temp(erat\w+)?|fever"
#: For each unit, the words of a column's name that state it. Then those that name its quantity,
#: which bear it out only for the values that follow: those of people, or of the weather.
_NAMED = {
    "centimetres": (r"cm|centimet\w+", _LENGTH, 120, 215),
    "inches": (r"(height|length|width|depth|diam\w*) in$|inch(es)?", _LENGTH, 48, 84),
    "kilograms": (r"kgs?|kilos?|kilogram\w*", _WEIGHT, 35, 150),
    "pounds": ("lbs?|weight.* pounds", _WEIGHT, 80, 330),
    "Celsius": (r"°c|deg ?c|celsius|temp\w* c", _HEAT, -40, 45),
    "Fahrenheit": (r"°f|deg ?f|fahrenheit|temp\w* f", _HEAT, -40, 113),
    "a share of 1": ("share|frac(tion)?|prop(ortion)?|prob(ability)?", "rate|pct|percent", 0, 1),
}
_ANY_UNIT = "|".join(["[mk]?m|m?g|ft|feet|oz|t|tons?|k|kelvin", *(n[0] for n in _NAMED.values())])


@dataclass(frozen=True)
class Hint(ABC):
    column: int
    corrected: float  #: what the cell should hold; NaN for a blank

    @property
    def corrections(self) -> dict[int, float]:
        """The new value of each cell that changes, by column."""
        return {self.column: self.corrected}

    def for_column(self, name: str) -> "Hint | None":
        """Give as much of the hint as suits a column of this name."""
        return self

    @abstractmethod
    def describe(self, names: Sequence[str]) -> str:
        """A short phrase, given the names of the columns of numbers."""

    def __str__(self) -> str:
        return self.describe([f"column {j + 1}" for j in range(max(self.corrections) + 1)])


class MovedPoint(Hint):
    def describe(self, names: Sequence[str]) -> str:
        return f"the decimal point may have moved: {_written(self.corrected)}"


class ExchangedDigits(Hint):
    def describe(self, names: Sequence[str]) -> str:
        return f"two digits may be exchanged: {_written(self.corrected)}"


class DoubledDigit(Hint):
    def describe(self, names: Sequence[str]) -> str:
        return f"a digit may be typed twice: {_written(self.corrected)}"


class WrongSign(Hint):
    def describe(self, names: Sequence[str]) -> str:
        fault = "lost" if self.corrected < 0 else "stray"
        return f"a minus sign may be {fault}: {_written(self.corrected)}"


@dataclass(frozen=True)
class OtherUnit(Hint):
    written_in: str
    usual: str

    def for_column(self, name: str) -> Hint | None:
        """Any value is 2.54 times some other, so the name has to bear the unit out."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?=°)", " ", name).lower()
        words = " ".join(re.findall(r"°?[^\W\d_]+", spaced))
        unit, quantity, low, high = _NAMED[self.usual]

        def has(pattern: str) -> bool:
            return bool(re.search(rf"(?<!\S)({pattern})(?!\S)", words))

        if has(unit) or (has(quantity) and not has(_ANY_UNIT) and low <= self.corrected <= high):
            return self
        return MovedPoint(self.column, self.corrected) if self.written_in == "percent" else None

    def describe(self, names: Sequence[str]) -> str:
        return f"it may be in {self.written_in}, not {self.usual}: {_written(self.corrected)}"


@dataclass(frozen=True)
class ExchangedCells(Hint):
    other: int
    other_corrected: float

    @property
    def corrections(self) -> dict[int, float]:
        return {self.column: self.corrected, self.other: self.other_corrected}

    def describe(self, names: Sequence[str]) -> str:
        first, second = sorted(self.corrections)
        return f"{names[first]} and {names[second]} may be exchanged"


@dataclass(frozen=True)
class Unknown(Hint):
    corrected: float = nan
    code: float = 0.0

    def describe(self, names: Sequence[str]) -> str:
        return f"{_written(self.code)} may stand for “unknown”: leave it blank"


def _written(value: float) -> str:
    return f"{value:.12g}"
