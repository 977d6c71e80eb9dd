"""Values that a column rules out by itself, whatever the rest of the row says."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask

#: What people write for "unknown".
CODES = np.array(
    [0, -1, -9, 99.9, -99.9, 999.9, -999.9]
    + [sign * (10.0**nines - 1) for nines in range(2, 10) for sign in (1, -1)]
)

NINES = CODES[np.abs(CODES) >= 99]
_OUTNUMBERED = 5  # values are out of place if so many times more lie where they would belong
_FEWEST_VALUES = 3


@dataclass(frozen=True)
class Impossible:
    floor: float  #: this value and all below it; −∞ if negative values are usual
    codes: tuple[float, ...]  #: codes for "unknown" that lie far from the real values

    @classmethod
    def of(cls, ordered: Floats, step: float) -> "Impossible":
        """From a column's sorted values, and the last decimal place that is written."""
        real = ordered[~np.isin(ordered, NINES)]
        if len(np.unique(real)) < _FEWEST_VALUES:
            return cls(-np.inf, ())
        floor = _floor(real, step)
        return cls(floor, _codes(ordered, real[real > floor]))

    def holds(self, values: Floats) -> Mask:
        found = values <= self.floor
        low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
        for code in self.codes:
            if low <= code <= high:
                found |= values == code
        return found


class Impossibles:
    """What all columns rule out, tested in a few steps on whole rows."""

    def __init__(self, columns: Sequence[Impossible], medians: Floats) -> None:
        self.floors = np.array([each.floor for each in columns])
        self.codes = np.full((len(columns), len(CODES)), np.nan)
        for codes, each in zip(self.codes, columns, strict=True):
            codes[: len(each.codes)] = each.codes
        below, above = self.codes < medians[:, None], self.codes >= medians[:, None]
        # Every value between these two is possible, and nearly all values lie there.
        self.lows = np.maximum(self.codes.max(axis=1, initial=-np.inf, where=below), self.floors)
        self.highs = self.codes.min(axis=1, initial=np.inf, where=above)

    def hold(self, numbers: Floats) -> Mask:
        found = (numbers <= self.lows) | (numbers >= self.highs)
        columns, rows = np.unravel_index(np.flatnonzero(found.T), found.T.shape)
        values = numbers[rows, columns]
        is_code = (values[:, None] == self.codes[columns]).any(axis=1)
        found[rows, columns] = is_code | (values <= self.floors[columns])
        return found


def _floor(real: Floats, step: float) -> float:
    positive, negative = real[real > 0], real[real < 0]
    if len(np.unique(positive)) >= _FEWEST_VALUES:
        # Well above 0: the values thin out long before it, or lie in a narrow band.
        low, high = positive[len(positive) // 100], positive[-1 - len(positive) // 100]
        below, above = positive.searchsorted([low, 2 * low], side="right")
        tail = 0 if high < 2 * low else 4 * below
        if low > 2.5 * step and above - tail > _OUTNUMBERED * max(len(real) - len(positive), 1):
            return 0.0
    # A tail that crosses 0 holds about as many values just above it. Stray signs have far more.
    mirror = _OUTNUMBERED * (len(negative) + 1)
    if mirror >= len(positive) or (len(negative) and np.median(negative) > -positive[mirror]):
        return -np.inf
    return -float(positive[mirror])


def _codes(ordered: Floats, real: Floats) -> tuple[float, ...]:
    low, high = real[len(real) // 100], real[-1 - len(real) // 100]
    margin = (high - low) / 2
    apart = (low - margin > NINES) | (high + margin < NINES)
    # In a long tail, a code has real values about it.
    halfway = (NINES + NINES.clip(low, high)) / 2
    above, below = len(real) - real.searchsorted(halfway, "right"), real.searchsorted(halfway)
    counts = ordered.searchsorted(NINES, "right") - ordered.searchsorted(NINES)
    return tuple(NINES[apart & (np.where(high < NINES, above, below) <= counts)].tolist())
