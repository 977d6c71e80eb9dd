"""What a person has decided about the flagged rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from firviz.errors import UserError
from firviz.wording import parse_ranges, spell_ranges

DECISIONS = ("confirmed", "dismissed")
LONGEST_NOTE = 2_000


@dataclass(frozen=True)
class Review:
    """Rows are numbered from 1."""

    decisions: Mapping[int, str] = field(default_factory=dict)
    notes: Mapping[int, str] = field(default_factory=dict)
    removals: tuple[tuple[int, ...], ...] = ()  # one entry each time rows were left out

    @property
    def left_out(self) -> tuple[int, ...]:
        return tuple(sorted({row for rows in self.removals for row in rows}))

    def rows_marked(self, decision: str) -> list[int]:
        return [row for row, marked in self.decisions.items() if marked == decision]

    def decide(self, rows: Iterable[int], decision: str) -> "Review":
        """An empty decision takes the earlier one back."""
        if decision and decision not in DECISIONS:
            raise UserError("A flag can only be confirmed or dismissed.")
        return replace(self, decisions=_updated(self.decisions, rows, decision))

    def annotate(self, rows: Iterable[int], note: str) -> "Review":
        if len(note) > LONGEST_NOTE:
            raise UserError(f"A note can hold at most {LONGEST_NOTE:,} characters.")
        return replace(self, notes=_updated(self.notes, rows, note.strip()))

    def leave_out(self, rows: Iterable[int]) -> "Review":
        fresh = tuple(sorted(set(rows) - set(self.left_out)))
        return replace(self, removals=(*self.removals, fresh)) if fresh else self

    def undo_leave_out(self) -> "Review":
        return replace(self, removals=self.removals[:-1])

    def to_json(self) -> dict[str, Any]:
        return {
            **{decision: spell_ranges(self.rows_marked(decision)) for decision in DECISIONS},
            "notes": {str(row): note for row, note in self.notes.items()},
            "left_out": [spell_ranges(rows) for rows in self.removals],
        }

    @classmethod
    def from_json(cls, record: Mapping[str, Any], n_rows: int) -> "Review":
        def rows(text: str) -> tuple[int, ...]:
            return parse_ranges(text, n_rows, "The reviewed rows")

        return cls(
            {row: decision for decision in DECISIONS for row in rows(record[decision])},
            {row: str(note) for key, note in record["notes"].items() for row in rows(key)},
            tuple(rows(text) for text in record["left_out"]),
        )


def _updated(entries: Mapping[int, str], rows: Iterable[int], text: str) -> dict[int, str]:
    return {row: value for row, value in {**entries, **dict.fromkeys(rows, text)}.items() if value}
