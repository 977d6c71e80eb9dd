"""A table as it was read."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import chain, groupby
from typing import Any

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from fir_core.preparing.resampling import resampled
from firviz.errors import UserError
from firviz.kinds import KINDS, TABLE, Kind
from firviz.settings.spelling import Extent
from firviz.tables.formats.workbooks.sheet_formulas import SheetFormulas
from firviz.tables.places import Places
from firviz.tables.plan import ReadPlan


@dataclass(frozen=True)
class Dialect:
    """How the file was read, in the words of `ReadOptions`; None where one does not apply."""

    format: str
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    header_row: int | None = None
    transposed: bool = False
    pivoted: bool = False
    kind: str = TABLE
    measured: str = "gene"  # what counts are of

    @property
    def marks(self) -> str:
        """The decimal mark and the thousands mark to show numbers with, as plotly takes them."""
        return ",." if self.decimal == "comma" else ".,"

    def figure(self, number: str) -> str:
        """Respell a number that Python has formatted with those marks."""
        return number.translate(str.maketrans(".,", self.marks))


@dataclass(frozen=True)
class Opening:
    """A file's first lines as they are, by their numbers; of a sheet, each cell by itself."""

    lines: Mapping[int, Sequence[str]]
    letters: Sequence[str] = ()  # of a sheet's columns


@dataclass(frozen=True, eq=False)
class Column:
    name: str  # unique in its table, and never empty
    header: str  # as typed
    cells: pa.ChunkedArray  # as they came, for labels and exports
    values: np.ndarray | None  # float64 with NaN for gaps; None if the column holds no numbers
    missing: int
    reason: str | None  # why it is set aside by default; None if it is used
    levels: int | None  # the number of distinct values, where there are few enough to colour by
    stored: np.ndarray | None = None  # a `Stored` for each text cell of a workbook or of JSON
    original: pa.ChunkedArray | None = None  # where `cells` is a copy in a simpler type
    unreadable: np.ndarray | None = None  # the rows with text where a number should stand
    is_name: bool = False  # whether it tells the rows apart, as an id, a counter or a date does
    is_doubtful: bool = False  # whether it could be taken for either an id or a measurement
    coded: Mapping[float, np.ndarray] = field(default_factory=dict)  # the rows of each gap's code
    is_percent: bool = False  # whether its sheet shows 0.055 as 5.5%
    na_label: str | None = None  # “NA” as it is spelled, where that is a label and no gap


class _Numbers(Column):
    """A column of plain numbers, whose `cells` are made at first use to save time."""

    @cached_property
    def cells(self) -> pa.ChunkedArray:
        return pa.chunked_array([self.values])


def number_columns(names: Sequence[str], by_column: np.ndarray) -> list[Column]:
    """Make a used column from each row of the array."""
    columns: list[Column] = [object.__new__(_Numbers) for _ in names]
    plain: dict[str, object] = {"reason": None, "levels": None, "coded": {}}
    gaps = np.isnan(by_column).sum(axis=1).tolist()
    for column, name, values, missing in zip(columns, names, by_column, gaps, strict=True):
        vars(column).update(plain, name=name, header=name, values=values, missing=missing)
    return columns


def no_such_column(name: str, known: Sequence[str]) -> str:
    """Say that a column is unknown, with the nearest name or else the first few."""
    folded = {each.casefold(): each for each in known}
    if close := difflib.get_close_matches(name.casefold(), folded, n=1):
        return f"There is no column “{name}”; did you mean “{folded[close[0]]}”?"
    more = ", …" if len(known) > 8 else ""
    return f"There is no column “{name}”; the table has {', '.join(known[:8])}{more}."


@dataclass(frozen=True)
class Regridding:
    """The wavelengths, by name, of new spectra on another grid than their reference's."""

    own: Mapping[str, float]  # the file's
    wanted: Mapping[str, float]  # the reference's, which are interpolated from those


