"""Puts the rows of each fit in time order, and finds the episodes among them."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles import Calendar
from fir_core.checks.episodes import Monitor, Order, Watch, watch
from fir_core.checks.episodes.stuck import StuckRule
from fir_core.methods.options import MIN_ROWS
from firviz.checks.check import Check, Learner, lasting
from firviz.checks.habits import HABITS
from firviz.checks.inputs import FitInputs, PeerRows, TableInputs
from firviz.checks.time.cycles import Cycles, learn_cycles
from firviz.checks.time.episodes import RowEpisode, episode_in_words
from firviz.checks.time.sensors import sensor_episodes
from firviz.checks.time.usual import Usual
from firviz.model.analysis import Analysis, Rows, column_values
from firviz.model.time_index import TimeIndex, time_in
from firviz.tables.columns.reasons import FLAT


@dataclass(frozen=True, eq=False)
class Timeline:
    """One fit's rows in time order, which is also the order of its arrays."""

    stratum: str
    rows: Rows  # in the whole table
    after_gap: Mask
    excess: Floats  # distance over limit; NaN in a row too empty to judge
    usual: Usual
    episodes: tuple[RowEpisode, ...]
    reference: Mask | None  # its own rows that were fitted, where only some were


@dataclass(frozen=True, eq=False)
class Watched:
    """What the other checks of a fit need to know of its timeline, by its own row numbers."""

    order: Order
    usual: Usual
    seen: Watch
    places: Indices  # -1 for a row that is not on the timeline

    @property
    def alarmed(self) -> Mask:
        return np.append(self.seen.alarmed, False)[self.places]

    @property
    def excess(self) -> Floats:
        """Distance over limit; infinite off the timeline."""
        return np.append(self.seen.excess, np.inf)[self.places]

    def fringe(self, fit: FitInputs, rows: Rows, blamed: Indices) -> Rows:
        """Return those of these suspects that belong with an episode nearby."""
        rows = rows[self.places[rows] >= 0]
        values = self.usual.evened(fit.analysis.rows.values[rows], fit.rows[rows])
        odd = self.usual.monitor.oddest_cells(values)
        odd[np.arange(len(rows)), blamed[rows]] = True
        return rows[self.seen.fringe(self.places[rows], odd)]


@lasting
def clock_of(whole: TableInputs) -> TimeIndex:
    """Read the rows' times. New rows take the order of day and month from the fitted ones."""
    order = whole.settings.date_order
    if whole.analysis.is_new:
        order = order or whole.learned(DATE_ORDER)
    return TimeIndex.finest(whole.table, time_in(whole.table, whole.settings), order)


def watched_in(fit: FitInputs) -> Watched | None:
    """Follow a fit's rows through time. None where they have none."""
    if not fit.whole.settings.time:
        return None
    analysis, times = fit.analysis, fit.whole.once(clock_of).times[fit.rows]
    if not len((order := Order.of(times, np.flatnonzero(analysis.rows.judged))).rows):
        return None
    usual, numbers = _usual(fit), _numbers(fit)
    if analysis.is_new:  # a column that was flat in the reference is not stuck here
        numbers[:, len(analysis.columns) :] = np.nan
    values, rows = analysis.rows.values[order.rows], fit.rows[order.rows]
    is_one, run_length = (
        partial(usual.is_one, values=values, rows=rows),
        fit.whole.settings.run_length,
    )
    record, leeway = usual.evened(values, rows), usual.leeway(rows)
    seen = watch(usual.monitor, record, numbers, order, run_length, leeway, is_one)
    places = np.full(len(fit.rows), -1)
    places[order.rows] = np.arange(len(order.rows))
    return Watched(order, usual, seen, places)


def _usual(fit: FitInputs) -> Usual:
    """Go by the reference's cycles, if it has any and these rows' times say where they stand."""
    analysis, clock = fit.analysis, fit.whole.once(clock_of)
    preparation = analysis.level_fit.lead.preparation
    lowest = np.vstack([fit.learned(HABITS).ends[0], np.fmin.reduce(analysis.rows.values)])
    floors = np.where(preparation.to_original_units(lowest).min(axis=0) > -1e-9, 0, -np.inf)
    cycles = fit.learned(CYCLES) if fit.can_learn(CYCLES) else None
    if cycles and (seconds := cycles.seconds(clock, analysis.is_new)) is not None:
        rows = np.flatnonzero(~np.isnan(seconds[fit.rows]))
        seconds, times = seconds.copy(), Calendar(seconds[fit.rows[rows]])
        if cycles.rhythm.slack:
            seconds[fit.rows[rows]] = cycles.rhythm.aligned(
                analysis.rows.values[rows], times
            ).seconds
        return Usual(cycles.rhythm.monitor, preparation, floors, cycles, seconds)
    return Usual(fit.learned(EPISODES), preparation, floors, is_unplaced=bool(cycles))


