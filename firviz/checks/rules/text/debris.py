"""The rules that no cell holds a program's debris, and that numbers are written plainly."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Indices
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    rule_check,
    tried,
)
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import cell_texts
from firviz.tables import Column, as_text
from firviz.tables.patterns import FORMULA_ERRORS
from firviz.tables.raw import has_only_digits

FAILED = Fault("debris", "{column} is {value}, the error of a spreadsheet's formula{more}")
GARBLED = Fault("debris", "{column} is {value}, with a letter in the wrong encoding{more}")
MARKED = Fault("form", "{column} is {value}, where other rows have a plain number")

ARE_PLAIN = "numbers have no mark or unit that the rest of their column lacks"

_MOST_LISTED = 5  # of one column; more are how it was made, and are said once
_MOST_ERRORS = 1000  # likewise; each has lost a value, and those alike share a card
# Also in other languages, as a column that was too narrow shows it, and as LibreOffice does.
_ERROR = (
    rf"^\s*(?:(?i:{'|'.join(map(re.escape, FORMULA_ERRORS))})"
    r"|#[¡¿]?\p{Lu}{3,8}(?:/0)?[!?]|#{4,}|Err:5\d\d)\s*$"
)
# UTF-8 that was read as Windows-1252, a Mac's apostrophe likewise, and a byte that was lost.
_GARBLED = r"[ÃÂ][\x{80}-\x{9f}\x{a1}-\x{bf}‰œ–—]|â€|\p{Ll}Õs\b|\x{fffd}"
_NONE = np.arange(0), np.arange(0)
_PLAIN = b"0123456789+-eENAna"
_THOUSANDS = r"\d[ ,.'’\x{a0}\x{202f}]\d{3}"


@dataclass(frozen=True)
class NoDebris(Rule):
    @property
    def words(self) -> str:
        return "no cell holds a spreadsheet's error or a garbled letter"

    @property
    def columns(self) -> tuple[str, ...]:
        return ()

    def test(self, whole: TableInputs) -> Tested:
        cells, unlisted = [], set()
        for column in whole.once(_not_plain):
            for fault, rows in _debris_in(column):
                most = _MOST_ERRORS if fault is FAILED else _MOST_LISTED
                more = f", as in {len(rows) - 1:,} more rows" * (len(rows) > most)
                unlisted.update(rows.tolist())
                for row, text in _with_texts(column, rows[:1] if more else rows):
                    cell = SuspectCell(fault, row, self.log_p, column=column.name, value=text)
                    if fault is GARBLED and not more and (meant := _decoded(text)):
                        cell = replace(cell, hint=f"it may be {meant}", fix={column.name: meant})
                    cells.append(replace(cell, facts={"more": more}, is_sure=not more))
        cells += self._in_spectra(whole)
        return Tested(whole.table.n_rows, cells, len(unlisted - {cell.row for cell in cells}))

    def _in_spectra(self, whole: TableInputs) -> list[SuspectCell]:
        """List each spectrum's first error, since one failure can fill all its wavelengths."""
        model, found = whole.analysis.model, dict[int, SuspectCell]()
        names = filter(whole.table.has, model.columns if model.inputs.preprocessing else ())
        for column in (each for each in map(whole.table.column, names) if each.missing):
            for row, text in _with_texts(column, dict(_debris_in(column)).get(FAILED, _NONE[0])):
                cell = SuspectCell(FAILED, row, self.log_p, column=column.name, value=text)
                found.setdefault(row, replace(cell, facts={"more": ""}, is_sure=True))
        return list(found.values())


@dataclass(frozen=True)
class PlainNumbers(Rule):
    """The reader makes out 1,449 and 290 n, but other programs do not, and they may be slips."""

    names: tuple[str, ...]
    ungrouped: tuple[str, ...]  # those with many numbers that could have a thousands mark

    @property
    def words(self) -> str:
        return ARE_PLAIN

    @property
    def columns(self) -> tuple[str, ...]:
        return ()

    def test(self, whole: TableInputs) -> Tested:
        cells, names = [], set(self.names)
        for column in whole.once(_not_plain):
            if column.name not in names or column.values is None:
                continue
            flagged, grouped = whole.once(_marked_in).get(column.name, _NONE)
            rows = np.union1d(flagged, grouped) if column.name in self.ungrouped else flagged
            if len(rows) > max(_MOST_LISTED, len(column.values) / 10):  # new rows in another style
                continue
            for row, text in _with_texts(column, rows):
                value = float(column.values[row])
                cell = SuspectCell(MARKED, row, self.log_p, column=column.name, value=text)
                hint, fix = f"it was read as {value:.15g}", {column.name: value}
                cells.append(replace(cell, expected=value, hint=hint, fix=fix))
        return Tested(whole.table.n_rows, cells)


