"""Some row groups of a Parquet file."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from firviz.parts.paths import PartFile
from firviz.parts.reading.batches import (
    BATCH_CELLS,
    batch_of,
    blaming,
    shape_of,
    with_folder_values,
    with_index,
    with_the_rest,
)
from firviz.parts.reading.shapes import Shape
from firviz.parts.reading.spelling import shared_cells
from firviz.settings import ReadOptions
from firviz.tables import table_from_arrow
from firviz.tables.formats.typed.arrow import pandas_indexes


@dataclass(frozen=True)
class ParquetPiece:
    """If the reader leaves its first batch as it is, the rest are taken as they are stored."""

    file: PartFile
    reading: ReadOptions
    groups: list[int]

    def shape(self) -> Shape:
        stored = self._stored()
        if (first := next(stored, None)) is None:
            return Shape(self.file.name, 0, pa.schema([]))
        table = table_from_arrow(first, self.reading)
        shape = shape_of(self.file, table, first.column_names)
        numeric = (column for column in table.columns if column.values is not None)
        if table.n_rows == len(first) and not any(shared_cells(c, table) for c in numeric):
            metadata = pq.read_metadata(self.file.path)
            rows = sum(metadata.row_group(group).num_rows for group in self.groups)
            schema = with_folder_values(first, self.file).schema.remove_metadata()
            return replace(shape, n_rows=rows, schema=schema, is_as_stored=True)
        return with_the_rest(shape, stored, self.reading)

    def batches(self, shape: Shape, numbers: Container[str]) -> Iterator[pa.Table]:
        for batch in self._stored():
            if shape.is_as_stored:
                yield with_folder_values(batch, self.file)
            else:
                table = table_from_arrow(batch, self.reading)
                yield batch_of(self.file, table, batch.column_names, numbers)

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
