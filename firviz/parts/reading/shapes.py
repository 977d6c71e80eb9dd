"""What a first look at each piece finds, and the one table that they make together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.tables import as_text
from firviz.tables.formats.typed.arrow import decoded
from firviz.wording import listed

_UNNAMED_INDEXES = ("__index_level_", "__null_dask_index__")
_EXACT_IN_A_FLOAT = 2**53


@dataclass(frozen=True)
class Shape:
    """The sets hold names of columns."""

    name: str
    n_rows: int
    schema: pa.Schema
    numbers: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()
    row_names: frozenset[str] = frozenset()  # numbers that measure nothing, such as an index
    long_integers: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()  # on lines that are no rows, and on doubts
    unchosen: str = ""  # on its other tables, as `unchosen_tables` gives it
    empty_lines: int = 0  # with separators alone, which are not read as rows
    is_as_stored: bool = False  # whether the reader changes nothing, and so can be spared
    is_sure: bool = True  # as `PartFile.is_sure`


@dataclass(frozen=True)
class Columns:
    """Of all the pieces. What a column is, the pieces with most of the rows decide."""

    schema: pa.Schema  # the first piece's columns, each in a type that holds what any has there
    numbers: frozenset[str]
    row_names: frozenset[str]

    @classmethod
    def of(cls, shapes: Sequence[Shape]) -> "Columns":
        if not (filled := [shape for shape in shapes if shape.n_rows]):
            raise UserError("The parts have no rows.")
        votes: dict[str, Counter[str]] = {k: Counter() for k in ("numbers", "words", "row_names")}
        for shape in filled:
            _check_columns(shape, filled[0])
            for kind, rows in votes.items():
                rows.update(dict.fromkeys(getattr(shape, kind), shape.n_rows))
        numbers, words, row_names = votes.values()
        schemas = list(dict.fromkeys(shape.schema.remove_metadata() for shape in filled))
        long = frozenset().union(*(shape.long_integers for shape in filled))
        return cls(
            pa.schema(
                (name, _common_type([each.field(name).type for each in schemas], name in long))
                for name in _own_names(filled[0])
            ),
            frozenset(name for name in numbers if numbers[name] >= words[name]),
            frozenset(name for name in row_names if 2 * row_names[name] > numbers[name]),
        )

    def conformed(self, batch: pa.Table) -> pa.Table:
        """Raises `pa.ArrowInvalid` rather than change a value."""

        def cast(cells: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray | pa.Array:
            if cells.type == kind:
                return cells
            return as_text(decoded(cells)) if kind == pa.string() else decoded(cells).cast(kind)

        return pa.table([cast(batch[f.name], f.type) for f in self.schema], schema=self.schema)


def long_integers(table: pa.Table) -> frozenset[str]:
    """The columns that would lose digits as floats."""
    return frozenset(
        name
        for name, cells in zip(table.column_names, map(decoded, table.columns), strict=True)
        if pa.types.is_integer(cells.type)
        and max(abs(end or 0) for end in pc.min_max(cells).as_py().values()) > _EXACT_IN_A_FLOAT
    )


def without_strangers(shapes: Sequence[Shape]) -> list[Shape]:
    """Take the rows from each file that need not be a part, and lacks most of their columns."""
    usual = max(shapes, key=lambda shape: (shape.is_sure and shape.n_rows > 0, shape.n_rows))
    names = set(usual.schema.names)
    return [
        shape
        if shape.is_sure or 2 * len(names.intersection(shape.schema.names)) > len(names)
        else replace(shape, n_rows=0, notes=())
        for shape in shapes
    ]


def _own_names(shape: Shape) -> list[str]:
    """An index without a name only counts the rows, and some parts of a frame store none."""
    return [name for name in shape.schema.names if not name.startswith(_UNNAMED_INDEXES)]


def _check_columns(shape: Shape, first: Shape) -> None:
    own, theirs = _own_names(shape), _own_names(first)
    if len(set(own)) < len(own):
        raise UserError(f"The part “{shape.name}” has two columns of one name.")
    faults = [
        f"{verb} {listed([f'“{name}”' for name in names])}"
        for verb, names in (
            ("lacks", [name for name in theirs if name not in own]),
            ("has", [name for name in own if name not in theirs]),
        )
        if names
    ]
    if faults:
        raise UserError(
            f"The part “{shape.name}” has other columns than “{first.name}”: "
            f"it {', and '.join(faults)}."
        )


def _common_type(kinds: Sequence[pa.DataType], has_long_integers: bool) -> pa.DataType:
    """Text wherever another type might not hold every value."""
    plain = {kind.value_type if pa.types.is_dictionary(kind) else kind for kind in kinds}
    plain.discard(pa.null())
    if len(plain) == 1:
        kind = plain.pop()
        return pa.string() if kind in (pa.large_string(), pa.string_view()) else kind
    if not plain or not all(pa.types.is_integer(k) or pa.types.is_floating(k) for k in plain):
        return pa.string()
    if all(pa.types.is_integer(kind) and kind != pa.uint64() for kind in plain):
        return pa.int64()
    return pa.string() if has_long_integers else pa.float64()
