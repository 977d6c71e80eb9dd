"""What the editing asks of a workbook, whatever its format."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from firviz.export.fields import Remark
from firviz.export.own_file.workbooks.package import Package
from firviz.tables import Stored
from firviz.tables.formats.workbooks.formulas import Area, Formula, Names
from firviz.tables.places import Spot

NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


class Entry(NamedTuple):
    """A cell's new content. Dates and times are days, and dates count from 30 December 1899."""

    value: float | str | bool | None
    kind: Stored = Stored.TEXT
    like: Spot | None = None  # a cell whose number format it takes, where its own does not suit
    is_padded: bool = False  # whether these digits are a number, if the cell holds one already
    is_result: bool = False  # of the cell's formula, which then stays


class Book(Protocol):
    """A workbook that is open at one sheet. A `Spot` is a cell of that sheet."""

    sheet: int
    titles: list[str]  # of all its sheets

    def __init__(self, content: bytes, sheet: str) -> None: ...

    @property
    def package(self) -> Package: ...

    def lines(self) -> Collection[int]:
        """List the lines that may hold something."""

    def filled(self, line: int) -> list[int]:
        """List the columns in which a line holds something."""

    def number(self, spot: Spot) -> float:
        """Read a number that was typed into a cell. Anything else gives NaN."""

    def put(self, spot: Spot, entry: Entry) -> None: ...

    def copy(self, source: Spot, target: Spot) -> None:
        """Copy a cell's value and format."""

    def merges(self) -> list[Area]: ...

    def unmerge(self, area: Area) -> None: ...

    def formulas(self, lines: Collection[int] | None = None) -> Iterator[Formula]:
        """Yield every sheet's formulas, or at least those that fill these lines."""

    def has_formulas(self) -> bool: ...

    def names(self) -> Names: ...

    def freeze(self, area: Area) -> None:
        """Keep an array formula's results as plain values."""

    def forget(self, areas: Sequence[Area]) -> None:
        """Take out these formulas' stored results, so that a spreadsheet works them out anew."""

    def can_move(self, columns: bool) -> bool:
        """Whether nothing but formulas and merged cells may refer to the rows, or the columns."""

    def remove(self, lines: Collection[int], columns: Collection[int]) -> None: ...

    def mark(self, remarks: Mapping[Spot, Remark]) -> None: ...

    def add_sheet(self, title: str, rows: Sequence[Sequence[Entry]], widths: list[int]) -> None:
        """Add a sheet whose first row is a header."""
