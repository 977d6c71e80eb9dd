"""Learns a reference's cycles, and how far from them a row may be."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import (
    PERIODS,
    Calendar,
    Grid,
    grids_for,
    interpolated,
    nearest_knots,
    shape_of,
)
from fir_core.checks.cycles.recurring import (
    Recurrence,
    filled,
    find_recurrences,
    middle,
    sums_by,
)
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
from fir_core.numerics.normal import Normal
from fir_core.numerics.rows import at_most
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.prepared import prepare

_SAMPLE_CELLS, _FEWEST_SAMPLED, _FAMILY_ROWS = 800_000, 5000, 2000
_RELATED, _TWINNED = 0.5, 0.8  # correlations: apart from the cycles, and with them
_SPREAD_LEFT = (0.85, 0.93, 0.96, 0.97)  # a single miss says little about the scatter
_FAR, _SDS = 5.0, 1.25  # usual misses: far off, and one standard deviation
_SLACK, _OFTEN = 3600.0, 0.2  # seconds; a share of the days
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
) -> Rhythm | None:
    """None where nothing recurs. The rows are in time order, and `plain` knows no cycles.

    Medians over the periods find the cycles. They are then measured by means of the sound rows,
    which keep any relation between the columns exact.
    """
    grids, (n, p) = grids_for(calendar, has_dates), values.shape
    rows = at_most(np.arange(n), max(_FEWEST_SAMPLED, _SAMPLE_CELLS // p))
    values, gaps, calendar = values[rows], gaps[rows], calendar[rows]
    order_by = calendar.seconds
    if not (found := _found_together(values, gaps, calendar, grids, plain.normal)):
        return None
    cycles, known = tuple(each.cycle for each in found), np.where(gaps, np.nan, values)
    slack, calendar = _slack(cycles, known, calendar)
    rest = known - total_of(cycles, calendar, p)
    misses, recurring = _in_usual_misses(rest), _hands(cycles, p)
    families = _families(_correlations(misses), _RELATED)
    has_cycle = np.isin(families, families[[bool(each) for each in recurring]])
    spreads = _spreads(np.where(has_cycle, misses, np.nan), families, calendar, grids)
    holidays = (each for each in cycles if each.grid[0].hand == "date")
    leeway = (_leeway(each, families, _usual_misses(rest)) for each in holidays)
    spreads = replace(spreads, cycles=(*spreads.cycles, *leeway))
    scatter = spreads.at(calendar)
    is_quiet, scatter = scatter < LEAST_SPREAD, scatter.clip(LEAST_SPREAD)

    def evened(rest: Floats, center: Floats) -> Floats:
        own = center + (rest - center) / scatter
        plain.normal.fill(own, gaps, np.flatnonzero(gaps.any(axis=1)))
        return own

    def to_learn_from(own: Floats, trusted: Mask) -> Floats:
        lively = _without_quiet_cells(own, is_quiet, families, trusted)
        return lively + _blur(lively[trusted].std(axis=0), _usual_misses(values), len(lively))

    def judged(
        own: Floats, held_out: Floats, kept: Mask, calm: Mask
    ) -> tuple[Monitor, Spreads, Floats]:
        """Set the limits by the calm rows as if held out, and measure every row against them."""
        lively, steady = to_learn_from(held_out, kept), Order.of(order_by, np.flatnonzero(calm))
        monitor = Monitor.learn(lively, plain.stuck, steady, np.flatnonzero(kept), bulk)[0]
        far = monitor.excess(held_out)[:, None] / np.median(monitor.excess(lively[kept]))
        far[~calm] = np.nan
        distances = replace(_spreads(far, np.zeros(1, np.intp), calendar, grids), units=np.ones(1))
        return monitor, distances, monitor.excess(own) / distances.at(calendar)[:, 0].clip(1)

    own = evened(rest, center := middle(rest))
    lively = to_learn_from(own, ~(np.abs(_in_usual_misses(own)) > _FAR).any(axis=1))
    fir = fit_model(prepare(lively, scaling="robust", merge_copies=False), "fir")
    kept, calm = np.isin(np.arange(len(own)), fir.kept), np.ones(len(own), dtype=bool)
    *_, excess = judged(own, own, kept, ~_mostly(~kept))
    for _ in range(_ROUNDS):
        # A mild fault that was once let in would widen the limit, and so let in more of itself.
        calm &= ~_mostly(excess > _DOUBTFUL)
        if 2 * (trusted := calm & (excess <= 1)).sum() < len(trusted):
            return None
        expected = total_of(cycles, calendar, p) + center + (own - center) * scatter
        whole = np.where(gaps, expected, values)
        cycles, held_out = _measured(found, families, whole, calendar, trusted)
        rest = whole - total_of(cycles, calendar, p)
        center = rest[trusted].mean(axis=0)
        own, held_out = evened(rest, center), evened(held_out, center)
        monitor, distances, excess = judged(own, held_out, trusted, calm)
    strays = np.abs(held_out - monitor.normal.center) / monitor.normal.units
    reach = np.quantile(strays[calm], 0.99, axis=0, method="lower")
    return Rhythm(cycles, spreads, monitor, distances, recurring, reach, slack)


def _mostly(marked: Mask) -> Mask:
    """Mark the stretches in which most rows are marked, up to their ends."""
    window = np.ones(_STRETCH)
    is_amid = np.convolve(marked, window, "same") > _STRETCH / 2
    return is_amid | (marked & (np.convolve(is_amid, window, "same") > 0))


def _found_together(
    values: Floats, gaps: Mask, calendar: Calendar, grids: Sequence[Grid], plain: Normal
) -> list[Recurrence]:
    """Seek the cycles of twin columns in their sum and their difference.

    Medians of each alone would blur their relation, and hide a fault in it. A long fault weakens
    it among all rows, and the `plain` fit may hold the nights alone, so the closer one counts.
    """
    p, factor = values.shape[1], plain.axes * np.sqrt(plain.variances)
    views = [(_correlations(_in_usual_misses(values)), _usual_misses(values))]
    views.append((factor @ factor.T, plain.units))
    twins = _families(np.maximum(*(np.abs(each) for each, _ in views)), _TWINNED)
    turned, back = np.empty(values.shape), np.zeros((p, p))
    for own in (np.flatnonzero(twins == each) for each in np.unique(twins)):
        block = np.ix_(own, own)
        correlations, units = max(views, key=lambda view: np.abs(view[0][block]).sum())
        axes = np.linalg.eigh(correlations[block])[1]
        turned[:, own], back[block] = values[:, own] / units[own] @ axes, axes.T * units[own]
        turned[np.ix_(gaps[:, own].all(axis=1), own)] = np.nan
    found = []
    for each in find_recurrences(turned, calendar, grids)[0]:
        columns = np.flatnonzero(np.isin(twins, twins[each.cycle.columns]))
        table = each.cycle.table @ back[np.ix_(each.cycle.columns, columns)]
        found.append(replace(each, cycle=Cycle(each.cycle.grid, columns, table)))
    return found


def _slack(cycles: tuple[Cycle, ...], values: Floats, calendar: Calendar) -> tuple[float, Calendar]:
    """Allow for a day's cycle that comes early or late, if it does so on many days."""
    if not any(each.grid[0].hand == "hour" and each.grid[0].knots >= 24 for each in cycles):
        return 0.0, calendar
    rest = values - total_of(cycles, calendar, values.shape[1])
    moved = aligned(cycles, values - middle(rest), _SDS * _usual_misses(rest), calendar, _SLACK)
    is_far = (np.abs(_in_usual_misses(rest)) > 2 * _FAR).any(axis=1)
    days = calendar.periods("hour")
    late = np.unique(days[is_far & (moved.seconds != calendar.seconds)])
    is_often = len(late) >= max(3, _OFTEN * len(np.unique(days)))
    return (_SLACK, moved) if is_often else (0.0, calendar)


