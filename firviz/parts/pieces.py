"""A piece is what one task reads: a file, some row groups of a Parquet file, or a partition.

A file's rows go through the reader that it would meet alone.
"""

import io
import json
import re
from collections.abc import Collection, Container, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import IO, Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from firviz.errors import NoRowsError, UserError
from firviz.parts.paths import PartFile
from firviz.parts.shapes import Shape, long_integers
from firviz.parts.spelling import shared_cells
from firviz.settings import ReadOptions
from firviz.tables import SEPARATORS, SizeLimits, Table, notes, read_table, table_from_arrow
from firviz.tables.columns import reasons
from firviz.tables.formats.arrow import pandas_indexes
from firviz.tables.formats.detection import find_format
from firviz.tables.formats.opening import ARCHIVES
from firviz.tables.formats.streams import DAMAGE
from firviz.wording import counted

BATCH_CELLS = 2_000_000
WHOLE_BYTES = 2**25  # a longer text is read block by block
_PIECE_CELLS = 20_000_000
_HEAD_BYTES, _CSV_BLOCK_BYTES = 2**18, 2**23
_ROW_NAMES = (reasons.INDEX, reasons.COUNTER, reasons.IDENTIFIER)
#: Which lines were no rows, and what was a guess. The sample's own notes tell of the cells.
_TOLD = (
    *(notes.LinesSkipped, notes.SummariesSetAside, notes.OtherTable, notes.SheetChosen),
    *(notes.MarkInDoubt, notes.UnitsRemoved),
)


class Piece(Protocol):
    def shape(self) -> Shape: ...

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        """`numbers` are the columns that hold numbers in the whole table."""


def pieces_of(file: PartFile, reading: ReadOptions) -> list[Piece]:
    with blaming(file.name), file.path.open("rb") as stream:
        if stream.read(4) != b"PAR1" and not file.path.suffix.lower().startswith((".parq", ".pq")):
            return [_FilePiece(file, reading, SizeLimits.from_environment())]
        metadata = pq.read_metadata(stream)
    runs: list[list[int]] = [[]]
    cells = 0
    for group in range(metadata.num_row_groups):
        if cells >= _PIECE_CELLS:
            runs, cells = [*runs, []], 0
        runs[-1].append(group)
        cells += metadata.row_group(group).num_rows * metadata.num_columns
    return [_ParquetPiece(file, reading, run) for run in runs]


def with_index(table: pa.Table, names: Collection[str]) -> pa.Table:
    """Mark these columns as pandas marks its index, which the reader then sets aside."""
    described = {"index_columns": sorted(names), "columns": []}
    return table.replace_schema_metadata({"pandas": json.dumps(described)})


@dataclass(frozen=True)
class _ParquetPiece:
    """If the reader leaves its first batch as it is, the rest are taken as they are stored."""

    file: PartFile
    reading: ReadOptions
    groups: list[int]

    def shape(self) -> Shape:
        stored = self._stored()
        if (first := next(stored, None)) is None:
            return Shape(self.file.name, 0, pa.schema([]))
        table = table_from_arrow(first, self.reading)
        shape = _shape_of(self.file, table, first.column_names)
        numeric = (column for column in table.columns if column.values is not None)
        if table.n_rows == len(first) and not any(shared_cells(c, table) for c in numeric):
            metadata = pq.read_metadata(self.file.path)
            rows = sum(metadata.row_group(group).num_rows for group in self.groups)
            schema = _with_folder_values(first, self.file).schema.remove_metadata()
            return replace(shape, n_rows=rows, schema=schema, is_as_stored=True)
        return _counted(shape, stored, self.reading)

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        for batch in self._stored():
            if shape.is_as_stored:
                yield _with_folder_values(batch, self.file)
            else:
                table = table_from_arrow(batch, self.reading)
                yield _batch_of(self.file, table, batch.column_names, numbers)

    def _stored(self) -> Iterator[pa.Table]:
        if not self.groups:
            return
        options = {"buffer_size": 2**18, "pre_buffer": False, "page_checksum_verification": True}
        with blaming(self.file.name), pq.ParquetFile(self.file.path, **options) as file:
            metadata, indexes = file.metadata, pandas_indexes(file.schema_arrow)
            start = sum(metadata.row_group(group).num_rows for group in range(self.groups[0]))
            size = BATCH_CELLS // max(metadata.num_columns, 1) + 1
            for batch in filter(len, file.iter_batches(size, self.groups, use_threads=False)):
                batch.validate(full=True)
                yield _with_own_index(pa.Table.from_batches([batch]), indexes, start)
                start += len(batch)


