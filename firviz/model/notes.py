"""Notes on the settings and the methods. Those on the file and on the fit have their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fir_core.methods.table import METHODS
from fir_core.notes import NamingRows, Note
from fir_core.preparing.preprocessing import Preprocessing
from firviz.tables import Table
from firviz.wording import counted, listed

_MANY_ROWS = 10


def as_in_file(note: Note, table: Table) -> Note:
    """Naming its rows as the reader's notes do: by the numbers that a spreadsheet shows."""
    if not isinstance(note, NamingRows) or table.lines is None:
        return note
    noun = "Line" if table.dialect.sheet is None else "Sheet row"
    return replace(note, rows=table.lines[note.rows] - 1, noun=noun)


def sensor_notes(table: Table, columns: Sequence[str]) -> list[Note]:
    """On the fitted columns that are absent or dead."""
    n, used = table.n_rows, [table.column(name) for name in columns]
    present = [column for column in used if table.has(column.name)]
    absent = tuple(name for name in columns if not table.has(name))
    often = min(n, max(_MANY_ROWS, n / 20))
    dead = tuple((column.name, column.missing) for column in present if column.missing >= often)
    return [Unmeasured(absent, dead, n)] if absent or dead else []


@dataclass(frozen=True)
class Unmeasured(Note):
    absent: tuple[str, ...]
    dead: tuple[tuple[str, int], ...]  # each with its count of gaps
    n_rows: int

    def __str__(self) -> str:
        named = [f"{name} (not in the file)" for name in self.absent] + [
            f"{name} (no number in {'any row' if gaps == self.n_rows else counted(gaps, 'row')})"
            for name, gaps in self.dead
        ]
        return f"Filled from the other columns, and so not checked: {listed(named, 8)}."


@dataclass(frozen=True)
class FittedOn(Note):
    rows: str
    of_other_table: bool

    def __str__(self) -> str:
        first, between, last = self.rows.partition("..")
        rows = f"the rows from the time of row {first} to that of row {last}"
        rows = rows if between else f"rows {self.rows.replace(',', ', ').replace('-', ' to ')}"
        return f"The reference is {rows}{' of the fitted table' * self.of_other_table}."


@dataclass(frozen=True)
class LeftOut(Note):
    count: int

    def __str__(self) -> str:
        return f"Dropped from the fit: {counted(self.count, 'row')}."


@dataclass(frozen=True)
class Logged(Note):
    columns: tuple[str, ...]

    def __str__(self) -> str:
        return f"Fitted on a log scale: {listed(self.columns, 8)}."


@dataclass(frozen=True)
class Preprocessed(Note):
    preprocessing: Preprocessing

    def __str__(self) -> str:
        steps = (each.words for each in self.preprocessing.operations)
        return f"Before the fit: {'; '.join(steps)}."


@dataclass(frozen=True)
class VarianceShort(Note):
    k: int
    share: float

    def __str__(self) -> str:
        return (
            f"The automatic choice stops at {self.k} components, which hold "
            f"{np.floor(100 * self.share):.0f}% of the variance and not the 80% that it seeks."
        )


@dataclass(frozen=True)
class CrossValidated(VarianceShort):
    def __str__(self) -> str:
        share = f"{self.share:.0%}" if self.share < 0.99 else f"{min(self.share, 0.9999):.2%}"
        return (
            f"Cross-validation chose {counted(self.k, 'component')}, with {share} of the variance."
        )


@dataclass(frozen=True)
class FewerComponents(Note):
    asked: int
    used: int

    def __str__(self) -> str:
        return f"The data hold only {counted(self.used, 'component')}, not {self.asked}."


@dataclass(frozen=True)
class MethodFailed(Note):
    method: str
    message: str

    def __str__(self) -> str:
        return f"{METHODS[self.method].name} gave no result: {self.message}"


@dataclass(frozen=True)
class FittedWithin(Note):
    column: str
    count: int

    def __str__(self) -> str:
        return f"Each value of {self.column} has a fit of its own: {self.count:,} in all."


@dataclass(frozen=True)
class LevelsNotJudged(Note):
    column: str
    levels: tuple[str, ...]
    rows: int
    why: str

    def __str__(self) -> str:
        where = f"where {self.column} is {listed(self.levels, 6, 'or')}"
        return f"Not judged: {counted(self.rows, 'row')} {where} ({self.why})."


@dataclass(frozen=True)
class WithinLevel(Note):
    column: str
    level: str
    note: Note

    def __str__(self) -> str:
        return f"Where {self.column} is {self.level}: {self.note}"


@dataclass(frozen=True)
class OnFittedTable(Note):
    note: Note

    def __str__(self) -> str:
        return f"In the fitted table: {self.note}"
