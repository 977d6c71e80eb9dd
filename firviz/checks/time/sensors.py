"""Episodes that no distance shows: a sensor gives no number, or a flat one starts to move."""

from collections.abc import Iterator

import numpy as np

from fir_core.arrays import Mask
from fir_core.checks.episodes import Movement, Order
from fir_core.checks.episodes.alarms import find_alarms
from fir_core.checks.episodes.spells import Spell, runs_of, spell_episodes
from firviz.checks.habits import FEWEST_ROWS, HABITS, Habits
from firviz.checks.inputs import FitInputs
from firviz.checks.time.episodes import RowEpisode, episode_in_words
from firviz.model.time_index import TimeIndex
from firviz.tables.columns.reasons import SPARSE

_RARE = 1e-3  # the chance of a run of gaps that come at random, anywhere in a record


def sensor_episodes(fit: FitInputs, clock: TimeIndex) -> list[RowEpisode]:
    whole, stratum, habits = fit.whole.analysis, fit.stratum, fit.learned(HABITS)
    table, names = whole.table, [*whole.columns, *habits.flat]
    order = Order.of(clock.times, stratum.rows[whole.undropped[stratum.rows]])
    rows, dead, moving = order.rows, list[Spell](), list[Spell]()
    for j, name in enumerate(names):
        if table.has(name) and table.column(name).missing:
            gaps = np.isnan(table.numbers(name)[rows])
            dead += _dead_spells(gaps, j, _dead_from(habits, j, len(rows)))
    if not whole.has_reference:
        # One that dies in the first half of the record is set aside, and must be named still.
        for name, why in whole.inputs.set_aside.items():
            if why == SPARSE and name not in whole.settings.exclude:
                dead += _last_spell(np.isnan(table.numbers(name)[rows]), len(names))
                names.append(name)
    else:
        for name, flat in habits.flat.items():
            needed = max(whole.settings.run_length, 2 * flat.run + 1)
            alarms = find_alarms(flat.moved(table.numbers(name)[rows]), order.after_gap, needed)
            moving += (Spell(*each, Movement(names.index(name), "moving")) for each in alarms)
    return [
        episode_in_words(each, whole, stratum.name, clock, rows, names)
        for spells in (dead, moving)
        for each in spell_episodes(spells, len(rows))
    ]


def _dead_from(habits: Habits, column: int, n: int) -> int:
    """Count how many gaps in a row are more than the reference's own can account for."""
    share = min(habits.gaps[column] + habits.empty, 0.9)
    at_random = np.log(_RARE / n) / np.log(share) if share else 0
    return int(max(FEWEST_ROWS, 2 * habits.gap_runs[column], at_random))


def _dead_spells(gaps: Mask, column: int, needed: int) -> Iterator[Spell]:
    starts, lengths = runs_of(gaps)
    for i in np.flatnonzero(lengths >= needed):
        first, last = int(starts[i]), int(starts[i] + lengths[i]) - 1
        yield Spell(first, first + needed - 1, last, Movement(column, "dead"))


def _last_spell(gaps: Mask, column: int) -> list[Spell]:
    """Of a column that is mostly blank, only a silence at the end is a fault."""
    if len(known := np.flatnonzero(~gaps)) < 2:
        return []
    needed = max(FEWEST_ROWS, 3 * int(np.diff(known).max()))
    return [each for each in _dead_spells(gaps, column, needed) if each.first > known[-1]]
