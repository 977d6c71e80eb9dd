"""Sums and products of columns: their values, how far rounding can move them, and their words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.rows import drawn
from firviz.wording import listed, number

Values = Mapping[str, Floats]

_MOST_DIGITS, _SINGLE_DIGITS, _LOOKED_AT = 12, 6, 500


@dataclass(frozen=True)
class Term:
    """A number, times some columns and over some others."""

    factor: float = 1.0
    times: tuple[str, ...] = ()
    over: tuple[str, ...] = ()
    written: str = ""  # of a number that stands for a date

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.times, *self.over)

    def of(self, values: Values) -> Floats:
        parts = [values[name] for name in self.times] + [1 / values[name] for name in self.over]
        if self.factor != 1 or not parts:
            parts.append(np.array(self.factor))
        return reduce(np.multiply, parts)

    def spelled(self, name: Callable[[str], str]) -> str:
        """Spell it without its sign."""
        factor = [self.written or number(abs(self.factor))]
        above = factor * (abs(self.factor) != 1 or not self.times) + [*map(name, self.times)]
        return " / ".join([" × ".join(above), *map(name, self.over)])


@dataclass(frozen=True)
class Rounding:
    """How finely a column is written: to so many decimals, and so many digits in all."""

    decimals: int
    digits: int

    @classmethod
    def of(cls, values: Floats) -> "Rounding":
        some = values[drawn(len(values), _LOOKED_AT)] if len(values) > _LOOKED_AT else values
        if not len(some := np.abs(some[np.isfinite(some) & (some != 0)])):
            return cls(0, _MOST_DIGITS)
        size = np.floor(np.log10(some))
        scaled = (some / 10**size)[:, None] * 10.0 ** np.arange(_MOST_DIGITS - 1)
        digits = 1 + (np.abs(scaled - scaled.round()) > 1e-14 * scaled).sum(axis=1)
        decimals = np.sort(digits - 1 - size)[int(0.9 * len(some))]  # a slip may have more
        is_single = digits.max() == _MOST_DIGITS and (some == some.astype(np.float32)).all()
        most = digits.max() if decimals > 0 else _MOST_DIGITS
        return cls(int(max(decimals, 0)), _SINGLE_DIGITS if is_single else int(most))

    def slack(self, values: Floats) -> Floats:
        """Return half a unit of each value's last digit."""
        if not (np.abs(values) >= 10.0 ** (self.digits - self.decimals)).any():
            return np.full(np.shape(values), 0.5 * 10.0**-self.decimals)
        size = np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
        return 0.5 * 10 ** np.maximum(-self.decimals, size + 1 - self.digits)


def total(terms: Sequence[Term], values: Values) -> Floats:
    return reduce(np.add, (term.of(values) for term in terms))


def slack(terms: Sequence[Term], values: Values, rounding: Mapping[str, Rounding]) -> Floats:
    """Return how far rounding, of the columns and of floats, can have moved the terms' sum."""
    room = np.zeros(1)
    for term in terms:
        own = term.of(values)
        room = room + 1e-12 * np.abs(own)
        for name in rounding.keys() & term.columns:
            moved = values[name] + np.copysign(rounding[name].slack(values[name]), values[name])
            room = room + np.abs(term.of({**values, name: moved}) - own)
    return room


def spelled_sum(terms: Sequence[Term], name: Callable[[str], str] = str) -> str:
    """Such as "a + 2 × b − c"."""
    if terms[1:] and all(t.times and t == Term(1 / len(terms), t.times[:1]) for t in terms):
        return f"the mean of {listed([name(term.times[0]) for term in terms], len(terms))}"
    signed = (("− " if t.factor < 0 and not t.written else "+ ") + t.spelled(name) for t in terms)
    text = " ".join(signed)
    return text[2:] if text[0] == "+" else "−" + text[2:]
