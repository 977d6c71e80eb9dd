"""Reads a fit's times as a calendar, and learns what recurs in it."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cycles import Calendar, Rhythm, learn_rhythm
from fir_core.checks.cycles.counters import seconds_a_unit
from fir_core.checks.cycles.dials import YEAR
from fir_core.checks.episodes import Monitor, Order
from firviz.checks.inputs import FitInputs
from firviz.model.time_index import TimeIndex

_HOUR, _FEWEST_ROWS, _MOST_COLUMNS = 3600, 12, 1000


@dataclass(frozen=True, eq=False)
class Cycles:
    """A rhythm, and the clock that it goes by."""

    rhythm: Rhythm
    kind: str  # of the reference's times
    zone: float | None  # their offset from UTC, if they had one
    unit: float = 1.0  # the seconds in 1 of a plain number
    ended: float = 0.0  # the last of such numbers
    lacks_weekends: bool = False  # the reference has too few to learn from

    def seconds(self, clock: TimeIndex, is_new: bool) -> Floats | None:
        """Place some times in the cycles. None where they do not say enough for that."""
        if self.kind == "number":
            # A count that starts again, as rows do, may start anywhere in the cycle.
            goes_on = bool(clock.columns) and np.nanmin(clock.times) > self.ended
            is_same = clock.kind == "number" and (goes_on or not is_new)
            return clock.times * self.unit if is_same else None
        if clock.kind == "number":
            return None
        hands = {dial.hand for cycle in self.rhythm.cycles for dial in cycle.grid}
        if clock.kind == "time of day" and (hands != {"hour"} or self.rhythm.growth):
            return None
        return _local_seconds(clock, self.zone)


def learn_cycles(fit: FitInputs, clock: TimeIndex, plain: Monitor) -> Cycles | None:
    """Learn from the fitted rows. `plain` is their monitor that knows no cycles."""
    prepared, analysis, times = fit.own.prepared, fit.analysis, clock.times[fit.rows]
    rows = Order.of(times, prepared.learned_rows).rows
    is_plain = analysis.table.traits.is_plain and not analysis.inputs.steps
    if not (is_plain and len(rows) >= _FEWEST_ROWS and len(analysis.columns) <= _MOST_COLUMNS):
        return None
    values, zone = prepared.values[rows], None if clock.offsets is None else clock.zone
    unit = _unit(times[rows], values) if clock.kind == "number" else 1.0
    if unit is None:
        return None
    calendar = Calendar(_local_seconds(clock, zone)[fit.rows[rows]] * unit)
    gaps, bulk = np.isnan(fit.table.matrix(analysis.columns))[rows], analysis.fit().detector.bulk
    zeros = analysis.level_fit.lead.preparation.zeros
    rhythm = learn_rhythm(values, gaps, calendar, clock.kind != "time of day", plain, bulk, zeros)
    days_off = np.unique(calendar.periods("weekend")[calendar.turn("weekend") > 0])
    lacks_weekends = clock.kind == "date" and len(days_off) < 3 and np.ptp(calendar.seconds) < YEAR
    ended = float(times[rows[-1]])
    return Cycles(rhythm, clock.kind, zone, unit, ended, bool(lacks_weekends)) if rhythm else None


def _unit(times: Floats, values: Floats) -> float | None:
    are_years = 1800 < times[0] <= times[-1] < 2100 and 0 < np.median(np.diff(times)) < 0.3
    return YEAR if are_years else seconds_a_unit(times, values)


def _local_seconds(clock: TimeIndex, zone: float | None) -> Floats:
    """People keep to the clock on the wall, through summer time, but not to another zone's."""
    if clock.offsets is None:
        return clock.times
    if zone is None or not clock.from_utc:
        return clock.times + clock.offsets
    return clock.times + np.where(np.abs(clock.offsets - zone) > _HOUR, zone, clock.offsets)
