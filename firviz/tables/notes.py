"""What the reader decided on its way: each fact, and its sentence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Literal

from fir_core.notes import Facts, Note, facts_of, note
from firviz.wording import counted, listed

Respelling = Literal["suffix", "flag", "mark", "dash", "duration"]


def quoted(text: str) -> str:
    """Put a user's text in quotation marks, on one line and short enough for a sentence."""
    text = " ".join(text.split())
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"


def all_quoted(texts: Sequence[str]) -> str:
    return listed([quoted(text) for text in texts], 6)


def _columns(names: Sequence[str]) -> str:
    return f"column{'' if len(names) == 1 else 's'} {all_quoted(names)}"


def column_letters(number: int) -> str:
    """Spell a column's number as a spreadsheet does: 1 is A, and 27 is AA."""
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


#: A sentence, a button's words, and the settings that the button sets.
Offer = tuple[str, str, Mapping[str, object]]


@dataclass(frozen=True)
class Ambiguity(Note):
    """A choice that the file left open, with a button that makes the other one."""

    button: str
    changes: Mapping[str, object] = field(compare=False)


def ambiguity(word: Callable[Facts, Offer]) -> Callable[Facts, Ambiguity]:
    """Turn a function that words an open choice into one that makes its note."""

    @wraps(word)
    def kind(*args: Facts.args, **kwargs: Facts.kwargs) -> Ambiguity:
        return Ambiguity(kind, facts_of(word, *args, **kwargs), *word(*args, **kwargs))

    return kind


@note
def sheet_chosen(name: str, others: tuple[str, ...], tables: tuple[str, ...] = ()) -> str:
    # `tables`: those of the others that hold one
    return f"Read sheet {quoted(name)}, the largest table, and not {all_quoted(others)}."


@note
def encoding_guessed(encoding: str, has_invalid: bool) -> str:
    if has_invalid:
        return f"Some characters are not valid {encoding}; if names look wrong, set another."
    return f"Read the text as {encoding}; if names look wrong, set another encoding."


@note
def cells_split(separator: str) -> str:
    return f"Each row stood in one cell, and was split at every {separator}."


@note
def lines_skipped(
    lines: Lines,
    what: Literal["all above", "titles", "units", "comments", "headers", "summaries", "footnotes"],
    texts: tuple[str, ...] = (),
) -> str:
    # `texts`: the labels of summaries, or the first footnote
    named = all_quoted(texts)
    return {
        "all above": f"Skipped everything above {lines.noun} {lines.numbers[0]:,}.",
        "titles": f"Skipped {lines}, above the table.",
        "units": f"Skipped {lines}, under the header: units or descriptions.",
        "comments": f"Skipped {lines}: comments.",
        "headers": f"Skipped {lines}: the header again.",
        "summaries": f"Set aside {lines} ({named}): a summary of the table, not a part of it.",
        "footnotes": f"Skipped {lines}, under the table ({named}).",
    }[what]


@note
def mostly_empty(count: int) -> str:
    return f"Most of the file, {counted(count, 'line')}, holds separators and no value."


@note
def blank_rows_skipped(count: int) -> str:
    return f"Skipped {counted(count, 'blank row')}; they are not counted as rows."


@note
def summaries_set_aside(
    lines: Lines, labels: tuple[str, ...], evidence: Literal["sums", "means", "size"]
) -> str:
    named = f" ({all_quoted(labels)})" if labels else ""
    why = {
        "sums": "the sums of other rows",
        "means": "the means of other rows",
        "size": "totals, far beyond the other rows",
    }[evidence]
    return f"Set aside {lines}{named}: numbers there are {why}."


@ambiguity
def other_table(lines: Lines, header: int, names: tuple[str, ...]) -> Offer:
    # `header`: its line
    return (
        f"Skipped {lines}: another table, of {all_quoted(names)}. "
        f"To read that one, set the header row to {header}.",
        "Read that table",
        {"header_row": header},
    )


@note
def header_changed(lines: Lines, names: tuple[str, ...]) -> str:
    # `names`: those that not every part has
    gaps = f", and some rows have no {_columns(names)}" if names else ""
    return f"The header changes at {lines}: cells were matched by name{gaps}."


@note
def tabs_merged() -> str:
    return "Counted each run of tabs as one, since only then are all lines equally long."


@note
def descriptions_skipped(lines: Lines, headers: tuple[str, ...]) -> str:
    named = f" ({all_quoted(headers)})" if headers else ""
    return f"Skipped {lines}{named}: words that describe the variables."


@ambiguity
def seems_transposed() -> Offer:
    return (
        "The columns are alike and the rows are not, so each column may be a sample; "
        "if it is, transpose the table.",
        "Transpose it",
        {"transpose": True},
    )


@ambiguity
def seems_long(keys: tuple[str, ...], variable: str, value: str) -> Offer:
    return (
        f"{quoted(value)} seems to hold several measurements, named in "
        f"{quoted(variable)}; to get one row for each {all_quoted(keys)}, "
        "pivot the table.",
        "Pivot it",
        {"pivot": True},
    )


@note
def table_pivoted(
    keys: tuple[str, ...], variable: str, value: str, dropped: tuple[str, ...], repeats: Lines
) -> str:
    sentences = [
        f"Made one row for each {all_quoted(keys)}, with a column of "
        f"{quoted(value)} for each {quoted(variable)}."
    ]
    if dropped:
        sentences.append(f"That leaves no place for {_columns(dropped)}.")
    if repeats.numbers:
        sentences.append(f"A value given again, on {repeats}, starts a further row.")
    return " ".join(sentences)


