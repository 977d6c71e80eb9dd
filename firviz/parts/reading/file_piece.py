"""A part in any format but Parquet."""

import io
import re
from collections.abc import Container, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from firviz.errors import NoRowsError, UserError
from firviz.parts.paths import PartFile
from firviz.parts.reading.batches import (
    batch_of,
    blaming,
    in_batches,
    shape_of,
    with_the_rest,
)
from firviz.parts.reading.shapes import Shape
from firviz.settings import ReadOptions
from firviz.tables import SEPARATORS, SizeLimits, Table, notes, read_table, table_from_arrow
from firviz.tables.formats.detection import find_format
from firviz.tables.formats.opening import ARCHIVES

WHOLE_BYTES = 2**25  # a longer text is read block by block
_HEAD_BYTES, _CSV_BLOCK_BYTES = 2**18, 2**23


@dataclass(frozen=True)
class FilePiece:
    """Of a long text, the first lines show how to read the rest."""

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
                if note.kind in (notes.short_lines, notes.long_lines):  # as where it was cut off
                    raise UserError(f"the header has other columns than {note.facts['lines']}.")
            shape = replace(shape_of(self.file, table, table.names), is_sure=self.file.is_sure)
            if is_whole:
                return replace(shape, empty_lines=_empty_lines(content))
            return with_the_rest(replace(shape, n_rows=0), self._blocks(table), self._like(table))

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        with blaming(self.file.name):
            start, is_whole = self._start(self._first_bytes())
            blocks = (table_from_arrow(block, self._like(start)) for block in self._blocks(start))
            for table in [start] if is_whole else blocks:
                yield from in_batches(batch_of(self.file, table, start.names, numbers))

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
