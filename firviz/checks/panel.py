"""Finds whether a table is one series or several: who its subjects are, and what orders them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.series import Track
from fir_core.notes import note
from fir_core.numerics.rows import at_most
from firviz.checks.check import Learner, lasting
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import Distinct, distinct_in
from firviz.checks.rules.rule import FEWEST_ROWS, columns_for_rules
from firviz.checks.time.timeline import DATE_ORDER
from firviz.errors import UserError
from firviz.model.analysis import Rows, cell_texts
from firviz.model.model import Model
from firviz.model.time_index import TimeIndex, may_tell_time, time_in
from firviz.tables import Column, Table
from firviz.tables.columns.reasons import CLASS_LABEL, CONSTANT, DATE, EMPTY
from firviz.tables.columns.whole_numbers import words_in
from firviz.wording import listed

_CALENDAR = ("year", "quarter", "month", "week", "day", "hour", "minute", "second")
_NAMES_A_TURN = re.compile(r"(visit|wave|period|session|round|cycle|step|age|quarter|week|day)s?")
_SAMPLE, _FEWEST_TIMES = 5000, 8
_MOST_ORDERS, _MOST_KEYS, _MOST_MEASURES = 4, 8, 6
_SHORTEST, _ONCE, _FULL, _SMOOTH, _BETTER = 3, 0.9, 0.5, 0.5, 0.75


@dataclass(frozen=True)
class Layout:
    """The columns that tell a table's series apart, and those that put each in order."""

    subject: tuple[str, ...]
    order: tuple[str, ...]  # none for the rows as they stand

    @property
    def within(self) -> str:
        """The words that end a rule, such as " within each country"."""
        return f" within each {listed(self.subject)}" if self.subject else ""


@note
def checked_as_series(subject: tuple[str, ...], order: tuple[str, ...]) -> str:
    how = f"in order of {listed(order)}" if order else "as the rows stand"
    if not subject:
        return f"The rows are checked as one series, {how}."
    return f"Each {listed(subject)} is checked as a series of its own, {how}."


