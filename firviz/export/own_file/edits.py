"""Say where each change to a table stands in its file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from firviz.errors import UserError
from firviz.result.changes import Change
from firviz.tables import Column, Table, Value
from firviz.tables.places import Spot


class Edit(NamedTuple):
    value: Value
    column: Column  # as it was read, which shows how such cells are spelled
    row: int  # in that column


@dataclass(frozen=True)
class Edits:
    """What a writer is to do to a file. Lines and columns are the file's own, before any goes."""

    table: Table  # as it was read
    cells: Mapping[Spot, Edit]  # none of which is dropped
    lines: frozenset[int]  # to drop
    columns: Mapping[int, frozenset[int]]  # to drop, from each of these lines on

    def __bool__(self) -> bool:
        return bool(self.cells or self.lines or self.columns)


def edits_of(table: Table, changes: Sequence[Change]) -> Edits:
    """Place the changes of a table's own columns in the file that it was read from."""
    assert table.places
    dropped = {change.row for change in changes if change.column is None}
    cells = {}
    for change in changes:
        row, name = change.row, change.column
        if name is None or name in table.added or row in dropped or change.was == change.now:
            continue
        if not (spots := spots_of(table, row, name)):
            raise UserError(
                f"The file has no cell for “{name}” in row {row + 1:,}; "
                "take that correction back, or choose another format."
            )
        cells |= dict.fromkeys(spots, Edit(change.now, table.column(name), row))
    return Edits(table, cells, *table.places.of_rows(dropped))


def spots_of(table: Table, row: int, name: str) -> list[Spot]:
    """Find a table's cell in its file. A column that was added to the table is not there."""
    if not table.places or name in table.added:
        return []
    at = table.names.index(name)
    return table.places.of_cell(row, at - sum(each in table.added for each in table.names[:at]))
