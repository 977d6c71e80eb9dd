"""Rules for the numbers of a series: a column follows its neighbours, or it only rises."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import WrongCell
from fir_core.checks.cells.causes.slips import likeliest
from fir_core.checks.cells.prediction import Prediction
from fir_core.checks.cells.scores import LIMIT, PLAUSIBLE, log_p
from fir_core.checks.cells.shapes import PLAIN, Shape
from fir_core.checks.cells.summary import Summary
from fir_core.checks.series import Habit, Track
from firviz.checks.inputs import TableInputs
from firviz.checks.panel import Layout, Panel, measures, panel_of
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    rule_check,
)
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell, spelled
from firviz.checks.time.timeline import watched_in
from firviz.model.analysis import Rows

LEAVES_SERIES = Fault(
    "series", "{column} is {value} {beside}, where {expected} is expected", may_be_real=True
)
FALLS = Fault("fall", "{column} is {value} {beside}, though it otherwise only rises")

_SAMPLE, _STRETCH = 2000, 100
_ROUGHEST, _MOST_TIES, _MOST_SLIPS = 0.55, 0.7, 0.025
_SURE = 3.0  # times the limit
_TRIFLE, _TRIFLE_OF_SPREAD, _RUN_FACTOR = 0.08, 0.25, 1.8
_PLAUSIBLE_STEPS, _PLAIN_FALL = 2.5, 3.5
_FEWEST_RISES, _MOST_FALLS, _ALWAYS_ALLOWED = 20, 0.01, 12


class _Wrong(NamedTuple):
    fault: Fault
    place: int  # on its track
    first: int  # of the run that it is in
    last: int
    course: float  # what is expected, and the local step, on the habit's scale
    step: float
    log_p: float
    is_sure: bool


@dataclass(frozen=True)
class SeriesRule(Rule):
    """A rule for one column of numbers, down each series."""

    column: str
    layout: Layout
    habit: Habit
    only_rises: bool
    follows: bool
    is_count: bool  # whether it often stands still, so that the least fall is out of the ordinary
    spread: float

    needs_other_rows = skips_dropped_rows = True

    @property
    def words(self) -> str:
        does = ["only rises"] * self.only_rises + ["follows its neighbours"] * self.follows
        return f"{self.column} {' and '.join(does)} in time{self.layout.within}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column, *self.layout.subject, *self.layout.order)

    def test(self, whole: TableInputs) -> Tested:
        panel, values = whole.once(panel_of), whole.table.column(self.column).values
        if not panel or panel.layout != self.layout or values is None:
            return Tested(0, ())
        if tested := whole.once(_tested).get(self.column):
            return tested
        rows = whole.once(series_rows)
        track, rows = Track(values[rows], *whole.once(_times_and_series)).without_gaps(rows)
        if not len(rows):
            return Tested(0, ())
        scaled = track.scaled(self.habit.shift)
        wrong = list(self._slips(track, scaled)) if self.follows else []
        if self.only_rises:
            after, places = _falls(track), [each.place for each in wrong]
            falling = {*after.tolist(), *(after - 1).tolist()}
            wrong = [each._replace(is_sure=each.is_sure or each.place in falling) for each in wrong]
            is_told = np.isin(after, places) | np.isin(after - 1, places)
            wrong += self._to_blame_for_falls(track, scaled, after[~is_told])
        in_episode = whole.once(_in_episodes)
        # An episode accounts for a run of values, or for its own start, but not for a spike in it.
        is_spike = [e.first == e.last and track.is_inner[e.place] for e in wrong]
        wrong = [
            e
            for e, lone in zip(wrong, is_spike, strict=True)
            if lone or not in_episode[rows[e.place]]
        ]
        return Tested(len(rows), list(self._cells(wrong, track, rows)) if wrong else [])

    def _slips(self, track: Track, scaled: Track) -> Iterator[_Wrong]:
        found = scaled.slips(self.habit)
        if self.layout.subject and len(found.first):
            found = found.where(~scaled.are_shared(found))
        for first, last, size, offset, step in zip(*found, strict=True):
            run = np.arange(first, last + 1)
            values, course = track.values[run], scaled.values[run] - offset
            if len(run) > 1:  # its own values may be a code, and say nothing of the course
                course = np.interp(run, ends := [first - 1, last + 1], scaled.values[ends])
            sizes = np.abs(expected := self.habit.unscaled(course))
            least = np.minimum(_TRIFLE * sizes, _TRIFLE_OF_SPREAD * self.spread)
            if np.isnan(track.steps[[first, last + 1]]).any():  # it may be a turn that goes on
                least *= 2
            if np.ptp(values):  # a mild plateau may well be real
                least = (_RUN_FACTOR - 1) * np.minimum(sizes, np.abs(values))
            is_off = (scaled.values[run] - course) / offset > 0.5
            if (is_off & (np.abs(values - expected) > least)).all():
                chance, is_sure = float(log_p(LIMIT * size)), bool(size > _SURE)
                for place, middle in zip(run.tolist(), course, strict=True):
                    yield _Wrong(LEAVES_SERIES, place, first, last, middle, step, chance, is_sure)

    def _to_blame_for_falls(self, track: Track, scaled: Track, after: Indices) -> Iterator[_Wrong]:
        """Blame the one of two values without which the series rises, or else the odder one."""
        steps, least = track.steps, self.habit.least_step
        sizes = [scaled.excursions(at, at, least).size for at in (after - 1, after)]
        mends = [~(steps[after] + steps[after + way] < 0) for way in (-1, 1)]
        at = after - np.where(mends[0] == mends[1], sizes[0] > sizes[1], mends[0])
        for place, _, size, offset, step in zip(*scaled.excursions(at, at, least), strict=True):
            if self.is_count or size > _PLAIN_FALL:
                course = np.nan_to_num(scaled.values[place] - offset, nan=scaled.values[place])
                is_sure = self.is_count and bool(size > _PLAIN_FALL or len(after) == 1)
                yield _Wrong(FALLS, place, place, place, course, step, self.log_p, is_sure)

    def _cells(self, wrong: list[_Wrong], track: Track, rows: Rows) -> Iterator[SuspectCell]:
        name, summary = self.column, Summary.of(track.values[:: 1 + len(rows) // _SAMPLE])
        course, step = np.array([(each.course, each.step) for each in wrong]).T
        marks = course + _PLAUSIBLE_STEPS * np.nan_to_num(step) * np.array([[0], [-1], [1]])
        expected, low, high = ranges = summary.clip(self.habit.unscaled(marks))
        widths = np.maximum(high - low, summary.step) / 2 / PLAUSIBLE
        values = track.values[[each.place for each in wrong]]
        hints = likeliest(0, values, Prediction(summary, Shape(PLAIN), expected, widths))
        for each, value, own, hint in zip(
            wrong, values.tolist(), ranges.T.tolist(), hints, strict=True
        ):
            sides = (
                ("after", each.first - 1, each.first),
                ("before", each.last + 1, each.last + 1),
            )
            beside = " and ".join(
                f"{word} {spelled(float(track.values[at]), name)}"
                for word, at, step in sides
                if not np.isnan(track.steps[step])
            )
            if each.last > each.first:
                beside = f"in a run of {each.last - each.first + 1} {beside}"
            is_in_range = own[1] <= value <= own[2]
            cell = SuspectCell.of_number(
                *(int(rows[each.place]), each.log_p),
                WrongCell(0, value, own[0], own[1], own[2], None if is_in_range else hint),
                *([name], Peers()),
            )
            if is_in_range:  # a slight fall, of which the course says nothing
                cell = replace(cell, expected=None, plausible=None)
            yield replace(cell, fault=each.fault, facts={"beside": beside}, is_sure=each.is_sure)


def series_rows(whole: TableInputs) -> Rows:
    """List the rows in series order, without those that were dropped or have a wrong time."""
    panel = whole.once(panel_of)
    assert panel
    is_kept = whole.analysis.undropped
    placing = (*panel.layout.subject, *panel.layout.order)
    is_kept[[c.row for c in whole.found(SuspectCell) if c.rule and c.column in placing]] = False
    return panel.rows[is_kept[panel.rows]]


def _times_and_series(whole: TableInputs) -> tuple[Floats, Indices]:
    panel, rows = whole.once(panel_of), whole.once(series_rows)
    assert panel
    return panel.clock.times[rows], panel.subjects[rows]


def _in_episodes(whole: TableInputs) -> Mask:
    inside = np.zeros(whole.table.n_rows, dtype=bool)
    for fit in whole.fits.values():
        if watched := fit.once(watched_in):
            inside[fit.rows[watched.alarmed]] = True
    return inside


def _tested(whole: TableInputs) -> dict[str, Tested]:
    """Hold what `_learn` found in the fitted rows, so that they are searched once."""
    return {}


def _falls(track: Track) -> Indices:
    """Find the values below the one before, but for a count that starts again from about 0."""
    at = np.flatnonzero(track.steps < 0)
    before, following = track.values[at - 1], track.values[at] + track.steps[at + 1]
    restarts = (following < before / 2) & (np.abs(track.values[at]) < before / 10)
    return at[~restarts]


def _learn(whole: TableInputs) -> tuple[SeriesRule, ...]:
    if not (panel := whole.once(panel_of)):
        return ()
    rows = whole.once(series_rows)
    rows = rows[whole.reference[rows]]
    samples = {
        c.name: _sample(panel, whole.table.numbers(c.name), rows)
        for c in measures(whole, panel.layout)
    }
    samples = {name: track for name, track in samples.items() if len(track.values) >= FEWEST_ROWS}
    rises = {name: _rises(track) for name, track in samples.items()}
    # Among many running totals, one that has hardly begun is a running total too.
    totals = sum(count >= _FEWEST_RISES for count in rises.values())
    fewest = 1 if totals >= max(3, len(samples) / 4) else _FEWEST_RISES
    rules = (_rule(whole, panel, name, samples[name], rises[name] >= fewest) for name in samples)
    return tuple(filter(None, rules))


def _rule(
    whole: TableInputs, panel: Panel, name: str, sample: Track, only_rises: bool
) -> SeriesRule | None:
    """Make the rule that a column's sample suggests, and keep it if all rows bear it out."""
    ties, falls = int(np.sum(sample.steps == 0)), len(_falls(sample))
    follows = ties < _MOST_TIES * len(sample.values) and sample.roughness < _ROUGHEST
    if not (follows or only_rises) or _is_circular(sample):
        return None
    summary = Summary.of(sample.values)
    n_rows = int(np.sum(~np.isnan(whole.table.numbers(name)) & whole.reference))
    habit, is_count = Habit.learn(sample, summary.step), ties >= max(2, falls)
    rule = SeriesRule(
        *(n_rows, 0, name, panel.layout, habit), *(only_rises, follows, is_count, summary.spread)
    )
    tested = rule.test(whole)
    broken = sum(bool(whole.reference[cell.row]) for cell in tested.cells)
    is_rare = broken <= max(min(_ALWAYS_ALLOWED, n_rows / 4), _MOST_SLIPS * n_rows)
    if only_rises and not (is_rare and falls <= broken):  # it dips now and then, as a price does
        return _rule(whole, panel, name, sample, False)
    if not is_rare:
        return None
    whole.once(_tested)[name] = tested
    return replace(rule, rows=min(n_rows, tested.rows), broken=broken)


