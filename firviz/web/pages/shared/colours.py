"""What a link asks the rows to be coloured by."""

from collections.abc import Sequence

import pyarrow.compute as pc

from firviz.figures.colouring import BY_AGREEMENT, BY_KIND
from firviz.tables import Column, as_text
from firviz.tables.columns.reasons import EMPTY, TEXT
from firviz.web.state.page_state import PageState

MOST_OFFERED = 300
_SAMPLE = 200
BY_COLUMN = "column:"


def colour_of(state: PageState) -> str | Column:
    """A name that this table cannot colour by gives way to the default: new rows may lack it."""
    view, table = state.view, state.analysis.table
    colour = view.params.get("colour", BY_KIND)
    if colour in (BY_KIND, BY_AGREEMENT):
        return colour
    if colour.startswith(BY_COLUMN):
        return column_of(state, "colour") or BY_KIND
    return table.columns[view.integer("colour", 1, 1, len(table.columns)) - 1]


def column_of(state: PageState, key: str) -> Column | None:
    """Find the column that a key of the link names, if the table has it and it is not empty."""
    value, table = state.view.params.get(key, ""), state.analysis.table
    name = value.removeprefix(BY_COLUMN)
    is_there = name != value and table.has(name) and table.column(name).reason != EMPTY
    return table.column(name) if is_there else None


def colour_key(colour: str | Column) -> str:
    """As a link spells it: by name, since new rows may have their columns in another order."""
    return colour if isinstance(colour, str) else BY_COLUMN + colour.name


def columns_for_colour(columns: Sequence[Column]) -> list[Column]:
    """Those with few values come first; among very many, next those that are not fitted."""
    usable = [column for column in columns if column.levels or _groups_rows(column)]
    is_wide = len(usable) > MOST_OFFERED
    return sorted(usable, key=lambda column: (not column.levels, is_wide and not column.reason))


def _groups_rows(column: Column) -> bool:
    """Numbers and dates do, and text unless nearly every row has its own."""
    if column.reason != TEXT:
        return column.reason != EMPTY
    first = as_text(column.cells[:_SAMPLE])
    return pc.count_distinct(first).as_py() < 0.9 * len(first)
