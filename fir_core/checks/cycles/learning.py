"""Learns a reference's cycles, and how far from them a row may be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import (
    PERIODS,
    Calendar,
    Grid,
    grids_for,
)
from fir_core.checks.cycles.families import (
    FAR,
    families_of,
    found_together,
    in_usual_misses,
    usual_misses,
)
from fir_core.checks.cycles.growth import learn_growth
from fir_core.checks.cycles.measuring import measured
from fir_core.checks.cycles.medians import middle
from fir_core.checks.cycles.recurring import find_recurrences
from fir_core.checks.cycles.rhythm import (
    LEAST_SPREAD,
    SOFTENING,
    Cycle,
    Rhythm,
    Spreads,
    aligned,
    total_of,
)
from fir_core.checks.episodes import Monitor, Order
from fir_core.methods.model import RobustEstimate, fit_model
from fir_core.numerics.rows import at_most
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.prepared import prepare

_SAMPLE_CELLS, _SAMPLE_ROWS = 800_000, (5000, 100_000)
_SPREAD_LEFT = (0.85, 0.93, 0.96, 0.97)  # a single miss says little about the scatter
_SD = 1.25  # usual misses
_SLACK, _LEAST_SLACK, _HOURS = 3600.0, 600.0, 24
_OFTEN = 0.2  # of the days
_TELLING = 0.15  # of a column's widest swing
_ROUNDS = 2
_STRETCH, _DOUBTFUL = 9, 0.8  # rows, and a share of the limit
_EXACT = 0.01  # of a column's usual miss with its cycles left in


@one_blas_thread()
def learn_rhythm(
    values: Floats,
    gaps: Mask,
    calendar: Calendar,
    has_dates: bool,
    plain: Monitor,
    bulk: RobustEstimate,
    zeros: Floats,
) -> Rhythm | None:
    """None where nothing recurs or grows. The rows are in time order, and `plain` knows no cycles.

    Medians over the periods find the cycles. They are then measured by means of the sound rows,
    which keep any relation between the columns exact. `zeros` is what 0 became in each column.
    """
    grids, (n, p) = grids_for(calendar, has_dates), values.shape
    rows = at_most(np.arange(n), int(np.clip(_SAMPLE_CELLS // p, *_SAMPLE_ROWS)))
    values, gaps, calendar = values[rows], gaps[rows], calendar[rows]
    seconds = calendar.seconds
    if growth := learn_growth(np.where(gaps, np.nan, values), calendar, zeros):
        values = growth.removed(values, calendar)
    if not ((found := found_together(values, gaps, calendar, grids, plain.normal)) or growth):
        return None
    cycles, known = tuple(each.cycle for each in found), np.where(gaps, np.nan, values)
    slack, calendar = _slack(cycles, known, calendar)
    rest = known - total_of(cycles, calendar, p)
    misses, swings = in_usual_misses(rest), _swings(cycles, p)
    least = _TELLING * np.max(list(swings.values()), axis=0)
    recurring = tuple(tuple(h for h in swings if swings[h][j] > least[j]) for j in range(p))
    related = families = families_of(misses)
    has_cycle = np.isin(related, related[[bool(each) for each in recurring]])
    cyclic = np.where(has_cycle, misses, np.nan)
    if len(np.unique(related[has_cycle])) < has_cycle.sum():
        alone = _spreads(cyclic, np.arange(p), calendar, grids)
        families = families_of(misses, alone.at(calendar).clip(LEAST_SPREAD))
    spreads = _spreads(cyclic, families, calendar, grids)
    holidays = (each for each in cycles if each.grid[0].hand == "date")
    weekly = swings["weekend"] + swings["weekday"]
    leeway = (_leeway(each, weekly, families, usual_misses(rest)) for each in holidays)
    spreads = replace(spreads, cycles=(*spreads.cycles, *leeway))
    scatter = spreads.at(calendar)
    is_quiet, scatter = scatter < LEAST_SPREAD, scatter.clip(LEAST_SPREAD)

    def evened(rest: Floats, center: Floats) -> Floats:
        own = center + (rest - center) / scatter
        plain.normal.fill(own, gaps, np.flatnonzero(gaps.any(axis=1)))
        return own

    def to_learn_from(own: Floats, trusted: Mask) -> Floats:
        lively = _without_quiet_cells(own, is_quiet, families, trusted)
        return lively + _blur(lively[trusted].std(axis=0), usual_misses(values), len(lively))

    def judged(
        own: Floats, held_out: Floats, kept: Mask, calm: Mask, telling: Mask
    ) -> tuple[Monitor, Spreads, Floats]:
        """Set the limits by the calm rows as if held out, and the leeway by the telling ones.

        Then measure every row against them.
        """
        lively, steady = to_learn_from(held_out, kept), Order.of(seconds, np.flatnonzero(calm))
        monitor = Monitor.learn(lively, plain.stuck, steady, np.flatnonzero(kept), bulk)[0]
        far = monitor.excess(held_out)[:, None] / np.median(monitor.excess(lively[kept]))
        far[~telling] = np.nan
        distances = replace(_spreads(far, np.zeros(1, np.intp), calendar, grids), units=np.ones(1))
        return monitor, distances, monitor.excess(own) / distances.at(calendar)[:, 0].clip(1)

    own = evened(rest, center := middle(rest))
    lively = to_learn_from(own, np.abs(in_usual_misses(own)).max(axis=1) <= FAR)
    fir = fit_model(prepare(lively, scaling="robust", merge_copies=False), "fir")
    kept, calm = np.isin(np.arange(len(own)), fir.kept), np.ones(len(own), dtype=bool)
    # At first all rows tell: FIR may have dropped every summer, and what recurs is no fault.
    *_, excess = judged(own, own, kept, ~_mostly(~kept), calm)
    for _ in range(_ROUNDS):
        # A mild fault that was once let in would widen the limit, and so let in more of itself.
        calm &= ~_mostly(excess > _DOUBTFUL)
        if 2 * (trusted := calm & (excess <= 1)).sum() < len(trusted):
            return None
        expected = total_of(cycles, calendar, p) + center + (own - center) * scatter
        whole = np.where(gaps, expected, values)
        cycles, held_out = measured(found, related, whole, calendar, trusted)
        rest = whole - total_of(cycles, calendar, p)
        center = rest[trusted].mean(axis=0)
        own, held_out = evened(rest, center), evened(held_out, center)
        monitor, distances, excess = judged(own, held_out, trusted, calm, calm)
    strays = np.abs(held_out - monitor.normal.center) / monitor.normal.units
    # The few furthest have no say, since the reference may hold strays itself.
    share = np.clip(1 - 5 / calm.sum(), 0.5, 0.99)
    reach = np.quantile(strays[calm], share, axis=0, method="lower")
    return Rhythm(cycles, spreads, monitor, distances, recurring, reach, slack, growth)


def _mostly(marked: Mask) -> Mask:
    """Mark the stretches in which most rows are marked, up to their ends."""
    window = np.ones(_STRETCH)
    is_amid = np.convolve(marked, window, "same") > _STRETCH / 2
    return is_amid | (marked & (np.convolve(is_amid, window, "same") > 0))


def _slack(cycles: tuple[Cycle, ...], values: Floats, calendar: Calendar) -> tuple[float, Calendar]:
    """Allow for a day's cycle that comes early or late, if it does so on many days."""
    knots = max((each.grid[0].knots for each in cycles if each.grid[0].hand == "hour"), default=0)
    if knots < _HOURS:
        return 0.0, calendar
    rest = values - total_of(cycles, calendar, values.shape[1])
    moved = aligned(cycles, values - middle(rest), _SD * usual_misses(rest), calendar, _SLACK)
    is_far = (np.abs(in_usual_misses(rest)) > 2 * FAR).any(axis=1)
    days = calendar.periods("hour")
    late = np.unique(days[is_far & (moved.seconds != calendar.seconds)])
    is_often = len(late) >= max(3, _OFTEN * len(np.unique(days)))
    # Between two knots a sharp start is drawn as a slope, which the rows there do not follow.
    return (_SLACK, moved) if is_often else (_LEAST_SLACK * (knots > _HOURS), calendar)


