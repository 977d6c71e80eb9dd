"""Where a time stands in its day, week and year, and the grids that cycles are tabled on."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from fir_core.arrays import Floats, Indices

DAY = 86_400.0
YEAR = 365.2425 * DAY
#: For each hand of the calendar, the seconds that it takes to go round.
#: Working days bear each other out, and so do days off: so the period of "weekend" is a day.
PERIODS = {"hour": DAY, "weekend": DAY, "weekday": 7 * DAY, "season": YEAR, "date": YEAR}
_MONTH_DAYS = 31


@dataclass(frozen=True, eq=False)
class Calendar:
    """The times of some rows."""

    seconds: Floats  #: by the local clock, since 1970
    _turns: dict[str, Floats] = field(default_factory=dict)

    def __getitem__(self, rows: Indices | slice) -> "Calendar":
        return Calendar(self.seconds[rows], {hand: own[rows] for hand, own in self._turns.items()})

    def turn(self, hand: str) -> Floats:
        """How far round a hand stands at each time, from 0 to 1."""
        if hand not in self._turns:
            self._turns[hand] = _turn(hand, self.seconds)
        return self._turns[hand]

    def periods(self, hand: str) -> Indices:
        """How many whole rounds the hand has made since the first time."""
        start = self.seconds.min() // DAY * DAY if hand == "weekend" else self.seconds.min()
        # A year of 365 days must not take in the first row of the next.
        since = self.seconds - start + DAY * (PERIODS[hand] == YEAR)
        return (since / PERIODS[hand]).astype(np.intp)


def _turn(hand: str, seconds: Floats) -> Floats:
    if hand == "hour":
        return seconds / DAY % 1
    days = np.floor(seconds / DAY)
    if hand in ("weekday", "weekend"):
        from_monday = (days + 3) % 7
        return from_monday / 7 if hand == "weekday" else (from_monday > 4) / 2
    months = days.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
    first, following = ((months + i).astype("datetime64[D]").astype(np.int64) for i in (0, 1))
    length = _MONTH_DAYS if hand == "date" else following - first
    return (months.astype(np.int64) % 12 + (days - first) / length) / 12


@dataclass(frozen=True)
class Dial:
    """A hand's round, marked with evenly spaced knots."""

    hand: str
    knots: int
    origin: float = 0.0  #: where the first knot lies, as a share of the step between two

    @classmethod
    def through(cls, calendar: Calendar, hand: str, knots: int) -> "Dial":
        """One whose knots fall on the times, if those come at even steps."""
        mean = np.exp(2j * np.pi * knots * calendar.turn(hand)).mean()
        return cls(hand, knots, float(np.angle(mean) / (2 * np.pi)) if abs(mean) > 0.5 else 0.0)

    def position(self, calendar: Calendar) -> Floats:
        return (calendar.turn(self.hand) * self.knots - self.origin).round(6)


Grid = tuple[Dial, ...]  #: the last dial has the longest period


def shape_of(grid: Grid) -> tuple[int, ...]:
    return tuple(dial.knots for dial in grid)


def nearest_knots(grid: Grid, calendar: Calendar) -> Indices:
    places = [np.rint(dial.position(calendar)).astype(np.intp) for dial in grid]
    return np.ravel_multi_index(places, shape_of(grid), mode="wrap")


def interpolated(grid: Grid, table: Floats, calendar: Calendar) -> Floats:
    """Read a table with a row for each knot at each time."""
    sides = []
    for dial in grid:
        below, share = np.divmod(dial.position(calendar), 1)
        knots = below.astype(np.intp)
        sides.append([(knots, 1 - share), (knots + 1, share)][: 1 + bool(share.any())])
    found = np.zeros((len(calendar.seconds), table.shape[1]))
    for corner in product(*sides):
        places, weights = zip(*corner, strict=True)
        at = np.ravel_multi_index(places, shape_of(grid), mode="wrap")
        found += table[at] * np.prod(weights, axis=0)[:, None]
    return found


def grids_for(calendar: Calendar, has_dates: bool) -> list[Grid]:
    """List the grids that the times are dense enough for, the plainest first."""
    steps = np.diff(np.unique(calendar.seconds))
    if not len(steps):
        return []
    step = float(np.median(steps))

    def dials(hand: str, *sizes: int) -> Iterator[Dial]:
        most = round(PERIODS[hand] / step)
        if most > 1 and (has_dates or hand == "hour"):
            for size in sorted({min(size, most) for size in sizes}):
                yield Dial.through(calendar, hand, size)

    hours, seasons = [*dials("hour", 24, 96, 288, 1440)], [*dials("season", 12, 24, 52)]
    is_daily = has_dates and step < 2.5 * DAY
    weekends, weekdays, dates = (
        [Dial(*each)] * is_daily
        for each in (("weekend", 2), ("weekday", 7), ("date", 12 * _MONTH_DAYS))
    )
    return [
        *product(hours),
        *(product(hours, weekends) if hours else product(weekends)),
        *product(weekdays + seasons[:1] + dates + seasons[1:]),
        *product((*hours[:2], *weekdays), seasons[:1]),
        *product(hours, weekdays),
    ]
