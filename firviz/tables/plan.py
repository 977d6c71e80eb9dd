"""What the reader decided about a file, as plain data that can be stored with it.

Corrections and decisions go by row and column. A file that is read by its plan has the same rows
and columns, whatever the reader would guess by then.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from firviz.settings import ReadOptions
from firviz.tables.formats.text.lines import Splitter

Syntax = Literal["delimited", "json", "arff"]

# The options that can change which rows and columns a file has, or what the columns are called.
_STRUCTURAL = ("kind", "sheet", "header_row", "separator", "encoding", "transpose", "pivot")


@dataclass(frozen=True)
class Runs:
    """Rising numbers, as runs of equal steps from 0: 2, 3, 4, 5 is one step of 2 and three of 1."""

    steps: tuple[int, ...]
    counts: tuple[int, ...]

    @classmethod
    def of(cls, numbers: np.ndarray) -> "Runs":
        steps = np.diff(numbers, prepend=0)
        starts = np.flatnonzero(np.diff(steps, prepend=-1))
        counts = np.diff(starts, append=len(steps))
        return cls(tuple(steps[starts].tolist()), tuple(counts.tolist()))

    def numbers(self, most: int) -> np.ndarray:
        """Return the numbers, or raise `ValueError` if there are more than `most`."""
        if sum(self.counts) > most:
            raise ValueError("more rows than the file has")
        return np.repeat(np.array(self.steps, np.int64), np.array(self.counts, np.int64)).cumsum()


@dataclass(frozen=True)
class Block:
    """Where a table lies in a grid of cells."""

    header_row: int  # its line; 0 if there is none
    headers: tuple[str, ...]
    lines: Runs  # of its rows
    # From each of these lines on, every column's place in the grid, or -1 where it is missing.
    # There are several where files with different headers were joined.
    places: Mapping[int, tuple[int, ...]]


@dataclass(frozen=True)
class Turn:
    """How a table is transposed."""

    columns: tuple[int, ...]  # the places of those that become rows, in their order
    block: Block  # in the grid that these make


@dataclass(frozen=True)
class Pivot:
    """The columns by which a long table is made wide."""

    keys: tuple[str, ...]  # those that tell the ids apart
    variable: str
    value: str


@dataclass(frozen=True)
class GeneAxes:
    """Which columns and rows of a table of counts hold its genes and its samples."""

    label: str | None  # the column that names the rows
    counts: tuple[str, ...]  # the columns of counts
    genes_in_rows: bool
    non_genes: tuple[int, ...]  # rows such as "__no_feature", from 0


@dataclass(frozen=True)
class ReadPlan:
    """The reader's decisions about one file. None marks one that is open, or that did not arise."""

    asked: Mapping[str, str | int | bool] = field(default_factory=dict)  # options that were set

    # How the file becomes a grid of cells.
    encoding: str | None = None
    sheet: str | None = None
    other_tables: tuple[str, ...] = ()  # the sheets with a table that this one was preferred to
    syntax: Syntax | None = None
    splitter: Splitter | None = None
    cell_splitter: Splitter | None = None  # for a grid that has all its cells in one column
    fills_cells: bool = True  # whether merged cells and padded numbers read as a sheet shows them
    finds_classes: bool = True  # whether a column of cells such as "4WD" is text
    weighs_codes: bool = True  # whether codes for a gap may be other than nines, and are no prices

    # Where the table lies in that grid.
    block: Block | None = None
    turn: Turn | None = None
    pivot: Pivot | None = None
    summaries: Runs | None = None  # the rows of totals that are taken out, from 1
    genes: GeneAxes | None = None
    kind: str | None = None
    outcome: str | None = None  # the table's size, and a checksum of its names

    @property
    def is_complete(self) -> bool:
        return self.outcome is not None

    def without_layout(self) -> "ReadPlan":
        """Return the plan with only the decisions that make the grid of cells."""
        return replace(
            self,
            block=None,
            turn=None,
            pivot=None,
            summaries=None,
            genes=None,
            kind=None,
            outcome=None,
        )

    def under(self, options: ReadOptions) -> "ReadPlan":
        """Return the plan without the decisions that these options overrule."""
        decided = {
            "kind": self.kind,
            "sheet": self.sheet,
            "header_row": self.block and self.block.header_row,
            "separator": self.splitter and self.splitter.separator,
            "encoding": self.encoding,
        }
        asked = structural(options)
        changed = {
            name
            for name in _STRUCTURAL
            if asked.get(name) != self.asked.get(name)
            and (name not in asked or asked[name] != decided.get(name))
        }
        plan = self.without_layout() if changed else self
        if changed & {"encoding", "sheet", "separator"}:
            plan = replace(plan, syntax=None, splitter=None, cell_splitter=None)
        encoding = None if "encoding" in changed else plan.encoding
        sheet = None if "sheet" in changed else plan.sheet
        return replace(plan, asked=asked, encoding=encoding, sheet=sheet)


def structural(options: ReadOptions) -> dict[str, str | int | bool]:
    """Return the options that were set, of those that bear on a file's rows and columns."""
    return {name: value for name, value in options.changes().items() if name in _STRUCTURAL}
