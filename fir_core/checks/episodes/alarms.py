"""Rows in time order, and the rule that raises an alarm and clears it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask

RUN_LENGTH = 3  # rows in a row over the limit raise an alarm
CLEARING_ROWS = 10  # and so many under it clear it
_GAP_STEPS = 5


@dataclass(frozen=True, eq=False)
class Order:
    """A record. A *place* counts along `rows`."""

    rows: Indices  #: by time; those with equal times stay as they stand
    after_gap: Mask  #: for each place, whether the record broke off just before it

    @classmethod
    def of(cls, times: Floats, rows: Indices) -> "Order":
        """Those of the rows that have a time."""
        rows = rows[~np.isnan(times[rows])]
        own = times[rows]
        if len(rows) and own[0] > own[-1] and (np.diff(own) <= 0).all():  # the newest is on top
            rows = rows[::-1]
        rows = rows[np.argsort(times[rows], kind="stable")]
        steps = np.diff(times[rows], prepend=times[rows[:1]])
        # By the upper quartile, since stamps that come at random often wait five medians.
        usual = np.quantile(steps[steps > 0], 0.75, method="lower") if steps.any() else np.inf
        return cls(rows, steps > _GAP_STEPS * usual * (1 + 1e-6))


class Alarm(NamedTuple):
    """Places."""

    first: int
    raised: int
    last: int


def find_alarms(over: Mask, after_gap: Mask, run_length: int) -> list[Alarm]:
    places = np.flatnonzero(over)
    if not len(places):
        return []
    steps = np.diff(places, prepend=-CLEARING_ROWS - 2)
    steps[np.diff(after_gap.cumsum()[places], prepend=0) > 0] = CLEARING_ROWS + 1
    runs, bouts = np.flatnonzero(steps > 1), np.flatnonzero(steps > CLEARING_ROWS)
    long_runs = runs[np.diff(runs, append=len(places)) >= run_length]
    raising, firsts = np.unique(bouts.searchsorted(long_runs, "right"), return_index=True)
    starts, ends = places[long_runs[firsts]], places[np.append(bouts, len(places))[raising] - 1]
    return [
        Alarm(first, first + run_length - 1, last)
        for first, last in zip(starts.tolist(), ends.tolist(), strict=True)
    ]


def under_alarm(alarms: list[Alarm], n: int) -> Mask:
    mask = np.zeros(n, dtype=bool)
    for alarm in alarms:
        mask[alarm.first : alarm.last + 1] = True
    return mask
