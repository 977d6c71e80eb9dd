"""Describe what a grid's rows of data look like, so that other rows can be told from them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from firviz.tables.patterns import CellKind, is_annotated, kind_of
from firviz.tables.raw import CellGrid, samples_of

Row = Sequence[str]

_RULE = re.compile(r"[-=:+_─━ ]{3,}")
_MOST_COLUMNS = 60  # enough to judge a row of a wide table by


@dataclass(frozen=True)
class RowProfile:
    sample: list[list[str]]  # rows from all over the grid
    filled: tuple[int, ...]  # the columns that the table takes up
    numeric: tuple[int, ...]  # those that hold numbers
    with_units: frozenset[int]  # those in which numbers carry a unit
    usual_numbers: float  # how many numbers a row of data has

    @property
    def width(self) -> int | None:
        """How many of a row's cells it takes to judge it."""
        return _MOST_COLUMNS + 5

    @property
    def labels(self) -> tuple[int, ...]:
        """The columns that hold text."""
        return tuple(place for place in self.filled if place not in self.numeric)

    def count(self, row: Row) -> tuple[int, int]:
        """How many numbers, and how many words, a row has where numbers belong."""
        numbers = words = 0
        for place in self.numeric:
            kind = kind_of(row[place])
            if kind is CellKind.NUMBER or (kind is CellKind.QUANTITY and place in self.with_units):
                numbers += 1
            elif kind in (CellKind.TEXT, CellKind.QUANTITY):
                is_number = is_annotated(row[place])
                numbers, words = numbers + is_number, words + (not is_number)
        return numbers, words

    def is_data(self, row: Row) -> bool:
        """Whether a row is data beyond doubt. One that is not may still be data with many gaps."""
        numbers, words = self.count(row)
        return numbers > max(words, self.usual_numbers / 2) and not is_comment(row)

    def has_words_for_numbers(self, row: Row) -> bool:
        """Whether a row has words where data has numbers, as names and units do."""
        numbers, words = self.count(row)
        return words >= max(1, numbers)

    def spans_table(self, row: Row) -> bool:
        """Whether a row is as wide as a header, unlike a title."""
        count = sum(bool(row[place]) for place in self.filled)
        return 2 * count >= len(self.filled) and (
            count > 1 or not row[self.filled[0]] or len(self.filled) == 1
        )


def is_blank(row: Row) -> bool:
    """Whether a row is empty, or only a line drawn with dashes."""
    return all(not cell or _RULE.fullmatch(cell) for cell in row)


def is_comment(row: Row) -> bool:
    return row[0] == "#" or row[0].startswith(("# ", "##", "//"))


def profile_of(grid: CellGrid, most_columns: int = _MOST_COLUMNS) -> RowProfile:
    """Learn what a row of data looks like, from rows all over the grid."""
    columns = grid.columns[:most_columns]
    rows = [list(row) for row in zip(*samples_of(columns, 60), strict=True)]
    rows = [row for row in rows if not is_blank(row)]
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    # Rows with no number, and those much shorter than others, are titles and remarks.
    counts = [row.count(CellKind.NUMBER) + row.count(CellKind.QUANTITY) for row in kinds]
    plenty = sorted(counts)[len(counts) * 9 // 10] if counts else 0
    body = [index for index, count in enumerate(counts) if 2 * count > plenty] or range(len(rows))
    tallies = [Counter(kinds[index][place] for index in body) for place in range(len(columns))]
    filled = [
        place for place, tally in enumerate(tallies) if tally[CellKind.BLANK] < 0.8 * len(body)
    ]
    numeric = [
        place
        for place in filled
        if tallies[place][CellKind.NUMBER] + tallies[place][CellKind.QUANTITY]
        > tallies[place][CellKind.TEXT]
    ]
    with_units = {
        place
        for place in numeric
        if tallies[place][CellKind.QUANTITY] > tallies[place][CellKind.NUMBER]
    }
    usual = min(len(numeric), median([counts[index] for index in body] or [0]))
    sample = [rows[index] for index in body]
    return RowProfile(sample, tuple(filled or [0]), tuple(numeric), frozenset(with_units), usual)
