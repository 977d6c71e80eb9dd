"""Choose the columns that an analysis uses: the reader's defaults, as changed by the user."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from firviz.errors import MayBeTransposed, UserError
from firviz.tables.columns.reasons import NOT_CHOSEN
from firviz.tables.table import Table
from firviz.wording import counted


@dataclass(frozen=True)
class ColumnChoice:
    used: tuple[str, ...]
    set_aside: dict[str, str]  # name → reason


def choose_columns(
    table: Table, columns: Sequence[str] | None = None, exclude: Sequence[str] = ()
) -> ColumnChoice:
    """Use `columns` (by default, those with no reason against them), less `exclude`."""
    excluded = {table.column(name).name for name in exclude}
    if columns is None:
        columns = [column.name for column in table.columns if column.reason is None]
    used = dict.fromkeys(name for name in columns if name not in excluded)
    for name in used:
        table.numbers(name)
    set_aside = {
        column.name: column.reason or NOT_CHOSEN
        for column in table.columns
        if column.name not in used
    }
    if not used:
        raise _nothing_is_usable(table)
    return ColumnChoice(tuple(used), set_aside)


def _nothing_is_usable(table: Table) -> UserError:
    reasons = Counter(column.reason for column in table.columns if column.values is not None)
    if None in reasons:
        return UserError("No column is left to analyse; choose at least one.")
    if len(table.columns) > table.n_rows >= 5 and not table.dialect.transposed:
        return MayBeTransposed(
            "The table has no column of numbers to use; check the separator, the decimal mark and "
            "the header row, or transpose it if each column is a sample."
        )
    if not reasons:
        return UserError(
            "The table has no column of numbers; if it should have, "
            "check the separator, the decimal mark and the header row."
        )
    if table.n_rows < 5:
        return MayBeTransposed(
            f"The table has only {counted(table.n_rows, 'row')} and at least 5 are "
            "needed; if each column is a sample, transpose it."
        )
    why = "; ".join(str(reason) for reason, _ in reasons.most_common(3))
    return UserError(f"Every column of numbers was set aside ({why}); choose the columns to use.")
