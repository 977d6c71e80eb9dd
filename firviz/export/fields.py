"""A table to export, apart from any file format, and the fields that it is made of."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from fir_core.arrays import Mask
from fir_core.progress import Progress
from firviz.model import Analysis
from firviz.model.analysis import Rows, take_cells
from firviz.tables import Column, Stored, Table, Value

_BLOCK_CELLS = 1_000_000
_LONGEST_REMARK = 5_000


@dataclass(frozen=True)
class Field:
    name: str  # unique in its sheet
    take: Callable[[Rows], pa.Array]
    source: Column | None = None  # the input column, for a field that passes one through
    header: str | None = None  # where it differs from the name
    fitted: bool = False
    untyped: bool = False  # from a text file, which cannot say whether a cell is a number
    mixed: bool = False  # whether each cell is a number or a text, as its source stores it

    @property
    def title(self) -> str:
        return self.name if self.header is None else self.header


@dataclass(frozen=True)
class Remark:
    """A cell's colour and comment, in the formats that have them."""

    kind: Literal["suspect", "corrected", "settled"]
    text: str

    def after(self, earlier: "Remark | None") -> "Remark":
        """Join this remark to an earlier one on its cell. The later gives the colour."""
        text = f"{earlier.text}\n{self.text}" if earlier else self.text
        return replace(self, text=text[:_LONGEST_REMARK])


@dataclass(frozen=True)
class Sheet:
    fields: Sequence[Field]
    rows: Rows
    title: str = "Rows"
    remarks: Mapping[tuple[int, str], Remark] = field(default_factory=dict)  # by row and field
    appendices: Sequence["Sheet"] = ()  # for the formats that hold several sheets

    def blocks(self, progress: Progress) -> Iterator[Rows]:
        """The rows in pieces, so that no export is in memory whole; at least one piece."""
        size = max(1, _BLOCK_CELLS // len(self.fields))
        for start in range(0, max(1, len(self.rows)), size):
            progress(start / max(1, len(self.rows)))
            yield self.rows[start : start + size]


ROW_NUMBERS = Field("row", lambda rows: pa.array(rows + 1))


def input_fields(analysis: Analysis, columns: Sequence[Column]) -> list[Field]:
    return passed_through(analysis.table, columns, set(analysis.inputs.chosen))


def as_it_came(analysis: Analysis, rows: Rows) -> Sheet:
    """These rows of the user's own table. Of counts with genes in rows, they are its columns."""
    table = analysis.table
    if table.unturned is None:
        own = [column for column in table.columns if column.name not in table.added]
        return Sheet(input_fields(analysis, own), rows)
    assert table.places
    turn, columns = table.places.steps[-1], table.unturned.columns
    samples = [columns[turn.cells(row, 0)[0][1]].name for row in range(table.n_rows)]
    dropped = set(samples) - {samples[row] for row in rows.tolist()}
    kept = [column for column in columns if column.name not in dropped]
    fields = passed_through(table.unturned, kept, set(samples))
    return Sheet(fields, np.arange(table.unturned.n_rows))


def passed_through(table: Table, columns: Sequence[Column], fitted: Collection[str]) -> list[Field]:
    dialect = table.dialect
    has_header = any(c.header for c in table.columns if c.name not in table.added)
    untyped = dialect.format == "text" or dialect.separator is not None

    def field_of(column: Column) -> Field:
        return Field(
            column.name,
            lambda rows: take_cells(column.cells, rows),
            column,
            column.header if has_header else None,
            column.name in fitted,
            untyped,
        )

    return [field_of(column) for column in columns]


def numbered(theirs: list[Field], ours: list[Field]) -> list[Field]:
    number, *rest = apart_from({one.name for one in theirs}, [ROW_NUMBERS, *ours])
    return [number, *theirs, *rest]


def apart_from(taken: Collection[str], ours: list[Field]) -> list[Field]:
    return [replace(one, name=free_name(one.name, taken)) for one in ours]


def free_name(name: str, taken: Collection[str]) -> str:
    """Where one of our names is taken, the input's column keeps it."""
    return free_name(f"firviz_{name}", taken) if name in taken else name


def array_field(name: str, values: np.ndarray, present: Mask | None = None) -> Field:
    def take(rows: Rows) -> pa.Array:
        return pa.array(
            values[rows], mask=None if present is None else ~present[rows], from_pandas=True
        )

    return Field(name, take)


def text_field(name: str, by_row: Mapping[int, str]) -> Field:
    return Field(
        name, lambda rows: pa.array([by_row.get(row + 1) for row in rows.tolist()], pa.string())
    )


def list_field(name: str, values: Sequence[Value], places: Rows | None = None) -> Field:
    """Numbers stay numbers beside any text. `places` has each row's place in the list, or -1."""
    numbers = np.array([v if isinstance(v, float) else np.nan for v in (*values, None)])
    texts = [repr(v).removesuffix(".0") if isinstance(v, float) else v or None for v in values]
    places = np.arange(len(values)) if places is None else places
    cells = pa.array([*texts, None], pa.string()).take(places % len(numbers))
    if np.isnan(numbers).all():
        return Field(name, cells.take)
    stored = np.where(np.isnan(numbers), Stored.TEXT, Stored.NUMBER).astype(np.int8)[places]
    column = Column(name, name, pa.chunked_array([cells]), numbers[places], 0, None, None, stored)
    return Field(name, cells.take, column, mixed=True)
