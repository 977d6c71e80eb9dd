"""How all the rows together depart from their reference, from counts that the batches add up."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from firviz.checks.departures import (
    ColumnCounts,
    Kind,
    are_too_many,
    describe,
    is_mostly_far,
)
from firviz.checks.habits import HABITS
from firviz.model.model import Model
from firviz.parts.judges import Verdicts
from firviz.tables import Table

_FEWEST_EMPTY_LINES = 10


@dataclass(frozen=True)
class Census:
    """Of the rows that are judged, in each fitted or flat column that the parts have."""

    columns: dict[str, ColumnCounts]

    @classmethod
    def of(cls, model: Model, table: Table, verdicts: Verdicts) -> "Census":
        flat, judged = model.fits[0].learned[HABITS.name].flat, np.flatnonzero(verdicts.codes)
        names = filter(table.has, (*model.columns, *flat))
        return cls({n: ColumnCounts.of(table.numbers(n)[judged], flat.get(n)) for n in names})

    def __add__(self, other: "Census") -> "Census":
        return Census({name: own + other.columns[name] for name, own in self.columns.items()})

    def departures(
        self, model: Model, n_rows: int, judged: int, far: int, empty_lines: int
    ) -> list[str]:
        """A sentence each. `far` rows are flagged, and in no group that accounts for them."""
        habits = model.fits[0].learned[HABITS.name]
        watched, found = (*model.columns, *habits.flat), []
        if absent := [name for name in watched if name not in self.columns]:
            found.append(describe("absent", absent, n_rows, n_rows))
        if empty_lines >= max(_FEWEST_EMPTY_LINES, n_rows) and not habits.padded:
            found.append(describe("skipped", (), 0, empty_lines))
        if are_too_many(n_rows - judged, n_rows, habits.empty, habits.n_rows):
            found.append(describe("empty", (), n_rows - judged, n_rows))
        alike: dict[tuple[Kind, int], list[str]] = defaultdict(list)
        for name, counts in self.columns.items():
            place, run_length = watched.index(name), model.settings.run_length
            for fault in counts.faults(habits, place, name, run_length, len(watched)):
                alike[fault].append(name)
        found += (describe(kind, names, count, judged) for (kind, count), names in alike.items())
        if not model.fits[0].detectors["fir"].bulk.wide and is_mostly_far(far, judged, habits):
            found.append(describe("far", (), far, judged))
        return found
