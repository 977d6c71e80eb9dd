"""The rows of one fit in time order, with their distances and episodes."""

from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.episodes import Monitor, Order, Watch, watch
from fir_core.methods.options import MIN_ROWS
from firviz.analysis.clock import Clock, time_in
from firviz.analysis.findings.episodes import RowEpisode, episode_in_words
from firviz.analysis.findings.sensors import sensor_episodes
from firviz.analysis.norms import Habits
from firviz.analysis.results import Analysis, Rows, Stratum
from firviz.tables import Table
from firviz.tables.columns.reasons import FLAT


@dataclass(frozen=True, eq=False)
class Timeline:
    """Arrays go by place: the first is the earliest row's."""

    stratum: str
    rows: Rows  # in the whole table
    after_gap: Mask
    excess: Floats  # distance over limit; NaN in a row too empty to judge
    band: Floats  # each fitted column's lowest, usual and highest normal value, in its own units
    episodes: tuple[RowEpisode, ...]
    reference: Mask | None  # its own rows that were fitted, where only some were


@dataclass(frozen=True, eq=False)
class Watched:
    """What the other checks of a fit need to know of its timeline, by its own row numbers."""

    timeline: Timeline
    monitor: Monitor
    seen: Watch
    places: Indices  # -1 for a row that is not on the timeline
    stuck: tuple[tuple[Rows, int], ...]  # runs of cells, each with its column
    calm: Rows | None  # the fitted rows in no episode; None for a saved model

    @property
    def alarmed(self) -> Mask:
        return np.append(self.seen.alarmed, False)[self.places]

    @property
    def excess(self) -> Floats:
        """Distance over limit; infinite off the timeline."""
        return np.append(self.seen.excess, np.inf)[self.places]

    def fringe(self, rows: Rows, values: Floats, blamed: Indices) -> Rows:
        """Those of these suspects that belong with an episode nearby."""
        rows = rows[self.places[rows] >= 0]
        odd = self.monitor.oddest_cells(values[rows])
        odd[np.arange(len(rows)), blamed[rows]] = True
        return rows[self.seen.fringe(self.places[rows], odd)]


@dataclass(frozen=True)
class Watcher:
    """What the timelines of an analysis share."""

    whole: Analysis

    @cached_property
    def clock(self) -> Clock:
        whole = self.whole
        if not whole.reference:
            return self._fitted_clock
        asked, time = whole.settings.date_order, time_in(whole.table, whole.settings)
        return Clock.of(whole.table, time, asked or self.date_order)

    @property
    def date_order(self) -> str | None:
        """What the fitted table's dates prove."""
        if model := self.whole.saved_model:
            return model.norms.date_order
        return None if self._fitted_clock.rival else self._fitted_clock.order

    @cached_property
    def flat_columns(self) -> tuple[str, ...]:
        """A sensor that is stuck for most of a record is set aside, and must be named still."""
        whole = self.whole
        if model := whole.saved_model:
            return model.norms.watched
        flat = (name for name, why in whole.inputs.set_aside.items() if why == FLAT)
        return tuple(name for name in flat if name not in whole.settings.exclude)

    def learn(self, stratum: Stratum) -> tuple[Monitor, Rows | None]:
        analysis = stratum.analysis
        if analysis.norms:
            return analysis.norms.monitor, None
        prepared, lead, rows = analysis.inputs.prepared, analysis.lead, stratum.fitted_rows
        order = Order.of(self._fitted_clock.times[rows], prepared.learned_rows)
        if len(order.rows) < MIN_ROWS:
            order = Order.of(rows.astype(float), prepared.learned_rows)
        numbers = self._numbers(self.whole.fitted_table, rows)
        return Monitor.learn(prepared.values, numbers, order, lead.model.kept, lead.detector.bulk)

    def watch(self, stratum: Stratum, habits: Habits) -> Watched | None:
        """None where no row of the stratum has a time."""
        analysis, n = stratum.analysis, len(stratum.rows)
        order = Order.of(self.clock.times[stratum.rows], np.flatnonzero(analysis.rows.judged))
        if not len(order.rows):
            return None
        monitor, calm = self.learn(stratum)
        numbers = self._numbers(self.whole.table, stratum.rows)
        if self.whole.reference:  # a column that was flat there is not stuck here
            numbers[:, len(analysis.columns) :] = np.nan
        seen = watch(monitor, analysis.rows.values, numbers, order, self.whole.settings.run_length)
        places = np.full(n, -1)
        places[order.rows] = np.arange(len(order.rows))
        stuck = tuple(
            (order.rows[run.first : run.last + 1], run.column)
            for run in seen.stuck
            if run.column < len(analysis.columns)
        )
        timeline = self._timeline(stratum, order, monitor, seen, habits)
        return Watched(timeline, monitor, seen, places, stuck, calm)

    def _timeline(
        self, stratum: Stratum, order: Order, monitor: Monitor, seen: Watch, habits: Habits
    ) -> Timeline:
        whole, judged = self.whole, stratum.rows[order.rows]
        band = stratum.analysis.inputs.to_original_units(monitor.band())
        names = (*whole.columns, *self.flat_columns)
        episodes = [
            episode_in_words(each, whole, stratum.name, self.clock, judged, names, band)
            for each in seen.episodes
        ]
        rows, after_gap, excess = judged, order.after_gap, seen.excess
        if more := sensor_episodes(whole, stratum, habits, self.clock):
            # An outage's rows may be too empty to judge, yet they belong on the timeline.
            every = np.unique(np.concatenate([judged, *(each.rows for each in more)]))
            rows, after_gap = astuple(Order.of(self.clock.times, every))
            places = np.zeros(whole.table.n_rows, dtype=np.intp)
            places[rows] = np.arange(len(rows))
            excess = np.full(len(rows), np.nan)
            excess[places[judged]] = seen.excess
            episodes = [replace(e, place=int(places[e.first_row])) for e in (*episodes, *more)]
        reference = None
        if whole.settings.reference_rows and not whole.reference:
            reference = np.isin(rows, stratum.rows[stratum.analysis.inputs.prepared.learned_rows])
        return Timeline(stratum.name, rows, after_gap, excess, band, tuple(episodes), reference)

    @cached_property
    def _fitted_clock(self) -> Clock:
        table, settings = self.whole.fitted_table, self.whole.settings
        return Clock.of(table, time_in(table, settings), settings.date_order)

    def _numbers(self, table: Table, rows: Rows) -> Floats:
        numbers = table.matrix((*self.whole.columns, *self.flat_columns))
        return numbers if len(rows) == len(numbers) else numbers[rows]
