"""Where a table's cells stand in their file, so that they can be written back there.

A reading notes each step that it takes from the file's grid to the table. A cell is followed back
through those steps.
"""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

HEADER = -1  # in place of a row
NOWHERE = -2  # in place of a row or a column that the file lacks


class Spot(NamedTuple):
    """A cell of a file, counted from 1.

    `line` is a line of text, a sheet's row or a typed file's row; 0 is a typed file's names.
    Records of JSON start at 2, under their keys.
    """

    line: int
    column: int


class Dropped(NamedTuple):
    """What a file loses with some rows of its table."""

    lines: frozenset[int]
    # From each of these lines on, the columns that go: rows lie in columns in a turned table.
    # There are several where files with different headers were joined.
    columns: Mapping[int, frozenset[int]]


@dataclass(frozen=True, eq=False)
class Cut:
    """A step that takes some rows and columns of what lies below it."""

    rows: Sequence[int] | np.ndarray
    columns: Mapping[int, Sequence[int]]  # from each of these rows below on
    header: int = HEADER

    def cells(self, row: int, column: int) -> list[tuple[int, int]]:
        below, starts = self.header if row == HEADER else int(self.rows[row]), list(self.columns)
        at = self.columns[starts[max(0, bisect_right(starts, below) - 1)]][column]
        return [] if NOWHERE in (below, at) else [(below, at)]

    def dropped(self, rows: Collection[int], columns: Collection[int]) -> Dropped:
        by_start = {
            start: frozenset(own[at] for at in columns) - {NOWHERE}
            for start, own in self.columns.items()
        }
        return Dropped(frozenset(int(self.rows[row]) for row in rows), by_start if columns else {})


@dataclass(frozen=True, eq=False)
class Turned:
    """A step that makes a row of each of some columns."""

    columns: Mapping[int, int]  # below, for each row
    rows: Sequence[int] | np.ndarray  # below, for each column

    def cells(self, row: int, column: int) -> list[tuple[int, int]]:
        return [(int(self.rows[column]), self.columns[row])]

    def dropped(self, rows: Collection[int], _: Collection[int]) -> Dropped:
        columns = frozenset(self.columns[row] for row in rows)
        return Dropped(frozenset(), {0: columns} if columns else {})


@dataclass(frozen=True, eq=False)
class Widened:
    """A step that pivots a long table."""

    rows: np.ndarray  # the wide row of each long one
    variables: np.ndarray  # and its variable
    kept: Sequence[int]  # the long table's columns that come before the variables
    variable: int  # its column of the variables' names
    value: int

    def cells(self, row: int, column: int) -> list[tuple[int, int]]:
        if column < len(self.kept):
            found, at = self.rows == row, self.kept[column]
        elif row == HEADER:
            found, at = self.variables == column - len(self.kept), self.variable
        else:
            found, at = (self.rows == row) & (self.variables == column - len(self.kept)), self.value
        return [(below, at) for below in np.flatnonzero(found).tolist()]

    def dropped(self, rows: Collection[int], columns: Collection[int]) -> Dropped:
        variables = [at - len(self.kept) for at in columns]
        found = np.isin(self.rows, list(rows)) | np.isin(self.variables, variables)
        return Dropped(frozenset(np.flatnonzero(found).tolist()), {})


@dataclass(frozen=True, eq=False)
class Places:
    """The steps from a file to its table. Rows and columns of the table count from 0."""

    steps: tuple[Cut | Turned | Widened, ...] = ()

    def then(self, *steps: Cut | Turned | Widened) -> "Places":
        return Places((*self.steps, *steps))

    def of_cell(self, row: int, column: int) -> list[Spot]:
        """Find a cell in the file. A pivoted table's id stands on several lines, a gap on none."""
        cells = [(row, column)]
        for step in reversed(self.steps):
            cells = [below for cell in cells for below in step.cells(*cell)]
        return [Spot(*cell) for cell in cells]

    def of_rows(self, rows: Collection[int]) -> Dropped:
        found = Dropped(frozenset(rows), {})
        for step in reversed(self.steps):
            found = step.dropped(found.lines, frozenset().union(*found.columns.values()))
        return found
