"""A piece is what one task reads: a file, some row groups of a Parquet file, or a partition.

A file's rows go through the reader that it would meet alone.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import Protocol

import pyarrow as pa
import pyarrow.parquet as pq

from firviz.parts.paths import PartFile
from firviz.parts.reading.batches import blaming, in_batches
from firviz.parts.reading.file_piece import FilePiece
from firviz.parts.reading.parquet_piece import ParquetPiece
from firviz.parts.reading.shapes import Shape, long_integers
from firviz.settings import ReadOptions
from firviz.tables import SizeLimits

_PIECE_CELLS = 20_000_000


class Piece(Protocol):
    def shape(self) -> Shape: ...

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        """`numbers` are the columns that hold numbers in the whole table."""


def pieces_of(file: PartFile, reading: ReadOptions) -> list[Piece]:
    with blaming(file.name), file.path.open("rb") as stream:
        if stream.read(4) != b"PAR1" and not file.path.suffix.lower().startswith((".parq", ".pq")):
            return [FilePiece(file, reading, SizeLimits.from_environment())]
        metadata = pq.read_metadata(stream)
    runs: list[list[int]] = [[]]
    cells = 0
    for group in range(metadata.num_row_groups):
        if cells >= _PIECE_CELLS:
            runs, cells = [*runs, []], 0
        runs[-1].append(group)
        cells += metadata.row_group(group).num_rows * metadata.num_columns
    return [ParquetPiece(file, reading, run) for run in runs]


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
        return in_batches(self.table)
