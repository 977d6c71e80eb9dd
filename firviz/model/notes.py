"""Notes on the settings and the methods. Those on the file and on the fit have their own."""

from collections.abc import Sequence

import numpy as np

from fir_core.methods.table import METHODS
from fir_core.notes import Note, note
from fir_core.preparing.preprocessing import Preprocessing
from firviz.tables import Table
from firviz.wording import counted, listed

_MANY_ROWS = 10


def as_in_file(note: Note, table: Table) -> Note:
    """Name a note's rows as the reader's notes do: by the numbers that a spreadsheet shows."""
    if not note.names_rows or table.lines is None:
        return note
    noun = "Line" if table.dialect.sheet is None else "Sheet row"
    return note.changed(rows=table.lines[note.facts["rows"]] - 1, noun=noun)


def sensor_notes(table: Table, columns: Sequence[str]) -> list[Note]:
    """Note the fitted columns that are absent or dead."""
    n, used = table.n_rows, [table.column(name) for name in columns]
    present = [column for column in used if table.has(column.name)]
    absent = tuple(name for name in columns if not table.has(name))
    often = min(n, max(_MANY_ROWS, n / 20))
    dead = tuple((column.name, column.missing) for column in present if column.missing >= often)
    return [columns_unmeasured(absent, dead, n)] if absent or dead else []


@note
def columns_unmeasured(
    absent: tuple[str, ...], dead: tuple[tuple[str, int], ...], n_rows: int
) -> str:
    # `dead`: each with its count of gaps
    named = [f"{name} (not in the file)" for name in absent] + [
        f"{name} (no number in {'any row' if gaps == n_rows else counted(gaps, 'row')})"
        for name, gaps in dead
    ]
    return f"Filled from the other columns, and so not checked: {listed(named, 8)}."


@note
def fitted_on(rows: str, of_other_table: bool) -> str:
    first, between, last = rows.partition("..")
    words = f"the rows from the time of row {first} to that of row {last}"
    words = words if between else f"rows {rows.replace(',', ', ').replace('-', ' to ')}"
    return f"The reference is {words}{' of the fitted table' * of_other_table}."


@note
def rows_left_out(count: int) -> str:
    return f"Dropped from the fit: {counted(count, 'row')}."


@note
def columns_logged(columns: tuple[str, ...]) -> str:
    return f"Fitted on a log scale: {listed(columns, 8)}."


@note
def rows_preprocessed(preprocessing: Preprocessing, measured: str) -> str:
    steps = (each.words(measured) for each in preprocessing.operations)
    return f"Before the fit: {'; '.join(steps)}."


@note
def variance_short(k: int, share: float) -> str:
    return (
        f"The automatic choice stops at {k} components, which hold "
        f"{np.floor(100 * share):.0f}% of the variance and not the 80% that it seeks."
    )


@note
def components_validated(k: int, share: float) -> str:
    percent = f"{share:.0%}" if share < 0.99 else f"{min(share, 0.9999):.2%}"
    return f"Cross-validation chose {counted(k, 'component')}, with {percent} of the variance."


@note
def fewer_components(asked: int, used: int) -> str:
    return f"The data hold only {counted(used, 'component')}, not {asked}."


@note
def method_failed(method: str, message: str) -> str:
    return f"{METHODS[method].name} gave no result: {message}"


@note
def fitted_within(column: str, count: int) -> str:
    return f"Each value of {column} has a fit of its own: {count:,} in all."


@note
def levels_not_judged(column: str, levels: tuple[str, ...], rows: int, why: str) -> str:
    where = f"where {column} is {listed(levels, 6, 'or')}"
    return f"Not judged: {counted(rows, 'row')} {where} ({why})."


@note
def within_level(column: str, level: str, note: Note) -> str:
    return f"Where {column} is {level}: {note}"


@note
def on_fitted_table(note: Note) -> str:
    return f"In the fitted table: {note}"
