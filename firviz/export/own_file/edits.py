"""Say where each change to a table stands in its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from firviz.result.changes import Change
from firviz.tables import Column, Spelling, Table, Value
from firviz.tables.places import Spot
from firviz.wording import listed


class Edit(NamedTuple):
    value: Value
    column: Column  # as it was read, which shows how such cells are spelled
    row: int  # in that column
    spelling: Spelling  # of its numbers


@dataclass(frozen=True)
class Edits:
    """What a writer is to do to a file. Lines and columns are the file's own, before any goes."""

    table: Table  # as it was read
    cells: Mapping[Spot, Edit]  # none of which is dropped
    lines: frozenset[int]  # to drop
    columns: Mapping[int, frozenset[int]]  # to drop, from each of these lines on
    unplaced: Sequence[Change] = ()  # for which the file has no cell, such as a pivoted gap

    def __bool__(self) -> bool:
        return bool(self.cells or self.lines or self.columns or self.unplaced)

    # The rest serves the typed formats, and counts their rows and columns from 0.

    @cached_property
    def by_column(self) -> dict[int, dict[int, Edit]]:
        found: dict[int, dict[int, Edit]] = {}
        for (line, column), edit in self.cells.items():
            if line:
                found.setdefault(column - 1, {})[line - 1] = edit
        return found

    @cached_property
    def names(self) -> dict[int, str]:
        """The columns' new names, which are the corrected labels of a turned table."""
        cells = self.cells.items()
        return {at - 1: str(edit.value or "") for (line, at), edit in cells if not line}

    def kept_rows(self, count: int) -> np.ndarray:
        return np.delete(np.arange(count), [line - 1 for line in self.lines])

    def kept_columns(self, count: int) -> list[int]:
        return [at for at in range(count) if at + 1 not in self.columns.get(0, ())]


def retyped(kinds: Mapping[str, object]) -> list[str]:
    """Word the caveat on columns that need these new types."""
    changes = [f"“{name}” becomes {kind}" for name, kind in kinds.items()]
    return [f"To hold the corrections, {listed(changes, 5)}."] * bool(changes)


def edits_of(table: Table, changes: Sequence[Change]) -> Edits:
    """Place the changes of a table's own columns in the file that it was read from."""
    assert table.places
    dropped = {change.row for change in changes if change.column is None}
    cells, unplaced = dict[Spot, Edit](), []
    spelling = cache(partial(Spelling.of, dialect=table.dialect))
    for change in changes:
        row, name = change.row, change.column
        is_same = change.was == change.now and len({*change.words}) == 1  # 290 n is not 290
        if name is None or name in table.added or row in dropped or is_same:
            continue
        if not (spots := spots_of(table, row, name)):
            unplaced.append(change)
        column = table.column(name)
        cells |= dict.fromkeys(spots, Edit(change.now, column, row, spelling(column)))
    return Edits(table, cells, *table.places.of_rows(dropped), unplaced)


def spots_of(table: Table, row: int, name: str) -> list[Spot]:
    """Find a table's cell in its file. A column that was added to the table is not there."""
    if not table.places or name in table.added:
        return []
    at = table.names.index(name)
    return table.places.of_cell(row, at - sum(each in table.added for each in table.names[:at]))
