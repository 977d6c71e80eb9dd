"""What the reader decided on its way: each fact, and its sentence."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fir_core.notes import Note
from firviz.wording import counted, listed

Respelling = Literal["suffix", "flag", "mark", "dash", "duration"]


def quoted(text: str) -> str:
    """A user's text in quotation marks, on one line and of a length that fits a sentence."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def all_quoted(texts: Sequence[str]) -> str:
    return listed([quoted(text) for text in texts], 6)


def _columns(names: Sequence[str]) -> str:
    return f"column{'' if len(names) == 1 else 's'} {all_quoted(names)}"


def column_letters(number: int) -> str:
    """1 is A, and 27 is AA."""
    before, letter = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + letter)


@dataclass(frozen=True)
class Lines:
    """Places in a file: 'line 4', 'rows 4 and 9' of a sheet, or 'columns C to F'."""

    noun: str
    numbers: tuple[int, ...]

    def __str__(self) -> str:
        spell = column_letters if self.noun == "column" else str
        words = list(map(spell, self.numbers[:11])) + [""] * (len(self.numbers) - 11)
        if 3 < len(self.numbers) == self.numbers[-1] - self.numbers[0] + 1:
            words = [f"{words[0]} to {spell(self.numbers[-1])}"]
        return f"{self.noun}{'s' * (len(self.numbers) != 1)} {listed(words, 10)}"


class Doubt(Note):
    """A choice that the file left open, with the way to make the other one."""

    @property
    @abstractmethod
    def offer(self) -> tuple[str, Mapping[str, object]]:
        """A button's words, and the `ReadOptions` that it sets."""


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
class MostlyEmpty(Note):
    count: int

    def __str__(self) -> str:
        return f"Most of the file, {counted(self.count, 'line')}, holds separators and no value."


@dataclass(frozen=True)
class BlankRowsSkipped(Note):
    count: int

    def __str__(self) -> str:
        return f"Skipped {counted(self.count, 'blank row')}; they are not counted as rows."


@dataclass(frozen=True)
class SummariesSetAside(Note):
    lines: Lines
    labels: tuple[str, ...]
    evidence: Literal["sums", "means", "size"]

    def __str__(self) -> str:
        labels = f" ({all_quoted(self.labels)})" if self.labels else ""
        why = {
            "sums": "the sums of other rows",
            "means": "the means of other rows",
            "size": "totals, far beyond the other rows",
        }[self.evidence]
        return f"Set aside {self.lines}{labels}: numbers there are {why}."


@dataclass(frozen=True)
class OtherTable(Doubt):
    lines: Lines
    header: int  # its line
    names: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"Skipped {self.lines}: another table, of {all_quoted(self.names)}. "
            f"To read that one, set the header row to {self.header}."
        )

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Read that table", {"header_row": self.header}


@dataclass(frozen=True)
class HeaderChanged(Note):
    lines: Lines
    names: tuple[str, ...]  # those that not every part has

    def __str__(self) -> str:
        gaps = f", and some rows have no {_columns(self.names)}" if self.names else ""
        return f"The header changes at {self.lines}: cells were matched by name{gaps}."


@dataclass(frozen=True)
class TabsMerged(Note):
    def __str__(self) -> str:
        return "Counted each run of tabs as one, since only then are all lines equally long."


@dataclass(frozen=True)
class DescriptionsSkipped(Note):
    lines: Lines
    headers: tuple[str, ...]

    def __str__(self) -> str:
        named = f" ({all_quoted(self.headers)})" if self.headers else ""
        return f"Skipped {self.lines}{named}: words that describe the variables."


@dataclass(frozen=True)
class LooksTransposed(Doubt):
    def __str__(self) -> str:
        return (
            "The columns are alike and the rows are not, so each column may be a sample; "
            "if it is, transpose the table."
        )

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Transpose it", {"transpose": True}


@dataclass(frozen=True)
class LooksLong(Doubt):
    keys: tuple[str, ...]
    variable: str
    value: str

    def __str__(self) -> str:
        return (
            f"{quoted(self.value)} seems to hold several measurements, named in "
            f"{quoted(self.variable)}; to get one row for each {all_quoted(self.keys)}, "
            "pivot the table."
        )

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Pivot it", {"pivot": True}


