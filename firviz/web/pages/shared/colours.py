"""What a link asks the rows to be coloured by."""

from collections.abc import Sequence

from firviz.figures.colouring import BY_AGREEMENT, BY_KIND
from firviz.tables import Column
from firviz.web.state.page_state import PageState

MOST_OFFERED = 60
_BY_COLUMN = "column:"


def colour_of(state: PageState) -> str | Column:
    """A name that this table cannot colour by gives way to the default: new rows may lack it."""
    view, table = state.view, state.analysis.table
    colour = view.params.get("colour", BY_KIND)
    if colour in (BY_KIND, BY_AGREEMENT):
        return colour
    if colour.startswith(_BY_COLUMN):
        name = colour.removeprefix(_BY_COLUMN)
        return next(
            iter(columns_for_colour([table.column(name)] if table.has(name) else [])), BY_KIND
        )
    column = table.columns[view.integer("colour", 1, 1, len(table.columns)) - 1]
    if not column.levels:
        table.numbers(column.name)
    return column


def colour_key(colour: str | Column) -> str:
    """As a link spells it: by name, since new rows may have their columns in another order."""
    return colour if isinstance(colour, str) else _BY_COLUMN + colour.name


def columns_for_colour(columns: Sequence[Column]) -> list[Column]:
    """Those with few values come first; among very many, next those that are not fitted."""
    usable = [column for column in columns if column.levels or column.values is not None]
    is_wide = len(usable) > MOST_OFFERED
    return sorted(usable, key=lambda column: (not column.levels, is_wide and not column.reason))