def _with_own_index(batch: pa.Table, indexes: Sequence[Any], start: int) -> pa.Table:
    """pandas describes an index of evenly spaced integers, and does not store it."""
    names = [index for index in indexes if isinstance(index, str)]
    for index in indexes:
        match index:
            case {"name": str(name), "start": int(first), "step": int(step)} if (
                name not in batch.column_names
            ):
                rows = np.arange(start, start + len(batch))
                batch = batch.append_column(name, pa.array(first + step * rows))
                names.append(name)
    return with_index(batch, names)


@dataclass(frozen=True)
class _FilePiece:
    """Any file but Parquet. Of a long text, the first lines show how to read the rest."""

    file: PartFile
    reading: ReadOptions
    limits: SizeLimits

    def shape(self) -> Shape:
        nothing = Shape(self.file.name, 0, pa.schema([]), is_sure=self.file.is_sure)
        content = b""
        with blaming(self.file.name):
            try:
                table, is_whole = self._start(content := self._first_bytes())
            except NoRowsError:  # as an empty partition leaves
                return replace(
                    nothing, notes=("Found no rows.",), empty_lines=_empty_lines(content)
                )
            except UserError:
                if self.file.is_sure:
                    raise
                return nothing
            for note in table.notes if self.file.is_sure else ():
                if isinstance(note, notes.ShortLines | notes.LongLines):  # as where it was cut off
                    raise UserError(f"the header has other columns than {note.lines}.")
            shape = replace(_shape_of(self.file, table, table.names), is_sure=self.file.is_sure)
            if is_whole:
                return replace(shape, empty_lines=_empty_lines(content))
            return _counted(replace(shape, n_rows=0), self._blocks(table), self._like(table))

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        with blaming(self.file.name):
            start, is_whole = self._start(self._first_bytes())
            blocks = (table_from_arrow(block, self._like(start)) for block in self._blocks(start))
            for table in [start] if is_whole else blocks:
                yield from _in_batches(_batch_of(self.file, table, start.names, numbers))

    def _first_bytes(self) -> bytes:
        with self._unpacked() as stream:
            return stream.read(WHOLE_BYTES + 1)

    def _start(self, content: bytes) -> tuple[Table, bool]:
        """The table or its first rows, and which of the two it is."""
        if len(content) <= WHOLE_BYTES:
            return read_table(content, self.reading, self.limits), True
        head = content[:_HEAD_BYTES]
        is_json = head.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"[", b"{"))
        if not is_json and _is_text(head):
            head = head[: head.rfind(b"\n") + 1 or head.rfind(b"\r") + 1 or None]
            head += b"\0" * head.startswith(b"\xff\xfe")  # the rest of a line end in UTF-16
            table = read_table(head, self.reading)
            if table.dialect.format == "text" and table.dialect.separator != "space":
                return table, False
        return read_table(self.file.path, self.reading, self.limits), True

    def _like(self, head: Table) -> ReadOptions:
        return replace(self.reading, decimal=head.dialect.decimal)

    def _blocks(self, head: Table) -> Iterator[pa.Table]:
        assert head.lines is not None
        reading = csv.ReadOptions(
            use_threads=False,
            block_size=_CSV_BLOCK_BYTES,
            skip_rows=int(head.lines[0]) - 1,
            column_names=head.names,
            encoding=(head.dialect.encoding or "utf-8").removesuffix("-sig"),
        )
        delimiter = SEPARATORS[head.dialect.separator or "tab"]
        parsing = csv.ParseOptions(delimiter=delimiter, newlines_in_values=True)
        types = csv.ConvertOptions(column_types=dict.fromkeys(head.names, pa.string()))
        with self._unpacked() as stream:
            for batch in csv.open_csv(stream, reading, parsing, types):
                # Where files were joined, the header stands among the rows.
                differ = (pc.not_equal(batch[c.name], c.header) for c in head.columns)
                if len(rows := batch.filter(reduce(pc.or_, differ))):
                    yield pa.Table.from_batches([rows])

    @contextmanager
    def _unpacked(self) -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            stream = stack.enter_context(self.file.path.open("rb"))
            if self.file.path.suffix.lower() == ".zst":
                stream = stack.enter_context(pa.input_stream(stream, compression="zstd"))
            elif unpack := ARCHIVES.get(find_format(stream)):
                stream.seek(0)
                stream = stack.enter_context(unpack(stream))
            else:
                stream.seek(0)
            yield stream


