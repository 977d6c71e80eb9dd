"""When an evenly stepped record has rows, and the holes in one where it should have had some."""

from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import DAY, YEAR, Calendar, Dial, Grid, nearest_knots, shape_of

_FEWEST_TIMES, _JITTER, _EVEN = 6, 0.25, 0.6  # times; of a step; of all steps
_LONG, _LONG_SHARE, _FEWEST_SLOTS = DAY / 4, 1 / 8, 3
_RARE = 1e-3  # the chance of a run of rows that are lost at random, anywhere in a record
_MOSTLY, _TWICE = 0.6, 1.5  # a share of the time at a knot, and a count of periods
_WITHIN_A_WEEK = 6 * DAY
_HABIT = 10  # long holes, from which a record is one that often pauses
_PROBE, _MOST_PROBES = 900.0, 2000


@dataclass(frozen=True, eq=False)
class Rest:
    """The knots of a grid at which a record has no rows as a rule."""

    grid: Grid
    knots: Mask


@dataclass(frozen=True, eq=False)
class Schedule:
    """Plain data. A *slot* is a time at which a row would come if the steps went on."""

    step: float  #: in seconds
    rests: tuple[Rest, ...] = ()  #: in the day and the week
    closings: tuple[Rest, ...] = ()  #: in the year
    usual: float = 0.0  #: the slots that a hole may lack, by the reference's own losses

    def holes(self, seconds: Floats) -> tuple[Indices, Indices]:
        """Find after which of these rising times rows are missing, and how many."""
        due = self.due(seconds)
        least = min(_LONG, _LONG_SHARE * np.ptp(seconds)) / self.step
        # In a record of working days, a day or two off is a holiday.
        if self.rests or self.step < _LONG:
            least = max(least, _FEWEST_SLOTS)
        places = np.flatnonzero((due >= least) & (due > self.usual))
        return places, due[places]

    def due(self, seconds: Floats) -> Indices:
        """Count the slots after each of these rising times that should have had a row."""
        probes = _Probes.of(seconds, self.step)

        def within(rests: tuple[Rest, ...]) -> Floats:
            inside = np.zeros(len(probes.places), dtype=bool)
            for rest in rests:
                inside |= rest.knots[nearest_knots(rest.grid, probes.calendar)]
            return np.bincount(probes.places, probes.slots * inside, len(seconds)).astype(float)

        every = np.bincount(probes.places, probes.slots, len(seconds))
        is_closed = 2 * within(self.closings) > every  # no two winters end on the same day
        is_closed &= every * self.step < YEAR
        return np.rint((every - within(self.rests)) * ~is_closed).astype(np.intp)


class _Probes(NamedTuple):
    """Times within the holes, each of which stands for some slots."""

    places: Indices  #: of the row before
    calendar: Calendar
    slots: Floats

    @classmethod
    def of(cls, seconds: Floats, step: float) -> "_Probes":
        waits = np.diff(seconds)
        lacking = np.floor(waits / step - 1 + _JITTER).clip(0)
        counts = np.minimum(lacking, np.ceil(waits / _PROBE).clip(max=_MOST_PROBES)).astype(np.intp)
        places = np.repeat(np.arange(len(waits)), counts)
        slots = lacking[places] / counts[places]
        turns = np.arange(len(places)) - (counts.cumsum() - counts)[places]
        shares = ((turns + 0.5) * slots + 0.5) / (lacking[places] + 1)
        return cls(places, Calendar(seconds[places] + shares * waits[places]), slots)


def learn_schedule(seconds: Floats) -> Schedule | None:
    """Learn from rising times by the local clock. None unless they come at even steps."""
    if len(seconds) < _FEWEST_TIMES:
        return None
    waits = np.diff(seconds)
    is_even = np.abs(waits / np.quantile(waits, 0.5, method="lower") - 1) < _JITTER
    if is_even.mean() < _EVEN:
        return None
    step, rows = float(waits[is_even].mean()), Calendar(seconds)
    probes = _Probes.of(seconds, step)

    def rests(grids: list[tuple[Grid, float]], counted: Mask) -> tuple[Rest, ...]:
        """Each grid comes with the seconds that one of its knots covers in a period."""
        found = []
        for grid, width in grids:
            size = prod(shape_of(grid))
            lacking = np.bincount(
                nearest_knots(grid, probes.calendar), probes.slots * counted, size
            )
            every = lacking + np.bincount(nearest_knots(grid, rows), minlength=size)
            knots = (lacking > _MOSTLY * every) & (lacking > _TWICE * max(width / step, 1))
            found += [Rest(grid, knots)] * bool(knots.any())
        return tuple(found)

    hours = Dial.through(rows, "hour", int(np.clip(round(DAY / step), 1, 24)))
    weeks = Dial.through(rows, "season", int(np.clip(round(YEAR / step), 1, 52)))
    days = [Dial("weekend", 2), Dial("weekday", 7)] * (step < 2.5 * DAY)
    # One long hole would make every hour of the week, or week of the year, look idle.
    daily = rests(
        [((hours, each), DAY / hours.knots) for each in days],
        waits[probes.places] <= _WITHIN_A_WEEK,
    )
    is_due = (Schedule(step, daily).due(seconds)[:-1] * (waits < YEAR))[probes.places] > 0
    yearly = rests(
        [((weeks,), YEAR / weeks.knots), *[((Dial("date", 372),), DAY)] * bool(days)], is_due
    )
    due = Schedule(step, daily, yearly).due(seconds)
    return Schedule(step, daily, yearly, _usual_loss(due[due > 0], len(seconds), step))


def _usual_loss(holes: Indices, n: int, step: float) -> float:
    """Give the longest hole that rows lost at random explain, or a habit of pausing."""
    share = max(len(holes) - 2, 0) / n  # two have no say, since the reference may hold faults
    at_random = np.log(_RARE / n) / np.log(share) if share else 0
    long = holes[(holes > at_random) & (holes * step >= _LONG)]
    return float(2 * np.quantile(long, 0.75) if len(long) >= _HABIT else at_random)
