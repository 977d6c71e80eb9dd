"""What the cycles of a reference lead one to expect at any time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.cycles.dials import Calendar, Grid, interpolated, shape_of
from fir_core.checks.cycles.growth import Growth
from fir_core.checks.episodes import Monitor

SOFTENING = 0.3  # of the usual miss; it is added before a logarithm is taken of a miss
_OFF = 3.0  # standard deviations
_SHIFTS = np.array([-1, 1, -2, 2, -3, 3, -4, 4]) / 4


@dataclass(frozen=True, eq=False)
class Cycle:
    """What some columns gain or lose at each knot of a grid."""

    grid: Grid
    columns: Indices
    table: Floats  #: knots × `columns`

    def swings(self) -> Iterator[tuple[str, Floats]]:
        """Each hand of the grid, and the most that it changes each of the columns."""
        table = self.table.reshape(*shape_of(self.grid), -1)
        for axis, dial in enumerate(self.grid):
            yield dial.hand, np.ptp(table, axis=axis).reshape(-1, len(self.columns)).max(axis=0)


def total_of(cycles: tuple[Cycle, ...], calendar: Calendar, p: int) -> Floats:
    total = np.zeros((len(calendar.seconds), p))
    for cycle in cycles:
        total[:, cycle.columns] += interpolated(cycle.grid, cycle.table, calendar)
    return total


def aligned(
    cycles: tuple[Cycle, ...], offsets: Floats, units: Floats, calendar: Calendar, slack: float
) -> Calendar:
    """Move a row that is far off by up to `slack` seconds, if it is ordinary there.

    Work that starts at about eight is no fault at ten to. `offsets` are from the columns' centres.
    """

    def misses(rows: Indices | slice, shift: float) -> Floats:
        then = total_of(cycles, Calendar(calendar.seconds[rows] + shift), len(units))
        return np.nan_to_num(np.abs(offsets[rows] - then) / units).max(axis=1)

    rows, seconds = np.flatnonzero(misses(slice(None), 0) > _OFF), calendar.seconds.copy()
    tried = np.array([misses(rows, shift) for shift in slack * _SHIFTS]) <= _OFF
    seconds[rows] += np.where(tried.any(axis=0), slack * _SHIFTS[tried.argmax(axis=0)], 0)
    return Calendar(seconds)


@dataclass(frozen=True, eq=False)
class Spreads:
    """How widely the columns scatter at each time, as sunshine does at noon and not at night."""

    cycles: tuple[Cycle, ...]  #: of the logarithm of the miss, in each family
    families: Indices  #: for each column. Related columns share one, so their relation is kept
    levels: Floats  #: by family: that logarithm, apart from the cycles
    units: Floats  #: by family: the scatter that counts as 1

    def at(self, calendar: Calendar) -> Floats:
        """Each column's scatter at each time."""
        logs = self.levels + total_of(self.cycles, calendar, len(self.levels))
        return ((np.exp(logs) - SOFTENING).clip(1e-3) / self.units)[:, self.families]


#: A quiet hour is allowed this much of the scatter of a wild one, since dawn comes early some days.
LEAST_SPREAD = 0.35


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Plain data, in the units of the prepared values."""

    cycles: tuple[Cycle, ...]
    spreads: Spreads
    monitor: Monitor  #: of rows that are `evened`
    distances: Spreads  #: of those rows from the monitor's centre, over the usual one
    recurring: tuple[tuple[str, ...], ...]  #: for each column, the hands that it follows
    reach: Floats  #: for each column, the standard deviations that its sound rows stray to
    slack: float  #: the seconds by which the day's cycle comes early or late; 0 if it keeps time
    growth: Growth | None = None  #: is taken out before all else

    def aligned(self, values: Floats, calendar: Calendar) -> Calendar:
        """Give the times by which these rows are to be judged."""
        normal = self.monitor.normal
        if not self.slack:
            return calendar
        offsets = self._levelled(values, calendar) - normal.center
        return aligned(self.cycles, offsets, normal.units, calendar, self.slack)

    def evened(self, values: Floats, calendar: Calendar) -> Floats:
        """Take the cycles out of some rows."""
        center = self.monitor.normal.center
        shifts, spreads = self._at(calendar)
        return center + (self._levelled(values, calendar) - shifts - center) / spreads

    def restored(self, evened: Floats, calendar: Calendar) -> Floats:
        """Put the cycles back: the inverse of `evened`."""
        center = self.monitor.normal.center
        shifts, spreads = self._at(calendar)
        values = center + shifts + (evened - center) * spreads
        return self.growth.restored(values, calendar) if self.growth else values

    def leeway(self, calendar: Calendar) -> Floats:
        """The factor on the monitor's limit at each time, for what evening leaves uneven."""
        return self.distances.at(calendar)[:, 0].clip(1)

    def grows(self, column: int) -> bool:
        return bool(self.growth and self.growth.rates[column])

    def _levelled(self, values: Floats, calendar: Calendar) -> Floats:
        return self.growth.removed(values, calendar) if self.growth else values

    def _at(self, calendar: Calendar) -> tuple[Floats, Floats]:
        shifts = total_of(self.cycles, calendar, len(self.recurring))
        return shifts, self.spreads.at(calendar).clip(LEAST_SPREAD)