def _hands(cycles: Sequence[Cycle], p: int) -> tuple[tuple[str, ...], ...]:
    """Name for each column the hands that make much of a difference to it."""
    swings = {hand: np.zeros(p) for hand in PERIODS}
    for cycle in cycles:
        for hand, own in cycle.swings():
            swings[hand][cycle.columns] += own
    least = _TELLING * np.max(list(swings.values()), axis=0)
    return tuple(tuple(hand for hand in swings if swings[hand][j] > least[j]) for j in range(p))


def _in_usual_misses(rest: Floats) -> Floats:
    return (rest - middle(rest)) / _usual_misses(rest)


def _usual_misses(rest: Floats) -> Floats:
    """Each column's mean distance from its median, on which the furthest quarter has little say."""
    sizes = np.abs(np.nan_to_num(rest - middle(rest)))
    usual = np.minimum(sizes, 2 * np.quantile(sizes, 0.75, axis=0)).mean(axis=0)
    usual = np.where(usual > 0, usual, sizes.mean(axis=0))
    return np.where(usual > 0, usual, 1)


def _correlations(misses: Floats) -> Floats:
    own = np.nan_to_num(misses[at_most(np.arange(len(misses)), _FAMILY_ROWS)]).clip(-_FAR, _FAR)
    own -= own.mean(axis=0)
    own /= np.maximum(np.linalg.norm(own, axis=0), 1e-12)
    return own.T @ own