@dataclass(frozen=True)
class Pivoted(Note):
    keys: tuple[str, ...]
    variable: str
    value: str
    dropped: tuple[str, ...]
    repeats: Lines

    def __str__(self) -> str:
        sentences = [
            f"Made one row for each {all_quoted(self.keys)}, with a column of "
            f"{quoted(self.value)} for each {quoted(self.variable)}."
        ]
        if self.dropped:
            sentences.append(f"That leaves no place for {_columns(self.dropped)}.")
        if self.repeats.numbers:
            sentences.append(f"A value given again, on {self.repeats}, starts a further row.")
        return " ".join(sentences)


@dataclass(frozen=True)
class ReadAsBefore(Doubt):
    rows: int
    columns: int
    reader: str  # a name under which the fresh reading can be kept

    def __str__(self) -> str:
        return (
            "Read as when it was stored, so that decisions stay on their rows and columns. "
            f"Read afresh, it would have {counted(self.rows, 'row')} and "
            f"{counted(self.columns, 'column')}."
        )

    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        return "Read it afresh", {"reader": self.reader}


@dataclass(frozen=True)
class MergedCellsFilled(Note):
    count: int
    first: str

    def __str__(self) -> str:
        return (
            f"Gave the value of a merged cell to each of its rows, in "
            f"{counted(self.count, 'place')}; the first is {self.first}."
        )


@dataclass(frozen=True)
class FormulasWithoutValues(Note):
    count: int
    first: str

    def __str__(self) -> str:
        return (
            f"The workbook holds no result for {counted(self.count, 'formula')}, first in cell "
            f"{self.first}, so those cells are empty or 0. Open it in a spreadsheet, recalculate, "
            "and save it again."
        )


@dataclass(frozen=True)
class DeclaredGaps(Note):
    columns: tuple[str, ...]
    count: int

    def __str__(self) -> str:
        return (
            f"The file declares the codes in {counted(self.count, 'cell')} of "
            f"{_columns(self.columns)} as missing; to use them, choose to keep the codes."
        )


@dataclass(frozen=True)
class LabelsShown(Note):
    columns: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"Read the file's value labels in {_columns(self.columns)}; "
            "for the numbers, choose to keep the codes."
        )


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
class MarkChosen(Note):
    columns: tuple[str, ...]
    example: str
    mark: str
    is_decimal: bool
    evidence: str

    def __str__(self) -> str:
        role = "the decimal mark" if self.is_decimal else "a thousands mark"
        return (
            f"Numbers such as {self.example} in {_columns(self.columns)} can be read in two ways: "
            f"the {self.mark} was taken as {role}, since {self.evidence}. "
            "Set the decimal mark to change that."
        )


class MarkInDoubt(MarkChosen, Doubt):
    @property
    def offer(self) -> tuple[str, Mapping[str, object]]:
        other = "point" if self.mark == "comma" else "comma"
        digits = self.example.replace(",", ".")
        if self.is_decimal:
            return f"Read {self.example} as {digits.replace('.', '')}", {"decimal": other}
        return f"Read {self.example} as a decimal number", {"decimal": self.mark}


@dataclass(frozen=True)
class Respelled(Note):
    """Cells that are numbers, though not in their column's plain spelling."""

    how: Respelling
    columns: tuple[str, ...]
    count: int
    value: float
    first: str
    where: str

    def __str__(self) -> str:
        what = {
            "suffix": "k, M and B as thousands, millions and billions",
            "flag": "the numbers without the flags behind them",
            "mark": "both the point and the comma as decimal marks",
            "dash": "a dash as zero, as accounts have it",
            "duration": "the durations as seconds",
        }[self.how]
        return (
            f"Read {what}, in {counted(self.count, 'cell')} of {_columns(self.columns)}: "
            f"{quoted(self.first)} {self.where} is {self.value:.12g}."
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
    where: str

    def __str__(self) -> str:
        what = "a detection limit" if self.are_detection_limits else "text"
        return (
            f"Column {quoted(self.column)} has {counted(self.count, 'cell')} with {what} in place "
            f"of a number, taken as missing; the first is {quoted(self.first)} {self.where}."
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