@ambiguity
def read_as_before(rows: int, columns: int, reader: str) -> Offer:
    # `reader`: a name under which the fresh reading can be kept
    return (
        "Read as when it was stored, so that decisions stay on their rows and columns. "
        f"Read afresh, it would have {counted(rows, 'row')} and "
        f"{counted(columns, 'column')}.",
        "Read it afresh",
        {"reader": reader},
    )


@note
def merged_cells_filled(count: int, first: str) -> str:
    return (
        f"Gave the value of a merged cell to each of its rows, in "
        f"{counted(count, 'place')}; the first is {first}."
    )


@note
def formulas_without_values(count: int, first: str) -> str:
    return (
        f"The workbook holds no result for {counted(count, 'formula')}, first in cell "
        f"{first}, so those cells are empty or 0. Open it in a spreadsheet, recalculate, "
        "and save it again."
    )


@note
def declared_gaps(columns: tuple[str, ...], count: int) -> str:
    return (
        f"The file declares the codes in {counted(count, 'cell')} of "
        f"{_columns(columns)} as missing; to use them, choose to keep the codes."
    )


@note
def labels_shown(columns: tuple[str, ...]) -> str:
    return (
        f"Read the file's value labels in {_columns(columns)}; "
        "for the numbers, choose to keep the codes."
    )


@note
def no_header() -> str:
    return "The first row looks like data, so the columns are named by position."


@note
def names_unclear(line: Lines) -> str:
    return (
        f"There are more words in {line} than columns. If they are names, nothing shows where "
        "each ends; put two spaces between them."
    )


@note
def headers_joined(lines: Lines) -> str:
    return f"Joined {lines} to name the columns."


@note
def header_of_numbers(line: Lines) -> str:
    return (
        f"Took the numbers in {line} as the columns' names; "
        "if they are data, set the header row to 0."
    )


@note
def short_header() -> str:
    return "The header is one cell short, so the first column was taken as row names."


@note
def last_column_unnamed() -> str:
    return "The header has no name for the last column; check that the names fit their columns."


@note
def short_lines(lines: Lines) -> str:
    return f"Too few cells on {lines}: those at the end are missing."


@note
def long_lines(lines: Lines, width: int) -> str:
    return (
        f"More than {counted(width, 'cell')} on {lines}: the surplus is kept in "
        "unnamed columns. Check for a stray separator, which would put values in the wrong "
        "columns."
    )


@note
def one_column_of_commas() -> str:
    return "Read one column with decimal commas; if there are two, set the separator."


@note
def mark_chosen(
    columns: tuple[str, ...], example: str, mark: str, is_decimal: bool, evidence: str
) -> str:
    role = "the decimal mark" if is_decimal else "a thousands mark"
    return (
        f"Numbers such as {example} in {_columns(columns)} can be read in two ways: "
        f"the {mark} was taken as {role}, since {evidence}. "
        "Set the decimal mark to change that."
    )


@ambiguity
def mark_ambiguous(
    columns: tuple[str, ...], example: str, mark: str, is_decimal: bool, evidence: str
) -> Offer:
    sentence = str(mark_chosen(columns, example, mark, is_decimal, evidence))
    if not is_decimal:
        return sentence, f"Read {example} as a decimal number", {"decimal": mark}
    digits = example.replace(",", "").replace(".", "")
    other = "point" if mark == "comma" else "comma"
    return sentence, f"Read {example} as {digits}", {"decimal": other}


@note
def numbers_respelled(
    how: Respelling, columns: tuple[str, ...], count: int, value: float, first: str, where: str
) -> str:
    """Note cells that are numbers, though not in their column's plain spelling."""
    what = {
        "suffix": "k, M and B as thousands, millions and billions",
        "flag": "the numbers without the flags behind them",
        "mark": "both the point and the comma as decimal marks",
        "dash": "a dash as zero, as accounts have it",
        "duration": "the durations as seconds",
    }[how]
    return (
        f"Read {what}, in {counted(count, 'cell')} of {_columns(columns)}: "
        f"{quoted(first)} {where} is {value:.12g}."
    )


def read_as_durations(notes: Sequence[Note]) -> list[str]:
    """Name the columns whose text was read as durations."""
    respelled = (each.facts for each in notes if each.kind is numbers_respelled)
    return [name for facts in respelled if facts["how"] == "duration" for name in facts["columns"]]


@note
def units_removed(columns: tuple[str, ...], units: tuple[str, ...]) -> str:
    named = listed([quoted(unit) for unit in units])
    return f"Read the numbers in {_columns(columns)} as shown, less {named}."


@note
def cells_not_numbers(
    column: str, count: int, are_detection_limits: bool, first: str, where: str
) -> str:
    what = "a detection limit" if are_detection_limits else "text"
    return (
        f"Column {quoted(column)} has {counted(count, 'cell')} with {what} in place "
        f"of a number, taken as missing; the first is {quoted(first)} {where}."
    )


@note
def more_cells_not_numbers(columns: tuple[str, ...], count: int) -> str:
    return f"Likewise for {counted(count, 'cell')} in {_columns(columns)}."


@note
def codes_as_gaps(columns: tuple[str, ...], codes: frozenset[float], count: int) -> str:
    named = listed(sorted(f"{code:.12g}" for code in codes))
    return (
        f"Took {named} as a code for a missing value in {counted(count, 'cell')} of "
        f"{_columns(columns)}; if these are real values, choose to keep the codes."
    )
