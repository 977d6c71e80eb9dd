"""How new rows as a whole differ from their reference, in ways that no single row shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.checks.check import Check, learn_nothing
from firviz.checks.groups import RowGroup
from firviz.checks.habits import FEWEST_ROWS, HABITS, FlatColumn, Habits
from firviz.checks.inputs import TableInputs
from firviz.checks.time.timeline import Timeline
from firviz.model.analysis import Analysis, Rows, Stratum
from firviz.model.notes import levels_not_judged
from firviz.model.reference import reference_indices
from firviz.tables.notes import mostly_empty
from firviz.wording import counted, listed, plural

Kind = Literal[
    "absent", "unfitted", "skipped", "empty", "blank", "stuck", "moved", "far", "total", "hole"
]

_LEAST_SHARE = 0.05
_FEWEST_FAR = 50  # neighbouring rows are alike, so a short file may lie far out by chance
_FALSE_ALARM = 1e-3
_PREDICATES: dict[Kind, tuple[str, str]] = {
    "absent": ("is not in the file", "are not in the file"),
    "blank": ("has no number in {}", "have no number in {}"),
    "stuck": ("has the same value in {}", "have the same value in {}"),
    "moved": (
        "was flat in the reference, but moves in {}",
        "were flat in the reference, but move in {}",
    ),
    "unfitted": ("has no fit to be checked by", "have no fit to be checked by"),
    "empty": ("is too empty to check", "are too empty to check"),
    "far": ("lies far from the reference", "lie far from the reference"),
}


@dataclass(frozen=True, eq=False)
class Departure:
    kind: Kind
    columns: tuple[str, ...]  # none, where it is of whole rows
    rows: Rows  # in the whole table
    among: int  # rows
    noun: str = "row"
    where: str = ""  # starts the sentence, for one level of `by`

    def __str__(self) -> str:
        return describe(self.kind, self.columns, len(self.rows), self.among, self.noun, self.where)


def describe(
    kind: Kind, columns: Sequence[str], count: int, among: int, noun: str = "row", where: str = ""
) -> str:
    """Say a departure in a sentence."""
    if kind == "skipped":
        return f"Most of the file is empty: {counted(among, 'line')} hold no value."
    share = f"{count:,} of {counted(among, noun)}"
    if columns:
        if count == among:
            share = f"{'any' if kind == 'blank' else 'every'} {noun}"
        words = _PREDICATES[kind][len(columns) > 1].format(share)
        return f"{where}{listed(columns)} {words}."
    if count == among > 1:
        share = f"{'all' if where else 'All'} {among:,} {plural(noun)}"
    return f"{where}{share} {_PREDICATES[kind][count > 1]}."


@dataclass(frozen=True)
class ColumnCounts:
    """All that a column's departures depend on. Those of a table's batches add up."""

    rows: int
    gaps: int
    moved: int
    low: float
    high: float

    @classmethod
    def of(cls, values: Floats, flat: FlatColumn | None) -> "ColumnCounts":
        moved = int(flat.moved(values).sum()) if flat else 0
        low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
        return cls(len(values), int(np.isnan(values).sum()), moved, low, high)

    def __add__(self, other: "ColumnCounts") -> "ColumnCounts":
        sums = self.rows + other.rows, self.gaps + other.gaps, self.moved + other.moved
        return ColumnCounts(*sums, min(self.low, other.low), max(self.high, other.high))

    def faults(
        self, habits: Habits, place: int, name: str, run_length: int, tests: int
    ) -> Iterator[tuple[Kind, int]]:
        """Each with its count of rows. `place` is the column's in the arrays of `habits`."""
        n, present = self.rows, self.rows - self.gaps
        if are_too_many(self.gaps, n, habits.gaps[place], habits.n_rows, tests):
            yield "blank", self.gaps
        if flat := habits.flat.get(name):
            is_new = not flat.share and self.moved >= min(n, run_length) > 0
            if is_new or are_too_many(self.moved, n, flat.share, habits.n_rows, tests):
                yield "moved", self.moved
        elif habits.repeats is not None:
            is_long = present >= max(FEWEST_ROWS, 2 * habits.repeats[place])
            if is_long and self.low == self.high:
                yield "stuck", present