def _decoded(text: str) -> str | None:
    """Undo the reading of UTF-8 as Windows-1252, where no byte was lost."""
    try:
        return text.encode("cp1252").decode()
    except UnicodeError:
        return None


def _with_texts(column: Column, rows: Indices) -> Iterator[tuple[int, str]]:
    return zip(rows.tolist(), cell_texts(column, rows), strict=True)


def _content(cells: pa.ChunkedArray) -> bytes:
    """Return all the characters of a column of text, to see at a glance what it cannot hold."""
    chunks = (c.dictionary if pa.types.is_dictionary(c.type) else c for c in cells.chunks)
    texts = (c for c in chunks if pa.types.is_string(c.type) or pa.types.is_large_string(c.type))
    # Slices share a buffer, and a copy holds only its own part.
    buffers = (pa.concat_arrays([each]).buffers()[2] for each in texts)
    return b"".join(filter(None, buffers))


def _matching(column: Column, pattern: str) -> Indices:
    return np.flatnonzero(pc.match_substring_regex(as_text(column.cells), pattern).fill_null(False))


def _debris_in(column: Column) -> Iterator[tuple[Fault, Indices]]:
    content = _content(column.cells)
    if b"#" in content or b"Err:" in content:
        yield FAILED, _matching(column, _ERROR)
    if not content.isascii():
        yield GARBLED, _matching(column, _GARBLED)


def _not_plain(whole: TableInputs) -> list[Column]:
    """List the columns that hold any character besides those of a plain number or of NA."""
    mark = _decimal_mark(whole)
    columns = (c for c in columns_for_rules(whole) if not has_only_digits(c.cells, mark))
    return [c for c in columns if _content(c.cells).translate(None, _PLAIN + mark.encode())]


def _decimal_mark(whole: TableInputs) -> str:
    return "," if whole.table.dialect.decimal == "comma" else "."


def _marked_in(whole: TableInputs) -> dict[str, tuple[Indices, Indices]]:
    written = (c for c in columns_for_rules(whole) if pa.types.is_string(c.cells.type))
    unplain = {column.name for column in whole.once(_not_plain)}
    return {
        column.name: _marked(column, _decimal_mark(whole)) if column.name in unplain else _NONE
        for column in written
        if column.values is not None
    }


def _marked(column: Column, mark: str) -> tuple[Indices, Indices]:
    """Return the rows whose number has a flag or a unit, and those with a thousands mark."""
    assert column.values is not None
    rows = _matching(column, r"\d\s*[^\d\s.,'’)\x{a0}\x{202f}][^\d]*$")
    grouped = _matching(column, _THOUSANDS.replace(mark, "", 1))
    return rows[~np.isnan(column.values[rows])], grouped[np.abs(column.values[grouped]) >= 1000]


def learn_debris(whole: TableInputs) -> tuple[NoDebris, ...]:
    return (tried(NoDebris(0, 0), whole),)


def learn_plain(whole: TableInputs) -> tuple[PlainNumbers, ...]:
    names, ungrouped = [], []
    for name, marked in whole.once(_marked_in).items():
        flagged, grouped = (int(whole.reference[rows].sum()) for rows in marked)
        values = whole.table.numbers(name)
        rows = np.count_nonzero(whole.reference & ~np.isnan(values))
        if flagged <= _MOST_LISTED and all_but_a_few_obey(int(rows), flagged):
            names.append(name)
            large = np.count_nonzero(whole.reference & ((values >= 1000) | (values <= -1000)))
            if large >= FEWEST_ROWS / 2 and grouped <= min(_MOST_LISTED, large / 10):
                ungrouped.append(name)
    return (tried(PlainNumbers(0, 0, tuple(names), tuple(ungrouped)), whole),) if names else ()


DEBRIS = rule_check("debris", learn_debris)
PLAIN_NUMBERS = rule_check("plain_numbers", learn_plain)