def steady_rows(fit: FitInputs) -> Rows:
    """Return the fitted rows for other checks to learn from: in time, those in no episode."""
    rows = fit.own.prepared.learned_rows
    if not fit.whole.settings.time:
        return rows
    calm = fit.once(_monitor_and_calm_rows)[1]
    if fit.learned(CYCLES) and (watched := fit.once(watched_in)):
        calm = rows[~watched.alarmed[rows]]
    return calm if 2 * len(calm) > len(rows) else rows


def peers_of(fit: FitInputs) -> PeerRows:
    """Draw some fitted rows to show a suspect among, or new ones if the model has no rows."""
    if fitted := fit.fitted:
        return fitted.sample(steady_rows(fitted))
    return fit.sample(np.flatnonzero(fit.analysis.rows.judged))


def _learn_date_order(whole: TableInputs) -> str | None:
    clock = whole.once(clock_of)
    return None if clock.rival else clock.order


def _learn(fit: FitInputs) -> Monitor:
    return fit.once(_monitor_and_calm_rows)[0]


@lasting
def _learn_cycles(fit: FitInputs) -> Cycles | None:
    return learn_cycles(fit, fit.whole.once(clock_of), fit.learned(EPISODES))


@lasting
def _monitor_and_calm_rows(fit: FitInputs) -> tuple[Monitor, Rows]:
    prepared, lead = fit.own.prepared, fit.analysis.fit()
    order = Order.of(fit.whole.once(clock_of).times[fit.rows], prepared.learned_rows)
    if len(order.rows) < MIN_ROWS:
        order = Order.of(fit.rows.astype(float), prepared.learned_rows)
    assert lead.search
    stuck = StuckRule.learn(_numbers(fit), order)
    return Monitor.learn(prepared.values, stuck, order, lead.search.kept, lead.detector.bulk)


def _find(_: Monitor, fit: FitInputs) -> Iterator[Timeline]:
    if watched := fit.once(watched_in):
        fit.open &= ~watched.alarmed  # an episode accounts for its rows
        fit.stuck = [
            (watched.order.rows[run.first : run.last + 1], run.column)
            for run in watched.seen.stuck
            if run.column < len(fit.analysis.columns)
        ]
        yield _timeline(fit, watched)


def _timeline(fit: FitInputs, watched: Watched) -> Timeline:
    whole, clock, name = fit.whole.analysis, fit.whole.once(clock_of), fit.stratum.name
    judged, seen = fit.rows[watched.order.rows], watched.seen
    usual, names = watched.usual, _columns(whole)
    episodes = [
        episode_in_words(e, whole, name, clock, judged, names, usual) for e in seen.episodes
    ]
    rows, after_gap, excess = judged, watched.order.after_gap, seen.excess
    if more := sensor_episodes(fit, clock):
        # An outage's rows may be too empty to judge, yet they belong on the timeline.
        every = np.unique(np.concatenate([judged, *(each.rows for each in more)]))
        rows, after_gap = astuple(Order.of(clock.times, every))
        places = np.zeros(whole.table.n_rows, dtype=np.intp)
        places[rows] = np.arange(len(rows))
        excess = np.full(len(rows), np.nan)
        excess[places[judged]] = seen.excess
        episodes = [replace(e, place=int(places[e.first_row])) for e in (*episodes, *more)]
    reference = None
    if whole.settings.reference_rows and not whole.is_new:
        reference = np.isin(rows, fit.rows[fit.own.prepared.learned_rows])
    return Timeline(name, rows, after_gap, excess, usual, tuple(episodes), reference)


def _columns(whole: Analysis) -> tuple[str, ...]:
    """Name the fitted columns, then the flat ones: a sensor that is mostly stuck is set aside."""
    flat = (name for name, why in whole.inputs.set_aside.items() if why == FLAT)
    return (*whole.columns, *(name for name in flat if name not in whole.settings.exclude))


def _numbers(fit: FitInputs) -> Floats:
    return column_values(fit.whole.table, _columns(fit.whole.analysis), fit.rows)


DATE_ORDER = Learner(name="date_order", learn=_learn_date_order)
CYCLES = Learner(name="cycles", learn=_learn_cycles, per_fit=True)
EPISODES = Check(
    name="episodes",
    learn=_learn,
    find=_find,
    applies=lambda fit: bool(fit.whole.settings.time),
    per_fit=True,
)