def _families(correlations: Floats, least: float) -> Indices:
    """Number the sets of columns that move together."""
    related = (np.abs(correlations) > least) | np.eye(len(correlations), dtype=bool)
    families = np.arange(len(related))
    while ((lowest := np.where(related, families, len(related)).min(axis=1)) < families).any():
        families = lowest
    return np.unique(families, return_inverse=True)[1]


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


def _leeway(holidays: Cycle, families: Indices, usual: Floats) -> Cycle:
    """Widen the scatter on dates of closing: how much is lost depends on the weekday."""
    table = np.zeros((len(holidays.table), families.max() + 1))
    logs = np.log((np.abs(holidays.table) / (_FAR * usual[holidays.columns])).clip(1))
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


def _measured(
    found: Sequence[Recurrence],
    families: Indices,
    values: Floats,
    calendar: Calendar,
    trusted: Mask,
) -> tuple[tuple[Cycle, ...], Floats]:
    """Table the cycles from the trusted rows. Also give each row's rest, as if from other periods."""
    own, times = values[trusted], calendar[np.flatnonzero(trusted)]
    own -= (center := own.mean(axis=0))
    cycles = []
    for each in found:
        grid = each.cycle.grid
        columns = np.flatnonzero(np.isin(families, families[each.cycle.columns]))
        cycles.append(Cycle(grid, columns, np.zeros((len(each.knots), len(columns)))))
    for _ in range(3):
        for cycle, each in zip(cycles, found, strict=True):
            knots, size = nearest_knots(cycle.grid, times), len(each.knots)
            counts = np.bincount(knots, minlength=size)[:, None]
            step = sums_by(knots, own[:, cycle.columns], size) / np.where(counts, counts, np.nan)
            step = filled(np.where(each.knots[:, None], step, 0), cycle.grid)
            own[:, cycle.columns] -= interpolated(cycle.grid, step, times)
            cycle.table[:] += step
    held_out = values - total_of(tuple(cycles), calendar, len(center))
    # A period drew each knot towards itself, by its share of the knot's rows. The finest grid of
    # each period holds the pull of the coarser ones.
    pulls = np.zeros_like(own)
    for cycle, each in zip(cycles, found, strict=True):
        knots = nearest_knots(cycle.grid, times)
        cells = times.periods(cycle.grid[-1].hand) * prod(shape_of(cycle.grid)) + knots
        cells = np.unique(cells, return_inverse=True)[1]
        others = np.bincount(knots)[knots] - np.bincount(cells)[cells]
        weights = each.knots[knots] * (others > 0) / others.clip(1)
        pull = sums_by(cells, own[:, cycle.columns], cells.max() + 1)[cells] * weights[:, None]
        earlier = pulls[:, cycle.columns]
        pulls[:, cycle.columns] = np.where(
            np.abs(pull).sum() > np.abs(earlier).sum(), pull, earlier
        )
    held_out[trusted] += pulls
    return tuple(cycles), held_out