def _swings(cycles: Sequence[Cycle], p: int) -> dict[str, Floats]:
    """Measure how much difference each hand makes to each column."""
    swings = {hand: np.zeros(p) for hand in PERIODS}
    for cycle in cycles:
        for hand, own in cycle.swings():
            swings[hand][cycle.columns] += own
    return swings


def _spreads(
    misses: Floats, families: Indices, calendar: Calendar, grids: Sequence[Grid]
) -> Spreads:
    sizes = [np.abs(misses[:, families == each]).mean(axis=1) for each in np.unique(families)]
    logs = np.log(np.column_stack(sizes) + SOFTENING)
    found, rest = find_recurrences(logs, calendar, grids, _SPREAD_LEFT)
    cycles, levels = tuple(each.cycle for each in found), np.nan_to_num(middle(rest))
    scatter = (np.exp(levels + total_of(cycles, calendar, len(levels))) - SOFTENING).clip(1e-3)
    return Spreads(cycles, families, levels, np.quantile(scatter, 0.85, axis=0))


def _blur(left: Floats, whole: Floats, n: int) -> Floats:
    """Give a little noise to a column that its cycles explain wholly, such as a timer's setting."""
    sizes = np.where(left < _EXACT * whole, _EXACT * whole, 0)
    return np.random.default_rng(0).standard_normal((n, len(sizes))) * sizes


def _leeway(holidays: Cycle, weekly: Floats, families: Indices, usual: Floats) -> Cycle:
    """Widen the scatter on dates of closing: how much is lost depends on the weekday."""
    table = np.zeros((len(holidays.table), families.max() + 1))
    doubt = np.minimum(np.abs(holidays.table), 1.5 * weekly[holidays.columns])
    logs = np.log((doubt / (FAR * usual[holidays.columns])).clip(1))
    np.maximum.at(table.T, families[holidays.columns], logs.T)
    return Cycle(holidays.grid, np.arange(table.shape[1]), table)


def _without_quiet_cells(
    values: Floats, is_quiet: Mask, families: Indices, trusted: Mask
) -> Floats:
    """Put cells from livelier times in the place of quiet ones, which would narrow the limits."""
    values = values.copy()
    for family in np.unique(families[is_quiet.any(axis=0)]):
        columns = np.flatnonzero(families == family)
        quiet = is_quiet[:, columns[0]]
        if len(lively := np.flatnonzero(trusted & ~quiet)):
            values[np.ix_(quiet, columns)] = values[np.ix_(np.resize(lively, quiet.sum()), columns)]
    return values
