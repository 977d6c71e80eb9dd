"""From a record and a monitor to its episodes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.episodes.alarms import (
    CLEARING_ROWS,
    Alarm,
    Order,
    find_alarms,
    under_alarm,
)
from fir_core.checks.episodes.monitor import Monitor
from fir_core.checks.episodes.movements import Episode, Movement, describe
from fir_core.checks.episodes.spells import Spell, joined, spell_episodes
from fir_core.checks.episodes.stuck import StuckRun
from fir_core.numerics.rows import median
from fir_core.numerics.threads import one_blas_thread

_FRINGE_ROWS = 15
_TRIFLE = 0.6  # of the limit, for each row of the shortest alarm


@dataclass(frozen=True, eq=False)
class Watch:
    excess: Floats  #: by place: distance over limit
    alarmed: Mask  #: by place: within an episode that is over the limit
    episodes: tuple[Episode, ...]  #: by their starts
    stuck: tuple[StuckRun, ...]

    def fringe(self, places: Indices, odd: Mask) -> Mask:
        """Which of these rows lead up to an episode in one of their `odd` columns, or trail it.

        They are its first signs, and no single slips; unless they lie far further out than it.
        """
        found = np.zeros(len(places), dtype=bool)
        for column in np.flatnonzero(odd.any(axis=0)).tolist():
            episodes = [
                each
                for each in self.episodes
                if each.over_limit and any(moved.column == column for moved in each.movements)
            ]
            if not episodes:
                continue
            own = np.flatnonzero(odd[:, column])
            ends = np.array([(each.first, each.last) for each in episodes]).ravel()
            chain = np.union1d(places[own], ends)
            links = np.cumsum(np.diff(chain, prepend=0) > _FRINGE_ROWS)
            reach = np.zeros(links[-1] + 1)
            peaks = [median(self.excess[each.first : each.last + 1]) for each in episodes]
            np.maximum.at(reach, links[chain.searchsorted(ends)], 2 * np.repeat(peaks, 2))
            found[own] |= self.excess[places[own]] < reach[links[chain.searchsorted(places[own])]]
        return found


@one_blas_thread()
def watch(
    monitor: Monitor,
    record: Floats,
    numbers: Floats,
    order: Order,
    run_length: int,
    leeway: Floats | None = None,
    is_one: Callable[[Episode, Episode], bool] | None = None,
) -> Watch:
    """`record` has the values in `order`, and its gaps are filled anew.

    `numbers` are all rows as they were read, with gaps; then any other columns that may stick.
    A record with cycles has a `leeway`, which widens the limit at each place.
     `is_one` says whether an episode goes on in the next.
    """
    p = record.shape[1]
    low, _, high = monitor.band()
    stuck = sorted(monitor.stuck.runs(numbers, order))
    # A sensor that sticks at an ordinary value says nothing, and would make its partners look off.
    mute = {
        run for run in stuck if (j := run.column) >= p or low[j] <= record[run.first, j] <= high[j]
    }
    gaps = np.isnan(numbers[:, :p])[order.rows]
    for run in (run for run in mute if run.column < p):
        gaps[run.first : run.last + 1, run.column] = True
    monitor.normal.fill(record, gaps, np.flatnonzero(gaps.any(axis=1)))

    far = monitor.excess(record) / (1 if leeway is None else leeway)
    alarms = find_alarms(far > 1, order.after_gap, run_length)
    if leeway is not None:  # no two summers or Mondays are quite alike, so a trifle is passed over
        over = (far - 1).clip(0)
        alarms = [a for a in alarms if over[a.first : a.last + 1].sum() > _TRIFLE * run_length]

    def episode_of(alarm: Alarm) -> Episode:
        own, rest = slice(alarm.first, alarm.last + 1), order.after_gap[alarm.last + 1 :]
        movements = describe(monitor.normal, record[own], gaps[own])
        is_ongoing = len(rest) < CLEARING_ROWS and not rest.any()
        return Episode(*alarm, is_ongoing, movements, bool(rest[:1].any()))

    apart = {alarm: episode_of(alarm) for alarm in alarms}
    alarms = alarms[:1]
    for earlier, later in pairwise(apart):
        if is_one and is_one(apart[earlier], apart[later]):
            alarms[-1] = alarms[-1]._replace(last=later.last)
        else:
            alarms.append(later)
    episodes, alone = [], set(stuck)
    for alarm in alarms:
        episode = apart.get(alarm) or episode_of(alarm)
        movements = list(episode.movements)
        # One that sticks far out, as a valve does at its stop, is a part of the episode.
        for run in (run for run in stuck if run not in mute and _fills(run, alarm)):
            for i, each in enumerate(movements):
                if each.column == run.column:
                    movements[i] = replace(each, how="stuck", relative=False, value=run.value)
                    alone.discard(run)
        episodes.append(replace(episode, movements=tuple(movements)))
    spells = (
        Spell(*run[:3], Movement(run.column, "stuck", lasts=True, value=run.value))
        for run in sorted(alone)
    )
    for spell in spell_episodes(spells, len(far)):
        episodes = joined(episodes, spell)
    episodes.sort(key=lambda episode: episode.first)
    return Watch(far, under_alarm(alarms, len(far)), tuple(episodes), tuple(stuck))


def _fills(run: StuckRun, alarm: Alarm) -> bool:
    is_inside = alarm.first <= run.first and run.last <= alarm.last
    return is_inside and 2 * (run.last - run.first) >= alarm.last - alarm.first
