"""Spell a table's numbers as its owner knows them: decimal commas, percentages and durations.

The checks write 1,563 for a thousand and more, 0.055 for a sheet's 5.5%, and 920 for 15:20.
"""

import math
import re
from dataclasses import replace
from functools import cache, cached_property

import pyarrow as pa

from firviz.checks.suspect_cell import SuspectCell, spelled
from firviz.checks.time.episodes import RowEpisode
from firviz.checks.words.marks import NUMBER, OwnMarks
from firviz.model.analysis import Rows, cell_texts
from firviz.tables import Column, Spelling, Table, Value
from firviz.tables.notes import read_as_durations
from firviz.tables.spelling import as_percent


def shown_texts(column: Column, rows: Rows) -> list[str]:
    """Give cells as their file shows them, which is also how they are typed."""
    texts = cell_texts(column, rows)
    if not column.is_percent or column.values is None:
        return texts
    pairs = zip(texts, column.values[rows].tolist(), strict=True)
    return [text if "%" in text or math.isnan(v) else as_percent(v) for text, v in pairs]


class OwnSpelling:
    """Words one table's values and findings, and looks at each column's spelling only once."""

    def __init__(self, table: Table) -> None:
        self._table, self._has_commas = table, table.dialect.decimal == "comma"
        self.marks = OwnMarks(table)
        self._of = cache(lambda name: Spelling.of(table.column(name), table.dialect))

    def is_special(self, name: str | None) -> bool:
        """Tell whether the checks' way of writing this column's numbers could be misread."""
        if not (self._has_commas and self._table.has(name)):
            return name in self._scaled
        return self._table.column(str(name)).values is not None

    def value(self, value: Value, name: str | None) -> str:
        text = spelled(value, name)
        if not (isinstance(value, float) and math.isfinite(value) and self.is_special(name)):
            return text
        spelling, tidy = self._of(name), float(text.replace(",", ""))
        return as_percent(tidy) if spelling.column.is_percent else str(spelling.write(tidy))

    def cell(self, cell: SuspectCell) -> SuspectCell:
        """Respell a finding's sentence and hint. Its value stays as it is."""
        name = cell.column
        if not (self._has_commas or self._scaled):
            return cell
        if name in self._durations and cell.kind == "number" and _is_retyped(cell):
            cell = replace(cell, hint="", fix={})  # nobody typed the digits of its seconds
        facts, hint = dict(cell.facts), cell.hint
        if not isinstance(cell.value, str):
            for key in facts.keys() & {"figures", "rest", "why", "value"}:
                facts[key] = self._in_text(facts[key])
        for key in facts.keys() & {"key", "settled"}:
            facts[key] = self._in_text(facts[key])
        if self.is_special(name):
            facts.setdefault("expected", cell.expected_words(lambda end: self.value(end, name)))
        if self.is_special(name) and isinstance(cell.value, float):
            facts["value"] = self.value(cell.value, name)
            for key in facts.keys() & {"limit", "beside"}:
                facts[key] = self._in_text(facts[key], name)
        words, _, last = hint.rpartition(" ")
        fixed = next((n for n, to in cell.fix.items() if _is_figure_of(last, to)), None)
        if fixed and self.is_special(fixed):
            hint = f"{self._in_text(words)} {self.value(cell.fix[fixed], fixed)}"
        elif self.is_special(name) and cell.fix == {name: None}:  # it names a code for a gap
            hint = self._in_text(hint, name)
        return replace(cell, facts=facts, hint=hint)

    def episode(self, episode: RowEpisode) -> RowEpisode:
        return replace(episode, moves=tuple(map(self.marks, episode.moves)))

    def _in_text(self, text: str, column: str | None = None) -> str:
        """Respell the numbers in some words, which may all be values of one `column`."""

        def respelled(found: re.Match[str]) -> str:
            if not (figure := found["figure"]):
                return found[0]
            before = text[: found.start()]
            named = (n for n in self._scaled if before.endswith((f"{n} (", f"{n} is ")))
            # What a rule's formula comes to is a value of the column that its sentence opens with.
            first = (
                n for n in self._scaled if text.startswith(f"{n} is ") and before[-5:] == ") is "
            )
            if name := column or next(named, None) or next(first, None):
                return self.value(float(figure.replace(",", "")), name)
            return self._table.dialect.figure(figure)

        return self.marks.figures.sub(respelled, text)

    @cached_property
    def _scaled(self) -> list[str]:
        return [
            column.name for column in self._table.columns if column.is_percent
        ] + self._durations

    @cached_property
    def _durations(self) -> list[str]:
        columns = self._table.columns if self._table.traits.is_plain else ()
        stored = [column.name for column in columns if pa.types.is_duration(column.cells.type)]
        return stored + read_as_durations(self._table.notes)


def _is_retyped(cell: SuspectCell) -> bool:
    """Whether a hint would write another number in the cell itself, and change no other."""
    return len(cell.fix) == 1 and isinstance(cell.fix.get(str(cell.column)), float)


def _is_figure_of(word: str, value: Value) -> bool:
    if not (isinstance(value, float) and re.fullmatch(NUMBER, word)):
        return False
    return math.isclose(float(word.replace(",", "")), value, rel_tol=1e-5)
