"""Checking a column alone: one that is set aside as years, or for its few values."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells.causes.slips import likeliest
from fir_core.checks.cells.prediction import Prediction
from fir_core.checks.cells.scores import IMPOSSIBLE, LIMIT, log_p
from fir_core.checks.cells.shapes import PLAIN, Shape
from fir_core.checks.cells.summary import Summary
from fir_core.checks.cells.suspects import Suspect, WrongCell
from fir_core.numerics.rows import at_most
from fir_core.numerics.scales import HUGE

_SAMPLE_ROWS = 100_000
_RARE_SHARE = 0.05
_SPANS = 10.0


@dataclass(frozen=True)
class LoneColumn:
    """Rare values are not wrong. Only one that lies many times the others' span away is."""

    low: float  #: the accepted values run from here
    high: float  #: to here
    reach: float  #: a value further than this from them is suspect
    summary: Summary

    @classmethod
    def learn(cls, values: Floats) -> "LoneColumn":
        present = values[at_most(np.flatnonzero(~np.isnan(values)), _SAMPLE_ROWS)].clip(-HUGE, HUGE)
        summary = Summary.of(present)
        present = present[~summary.impossible.holds(present)]
        distinct, counts = np.unique(present, return_counts=True)
        if len(distinct) < 2:
            return cls(0.0, 0.0, np.inf, summary)
        # Start from the bulk, of two values at least, and take in whatever is within reach.
        rare = min(max(int(_RARE_SHARE * len(present)), 1), (len(present) - 1) // 4)
        first, last = counts.cumsum().searchsorted([rare + 1, len(present) - rare])
        low, high = distinct[first], distinct[last]
        if low == high:
            others = distinct[distinct != low]
            nearest = others[np.abs(others - low).argmin()]
            # Beside one value that is not 0, such as a year, its own size is the only yardstick.
            if not 0 < 4 * abs(low) < abs(nearest - low) > _SPANS:
                low, high = min(low, nearest), max(high, nearest)
        while True:
            reach = _reach(distinct[(low <= distinct) & (distinct <= high)])
            near = distinct[(low - reach <= distinct) & (distinct <= high + reach)]
            if (near[0], near[-1]) == (low, high):
                return cls(float(low), float(high), reach, summary)
            low, high = near[0], near[-1]

    def log_p(self, values: Floats) -> Floats:
        """On the scale of `CellScores.log_p`; 0 for a gap and for an accepted value."""
        values = values.clip(-HUGE, HUGE)
        beyond = np.fmax(np.maximum(self.low - values, values - self.high), 0)
        with np.errstate(over="ignore"):
            deviation = LIMIT * beyond / self.reach
        return log_p(np.hypot(deviation, IMPOSSIBLE * self.summary.impossible.holds(values)))

    def explain(self, value: float, column: int = 0) -> Suspect:
        """`column` is only handed on, to the cell and its hint."""
        low, high, summary = self.low, self.high, self.summary
        shape = Shape(PLAIN, center=low / 2 + high / 2, scale=max(high - low, summary.step) / 2)
        value = float(np.clip(value, -HUGE, HUGE))
        prediction = Prediction(summary, shape, np.zeros(1), np.ones(1))
        (hint,) = likeliest(column, np.array([value]), prediction)
        return Suspect(WrongCell(column, value, summary.median, low, high, hint), ())


def _reach(accepted: Floats) -> float:
    low, high = float(accepted[0]), float(accepted[-1])
    if low == high:
        return 4 * abs(low)
    # Amounts that are mostly 0 have long tails: the more sizes they come in, the longer.
    sizes = np.abs(accepted[accepted != 0])
    tail = (float(sizes.max()) / float(sizes.min())) ** 0.5
    return min(_SPANS * (high - low) * tail, HUGE)