@dataclass(frozen=True, eq=False)
class Panel:
    """A table's rows as series."""

    layout: Layout
    clock: TimeIndex
    subjects: Indices  # of each row; -1 for none

    @cached_property
    def rows(self) -> Rows:
        """Series after series, in time order, without the rows that have no place of their own."""
        times, subjects = self.clock.times, self.subjects
        rows = np.flatnonzero(~np.isnan(times) & (subjects >= 0))
        rows = rows[np.argsort(times[rows], kind="stable")]
        rows = rows[np.argsort(subjects[rows], kind="stable")]
        is_twin = (np.diff(times[rows]) == 0) & (np.diff(subjects[rows]) == 0)
        return rows[~(np.append(is_twin, False) | np.append(False, is_twin))[: len(rows)]]

    def track(self, values: Floats, rows: Rows) -> tuple[Track, Rows]:
        """Return a column's values in some of `self.rows`, and the rows that have one."""
        return Track(values[rows], self.clock.times[rows], self.subjects[rows]).without_gaps(rows)

    def around(self, row: int, most: int) -> Rows:
        """Return the rows of one row's series that are nearest to it, in time order."""
        own = self.rows[self.subjects[self.rows] == self.subjects[row]]
        place = self.clock.times[own].searchsorted(self.clock.times[row])
        start = max(0, min(int(place) - most // 2, len(own) - most))
        return own[start : start + most]

    def names(self, table: Table, rows: Rows) -> list[str]:
        """Name each row by its subject and time, as in "Peru, 1987"."""
        is_date = self.clock.kind == "date"
        parts = [
            named_by(table, (*self.layout.subject, *(() if is_date else self.layout.order)), rows)
        ]
        if is_date:
            times = self.clock.times
            parts.append(["" if np.isnan(times[row]) else self.clock.spell(row) for row in rows])
        return [", ".join(filter(None, each)) for each in zip(*parts, strict=True)]


def named_by(table: Table, columns: Sequence[str], rows: Rows) -> list[str]:
    """Name each row by its cells in some columns, as in "Anna, visit 3"."""
    parts = []
    for column in map(table.column, columns):
        is_bare = column.values is None or column.reason == "year"
        texts = (text.strip() for text in cell_texts(column, rows))
        parts.append([text if is_bare or not text else f"{column.name} {text}" for text in texts])
    return [", ".join(filter(None, (own[i] for own in parts))) for i in range(len(rows))]


def panel_of(whole: TableInputs) -> Panel | None:
    """Arrange the rows as the fitted ones were. None if they are no series, or only a batch."""
    if whole.overall or not whole.can_learn(LAYOUT):
        return None
    if not whole.analysis.is_new:
        return whole.once(_search)
    layout, table = whole.learned(LAYOUT), whole.table
    if not layout or not all(map(table.has, (*layout.subject, *layout.order))):
        return None
    clock = clock_in(whole, layout.order)
    return Panel(layout, clock, _joined(whole, layout.subject)) if clock else None


def measures(whole: TableInputs, layout: Layout | None = None) -> list[Column]:
    """List the columns of numbers that may move through a series."""
    taken = (*layout.subject, *layout.order) if layout else ()
    return [
        c
        for c in columns_for_rules(whole)
        if c.values is not None and not c.is_name
        if c.name not in taken and c.reason not in (*_CALENDAR, CLASS_LABEL, CONSTANT, EMPTY)
    ]


def may_be_subject(column: Column) -> bool:
    """Tell whether a column has names or whole numbers that recur."""
    if column.reason in (DATE, CONSTANT, EMPTY) or _calendar_part(column):
        return False
    rows = at_most(np.arange(len(column.cells)), _SAMPLE)
    if column.values is not None and (column.values[rows] % 1 > 0).any():
        return False
    distinct = len(Distinct.in_column(column, rows).values)
    # So many subjects leave this many distinct in a sample, if each has the fewest rows.
    missed = (1 - len(rows) / max(len(column.cells), 1)) ** _SHORTEST
    return bool(2 <= distinct <= 1.02 * len(column.cells) / _SHORTEST * (1 - missed))


@lasting
def _search(whole: TableInputs) -> Panel | None:
    """Try the likely orders with the likely subjects, and take the simplest that is smooth."""
    table, asked = whole.table, whole.settings.subject
    if table.n_rows < FEWEST_ROWS and not asked:
        return None
    columns = columns_for_rules(whole)
    keys = [c for c in columns if may_be_subject(c) and c.name not in (asked or ())]
    keys.sort(key=lambda column: (column.reason is None, column.values is not None))
    for clock, is_named in _orders(whole, columns, keys):
        names = [c.name for c in keys if c.name not in clock.columns][:_MOST_KEYS]
        subjects = [(), *combinations(names, 1), *combinations(names, 2)]
        best, least, earliest = None, np.inf, _earliest(clock.times)
        if asked is not None:  # where its times repeat, as a region's do, one more may part them
            subjects = [asked, *((*asked, name) for name in names if is_named and len(asked) == 1)]
        for subject in subjects:
            if best is not None and len(subject) == 2 and (best or least < _SMOOTH):
                break
            layout = Layout(subject, clock.columns)
            joined = _joined(whole, subject, earliest)
            score = _score(whole, layout, clock, earliest, joined, is_named)
            if score < least * (_SMOOTH if best == () else 0.95):
                best, least = subject, score
        if best is None and asked and (whole.settings.time or not clock.columns):
            best = asked  # no other order is left to try
        if best is not None:
            return Panel(Layout(best, clock.columns), clock, _joined(whole, best))
    return None


def _orders(
    whole: TableInputs, columns: Sequence[Column], keys: Sequence[Column]
) -> Iterator[tuple[TimeIndex, bool]]:
    """Yield each order that may hold, the likeliest first, and whether it is plainly a time."""
    if whole.settings.time:
        if clock := clock_in(whole, (time_in(whole.table, whole.settings),)):
            yield clock, True
        return
    numbers = [c for c in columns if c.values is not None]
    parts = {_calendar_part(c): c.name for c in numbers[::-1]}
    calendar = tuple(parts[part] for part in _CALENDAR if part in parts)
    dates = [(c.name,) for c in columns if c.reason == DATE]
    turns = [(c.name,) for c in numbers if may_tell_time(c) or _names_a_turn(c)]
    plain = [*dates[:2], calendar[:1], calendar[:2], calendar, *turns]
    others = [(c.name,) for c in keys if c.values is not None and (c.name,) not in plain]
    seen = set()
    for order in [
        *[*filter(None, dict.fromkeys(plain))][: 2 * _MOST_ORDERS],
        *others[:_MOST_ORDERS],
    ]:
        if (clock := clock_in(whole, order)) and clock.columns not in seen:
            seen.add(clock.columns)
            is_time = order in dates or order[0] in calendar or _runs_one_way(clock.times)
            yield clock, is_time and order in plain
    if whole.settings.subject:
        yield TimeIndex((), "number", np.arange(1.0, whole.table.n_rows + 1)), True


def _calendar_part(column: Column) -> str | None:
    return next((part for part in _CALENDAR if part in (column.reason, column.name.lower())), None)


def _names_a_turn(column: Column) -> bool:
    return any(map(_NAMES_A_TURN.fullmatch, words_in(column.header)))


def _runs_one_way(times: Floats) -> bool:
    """Tell a time from a duration, such as a race's: it mostly rises from row to row."""
    steps = np.diff(times[:_SAMPLE])
    return bool((steps < 0).sum() <= 0.35 * (steps > 0).sum())


def clock_in(whole: TableInputs, order: tuple[str, ...]) -> TimeIndex | None:
    """Read the time from a date or a number, or else count by parts such as year and month."""
    if order not in (clocks := whole.once(_clocks)):
        clock = clocks[order] = _read_clock(whole, order)
        clocks.setdefault(clock.columns if clock else order, clock)
    return clocks[order]


@lasting
def _clocks(whole: TableInputs) -> dict[tuple[str, ...], TimeIndex | None]:
    return {}


def _read_clock(whole: TableInputs, order: tuple[str, ...]) -> TimeIndex | None:
    table, day_or_month = whole.table, whole.settings.date_order
    if whole.analysis.is_new:
        day_or_month = day_or_month or whole.learned(DATE_ORDER)
    if not order:
        return TimeIndex((), "number", np.arange(1.0, table.n_rows + 1))
    with suppress(UserError):
        clock = TimeIndex.of(table, order[0], day_or_month)
        if clock.kind != "number" or len(order) == 1:
            return clock
        times, unit = clock.times.copy(), 1.0
        for part in (table.numbers(name) for name in order[1:]):
            low, high = np.fmin.reduce(part), np.fmax.reduce(part)
            times += (part - low) * (unit := unit / (high - low + 1))
        return TimeIndex(order, "number", times)
    return None


def _earliest(times: Floats) -> Rows:
    """Choose rows to try subjects on: a stretch of time, which leaves each series whole."""
    rows = np.flatnonzero(~np.isnan(times))
    if len(rows) <= _SAMPLE:
        return rows
    ticks = np.unique(sample := times[at_most(rows, _SAMPLE)])
    end = max(np.quantile(sample, _SAMPLE / len(rows)), ticks[:_FEWEST_TIMES][-1])
    return rows[times[rows] <= end]


def _score(
    whole: TableInputs,
    layout: Layout,
    clock: TimeIndex,
    rows: Rows,
    subjects: Indices,
    is_named: bool,
) -> float:
    """Measure how much the columns move within these subjects. Infinite if they are no series."""
    if len(rows) > 2 * _SAMPLE and layout.subject:
        is_drawn = subjects % (len(rows) // _SAMPLE) == 0
        rows, subjects = rows[is_drawn], subjects[is_drawn]
    rows, subjects = rows[: 4 * _SAMPLE], subjects[: 4 * _SAMPLE]
    panel = Panel(layout, TimeIndex((), "number", times := clock.times[rows]), subjects)
    placed, count = panel.rows, len(np.unique(subjects))
    if len(placed) < max(_ONCE * len(rows), _SHORTEST * count, FEWEST_ROWS / 2):
        return np.inf
    is_grid = len(placed) >= _FULL * count * len(np.unique(times))
    is_measured = any(whole.table.column(name).reason is None for name in layout.subject)
    if is_measured and not is_grid:  # rows with the same number are alike, whatever the time
        return np.inf
    chosen = measures(whole, layout)
    chosen = chosen[:: 1 + len(chosen) // (2 * _MOST_MEASURES)]
    tracks = [panel.track(whole.table.numbers(c.name)[rows], placed)[0] for c in chosen]
    # A column that the subject settles, such as its code, says nothing of a series.
    moving = [track for track in tracks if np.mean(np.abs(track.steps) > 0) > 0.2]
    score = float(np.mean([track.roughness for track in moving])) if moving else 1.0
    if is_named and (is_grid or (layout.subject and score < _SMOOTH)):
        is_a_time = clock.kind != "number" or whole.settings.time or _is_sorted(times)
        return score if layout.subject or is_a_time else np.inf
    if not (layout.subject and is_grid and score < _SMOOTH):
        return np.inf
    # Where nothing says that it is a time, the order must matter.
    mixed = np.lexsort((np.random.default_rng(0).random(len(rows)), subjects))
    shuffled = (panel.track(whole.table.numbers(c.name)[rows], mixed)[0] for c in chosen)
    return score if score < _BETTER * np.mean([t.roughness or 1 for t in shuffled]) else np.inf


def _is_sorted(times: Floats) -> bool:
    steps = np.diff(times)
    return bool(min((steps > 0).sum(), (steps < 0).sum()) <= 0.05 * len(steps))


def _joined(whole: TableInputs, names: Sequence[str], rows: Rows | slice = slice(None)) -> Indices:
    """Give each row a number for its subject."""
    joined = np.zeros(whole.table.n_rows, dtype=np.intp)[rows]
    for each in (distinct_in(whole, name).codes[rows] for name in names):
        joined = np.where((joined < 0) | (each < 0), -1, joined * (each.max(initial=0) + 1) + each)
    return joined


def _learn(whole: TableInputs) -> Layout | None:
    panel = whole.once(_search)
    return panel.layout if panel else None


def _to_share(layout: Layout | None, model: Model) -> Layout | None:
    return (
        layout if layout and model.excluded.isdisjoint((*layout.subject, *layout.order)) else None
    )


LAYOUT = Learner(name="layout", learn=_learn, to_share=_to_share)
