"""What the log of changes says of the user's file: its own spellings, codes and formulas."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from firviz.errors import UserError
from firviz.export.own_file.edits import spots_of
from firviz.export.own_file.file import OwnFile
from firviz.export.own_file.statistics import gap_codes
from firviz.export.own_file.text import text_of
from firviz.export.own_file.workbooks.editing import BOOKS, Editing, opened
from firviz.result import Answer
from firviz.result.changes import Change
from firviz.result.own_spelling import shown_texts
from firviz.tables import Table, Value
from firviz.tables.places import Spot


@dataclass(frozen=True)
class Log:
    """Gives the columns of the log, each with an entry for every change."""

    answer: Answer
    changes: Sequence[Change]

    def was(self) -> list[Value]:
        """Give the old values. A gap's code and an id such as 007 stay as they stood."""
        return [
            text
            if change.was is None or (_is_padded(text) and self._is_name(change))
            else change.was
            for change, text in zip(self.changes, self.was_in_file, strict=True)
        ]

    @cached_property
    def was_in_file(self) -> list[str | None]:
        texts, codes = self._texts_in(self._table), {}
        gaps = [
            x for text, spots in zip(texts, self._spots, strict=True) if not text for x in spots
        ]
        if gaps and self._file and (kind := self._table.dialect.format) in ("sav", "dta"):
            codes = gap_codes(kind, self._file.unpacked, gaps)
        return [text or code for text, code in zip(texts, self._by_change(codes), strict=True)]

    def now_in_file(self) -> list[str | None]:
        texts = self._texts_in(self.answer.analysis.table)
        if not self._file or self._table.dialect.format != "text":
            return texts
        edits = self._file.edits
        written = self._by_change({at: text_of(edit, edits) for at, edit in edits.cells.items()})
        return [text if own is None else own for text, own in zip(texts, written, strict=True)]

    def replaced_formulas(self) -> list[str | None]:
        """Give the formula that each correction replaces, without its =."""
        found: dict[Spot, str] = {}
        if self._table.dialect.format in BOOKS and (file := self._file) and file.edits.cells:
            # A workbook that cannot be edited still gets its log.
            with suppress(UserError), opened(content := file.unpacked, self._table) as book:
                found = Editing(book, content, file.edits).replaced
        return self._by_change(found)

    @property
    def _table(self) -> Table:
        return self.answer.analysis.uncorrected or self.answer.analysis.table

    @cached_property
    def _file(self) -> OwnFile | None:
        return OwnFile.of(self.answer.pipeline.judged, self._table, self.changes)

    @cached_property
    def _spots(self) -> list[list[Spot]]:
        return [spots_of(self._table, x.row, x.column) if x.column else [] for x in self.changes]

    def _by_change(self, found: dict[Spot, str]) -> list[str | None]:
        return [next((found[spot] for spot in own if spot in found), None) for own in self._spots]

    def _is_name(self, change: Change) -> bool:
        return self._table.column(str(change.column)).is_name or isinstance(change.now, str)

    def _texts_in(self, table: Table) -> list[str | None]:
        return [
            shown_texts(table.column(x.column), np.array([x.row]))[0].strip() if x.column else None
            for x in self.changes
        ]


def _is_padded(text: str | None) -> bool:
    return bool(text and text.isdecimal() and text.startswith("0") and len(text) > 1)
