"""A piece is what one task reads: a CSV file, some row groups of a Parquet file, or a partition."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from firviz.errors import UserError
from firviz.settings import ReadOptions
from firviz.tables import SEPARATORS, Dialect, as_text, read_table
from firviz.tables.formats.arrow import decoded
from firviz.wording import listed

BATCH_CELLS = 2_000_000
_PIECE_CELLS = 20_000_000
_HEAD_BYTES, _CSV_BLOCK_BYTES = 2**18, 2**23


@dataclass(frozen=True)
class Shape:
    """What a first look at a piece finds."""

    name: str
    n_rows: int
    schema: pa.Schema
    decimal: str | None = None


class Piece(Protocol):
    def shape(self) -> Shape: ...

    def batches(self) -> Iterator[pa.Table]: ...


def pieces_of(path: Path, name: str, reading: ReadOptions) -> list[Piece]:
    with _blaming(name), path.open("rb") as file:
        if file.read(4) != b"PAR1" and not path.suffix.lower().startswith((".parq", ".pq")):
            return [_TextPiece(path, name, reading)]
        metadata = pq.read_metadata(file)
    runs: list[list[int]] = [[]]
    cells = 0
    for group in range(metadata.num_row_groups):
        if cells >= _PIECE_CELLS:
            runs, cells = [*runs, []], 0
        runs[-1].append(group)
        cells += metadata.row_group(group).num_rows * metadata.num_columns
    return [_ParquetPiece(path, name, run) for run in runs]


@dataclass(frozen=True)
class _ParquetPiece:
    path: Path
    name: str
    groups: list[int]

    def shape(self) -> Shape:
        with _blaming(self.name), pq.ParquetFile(self.path) as file:
            rows = sum(file.metadata.row_group(group).num_rows for group in self.groups)
            return Shape(self.name, rows, file.schema_arrow)

    def batches(self) -> Iterator[pa.Table]:
        options = {"buffer_size": 2**18, "pre_buffer": False, "page_checksum_verification": True}
        with _blaming(self.name), pq.ParquetFile(self.path, **options) as file:
            size = BATCH_CELLS // max(file.metadata.num_columns, 1) + 1
            for batch in (
                file.iter_batches(size, self.groups, use_threads=False) if self.groups else ()
            ):
                batch.validate(full=True)
                yield pa.Table.from_batches([batch])


@dataclass(frozen=True)
class _TextPiece:
    """Its first lines are read as any file is, and the rest go by what those show."""

    path: Path
    name: str
    reading: ReadOptions

    def shape(self) -> Shape:
        dialect, headers = self._head()
        rows = sum(map(len, self._batches(dialect, headers)))
        return Shape(self.name, rows, pa.schema((h, pa.string()) for h in headers), dialect.decimal)

    def batches(self) -> Iterator[pa.Table]:
        return self._batches(*self._head())

    def _head(self) -> tuple[Dialect, list[str]]:
        with _blaming(self.name), pa.input_stream(self.path) as stream:
            head = stream.read(_HEAD_BYTES)
            if len(head) == _HEAD_BYTES and b"\n" in head:
                head = head[: head.rindex(b"\n") + 1]
                head += b"\0" * head.startswith(b"\xff\xfe")  # the rest of a line end in UTF-16
            if head.strip().count(b"\n") < 1:  # a header alone, as an empty partition leaves
                return Dialect("empty"), []
            table = read_table(head, replace(self.reading, keep_codes=True))
            if table.dialect.format != "text" or table.dialect.separator == "space":
                raise UserError("it is neither Parquet nor CSV.")
            return table.dialect, list(table.names)

    def _batches(self, dialect: Dialect, headers: list[str]) -> Iterator[pa.Table]:
        if not headers:
            return
        reading = csv.ReadOptions(
            use_threads=False,
            block_size=_CSV_BLOCK_BYTES,
            skip_rows=dialect.header_row or 0,
            column_names=headers,
            encoding=(dialect.encoding or "utf-8").removesuffix("-sig"),
        )
        delimiter = SEPARATORS[dialect.separator or "tab"]
        parsing = csv.ParseOptions(delimiter=delimiter, newlines_in_values=True)
        types = csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.string()))
        with _blaming(self.name), pa.input_stream(self.path) as stream:
            for batch in csv.open_csv(stream, reading, parsing, types):
                yield pa.Table.from_batches([batch])


@dataclass(frozen=True)
class TablePiece:
    """A partition of a frame."""

    name: str
    table: pa.Table
    index: object

    def shape(self) -> Shape:
        return Shape(self.name, len(self.table), self.table.schema)

    def batches(self) -> Iterator[pa.Table]:
        size = BATCH_CELLS // self.table.num_columns + 1
        return (self.table.slice(start, size) for start in range(0, len(self.table), size))


def common_schema(shapes: Sequence[Shape]) -> pa.Schema:
    """The first piece's columns, each in a type that holds what any piece has there."""
    if not (filled := [shape for shape in shapes if shape.n_rows]):
        raise UserError("The parts have no rows.")
    first = filled[0]
    names = _own_names(first)
    for shape in filled:
        _check_columns(shape, first)
    schemas = list(dict.fromkeys(shape.schema.remove_metadata() for shape in filled))
    return pa.schema((name, _common_type([s.field(name).type for s in schemas])) for name in names)


def conformed(batch: pa.Table, schema: pa.Schema) -> pa.Table:
    def cast(cells: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray | pa.Array:
        if cells.type == kind:
            return cells
        return (
            as_text(decoded(cells))
            if kind == pa.string()
            else decoded(cells).cast(kind, safe=False)
        )

    return pa.table([cast(batch[field.name], field.type) for field in schema], schema=schema)


def _own_names(shape: Shape) -> list[str]:
    """An index without a name only counts the rows, and some parts of a frame store none."""
    return [name for name in shape.schema.names if not name.startswith(_UNNAMED_INDEXES)]


_UNNAMED_INDEXES = ("__index_level_", "__null_dask_index__")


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


def _common_type(kinds: Sequence[pa.DataType]) -> pa.DataType:
    plain = [kind.value_type if pa.types.is_dictionary(kind) else kind for kind in kinds]
    try:
        schemas = [pa.schema([("cells", kind)]) for kind in plain]
        kind = pa.unify_schemas(schemas, promote_options="permissive")[0].type
    except pa.ArrowException:
        return pa.string()
    return pa.string() if kind in (pa.large_string(), pa.string_view(), pa.null()) else kind


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except FileNotFoundError:
        why = "it is gone, or a worker does not have it under the same path"
        raise UserError(f"The part “{name}” cannot be read: {why}.") from None
    except (UserError, pa.ArrowException, OSError, ValueError) as error:
        why = (str(error).splitlines() or ["it is damaged"])[0][:200].rstrip(".")
        raise UserError(f"The part “{name}” cannot be read: {why}.") from None
