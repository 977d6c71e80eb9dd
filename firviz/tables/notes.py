"""What the reader decided on its way: each fact, and its sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fir_core.notes import Note
from firviz.wording import counted, listed


def quoted(text: str) -> str:
    """A user's text in quotation marks, on one line and of a length that fits a sentence."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def all_quoted(texts: Sequence[str]) -> str:
    return listed([quoted(text) for text in texts], 6)


def _columns(names: Sequence[str]) -> str:
    return f"column{'' if len(names) == 1 else 's'} {all_quoted(names)}"


@dataclass(frozen=True)
class Lines:
    """Places in a file: 'line 4', or 'rows 4 and 9' of a sheet."""

    noun: str
    numbers: tuple[int, ...]

    def __str__(self) -> str:
        return (
            f"{self.noun}{'s' * (len(self.numbers) != 1)} {listed([*map(str, self.numbers)], 10)}"
        )


@dataclass(frozen=True)
class SheetChosen(Note):
    name: str
    others: tuple[str, ...]

    def __str__(self) -> str:
        others = all_quoted(self.others)
        return f"Read sheet {quoted(self.name)}, the largest table, and not {others}."


@dataclass(frozen=True)
class EncodingInDoubt(Note):
    encoding: str
    has_invalid: bool

    def __str__(self) -> str:
        if self.has_invalid:
            return (
                f"Some characters are not valid {self.encoding}; if names look wrong, set another."
            )
        return f"Read the text as {self.encoding}; if names look wrong, set another encoding."


@dataclass(frozen=True)
class CellsSplit(Note):
    separator: str

    def __str__(self) -> str:
        return f"Each row stood in one cell, and was split at every {self.separator}."


@dataclass(frozen=True)
class AfterTransposing(Note):
    note: Note

    def __str__(self) -> str:
        sentence = str(self.note)
        return f"After transposing: {sentence[0].lower()}{sentence[1:]}"


@dataclass(frozen=True)
class LinesSkipped(Note):
    lines: Lines
    what: Literal["all above", "titles", "units", "comments", "headers", "summaries", "footnotes"]
    texts: tuple[str, ...] = ()  # the labels of summaries, or the first footnote

    def __str__(self) -> str:
        lines, texts = self.lines, all_quoted(self.texts)
        return {
            "all above": f"Skipped everything above {lines.noun} {lines.numbers[0]:,}.",
            "titles": f"Skipped {lines}, above the table.",
            "units": f"Skipped {lines}, under the header: units or descriptions.",
            "comments": f"Skipped {lines}: comments.",
            "headers": f"Skipped {lines}: the header again.",
            "summaries": f"Set aside {lines} ({texts}): a summary of the table, not a part of it.",
            "footnotes": f"Skipped {lines}, under the table ({texts}).",
        }[self.what]


@dataclass(frozen=True)
class BlankRowsSkipped(Note):
    count: int

    def __str__(self) -> str:
        return f"Skipped {counted(self.count, 'blank row')}; they are not counted as rows."


@dataclass(frozen=True)
class SumsSetAside(Note):
    def __str__(self) -> str:
        return "Set aside the last row: it holds the sums of the rows above."


@dataclass(frozen=True)
class NoHeader(Note):
    def __str__(self) -> str:
        return "The first row looks like data, so the columns are named by position."


@dataclass(frozen=True)
class HeadersJoined(Note):
    lines: Lines

    def __str__(self) -> str:
        return f"Joined {self.lines} to name the columns."


@dataclass(frozen=True)
class HeaderOfNumbers(Note):
    line: Lines

    def __str__(self) -> str:
        return (
            f"Took the numbers in {self.line} as the columns' names; "
            "if they are data, set the header row to 0."
        )


@dataclass(frozen=True)
class ShortHeader(Note):
    def __str__(self) -> str:
        return "The header is one cell short, so the first column was taken as row names."


@dataclass(frozen=True)
class ShortLines(Note):
    lines: Lines

    def __str__(self) -> str:
        return f"Too few cells on {self.lines}: those at the end are missing."


@dataclass(frozen=True)
class LongLines(Note):
    lines: Lines
    width: int

    def __str__(self) -> str:
        return (
            f"More than {counted(self.width, 'cell')} on {self.lines}: the surplus is kept in "
            "unnamed columns. Check for a stray separator, which would put values in the wrong "
            "columns."
        )


@dataclass(frozen=True)
class OneColumnOfCommas(Note):
    def __str__(self) -> str:
        return "Read one column with decimal commas; if there are two, set the separator."


@dataclass(frozen=True)
class MarkInDoubt(Note):
    columns: tuple[str, ...]
    example: str
    mark: str
    is_decimal: bool

    def __str__(self) -> str:
        role = "the decimal mark" if self.is_decimal else "a thousands mark"
        return (
            f"Numbers such as {self.example} in {_columns(self.columns)} can be read in two ways: "
            f"the {self.mark} was taken as {role}. Set the decimal mark to change that."
        )


@dataclass(frozen=True)
class UnitsRemoved(Note):
    columns: tuple[str, ...]
    units: tuple[str, ...]

    def __str__(self) -> str:
        units = listed([quoted(unit) for unit in self.units])
        return f"Read the numbers in {_columns(self.columns)} as shown, less {units}."


@dataclass(frozen=True)
class NotNumbers(Note):
    column: str
    count: int
    are_detection_limits: bool
    first: str
    first_row: int  # from 1

    def __str__(self) -> str:
        what = "a detection limit" if self.are_detection_limits else "text"
        return (
            f"Column {quoted(self.column)} has {counted(self.count, 'cell')} with {what} in place "
            f"of a number, taken as missing; the first is {quoted(self.first)} "
            f"in row {self.first_row}."
        )


@dataclass(frozen=True)
class MoreNotNumbers(Note):
    columns: tuple[str, ...]
    count: int

    def __str__(self) -> str:
        return f"Likewise for {counted(self.count, 'cell')} in {_columns(self.columns)}."


@dataclass(frozen=True)
class CodesAsGaps(Note):
    columns: tuple[str, ...]
    codes: frozenset[float]
    count: int

    def __str__(self) -> str:
        codes = listed(sorted(f"{code:g}" for code in self.codes))
        return (
            f"Took {codes} as a code for a missing value in {counted(self.count, 'cell')} of "
            f"{_columns(self.columns)}; if these are real values, choose to keep the codes."
        )