def _sample(panel: Panel, values: Floats, rows: Rows) -> Track:
    """Take stretches from all over a long table."""
    if len(rows) <= _SAMPLE:
        return panel.track(values, rows)[0]
    starts = np.linspace(0, len(rows) - _STRETCH, _SAMPLE // _STRETCH).astype(int)
    chosen = rows[(starts[:, None] + np.arange(_STRETCH)).ravel()]
    track, kept = panel.track(values, chosen)
    stretch = np.flatnonzero(np.isin(chosen, kept)) // _STRETCH
    return replace(track, series=track.series * len(starts) + stretch)


def _rises(track: Track) -> int:
    """Count the rises of a column that hardly ever falls or starts again, or else give 0."""
    moves = int(np.isfinite(track.steps).sum())
    rises, drops = int(np.sum(track.steps > 0)), int(np.sum(track.steps < 0))
    is_rare = len(_falls(track)) <= max(min(3, 1 + rises // 40), _MOST_FALLS * rises)
    return rises * (is_rare and 10 * (drops - 1) < rises and moves >= _FEWEST_RISES)


def _is_circular(track: Track) -> bool:
    """Tell whether these are degrees, which pass from 360 to 0."""
    low, high = np.quantile(track.values, [0.005, 0.995])
    return bool(0 <= low <= 30 and 330 <= high <= 360 and np.sum(np.abs(track.steps) > 270) > 2)


SERIES = rule_check("series", _learn, heeds_findings=True)
