"""Finds what recurs from one period to the next. A fault does not, however long it lasts."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import (
    DAY,
    PERIODS,
    Calendar,
    Grid,
    interpolated,
    nearest_knots,
    shape_of,
)
from fir_core.checks.cycles.medians import means_by, middle
from fir_core.checks.cycles.rhythm import Cycle
from fir_core.numerics.rows import at_most

#: The share of a period's miss that may be left, once the other periods have predicted it: with
#: each of these counts of periods. Few periods agree by chance more easily, as do few rows.
_COUNTS, MOST_LEFT, _ENOUGH_ROWS = (2, 3, 4, 20), (0.68, 0.77, 0.85, 0.94), 60
_MOST_PERIODS, _ENOUGH_CELLS, _FOLDS, _MOST_ROWS = 40, 1000, 5, 20_000
_TWO_AGREE = 0.3
_CAP = 3.0  # times the usual miss, beyond which a fault weighs no more
_PLAIN, _MOSTLY, _FEWEST_TIMES = (
    3.5,
    0.75,
    3,
)  # a lone knot: usual misses, share and count of periods


@dataclass(frozen=True, eq=False)
class Recurrence:
    cycle: Cycle
    knots: Mask  #: at which it holds: all, or a few such as a nightly backup's


def find_recurrences(
    values: Floats,
    calendar: Calendar,
    grids: Sequence[Grid],
    most_left: Sequence[float] = MOST_LEFT,
) -> tuple[list[Recurrence], Floats]:
    """Take one cycle after another out of the values, which may have gaps. Also give the rest."""
    found, rest = list[Recurrence](), values.copy()
    untried = list(grids)
    # A strong cycle hides a weaker one until it is gone, and a plain one goes before a mixed one.
    for most_dials in (1, 2, 2):
        for grid in [each for each in untried if len(each) <= most_dials]:
            if own := _on_grid(rest, calendar, grid, most_left):
                cycle = own.cycle
                rest[:, cycle.columns] -= interpolated(grid, cycle.table, calendar)
                found.append(own)
                if own.knots.all() and len(cycle.columns) == values.shape[1]:
                    untried.remove(grid)
        if most_dials > 1 and not found:
            break
    return found, rest


def filled(table: Floats, grid: Grid) -> Floats:
    """Give a knot with no value that of its neighbours in the day or the year, or else 0."""
    if len(grid) == 1 and grid[0].hand in ("hour", "season"):
        knots = np.arange(len(table))
        for column in table.T:
            if (gaps := np.isnan(column)).any() and not gaps.all():
                column[gaps] = np.interp(
                    knots[gaps], knots[~gaps], column[~gaps], period=len(knots)
                )
    return np.nan_to_num(table)


def _on_grid(
    values: Floats, calendar: Calendar, grid: Grid, most_left: Sequence[float]
) -> Recurrence | None:
    hand, size = grid[-1].hand, prod(shape_of(grid))
    rows, periods = _some_periods(calendar.periods(hand), max(_MOST_PERIODS, _ENOUGH_CELLS // size))
    if (n_periods := int(periods.max()) + 1) < 2:
        return None
    calendar, values = calendar[rows], values[rows]
    knots = nearest_knots(grid, calendar)

    def by_period_and_knot(own: Floats) -> Floats:
        return means_by(periods * size + knots, own, n_periods * size).reshape(n_periods, size, -1)

    cube = by_period_and_knot(np.column_stack([calendar.seconds, values]))
    seen = np.sum(~np.isnan(cube[:, :, 0]), axis=0)
    repeats = int(np.quantile(seen[seen > 0], 0.25, method="lower"))
    if repeats < 2 + (PERIODS[hand] == DAY):  # two days running are often alike
        return None
    # Steady growth would pass for a cycle with a jump at each period's end.
    steps = np.diff(cube, axis=0).reshape(-1, cube.shape[2])
    slopes = np.nan_to_num(middle(steps[:, 1:] / steps[:, :1]))
    values = values - np.outer(calendar.seconds - calendar.seconds.mean(), slopes)
    values -= middle(values)
    cube, misses = by_period_and_knot(values), np.abs(values)
    sizes = np.bincount(periods)
    is_whole = 4 * sizes >= sizes.max()
    usual = middle(means_by(periods, misses, n_periods)[is_whole], 0)

    folds = np.arange(n_periods) % _FOLDS
    held_out = np.stack([middle(cube[folds != k], 0) for k in range(min(n_periods, _FOLDS))])
    table, counts = middle(cube, _likely(cube, grid)), np.sum(~np.isnan(cube), axis=0)
    left = np.abs(values - np.nan_to_num(held_out[folds[periods], knots]))

    def share_of(left: Floats) -> Floats:
        before, after = (
            means_by(periods, np.minimum(each, _CAP * usual), n_periods)[is_whole]
            for each in (misses, left)
        )
        shares = middle(after / np.where(before > 0, before, np.nan), np.inf)
        return shares / min(len(rows) / _ENOUGH_ROWS, 1) ** 0.3

    is_cyclic = share_of(left) < np.interp(repeats, _COUNTS, most_left)
    if repeats == 3:  # a fault in one period spoils what it predicts of both the others
        is_cyclic |= share_of(np.abs(values - table[knots])) < _TWO_AGREE
    is_cyclic &= hand != "date"

    table[counts < 2] = np.nan  # what one period alone shows may be a fault
    if is_cyclic.any():
        columns = np.flatnonzero(is_cyclic)
        return Recurrence(
            Cycle(grid, columns, filled(table[:, columns], grid)), np.ones(size, bool)
        )
    if hand == "season" and len(rows) > 2 * seen.sum():  # single dates tell a closing better
        return None
    scatter = middle(means_by(periods, left, n_periods)[is_whole])
    plain = np.sum(cube * np.sign(table) > _PLAIN * scatter, axis=0)
    holds = plain >= np.maximum(_FEWEST_TIMES, _MOSTLY * counts)
    if hand == "date":  # a closing on a working day loses more than one on a day off
        table = middle(cube, np.copysign(np.inf, table))
    if not len(columns := np.flatnonzero(holds.any(axis=0))):
        return None
    return Recurrence(
        Cycle(grid, columns, np.where(holds, table, 0)[:, columns]), holds.any(axis=1)
    )


def _some_periods(periods: Indices, most: int) -> tuple[Indices, Indices]:
    """Choose rows of some of the periods, and number those periods anew."""
    chosen = at_most(np.unique(periods), most)
    rows = at_most(np.flatnonzero(np.isin(periods, chosen)), _MOST_ROWS)
    return rows, np.unique(periods[rows], return_inverse=True)[1]


def _likely(cube: Floats, grid: Grid) -> Floats | float:
    """Where two years differ, the one that suits the weeks around it is taken as normal."""
    if len(grid) > 1 or grid[0].hand != "season":
        return 0.0
    reach = grid[0].knots // 8
    return middle(np.concatenate([np.roll(cube, i, axis=1) for i in range(-reach, reach + 1)]))
