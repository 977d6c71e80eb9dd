"""A sensor that repeats one value for far longer than it ever does in the reference."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.episodes.alarms import Order

_SHORTEST = 12
_FEWEST_CHANGES = 20  # with fewer, a column is a setting and no sensor


class StuckRun(NamedTuple):
    first: int
    raised: int
    last: int
    column: int
    value: float


@dataclass(frozen=True, eq=False)
class StuckRule:
    lengths: Floats  #: for each column, the repeats from which it is stuck; infinite for never
    rests: Floats  #: the value at which it may rest, as a pump does at 0; NaN for none

    @classmethod
    def learn(cls, numbers: Floats, order: Order) -> "StuckRule":
        p = numbers.shape[1]
        rule = cls(np.full(p, np.inf), np.full(p, np.nan))
        for j in range(p):
            _, lengths, values = _runs(numbers[order.rows, j], order)
            if len(lengths) < _FEWEST_CHANGES:
                continue
            # The two longest runs have no say, since the reference may hold a stuck spell itself.
            ordered = np.sort(lengths)[:-2]
            usual = ordered[int(0.99 * (len(ordered) - 1))]
            rule.lengths[j] = max(_SHORTEST, 4 * usual, 2 * ordered[-1])
            held, counts = np.unique(values[lengths >= rule.lengths[j]], return_counts=True)
            if (counts > 1).any():
                rule.rests[j] = held[counts.argmax()]
        return rule

    def runs(self, numbers: Floats, order: Order) -> Iterator[StuckRun]:
        for j in np.flatnonzero(np.isfinite(self.lengths)).tolist():
            starts, lengths, values = _runs(numbers[order.rows, j], order)
            for i in np.flatnonzero((lengths >= self.lengths[j]) & (values != self.rests[j])):
                first, needed = int(starts[i]), int(self.lengths[j])
                last = first + int(lengths[i]) - 1
                # The first of them may well be a true reading.
                yield StuckRun(first + 1, first + needed - 1, last, j, float(values[i]))


def _runs(series: Floats, order: Order) -> tuple[Indices, Indices, Floats]:
    """Each run of one value: its first place, its length and that value. Blanks make none."""
    changes = order.after_gap.copy()
    changes[:1] = True
    changes[1:] |= series[1:] != series[:-1]
    starts = np.flatnonzero(changes)
    lengths, filled = np.diff(starts, append=len(series)), ~np.isnan(series[starts])
    return starts[filled], lengths[filled], series[starts[filled]]
