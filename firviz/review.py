"""What a person has decided about rows, and which cells they have corrected."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.tables import Table, Value, as_text, with_cells
from firviz.wording import parse_ranges, spell_ranges, whole_characters

T = TypeVar("T")

VERSION = 2
# As a decision is stored and exported, and as the pages word it.
DECISIONS = {"confirmed": "It is wrong", "dismissed": "It is right"}
LONGEST_NOTE = 2_000


class Place(NamedTuple):
    """Where a corrected column stood, to find it when another reading gives it another name."""

    position: int  # from 0
    width: int  # how many columns the file had
    encoding: str | None


@dataclass(frozen=True)
class Review:
    """Rows are numbered from 1."""

    decisions: Mapping[int, str] = field(default_factory=dict)
    notes: Mapping[int, str] = field(default_factory=dict)
    left_out: tuple[int, ...] = ()  # the dropped rows, in order
    corrections: Mapping[int, Mapping[str, Value]] = field(default_factory=dict)  # by column
    places: Mapping[str, Place] = field(default_factory=dict)  # of the corrected columns

    def rows_marked(self, decision: str) -> list[int]:
        return [row for row, marked in self.decisions.items() if marked == decision]

    def decide(self, rows: Iterable[int], decision: str) -> "Review":
        """An empty decision takes the earlier one back."""
        if decision and decision not in DECISIONS:
            raise UserError("A row can only be called right or wrong.")
        return replace(self, decisions=_updated(self.decisions, rows, decision))

    def annotate(self, rows: Iterable[int], note: str) -> "Review":
        if len(note) > LONGEST_NOTE:
            raise UserError(f"A note can hold at most {LONGEST_NOTE:,} characters.")
        return replace(self, notes=_updated(self.notes, rows, note.strip()))

    def leave_out(self, rows: Iterable[int]) -> "Review":
        return replace(self, left_out=tuple(sorted({*self.left_out, *rows})))

    def put_back(self, rows: Iterable[int]) -> "Review":
        return replace(self, left_out=tuple(sorted(set(self.left_out).difference(rows))))

    def correct(self, row: int, cells: Mapping[str, Value]) -> "Review":
        """These replace the row's earlier corrections."""
        return self.correct_rows({row: cells})

    def correct_rows(self, rows: Mapping[int, Mapping[str, Value]]) -> "Review":
        corrections = {**self.corrections, **rows}
        for row in (row for row, cells in rows.items() if not cells):
            del corrections[row]
        return replace(self, corrections=corrections)

    def placed_in(self, table: Table) -> "Review":
        """Return the review with its corrections under the names that `table` gives their columns.

        A correction whose column is nowhere to be found is kept as it is.
        """
        corrected = {name for cells in self.corrections.values() for name in cells}
        places = {**_places(table, corrected), **self.places}
        own = _own_names(table) if corrected else []
        names = {
            name: own[place.position] for name, place in places.items() if place.width == len(own)
        }

        def moved(name: str, value: Value) -> tuple[str, Value]:
            if name in names and isinstance(value, str):
                value = _recoded(value, places[name].encoding, table, names[name])
            return names.get(name, name), value

        corrections = {
            row: dict(moved(*cell) for cell in cells.items())
            for row, cells in self.corrections.items()
        }
        unmoved = {name: places[name] for name in sorted(corrected & places.keys() - names.keys())}
        found = _places(table, {names.get(name, name) for name in corrected})
        return replace(self, corrections=corrections, places=found | unmoved)

    def applied_to(self, table: Table) -> Table:
        changes = self.corrections.items()
        return with_cells(
            table, {(row - 1, name): to for row, cells in changes for name, to in cells.items()}
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "version": VERSION,
            **{decision: spell_ranges(self.rows_marked(decision)) for decision in DECISIONS},
            "notes": {str(row): note for row, note in self.notes.items()},
            "left_out": [spell_ranges(self.left_out)] if self.left_out else [],
            "corrections": {str(row): dict(cells) for row, cells in self.corrections.items()},
            "places": {name: list(place) for name, place in self.places.items()},
        }

    @classmethod
    def from_json(cls, record: Mapping[str, Any], n_rows: int) -> "Review":
        def rows(text: str) -> tuple[int, ...]:
            return parse_ranges(text, n_rows, "The reviewed rows")

        if record.get("version", 1) > VERSION:
            raise UserError("These decisions were stored by a newer FIRviz; upgrade to open them.")
        # A few bytes of ranges must not stand for more than the table could hold.
        notes = {}
        for key, note in record["notes"].items():
            (row,) = rows(key)
            notes[row] = whole_characters(str(note))
        seen = set[int]()
        for removed in map(rows, record["left_out"]):
            if not seen.isdisjoint(removed):
                raise ValueError("a row that was left out twice")
            seen.update(removed)
        decisions = {row: decision for decision in DECISIONS for row in rows(record[decision])}
        corrections = {}
        for key, cells in whole_characters(record.get("corrections", {})).items():
            (row,) = rows(key)
            corrections[row] = {name: _stored_value(value) for name, value in cells.items()}
        places = {}
        for name, (position, width, encoding) in whole_characters(record.get("places", {})).items():
            if not 0 <= int(position) < int(width):
                raise ValueError("a column outside its table")
            places[name] = Place(int(position), int(width), str(encoding) if encoding else None)
        return cls(decisions, notes, tuple(sorted(seen)), corrections, places)


def _own_names(table: Table) -> list[str]:
    return [name for name in table.names if name not in table.added]


def _places(table: Table, names: set[str]) -> dict[str, Place]:
    own, encoding = _own_names(table) if names else [], table.dialect.encoding
    return {name: Place(at, len(own), encoding) for at, name in enumerate(own) if name in names}


def _recoded(text: str, encoding: str | None, table: Table, name: str) -> str:
    """A label that was taken from the column is spelled as the column now spells it."""
    if encoding and table.dialect.encoding not in (None, encoding):
        with suppress(ValueError, LookupError):
            recoded = text.encode(encoding).decode(str(table.dialect.encoding))
            if pc.index(as_text(table.column(name).cells), recoded).as_py() >= 0:
                return recoded
    return text


def _stored_value(value: Any) -> Value:
    if value is None or isinstance(value, str):
        return value
    if not math.isfinite(value):
        raise ValueError("a correction that is no number")
    return float(value)


def _updated(entries: Mapping[int, T], rows: Iterable[int], entry: T) -> dict[int, T]:
    """An empty entry removes the rows' earlier ones."""
    return {row: kept for row, kept in {**entries, **dict.fromkeys(rows, entry)}.items() if kept}
