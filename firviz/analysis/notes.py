"""Notes on the settings and the methods. Those on the file and on the fit have their own."""

from dataclasses import dataclass, replace

from fir_core.methods.table import METHODS
from fir_core.notes import NamingRows, Note
from firviz.tables import Table
from firviz.wording import counted, listed


def as_in_file(note: Note, table: Table) -> Note:
    """Naming its rows as the reader's notes do: by the numbers that a spreadsheet shows."""
    if not isinstance(note, NamingRows) or table.lines is None:
        return note
    noun = "Line" if table.dialect.sheet is None else "Sheet row"
    return replace(note, rows=table.lines[note.rows] - 1, noun=noun)


@dataclass(frozen=True)
class LeftOut(Note):
    count: int

    def __str__(self) -> str:
        return f"Left out of the fit: {counted(self.count, 'row')}."


@dataclass(frozen=True)
class Logged(Note):
    columns: tuple[str, ...]

    def __str__(self) -> str:
        return f"Fitted on a log scale: {listed(self.columns, 8)}."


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
