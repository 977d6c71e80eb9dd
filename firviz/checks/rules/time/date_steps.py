"""Rules for a column of times: down the file they go in order, or even in equal steps."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import product

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.series import Track
from firviz.checks.inputs import TableInputs
from firviz.checks.panel import Layout, clock_in, panel_of
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    columns_for_rules,
    rule_check,
    tried,
)
from firviz.checks.rules.text.unique import COPY
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import Rows, cell_texts
from firviz.model.time_index import TimeIndex
from firviz.tables import Table, Value
from firviz.tables.columns.reasons import DATE
from firviz.tables.values.instants import DAY
from firviz.wording import duration, listed, number

OUT_OF_ORDER = Fault("order", "{column} is {value}, which is out of {sequence} {beside}")

_MOST_COLUMNS, _LONGEST_RUN, _FEWEST_TIMES = 4, 5, 20
_EVEN, _MOST_BACK, _UNSORTED = 0.9, 0.02, 0.1
_NEAR, _FAR = 3, 8  # steps
_MONTH, _HOUR = 28 * DAY, 3600
_FORMATS = [
    mark.join(parts) + time
    for parts, mark, time in product(
        (("%Y", "%m", "%d"), ("%d", "%m", "%Y"), ("%m", "%d", "%Y")),
        ("-", "/", ".", ""),
        ("", " %H:%M", " %H:%M:%S", "T%H:%M:%S", "T%H:%M:%SZ"),
    )
]


@dataclass(frozen=True)
class DateRule(Rule):
    layout: Layout  # its `order` has the columns that tell the time
    direction: int  # -1 where the latest is first
    step: float  # the usual one
    is_even: bool
    is_date: bool

    needs_other_rows = skips_dropped_rows = True

    @property
    def words(self) -> str:
        size = duration(self.step) if self.is_date else number(self.step)
        is_calendar = self.is_date and self.step >= _MONTH
        how = "equal steps" + f" of {size}" * (not is_calendar) if self.is_even else "order"
        verb = "go" if self.layout.order[1:] else "goes"
        return f"{listed(self.layout.order)} {verb} in {how}{self.layout.within}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.layout.order, *self.layout.subject)

    def test(self, whole: TableInputs) -> Tested:
        if not (read := _sequence(whole, self.layout)):
            return Tested(0, ())
        clock, track, rows, starts = read
        track = replace(track, values=self.direction * track.values)
        if np.sum(track.steps < 0) > max(2, _UNSORTED * len(starts)):  # sorted in another way
            return Tested(0, ())
        cells = []
        for place, (first, last, expected) in sorted(self._misplaced(track).items()):
            beside = {
                word: rows[starts[at]]
                for word, at, step in (("after", first - 1, first), ("before", last + 1, last + 1))
                if not np.isnan(track.steps[step])
            }
            for row in rows[starts[place] : starts[place + 1]].tolist():
                cells.append(self._cell(whole.table, clock, row, beside, self.direction * expected))
        return Tested(len(rows), cells)

    def _misplaced(self, track: Track) -> dict[int, tuple[int, int, float]]:
        """Find each wrong time's place, with the run that it is in and any time that is due."""
        times, steps, step = track.values, track.steps, self.step
        found: dict[int, tuple[int, int, float]] = {}
        for at in np.flatnonzero(steps < -_NEAR * step * (not self.is_even) - step / 2).tolist():
            is_clock_change = self.is_date and steps[at] == step - _HOUR
            if not is_clock_change and (run := _run_to_remove(track, at, step)):
                is_swap = (
                    steps[at] > -_NEAR * step and not np.isnan(steps[[run[0], run[1] + 1]]).any()
                )
                found |= {i: (*run, np.nan) for i in range(run[0], run[1] + 1) if not is_swap}
        is_inner = np.isfinite(steps) & np.isfinite(np.roll(steps, 1) + np.roll(steps, -1))
        is_inner[[at for first, last, _ in found.values() for at in (first, last + 1)]] = False
        longest = np.max(steps, where=is_inner, initial=step)
        for at in np.flatnonzero(steps > _FAR * longest).tolist():
            end = at if np.isnan(steps[at + 1]) else at - 1
            if np.isnan(steps[[end, end + 1]]).any() and found.keys().isdisjoint((at - 1, at)):
                found[end] = (end, end, np.nan)
        if self.is_even:
            is_off = np.abs(steps[:-1] - step) >= step / 2
            for at in np.flatnonzero(is_off & _is_near(steps[:-1] + steps[1:], 2 * step)).tolist():
                found[at] = (at, at, (times[at - 1] + times[at + 1]) / 2)
            for at, (first, last, _) in found.items():
                if first == last and np.isnan(steps[at] + steps[at + 1]):
                    due = times[at + 1] - step if np.isnan(steps[at]) else times[at - 1] + step
                    found[at] = (at, at, due)
        return found

    def _cell(
        self, table: Table, clock: TimeIndex, row: int, beside: dict[str, int], due: float
    ) -> SuspectCell:
        def written(name: str, at: int) -> str:
            return cell_texts(table.column(name), np.array([at]))[0].strip()

        order, neighbour = self.layout.order, next(iter(beside.values()))
        differing = [name for name in order if written(name, row) != written(name, neighbour)]
        name = (differing or order)[0]
        sides = (f"{w} {' '.join(written(n, at) for n in order)}" for w, at in beside.items())
        facts = {"beside": " and ".join(sides), "sequence": "step" if self.is_even else "order"}
        cell = SuspectCell(OUT_OF_ORDER, row, self.log_p, column=name, facts=facts)
        cell = replace(cell, value=written(name, row), is_sure=not np.isnan(due))
        if np.isnan(due) or order[1:] or (self.is_date and self.step >= _MONTH):
            return cell
        fix: Value = float(due)
        if self.is_date:
            near = clock.value(neighbour)
            later = timedelta(seconds=due - clock.times[neighbour])
            fix = _written_like(written(name, neighbour), near, later)
        # At an end, it may as well be that rows are missing.
        if fix is None or (len(beside) < 2 and not _is_a_slip_of(cell.value, fix)):
            return replace(cell, is_sure=False)
        hint = f"the steps call for {fix if isinstance(fix, str) else f'{fix:.12g}'}"
        return replace(cell, expected=fix, hint=hint, fix={name: fix})