@dataclass(frozen=True, eq=False)
class Table:
    columns: tuple[Column, ...]
    dialect: Dialect
    notes: tuple[Note, ...] = ()
    label: str | None = None  # the column that most likely names the rows
    opening: Opening | None = None
    lines: np.ndarray | None = None  # each row's line in a text file, or its row in a sheet
    absent: tuple[Column, ...] = ()  # blanks for a reference's columns, which only `column` finds
    unturned: "Table | None" = None  # of counts that came with their genes in rows
    added: tuple[str, ...] = ()  # the columns that the file does not have, such as annotations
    plan: ReadPlan | None = None  # reads its file the same way again
    totals: Mapping[str, float] = field(default_factory=dict)  # of a Total row that was set aside
    places: Places | None = None  # where its cells stand in its file
    formulas: SheetFormulas | None = None  # of its sheet
    regridding: Regridding | None = None  # its columns are found only by `has` and `column`

    def __getstate__(self) -> dict[str, Any]:
        """Pickle each run of plain numeric columns as one array, which is twenty times quicker."""
        runs: list[Any] = []
        for is_plain, run in groupby(self.columns, lambda column: "cells" not in vars(column)):
            own = list(run)
            names = [column.name for column in own]
            runs.append((names, np.array([column.values for column in own])) if is_plain else own)
        return {each.name: getattr(self, each.name) for each in fields(self)} | {"columns": runs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        runs = (number_columns(*run) if isinstance(run, tuple) else run for run in state["columns"])
        vars(self).update(state, columns=tuple(chain.from_iterable(runs)))

    @property
    def kind(self) -> str:
        return self.dialect.kind

    @property
    def traits(self) -> Kind:
        return KINDS[self.kind]

    @property
    def noun(self) -> str:
        """The word for one of this table's rows."""
        return self.traits.noun

    @property
    def row_columns(self) -> tuple[Column, ...]:
        """The columns to show beside a row's verdict: all but the genes of a table of counts."""
        return tuple(c for c in self.columns if c.reason or self.traits.shows_cells)

    @property
    def n_rows(self) -> int:
        return len(self.columns[0].cells)

    @property
    def numbering(self) -> tuple[object, ...]:
        """A key that two readings of a file share if they give each row the same number.

        The header row plays a part only where neither lines nor the file's columns tell the rows.
        """
        dialect, lines = self.dialect, None if self.lines is None else int(self.lines.sum())
        by_header = dialect.pivoted or (lines is None and not dialect.transposed)
        header_row = dialect.header_row if by_header else None
        return dialect.sheet, header_row, dialect.transposed, dialect.pivoted, self.n_rows, lines

    @property
    def n_cells(self) -> int:
        return self.n_rows * len(self.columns)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def extent(self) -> Extent:
        return Extent(self.names, self.n_rows)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        found = {column.name: column for column in (*self.columns, *self.absent)}
        if grid := self.regridding:
            own, wanted = (np.array([*each.values()]) for each in (grid.own, grid.wanted))
            values = resampled(np.array([found[name].values for name in grid.own]), own, wanted)
            found |= {column.name: column for column in number_columns([*grid.wanted], values)}
        return found

    @cached_property
    def _present(self) -> frozenset[str]:
        return frozenset([*self.names, *(self.regridding.wanted if self.regridding else ())])

    def has(self, name: str | None) -> bool:
        return name in self._present

    def column(self, name: str) -> Column:
        if name in self._by_name:
            return self._by_name[name]
        raise UserError(no_such_column(name, list(self._by_name)))

    def numbers(self, name: str) -> np.ndarray:
        """Return a column's values, or refuse if it holds no numbers."""
        column = self.column(name)
        if column.values is None:
            raise UserError(f"Column “{name}” holds no numbers ({column.reason}); leave it out.")
        return column.values

    def head(self, count: int) -> "Table":
        """Return the first rows as a table, with only their cells and values cut to match."""
        columns = (
            replace(c, cells=c.cells[:count], values=None if c.values is None else c.values[:count])
            for c in self.columns
        )
        return Table(tuple(columns), self.dialect)

    def matrix(self, names: Sequence[str]) -> np.ndarray:
        """Give the named columns as a read-only n × p array, with NaN for gaps."""
        columns = [self.numbers(name) for name in names]
        matrix = _stacked(columns).T if columns else np.empty((self.n_rows, 0))
        matrix.flags.writeable = False
        return matrix


def _stacked(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Make one array of these. Those that the reader laid side by side need no copy."""
    whole = rows[0].base
    if isinstance(whole, np.ndarray) and whole.ndim == 2 and whole.flags.c_contiguous:
        first = (rows[0].ctypes.data - whole.ctypes.data) // whole.strides[0]
        own = whole[first : first + len(rows)]
        if [*map(_memory_of, own)] == [*map(_memory_of, rows)]:
            return own
    return np.array(rows)


def _memory_of(values: np.ndarray) -> tuple[object, ...]:
    return values.ctypes.data, values.shape, values.strides, values.dtype
