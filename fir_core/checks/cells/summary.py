"""How a column is usually written, in its own units."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells.impossible import CODES, Impossible
from fir_core.numerics.scales import fallback_scale

_MOST_DIGITS = 9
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
        return cls(median, spread, low, high, step, trifle, signed, impossible)

    def clip(self, values: Floats) -> Floats:
        """Predictions, with none below 0 unless the column has such values."""
        return values if self.signed else np.maximum(values, 0)

    def is_code(self, values: Floats) -> Mask:
        """Whether each is a usual code for "unknown", and apart from the real values."""
        margin = max(self.spread / 4, 2 * self.step)
        apart = (values < self.low - margin) | (values > self.high + margin)
        return np.isin(values, CODES) & (apart | self.impossible.holds(values))


def quantiles(ordered: Floats, shares: Floats) -> Floats:
    """The values nearest to these shares. Not interpolating keeps a wild value out of them."""
    return ordered[np.rint(shares * (len(ordered) - 1)).astype(np.intp)]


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
