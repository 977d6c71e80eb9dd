"""How a column is usually written, in its own units."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells.impossible import CODES, Impossible
from fir_core.numerics.scales import fallback_scale

_MOST_DIGITS = 9
_BREAK, _MARGIN = 3.0, 0.25  # times the span of a column's values
_TRIFLE_STEPS, _TRIFLE_SHARE, _TIED_TRIFLE = 2.0, 0.05, 5.0


@dataclass(frozen=True)
class Summary:
    """A column's summary, which a few wrong cells do not move."""

    median: float
    spread: float  #: the interquartile range, or a stand-in where most values are the same
    low: float  #: nearly all values, codes for "unknown" apart, lie from here
    high: float  #: to here
    step: float  #: the last decimal place that is written
    trifle: float  #: a difference that is not worth anybody's time
    signed: bool  #: whether negative values are usual
    impossible: Impossible
    least: float = -np.inf  #: the values run without a break from here
    most: float = np.inf  #: to here
    wall: float = np.inf  #: the 1 or 100 at which they stop, as shares do

    @classmethod
    def of(cls, present: Floats) -> "Summary":
        if not len(present):
            return cls(0.0, 1.0, 0.0, 0.0, 1.0, np.inf, True, Impossible(-np.inf, ()))
        ordered = np.sort(present)
        step = _step(ordered)
        impossible = Impossible.of(ordered, step)
        ordered = ordered[~impossible.holds(ordered)]
        first, median, third = quantiles(ordered, np.array([0.25, 0.5, 0.75]))
        spread = third - first or fallback_scale(ordered)
        uncoded = ordered[~np.isin(ordered, CODES) | (ordered == 0)]
        low, high = quantiles(uncoded if len(uncoded) else ordered, np.array([0.01, 0.99]))
        # Where most values are the same, it is usual for the others to be far from them.
        tied = 2 * np.count_nonzero(ordered == median) > len(ordered)
        least_wrong = _TIED_TRIFLE * fallback_scale(ordered) if tied else _TRIFLE_SHARE * spread
        trifle = max(_TRIFLE_STEPS * step, least_wrong)
        signed = bool(impossible.floor == -np.inf and ordered[0] < 0)
        least, most = _unbroken(ordered, spread)
        wall = np.inf if signed else _wall(ordered, most)
        ends = least, min(most, wall), wall
        return cls(median, spread, low, high, step, trifle, signed, impossible, *ends)

    def clip(self, values: Floats) -> Floats:
        """Predictions, with none past the wall, or below 0 unless the column has such values."""
        return values.clip(-np.inf if self.signed else 0, self.wall)

    @property
    def room(self) -> tuple[float, float]:
        """The least and the most that the column can hold: a little beyond what it does."""
        margin = _MARGIN * (self.most - self.least)
        floor = max(self.least - margin, self.least / 2 if self.least >= 0 else -np.inf)
        low, high = self.clip(np.array([floor, self.most + margin])).tolist()
        return low, high

    def can_hold(self, values: Floats) -> Mask:
        return values.clip(*self.room) == values

    def within_reach(self, marks: Floats, values: Floats) -> Floats:
        """Bring expected values and their ranges (3 × cells) within what the column can hold."""
        (floor, ceiling), (_, low, high) = self.room, marks
        least = np.where(high < self.least, floor, max(self.least, floor))
        marks = marks.clip(least, np.where(low > self.most, ceiling, self.most))
        is_below, is_above = high < floor, low > ceiling
        marks[2, is_below], marks[1, is_above] = max(self.least, floor), self.most
        # Where the cell is as wild as the row that predicts it, only its column says anything.
        own = np.clip([self.median, self.low, self.high], self.least, self.most)
        marks[:, (is_below | is_above) & ~self.can_hold(values)] = own[:, None]
        return marks

    def is_code(self, values: Floats) -> Mask:
        """Whether each is a usual code for "unknown", and apart from the real values."""
        margin = max(self.spread / 4, 2 * self.step)
        # A warm day may reach 99, where no amount falls below 0.
        above = self.high + np.where(values > 0, max(margin, self.high - self.low), margin)
        apart = (values < self.low - margin) | (values > above)
        return np.isin(values, CODES) & (apart | self.impossible.holds(values))


def quantiles(ordered: Floats, shares: Floats) -> Floats:
    """The values nearest to these shares. Not interpolating keeps a wild value out of them."""
    return ordered[np.rint(shares * (len(ordered) - 1)).astype(np.intp)]


def _unbroken(ordered: Floats, spread: float) -> tuple[float, float]:
    """Go outwards from the bulk, as far as a gap several times as wide as all before it."""
    rare = max(len(ordered) // 10, min(2, (len(ordered) - 1) // 4))
    bulk, ends = ordered[[rare, -1 - rare]], []
    for tail, start in (ordered[rare::-1], bulk[1]), (ordered[-1 - rare :], bulk[0]):
        is_break = np.abs(np.diff(tail)) / _BREAK > np.maximum(np.abs(tail[:-1] - start), spread)
        ends.append(float(tail[np.append(is_break, True).argmax()]))
    return ends[0], ends[1]


def _wall(ordered: Floats, most: float) -> float:
    for wall in (1.0, 100.0):
        near, at, end = ordered.searchsorted([0.98 * wall, wall, max(most, wall)], "right")
        if at - near >= 2 + 2 * (end - at) and ordered[len(ordered) // 100] < 0.98 * wall:
            return wall
    return np.inf


def is_multiple(values: Floats | float, step: Floats | float) -> Mask:
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.divide(values, step)
        return np.abs(steps - np.rint(steps)) < 1e-4


def _step(ordered: Floats) -> float:
    """The largest power of ten of which nearly all the values are multiples."""
    values = ordered[:: 1 + len(ordered) // 100]
    first, third = quantiles(ordered, np.array([0.25, 0.75]))
    spread = third - first or fallback_scale(ordered)
    top = max(np.ceil(np.log10(spread)), -290)
    steps = np.logspace(top, top - _MOST_DIGITS + 1, _MOST_DIGITS, dtype=np.float64)
    values = values[values != 0, None]
    fitting = is_multiple(values, steps) & (np.abs(values) > steps / 2)
    enough = fitting.sum(axis=0) >= 0.9 * len(values)
    return float(steps[enough.argmax() if enough.any() else -1])
