"""What a person has decided about rows, and which cells they have corrected."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.tables import Table, Value, as_text, with_cells
from firviz.wording import parse_ranges, spell_ranges, whole_characters

T = TypeVar("T")

VERSION = 3
# As a decision is stored and exported, and as the pages word it.
DECISIONS = {"confirmed": "It is wrong", "dismissed": "It is right"}
LONGEST_NOTE = 2_000


class Place(NamedTuple):
    """Where a corrected column stood, to find it when another reading gives it another name."""

    position: int  # from 0
    width: int  # how many columns the file had
    encoding: str | None


class Scope(NamedTuple):
    """What "It is right" was said of, where it was said of an earlier version of the table."""

    seen: tuple[str, ...]  # the columns and the rules that the row was listed for
    changed: tuple[str, ...]  # the columns whose cells have changed since, or are new
    ranges: tuple[tuple[str, float, float], ...] = ()  # that were expected before those changes

    def covers(
        self, column: str | None, rule: str | None, ruled: Collection[str], expected: Value
    ) -> bool:
        """Tell whether a finding was passed. `ruled` are the columns of the rule that it breaks."""
        if not {column, *ruled}.isdisjoint(self.changed):
            return False
        # A cell that went wrong may be blamed on the passed one, and so move what is expected.
        for name, low, high in self.ranges:
            if name == column and isinstance(expected, float) and not low <= expected <= high:
                return False
        return column in self.seen or rule in self.seen or not (self.changed or rule)


@dataclass(frozen=True)
class Carried:
    """What came of the review of an earlier version of the table."""

    file_name: str  # of that version
    rows: tuple[int, ...] = ()  # that got a decision, a note or a correction from it
    open_rows: tuple[int, ...] = ()  # that were listed then, and not settled
    done: int = 0  # further rows, which the file has corrected or dropped already
    n_lapsed: int = 0  # the decisions that no longer apply
    lapsed: tuple[str, ...] = ()  # a sentence on each of the first of those
    lost_settings: tuple[str, ...] = ()  # a sentence on each that could not come along
    lapsed_rows: tuple[tuple[int, str], ...] = ()  # those still there, with what lapsed


@dataclass(frozen=True)
class Review:
    """Rows are numbered from 1."""

    decisions: Mapping[int, str] = field(default_factory=dict)
    notes: Mapping[int, str] = field(default_factory=dict)
    left_out: tuple[int, ...] = ()  # the dropped rows, in order
    corrections: Mapping[int, Mapping[str, Value]] = field(default_factory=dict)  # by column
    places: Mapping[str, Place] = field(default_factory=dict)  # of the corrected columns
    scopes: Mapping[int, Scope] = field(default_factory=dict)  # without one, the whole row is right
    carried: Carried | None = None

    @property
    def settled(self) -> set[int]:
        """The rows with a decision or a correction, and those that are dropped."""
        return {*self.decisions, *self.corrections, *self.left_out}

    def rows_marked(self, decision: str) -> list[int]:
        return [row for row, marked in self.decisions.items() if marked == decision]

    def decide(self, rows: Iterable[int], decision: str) -> "Review":
        """An empty decision takes the earlier one back."""
        if decision and decision not in DECISIONS:
            raise UserError("A row can only be called right or wrong.")
        scopes = _without(self.scopes, rows := set(rows))
        return replace(
            self, decisions=_updated(self.decisions, sorted(rows), decision), scopes=scopes
        )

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

    def over(self, earlier: "Review") -> "Review":
        """Join two reviews. Where both speak of a row or a cell, this one holds."""
        corrections = {
            row: {**earlier.corrections.get(row, {}), **self.corrections.get(row, {})}
            for row in {**earlier.corrections, **self.corrections}
        }
        return Review(
            {**earlier.decisions, **self.decisions},
            {**earlier.notes, **self.notes},
            earlier.leave_out(self.left_out).left_out,
            corrections,
            {**earlier.places, **self.places},
            {**_without(earlier.scopes, self.decisions), **self.scopes},
            earlier.carried or self.carried,
        )

    def without(self, rows: Iterable[int]) -> "Review":
        """Take back all that was decided, noted and corrected in these rows."""
        review = self.decide(rows := set(rows), "").put_back(rows)
        notes, corrections = _without(self.notes, rows), _without(self.corrections, rows)
        return replace(review, notes=notes, corrections=corrections)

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
        alike = defaultdict(list)
        for row, scope in self.scopes.items():
            alike[scope].append(row)
        return {
            "version": VERSION,
            **{decision: spell_ranges(self.rows_marked(decision)) for decision in DECISIONS},
            "notes": {str(row): note for row, note in self.notes.items()},
            "left_out": [spell_ranges(self.left_out)] if self.left_out else [],
            "corrections": {str(row): dict(cells) for row, cells in self.corrections.items()},
            "places": {name: list(place) for name, place in self.places.items()},
            "scopes": [[spell_ranges(rows), *scope] for scope, rows in alike.items()],
            "carried": self.carried and _carried_to_json(self.carried),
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
        scopes: dict[int, Scope] = {}
        for text, names, changed, *more in record.get("scopes", ()):
            if not scopes.keys().isdisjoint(own := rows(text)):
                raise ValueError("a row with two scopes")
            ranges = tuple(
                (str(n), float(low), float(high)) for each in more for n, low, high in each
            )
            scopes |= dict.fromkeys(own, Scope(_texts(names), _texts(changed), ranges))
        if carried := record.get("carried"):
            carried = Carried(
                whole_characters(str(carried["file_name"])),
                *(rows(carried["rows"]), rows(carried["open_rows"])),
                *(int(carried["done"]), int(carried["n_lapsed"])),
                *(_texts(carried["lapsed"]), _texts(carried["lost_settings"])),
                tuple(
                    (int(row), _texts([words])[0]) for row, words in carried.get("lapsed_rows", ())
                ),
            )
        left_out = tuple(sorted(seen))
        return cls(decisions, notes, left_out, corrections, places, scopes, carried or None)


def _carried_to_json(carried: Carried) -> dict[str, Any]:
    rows = {"rows": spell_ranges(carried.rows), "open_rows": spell_ranges(carried.open_rows)}
    return vars(carried) | rows


def _texts(stored: Iterable[object]) -> tuple[str, ...]:
    return tuple(whole_characters(str(each)) for each in stored)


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


def _without(entries: Mapping[int, T], rows: Collection[int]) -> dict[int, T]:
    return {row: entry for row, entry in entries.items() if row not in rows}


def _updated(entries: Mapping[int, T], rows: Iterable[int], entry: T) -> dict[int, T]:
    """An empty entry removes the rows' earlier ones."""
    return {row: kept for row, kept in {**entries, **dict.fromkeys(rows, entry)}.items() if kept}
