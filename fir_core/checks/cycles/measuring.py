"""Tables the cycles by means, which keep any relation between the columns exact."""

from collections.abc import Sequence
from math import prod

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import (
    Calendar,
    interpolated,
    nearest_knots,
    shape_of,
)
from fir_core.checks.cycles.medians import sums_by
from fir_core.checks.cycles.recurring import Recurrence, filled
from fir_core.checks.cycles.rhythm import (
    Cycle,
    total_of,
)


def measured(
    found: Sequence[Recurrence],
    families: Indices,
    values: Floats,
    calendar: Calendar,
    trusted: Mask,
) -> tuple[tuple[Cycle, ...], Floats]:
    """Table the cycles from the trusted rows. Also give each row's rest, as if held out."""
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
    # A period drew each knot towards itself, by its share of the knot's rows. The grid on which
    # it drew hardest stands for them all.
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