def _empty_lines(content: bytes) -> int:
    return len(re.findall(rb'[\r\n][,;\t|"]+(?![^\r\n])', content))


def _is_text(head: bytes) -> bool:
    try:
        return find_format(io.BytesIO(head)) == "text"
    except UserError:  # such as the start of a workbook
        return False


@dataclass(frozen=True)
class TablePiece:
    """A partition of a frame."""

    name: str
    table: pa.Table
    index: object

    def shape(self) -> Shape:
        table = self.table
        return Shape(self.name, len(table), table.schema, long_integers=long_integers(table))

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        return _in_batches(self.table)


def _in_batches(table: pa.Table) -> Iterator[pa.Table]:
    size = BATCH_CELLS // table.num_columns + 1
    return (table.slice(start, size) for start in range(0, len(table), size))


def _batch_of(
    file: PartFile, table: Table, names: Sequence[str], numbers: Container[str]
) -> pa.Table:
    cells = [
        (name in numbers and shared_cells(column, table)) or column.original or column.cells
        for name, column in zip(names, table.columns, strict=True)
    ]
    return _with_folder_values(pa.table(cells, list(names)), file)


def _with_folder_values(batch: pa.Table, file: PartFile) -> pa.Table:
    for name, value in file.folder_values.items():
        if name not in batch.column_names:
            batch = batch.append_column(name, pa.repeat(pa.scalar(value, pa.string()), len(batch)))
    return batch


def _shape_of(file: PartFile, table: Table, names: Sequence[str]) -> Shape:
    columns = dict(zip(names, table.columns, strict=True))
    numbers = {
        name
        for name, column in columns.items()
        if column.values is not None and column.reason not in (reasons.PARTLY_TEXT, reasons.EMPTY)
    }
    row_names = {name for name in numbers if columns[name].reason in _ROW_NAMES}
    batch = _batch_of(file, table, names, numbers)
    return Shape(
        file.name,
        table.n_rows,
        batch.schema,
        frozenset(numbers),
        words=frozenset(n for n in columns.keys() - numbers if columns[n].reason != reasons.EMPTY),
        row_names=frozenset(row_names | (file.folder_values.keys() - columns.keys())),
        long_integers=long_integers(batch),
        notes=tuple(str(note) for note in table.notes if isinstance(note, _TOLD)),
    )


def _counted(shape: Shape, rest: Iterator[pa.Table], reading: ReadOptions) -> Shape:
    """With the rows of the further batches, which are fewer where some are totals."""
    sizes = [(len(batch), table_from_arrow(batch, reading).n_rows) for batch in rest]
    came, kept = map(sum, zip((0, 0), *sizes, strict=True))
    told = [f"Set aside {counted(came - kept, 'row')} of totals or means."] * (came > kept)
    return replace(shape, n_rows=shape.n_rows + kept, notes=(*shape.notes, *told))


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Name the part in whatever goes wrong with it."""
    try:
        yield
    except (MemoryError, _BadPartError):
        raise
    except FileNotFoundError:
        why = "it is gone, or a worker does not have it under the same path"
        raise _BadPartError(f"The part “{name}” cannot be read: {why}.") from None
    except (UserError, pa.ArrowException, *DAMAGE) as error:
        why = (str(error).splitlines() or ["it is damaged"])[0][:200].rstrip(".")
        raise _BadPartError(f"The part “{name}” cannot be read: {why}.") from None


class _BadPartError(UserError):
    """Its message names the part already."""
