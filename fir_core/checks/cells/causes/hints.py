"""Hints: the usual slips, each with the correction that undoes it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan


@dataclass(frozen=True)
class Hint(ABC):
    column: int
    corrected: float  #: what the cell should hold; NaN for a blank

    @property
    def corrections(self) -> dict[int, float]:
        """The new value of each cell that changes, by column."""
        return {self.column: self.corrected}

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
