"""How all the rows together depart from their reference, from counts that the batches add up."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from firviz.checks.departures import (
    ColumnCounts,
    Kind,
    are_too_many,
    describe,
    is_mostly_far,
)
from firviz.checks.habits import HABITS, Habits
from firviz.model.model import Model
from firviz.parts.judges import Verdicts
from firviz.tables import Table

_FEWEST_EMPTY_LINES = 10


@dataclass(frozen=True)
class Census:
    """Of the rows that are judged, by level, in each fitted or flat column that the parts have."""

    columns: Mapping[tuple[int, str], ColumnCounts]

    @classmethod
    def of(cls, model: Model, table: Table, verdicts: Verdicts) -> "Census":
        columns, is_judged = {}, verdicts.codes > 0
        for level, fit in enumerate(model.fits):
            flat = fit.learned[HABITS.name].flat
            rows = np.flatnonzero(is_judged & (verdicts.levels == level))
            for name in filter(table.has, (*model.columns, *flat)):
                columns[level, name] = ColumnCounts.of(table.numbers(name)[rows], flat.get(name))
        return cls(columns)

    def __add__(self, other: "Census") -> "Census":
        return Census({key: own + other.columns[key] for key, own in self.columns.items()})

    def departures(
        self, model: Model, counts: np.ndarray, far: Sequence[int], empty_lines: int
    ) -> Iterator[str]:
        """Give a sentence each. `counts` are a tally's. Each level's `far` rows are in no group."""
        habits: list[Habits] = [fit.learned[HABITS.name] for fit in model.fits]
        sizes, present = counts.sum(axis=1).tolist(), {name for _, name in self.columns}
        n_rows, levels = sum(sizes), [level for level in range(len(habits)) if sizes[level]]
        watched = dict.fromkeys([*model.columns, *(n for at in levels for n in habits[at].flat)])
        if absent := [name for name in watched if name not in present]:
            yield describe("absent", absent, n_rows, n_rows)
        if empty_lines >= max(_FEWEST_EMPTY_LINES, n_rows) and not habits[0].padded:
            yield describe("skipped", (), 0, empty_lines)
        if are_too_many(sizes[-1], n_rows, habits[0].unfitted, habits[0].n_rows):
            yield describe("unfitted", (), sizes[-1], n_rows)
        for level in sorted(levels, key=lambda level: -sizes[level]):
            fit, own, by = model.fits[level], habits[level], model.settings.by
            where, empty = f"Where {by} is {fit.name}, " * bool(by), int(counts[level, 0])
            if are_too_many(empty, sizes[level], own.empty, own.n_rows):
                yield describe("empty", (), empty, sizes[level], where=where)
            judged = sizes[level] - empty
            for (kind, count), names in self._faults(model, level, len(levels)).items():
                yield describe(kind, names, count, judged, where=where)
            if not fit.detectors["fir"].bulk.wide and is_mostly_far(far[level], judged, own):
                yield describe("far", (), far[level], judged, where=where)

    def _faults(self, model: Model, level: int, levels: int) -> dict[tuple[Kind, int], list[str]]:
        """Gather the columns that are at fault in the same way, and in as many rows."""
        habits, run_length = model.fits[level].learned[HABITS.name], model.settings.run_length
        alike, watched = defaultdict(list), (*model.columns, *habits.flat)
        for place, name in enumerate(watched):
            if counts := self.columns.get((level, name)):
                for fault in counts.faults(habits, place, name, run_length, len(watched) * levels):
                    alike[fault].append(name)
        return alike
