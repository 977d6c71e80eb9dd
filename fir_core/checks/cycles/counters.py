"""Tells how long a step of a plain counter is, from the lag at which the rows repeat."""

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cycles.dials import DAY, YEAR

#: Steps in a cycle, and the seconds that a step then has.
_STEPS = {7: DAY, 12: YEAR / 12, 52: 7 * DAY, 365: DAY}
_STEPS |= {steps: DAY / steps for steps in (24, 48, 96, 144, 288, 1440)}
_ALIKE, _AS_GOOD, _MOST_ROWS = 0.7, 1.15, 10_000


def seconds_a_unit(times: Floats, values: Floats) -> float | None:
    """None if no column repeats as by the hour, day, week or month. The times are in order."""
    times, values = times[:_MOST_ROWS], values[:_MOST_ROWS]
    if not len(steps := np.diff(np.unique(times))):
        return None
    # Counted step by step, since times such as 73.042 are rounded.
    ticks = np.rint(np.diff(times, prepend=times[0]) / np.median(steps)).cumsum()
    step = float(np.ptp(times) / ticks[-1])

    def change(lag: int) -> Floats:
        later = ticks.searchsorted(ticks + lag).clip(max=len(ticks) - 1)
        rows = np.flatnonzero(ticks[later] == ticks + lag)
        sizes = np.sort(np.abs(values[later[rows]] - values[rows]), axis=0)
        return sizes[: len(rows) - len(rows) // 10].sum(axis=0) / max(len(rows), 1)

    scores = {}
    for lag in sorted(lag for lag in _STEPS if 2 * lag <= ticks[-1] + 1):
        own, within = change(lag), np.maximum(change(lag // 2), change(lag // 4))
        scores[lag] = np.min(own[within > 0] / within[within > 0], initial=1)
    if (best := min(scores.values(), default=1)) > _ALIKE:
        return None
    # A multiple of the cycle repeats as well as the cycle itself.
    return _STEPS[next(lag for lag, score in scores.items() if score <= _AS_GOOD * best)] / step