def departures(inputs: TableInputs) -> tuple[Departure, ...]:
    """Find how the rows that are not the reference differ from it."""
    whole, habits = inputs.analysis, [fit.learned(HABITS) for fit in inputs.fits.values()]
    table, new = whole.table, whole.undropped
    if not whole.is_new:
        new[reference_indices(table, whole.settings)] = False
    rows, found = np.flatnonzero(new), list[Departure]()
    watched = dict.fromkeys([*whole.columns, *(name for each in habits for name in each.flat)])
    if absent := tuple(name for name in watched if not table.has(name)):
        found.append(Departure("absent", absent, rows, len(rows)))
    if not habits[0].padded:  # such lines are not read as rows
        empty = (note.facts["count"] for note in table.notes if note.kind is mostly_empty)
        found += (Departure("skipped", (), rows[:0], count) for count in empty)
    # A view of one level lacks the other levels' fits too, but has no such note.
    if any(note.kind is levels_not_judged for note in whole.rows.notes):
        unfitted = np.setdiff1d(rows, np.concatenate([each.rows for each in whole.parts]), True)
        if are_too_many(len(unfitted), len(rows), habits[0].unfitted, habits[0].n_rows):
            found.append(Departure("unfitted", (), unfitted, len(rows)))
    for stratum, own in zip(whole.parts, habits, strict=True):
        where = f"Where {whole.settings.by} is {stratum.name}, " * bool(whole.strata)
        found += (replace(each, where=where) for each in _of_one_fit(whole, stratum, own, new))
    return tuple(replace(each, noun=table.noun) for each in found)


def _of_one_fit(
    whole: Analysis, stratum: Stratum, habits: Habits, new: Mask
) -> Iterator[Departure]:
    analysis, new = stratum.analysis, new[stratum.rows]
    judged = new & analysis.rows.judged
    empty, n = stratum.rows[new & ~judged], int(new.sum())
    if are_too_many(len(empty), n, habits.empty, habits.n_rows):
        yield Departure("empty", (), empty, n)
    if not len(rows := stratum.rows[judged]):
        return
    yield from _of_columns(whole, rows, habits, len(habits.gaps) * len(whole.parts))
    # A wide table lists its far rows one by one, and a timeline has a limit of its own.
    if not (analysis.fit().detector.bulk.wide or whole.settings.time):
        far = stratum.rows[judged & analysis.lead.result.flagged]
        if is_mostly_far(len(far), len(rows), habits):
            yield Departure("far", (), far, len(rows))


def _of_columns(whole: Analysis, rows: Rows, habits: Habits, tests: int) -> Iterator[Departure]:
    """Columns that are at fault in the same rows go together."""
    table, n = whole.table, len(rows)
    alike: dict[tuple[Kind, bytes], list[str]] = defaultdict(list)
    for j, name in enumerate((*whole.columns, *habits.flat)):
        if not table.has(name):
            continue
        values, flat = table.numbers(name)[rows], habits.flat.get(name)
        counts = ColumnCounts.of(values, flat)
        for kind, _ in counts.faults(habits, j, name, whole.settings.run_length, tests):
            own = np.isnan(values) if kind == "blank" else ~np.isnan(values)
            if flat and kind == "moved":
                own = flat.moved(values)
            alike[kind, own.tobytes()].append(name)
    for (kind, mask), names in alike.items():
        yield Departure(kind, tuple(names), rows[np.frombuffer(mask, dtype=bool)], n)


def is_mostly_far(far: int, n: int, habits: Habits) -> bool:
    return far >= max(_FEWEST_FAR, n / 2) and are_too_many(far, n, habits.tail[0], habits.n_rows)


def are_too_many(count: int, n: int, usual: float, among: int, tests: int = 1) -> bool:
    """Whether `count` of n rows is far more than the `usual` share of the reference's `among`.

    Files vary more than random draws do, so twice that share is allowed for. The chance of
    going beyond it is taken from Chernoff's bound.
    """
    if not count or count < min(n, max(FEWEST_ROWS, _LEAST_SHARE * n)):
        return False
    usual = (usual * among + 1) / (among + 2)
    allowed, share = min(2 * usual, (1 + usual) / 2), count / n
    surprise = count * np.log(share / allowed)
    if count < n:
        surprise += (n - count) * np.log((1 - share) / (1 - allowed))
    return bool(share > allowed and surprise > np.log(tests / _FALSE_ALARM))


def _find(_: None, whole: TableInputs) -> Iterator[Departure]:
    """Find the departures whose rows are not mostly in episodes of their columns, or in groups."""
    episodes = [each for timeline in whole.found(Timeline) for each in timeline.episodes]
    for departure in departures(whole):
        told = [each.rows for each in episodes if set(departure.columns) <= set(each.columns)]
        if departure.kind == "far":
            told += (group.rows for group in whole.found(RowGroup) if group.is_new)
        is_of_rows = departure.kind not in ("absent", "skipped")
        if not (is_of_rows and told and np.isin(departure.rows, np.concatenate(told)).mean() > 0.5):
            yield departure


DEPARTURES = Check(
    name="departures",
    learn=learn_nothing,
    find=_find,
    # A batch cannot speak for its whole table.
    applies=lambda whole: bool(whole.fits) and whole.analysis.has_reference and not whole.overall,
)