def _is_a_slip_of(typed: Value, meant: Value) -> bool:
    meant = meant if isinstance(meant, str) else f"{meant:.12g}"
    return sum(a != b for a, b in zip(str(typed), meant, strict=False)) <= 2


def _written_like(text: str, time: datetime | float, later: timedelta) -> str | None:
    """Write a later time as this one is written, where that leaves no doubt."""
    if not isinstance(time, datetime):
        return None
    ways = {(time + later).strftime(each) for each in _FORMATS if time.strftime(each) == text}
    return ways.pop() if len(ways) == 1 else None


def _is_near(steps: Floats, step: float) -> np.ndarray:
    return np.abs(steps - step) <= 0.11 * step  # as months are


def _run_to_remove(track: Track, at: int, step: float) -> tuple[int, int] | None:
    """Find the fewest times without which a step back is gone. None if the order starts anew."""
    steps = track.steps
    for length in range(1, _LONGEST_RUN + 1):
        runs = {}
        for first, outer in ((at - length, at - length), (at, at + length)):
            if first < 0 or first + length >= len(steps):
                continue
            own = steps[first : first + length + 1]
            if own.sum() >= 0 or (length == 1 and np.isnan(steps[outer])):
                runs[first, first + length - 1] = np.nan_to_num(steps[outer], nan=1.5 * step)
        if runs:
            return max(runs, key=runs.__getitem__)
    return None


def _sequence(whole: TableInputs, layout: Layout) -> tuple[TimeIndex, Track, Rows, Rows] | None:
    """Read each subject's times down the file, with their rows and where each time's rows start.

    Where it is usual for rows to share a time, they count as one.
    """
    panel, subjects = whole.once(panel_of), np.zeros(whole.table.n_rows, dtype=np.intp)
    if layout.subject:
        if not panel or panel.layout.subject != layout.subject:
            return None
        subjects = panel.subjects
    clock = clock_in(whole, layout.order)
    if not clock or clock.columns != layout.order:
        return None
    is_placed = ~np.isnan(clock.times) & (subjects >= 0) & whole.analysis.undropped
    is_placed[[cell.row for cell in whole.found(SuspectCell) if cell.fault == COPY]] = False
    rows = np.flatnonzero(is_placed)
    rows = rows[np.argsort(subjects[rows], kind="stable")]
    track = Track(clock.times[rows], rows.astype(float), subjects[rows])
    is_new = track.steps != 0
    starts = np.flatnonzero(is_new | (is_new.mean() > _EVEN))
    own = starts[:-1]
    return clock, Track(track.values[own], track.times[own], track.series[own]), rows, starts


def _learn(whole: TableInputs) -> tuple[DateRule, ...]:
    panel = whole.once(panel_of)
    dates = [(c.name,) for c in columns_for_rules(whole) if c.reason == DATE][:_MOST_COLUMNS]
    clocks = [panel.clock if panel else None, *(clock_in(whole, each) for each in dates)]
    subjects = dict.fromkeys([panel.layout.subject if panel else (), ()])
    orders = {c.columns: c for c in clocks if c and c.columns and c.kind != "time of day"}
    rules = (
        next(filter(None, (_rule(whole, Layout(subject, order)) for subject in subjects)), None)
        for order in orders
    )
    return tuple(filter(None, rules))


def _rule(whole: TableInputs, layout: Layout) -> DateRule | None:
    if not (read := _sequence(whole, layout)):
        return None
    clock, track, rows, starts = read
    steps = track.steps[:-1][whole.reference[rows[starts[:-1]]]]
    steps = steps[np.isfinite(steps)]
    if len(rows) < FEWEST_ROWS or np.count_nonzero(steps) < _FEWEST_TIMES:
        return None
    direction = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    steps *= direction
    if np.sum(steps < 0) > max(2, _MOST_BACK * len(steps)):
        return None
    step = float(np.median(steps[steps > 0]))
    is_even = bool(_is_near(steps, step).mean() >= _EVEN)
    rule = DateRule(len(rows), 0, layout, direction, step, is_even, clock.kind == "date")
    rule = tried(rule, whole)
    return rule if rule.broken <= max(_LONGEST_RUN, _MOST_BACK * len(rows)) else None


DATE_STEPS = rule_check("date_steps", _learn)
