"""A suspect cell, which is a line of the short list, and the kinds of fault that it can have."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from string import Formatter
from typing import Literal

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells import THRESHOLD, WrongCell
from firviz.model.analysis import Rows
from firviz.tables import Value
from firviz.wording import number, rounded

_BEYOND_ANY_CHANCE = 1e9
_AFTER_PLAIN_SLIPS = 1.2 * THRESHOLD
_SINGLE_BITS = 24  # of a number in single precision; counting them is quicker than a cast
_NEARER = 0.2  # of a value's distance from what is expected, that a fix may leave
_YEAR = re.compile(r"(?i)(year|jahr|yr)$|^year[ _](of|built)")

Spell = Callable[[Value, str | None], str]  # writes a value of the column with that name


@dataclass(frozen=True)
class Fault:
    """A way in which a cell or a row can be wrong, and the words that say so."""

    name: str
    sentence: str  # with places for the column, the value, what is expected, and the cell's facts
    may_be_meant: bool = False  # as a repeat or a rare name often is, however many rows differ
    may_be_real: bool = False  # as a mild spike may: it breaks its rule only where it is sure
    counted_as: Literal["cell", "label", "spike"] = "cell"  # where it breaks no rule


WRONG_NUMBER = Fault("number", "{column} is {value} where {expected} is expected")
_AT_WALL = "{column} is {value}, and no value that it can hold suits the rest of the row"


@dataclass(frozen=True, eq=False)
class Peers:
    """Some fitted rows to show a suspect among, and what to plot its column against."""

    rows: Rows = field(default_factory=lambda: np.arange(0))
    against: str | None = None  # the column that predicts it nearly as well as all others do
    expected: Floats | None = None  # of those rows, by all other columns
    plane: tuple[str, str] | None = None  # for a label: the columns that tell the levels apart
    counts: Mapping[str, int] = field(default_factory=dict)  # bars of rows, the suspect's last


@dataclass(frozen=True)
class SuspectCell:
    fault: Fault
    row: int  # from 0
    log_p: float  # the lower, the more suspect
    peers: Peers = field(default_factory=Peers)
    column: str | None = None  # None where the whole row is to blame
    value: Value = None
    expected: Value = None
    plausible: tuple[float, float] | None = None
    hint: str = ""
    fix: Mapping[str, Value] = field(default_factory=dict)  # what the hint would write, by column
    facts: Mapping[str, str] = field(default_factory=dict)  # the words for places in the sentence
    rule: str | None = None  # that it breaks
    evidence: str = ""  # for that rule, in a sentence
    is_sure: bool = False  # such a cell goes before all that are merely unlikely

    @classmethod
    def of_number(
        cls, row: int, log_p: float, cell: WrongCell, names: Sequence[str], peers: Peers
    ) -> "SuspectCell":
        """Make a suspect of a wrong number. `names` are the columns that `cell` counts among."""
        digit = (cell.high - cell.low) / 10
        if miss := abs(cell.value - cell.expected):
            digit = min(digit, miss / 3)
        expected, low, high = [rounded(x, digit) for x in (cell.expected, cell.low, cell.high)]
        if not expected and cell.low > 0:  # an amount is not rounded to nothing
            expected, low = rounded(cell.expected, cell.expected), rounded(cell.low, cell.low)
        hint = cell.hint and cell.hint.for_column(names[cell.column])
        changes = hint.corrections.items() if hint else ()
        return cls(
            *(WRONG_NUMBER, row, log_p, peers, names[cell.column], cell.value, expected),
            plausible=(low, high),
            hint=hint.describe(names) if hint else "",
            fix={names[j]: None if math.isnan(value) else value for j, value in changes},
        )

    def expecting_its_fix(self) -> "SuspectCell":
        """Take what the hint would write for the expected value, where there is no other."""
        if self.expected is not None:
            return self
        return replace(self, expected=self.fix.get(self.column or next(iter(self.fix), "")))

    def with_hint_of(self, earlier: "SuspectCell | None") -> "SuspectCell":
        """Keep the hint of an earlier finding on this cell, if its fix suits this one too."""
        fix = earlier.fix.get(str(self.column)) if earlier and not self.hint else None
        value, expected = self.value, self.expected
        if not (
            isinstance(fix, float) and isinstance(value, float) and isinstance(expected, float)
        ):
            return self
        if earlier and abs(fix - expected) < _NEARER * abs(value - expected):
            return replace(self, hint=earlier.hint, fix=earlier.fix)
        return self

    @property
    def reason(self) -> str:
        return self.reason_by(spelled)

    def reason_by(self, spell: Spell) -> str:
        return self._sentence.format_map(self._texts(spell))

    @property
    def rank(self) -> float:
        """The lower, the earlier in the short list."""
        if self.fault.may_be_meant and not self.is_sure:
            return _AFTER_PLAIN_SLIPS + self.log_p / 1000
        return max(self.log_p, -_BEYOND_ANY_CHANCE) - 2 * _BEYOND_ANY_CHANCE * self.is_sure

    @property
    def breaks_a_rule(self) -> bool:
        return bool(self.rule) and (self.is_sure or not self.fault.may_be_real)

    @property
    def kind(self) -> str:
        return self.fault.name

    @property
    def reason_parts(self) -> list[tuple[str, str]]:
        """The reason as "words", "column" and "value", for a page that sets off the last two."""
        texts, parts = self._texts(spelled), []
        for words, place, *_ in Formatter().parse(self._sentence):
            parts += [("words", words)] * bool(words)
            if place:
                parts.append((place if place in ("column", "value") else "words", texts[place]))
        return parts

    @property
    def _sentence(self) -> str:
        is_at_wall = self.fault is WRONG_NUMBER and self.expected == self.value
        return _AT_WALL if is_at_wall else self.fault.sentence

    def _texts(self, spell: Spell) -> dict[str, str]:
        texts = {"column": str(self.column), **self.facts}
        if "value" not in texts:
            texts["value"] = spell(self.value, self.column)
        if "expected" not in texts:
            texts["expected"] = self.expected_words(lambda value: spell(value, self.column))
        return texts

    def expected_words(self, spell: Callable[[Value], str]) -> str:
        """Say what is expected, in words such as "about 1,050 (870 to 1,270)"."""
        expected = spell(self.expected)
        if not self.plausible:
            return expected
        low, high = map(spell, self.plausible)
        # Rounding can stretch a range to the very value that it is to rule out.
        holds_it = isinstance(self.value, float) and (
            self.plausible[0] <= self.value <= self.plausible[1]
        )
        return f"about {expected}" + ("" if low == high or holds_it else f" ({low} to {high})")


@lru_cache(maxsize=1024)
def _is_year(column: str | None) -> bool:
    return bool(_YEAR.search(column or ""))


def spelled(value: Value, column: str | None) -> str:
    if value is None:
        return "blank"
    if isinstance(value, str):
        return f"“{value}”"
    if value.is_integer():
        return f"{value:.0f}" if value < 1e5 and _is_year(column) else number(value)
    if 1e-37 < abs(value) < 1e7 and (math.frexp(value)[0] * 2**_SINGLE_BITS).is_integer():
        value = float(str(np.float32(value)))  # 99.9 in single precision, and not 99.90000153
    return number(value)
