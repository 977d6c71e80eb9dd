"""What is normal for a fit's columns at any row's time, in the columns' own units."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cycles import Calendar
from fir_core.checks.cycles.dials import DAY
from fir_core.checks.episodes import Episode, Monitor
from fir_core.checks.episodes.alarms import CLEARING_ROWS
from fir_core.preparing.preparation import Preparation
from firviz.checks.time.cycles import Cycles
from firviz.model.analysis import Rows
from firviz.wording import listed

_NAMES = {"hour": "hour", "weekend": "weekday", "weekday": "weekday"}
_NAMES |= {"season": "time of year", "date": "time of year"}
_LONG_WEEKEND = 4 * DAY
_OF_A_COUNT, TREND = "point of its cycle", "year"


@dataclass(frozen=True, eq=False)
class Usual:
    """Rows are those of the whole table."""

    monitor: Monitor  # of values that are `evened`
    preparation: Preparation
    floors: Floats  # for each column: 0 if it is never negative, and else no bound
    cycles: Cycles | None = None
    seconds: Floats | None = None  # of each row, by the clock of the cycles
    is_unplaced: bool = False  # the reference has cycles, of which the rows' times say nothing

    def evened(self, values: Floats, rows: Rows) -> Floats:
        """Take the cycles out of these rows' prepared values."""
        return self.cycles.rhythm.evened(values, self._calendar(rows)) if self.cycles else values

    def leeway(self, rows: Rows) -> Floats | None:
        return self.cycles.rhythm.leeway(self._calendar(rows)) if self.cycles else None

    def restored(self, evened: Floats, rows: Rows) -> Floats:
        """Give one row of evened values as it would be read at the time of each of these rows."""
        values = np.tile(evened, (len(rows), 1))
        if self.cycles:
            values = self.cycles.rhythm.restored(values, self._calendar(rows))
        return np.maximum(self.preparation.to_original_units(values), self.floors)

    def band(self, rows: Rows) -> Floats:
        """Give each column's lowest, usual and highest normal value in these rows (3 × n × p)."""
        return np.stack([self.restored(each, rows) for each in self.monitor.band()])

    def is_one(self, earlier: Episode, later: Episode, values: Floats, rows: Rows) -> bool:
        """Tell whether a fault comes back within a day, or as soon as it can show again.

        A weak battery recovers by day, and a dead meter reads as it should at the weekend.
        `rows` and `values` are those of the record.
        """
        first = earlier.movements[0]
        j, is_plain = first.column, first.how in ("high", "low") and not first.relative
        alike = (each.column == j and each.how == first.how for each in later.movements)
        if not (self.follows(j) and is_plain and any(alike)):
            return False
        pause = np.ptp(self._calendar(rows[[earlier.last, later.first]]).seconds)
        if pause < DAY or pause > _LONG_WEEKEND or earlier.cut_off:
            return bool(pause < DAY)
        level = self.preparation.to_original_units(values[[earlier.first + first.shown_at]])[0, j]
        usual = self.band(rows[earlier.last + 1 : later.first])[1, :, j]
        own = self.band(rows[[earlier.first + first.shown_at]])[1, 0, j]
        # In these rows the same reading would be off by at least half as much.
        would_show = 2 * (usual - level) * np.sign(own - level) > abs(own - level)
        return bool(would_show.sum() < CLEARING_ROWS)

    def may_be_a_weekend(self, rows: Rows) -> bool:
        """Tell whether these rows lie on a weekend, of which the reference has seen too few."""
        if not (self.cycles and self.cycles.lacks_weekends):
            return False
        return bool(np.mean(self._calendar(rows).turn("weekend") > 0) > 0.7)

    def follows(self, column: int) -> tuple[str, ...]:
        """Name the cycles of a column, such as "hour" and "weekday"."""
        if not self.cycles:
            return ()
        hands, grows = self.cycles.rhythm.recurring[column], self.cycles.rhythm.grows(column)
        if self.cycles.kind == "number":
            return (_OF_A_COUNT,) * bool(hands) + (TREND,) * grows
        names = dict.fromkeys(name for hand, name in _NAMES.items() if hand in hands)
        return (*names, *(TREND,) * grows)

    def when(self, column: int) -> str:
        """Give the words that follow "is normal", such as " for that hour and weekday"."""
        return f" for that {listed(hands)}" if (hands := self.follows(column)) else ""

    def _calendar(self, rows: Rows) -> Calendar:
        assert self.seconds is not None
        return Calendar(self.seconds[rows])
