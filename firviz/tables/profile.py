"""What the rows of data in a grid look like, so that other rows can be told from them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from firviz.tables.cells import Look, look_of
from firviz.tables.grid import Grid, sample_of

Row = Sequence[str]

_RULE = re.compile(r"[-=:+_─━ ]{3,}")
_MOST_COLUMNS = 200  # enough to judge a row of a wide table by


@dataclass(frozen=True)
class Profile:
    sample: list[list[str]]  # rows from all over the grid
    filled: tuple[int, ...]  # the columns that the table takes up
    numeric: tuple[int, ...]  # those that hold numbers
    with_units: frozenset[int]  # those in which numbers carry a unit
    usual_numbers: float  # how many numbers a row of data has

    def count(self, row: Row) -> tuple[int, int]:
        """How many numbers, and how many words, a row has where numbers belong."""
        numbers = words = 0
        for place in self.numeric:
            look = look_of(row[place])
            if look is Look.NUMBER or (look is Look.QUANTITY and place in self.with_units):
                numbers += 1
            elif look in (Look.TEXT, Look.QUANTITY):
                words += 1
        return numbers, words

    def is_data(self, row: Row) -> bool:
        """Whether a row is data beyond doubt. One that is not may still be data with many gaps."""
        numbers, words = self.count(row)
        return numbers > max(words, self.usual_numbers / 2) and not is_comment(row)

    def is_wording(self, row: Row) -> bool:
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


def profile_of(grid: Grid) -> Profile:
    columns = [sample_of(column, 60) for column in grid.columns[:_MOST_COLUMNS]]
    rows = [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]
    rows = [row for row in rows if not is_blank(row)]
    looks = [[look_of(cell) for cell in row] for row in rows]
    # Rows with no number, and those much shorter than others, are titles and remarks.
    counts = [row.count(Look.NUMBER) + row.count(Look.QUANTITY) for row in looks]
    plenty = sorted(counts)[len(counts) * 9 // 10] if counts else 0
    body = [index for index, count in enumerate(counts) if 2 * count > plenty] or range(len(rows))
    tallies = [Counter(looks[index][place] for index in body) for place in range(len(columns))]
    filled = [place for place, tally in enumerate(tallies) if tally[Look.BLANK] < 0.8 * len(body)]
    numeric = [
        place
        for place in filled
        if tallies[place][Look.NUMBER] + tallies[place][Look.QUANTITY] > tallies[place][Look.TEXT]
    ]
    with_units = {
        place for place in numeric if tallies[place][Look.QUANTITY] > tallies[place][Look.NUMBER]
    }
    usual = min(len(numeric), median([counts[index] for index in body] or [0]))
    sample = [rows[index] for index in body]
    return Profile(sample, tuple(filled or [0]), tuple(numeric), frozenset(with_units), usual)
