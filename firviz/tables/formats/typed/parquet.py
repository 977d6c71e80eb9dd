"""Read Parquet. Its module in Arrow is slow to import, and most runs never need it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from fir_core.progress import Progress
from firviz.tables.formats.streams import damaged
from firviz.tables.formats.typed.arrow import columns_of, decoded
from firviz.tables.limits import SizeLimits
from firviz.tables.raw import RawColumn

_BATCH_ROWS = 8192
_ASSUMED_TEXT = 2**16  # bytes, for a value whose length cannot be looked up


def read_parquet(stream: IO[bytes], limits: SizeLimits, progress: Progress) -> list[RawColumn]:
    with _opened(stream) as file:
        rows = file.metadata.num_rows
        limits.check_shape(rows, file.metadata.num_columns)
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
        # Each item of a list is a cell.
        chunks = (group.column(place) for group in groups for place in range(group.num_columns))
        limits.check_cells(sum(chunk.num_values for chunk in chunks))
        limits.check_bytes(sum(group.total_byte_size for group in groups), unpacked=True)
        batches, size, done = [], 0, 0
        # A repeated value is stored once, so only reading shows how far the file expands.
        for at, most in enumerate(_most_bytes(stream, file.metadata)):
            step = limits.max_bytes * groups[at].num_rows // max(1, 4 * most)
            for batch in file.iter_batches(min(step + 1, _BATCH_ROWS), [at], use_threads=False):
                batch.validate(full=True)
                batches.append(batch)
                size += sum(decoded(pa.chunked_array([part])).nbytes for part in batch.columns)
                done += len(batch)
                limits.check_bytes(size, unpacked=True)
                progress(done / max(1, rows))
        return columns_of(pa.Table.from_batches(batches, file.schema_arrow))


def content_size(stream: IO[bytes]) -> int:
    """Estimate the most bytes that the values can take, from the first row groups."""
    with _opened(stream) as file:
        rows = size = 0
        for at, most in zip(range(20), _most_bytes(stream, file.metadata), strict=False):
            rows, size = rows + file.metadata.row_group(at).num_rows, size + most
        return size * file.metadata.num_rows // max(1, rows)


@contextmanager
def _opened(stream: IO[bytes]) -> Iterator[Any]:
    from pyarrow.parquet import ParquetFile

    try:
        yield ParquetFile(stream, pre_buffer=False)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise damaged("Parquet file") from None


def _most_bytes(stream: IO[bytes], metadata: Any) -> Iterator[int]:
    """Yield each row group's size as if every value were as long as its column's longest."""
    from pyarrow.parquet import ParquetFile

    columns = [metadata.schema.column(place) for place in range(metadata.num_columns)]
    texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
    encoded = ParquetFile(stream, metadata=metadata, read_dictionary=texts, pre_buffer=False)
    for at in range(metadata.num_row_groups):
        size = 0
        for place, column in enumerate(columns):
            chunk = metadata.row_group(at).column(place)
            width = max(8, column.length)
            if column.physical_type == "BYTE_ARRAY":
                width += _longest_repeated(encoded, at, chunk)
            size += max(chunk.total_uncompressed_size, chunk.num_values * width)
        yield size


def _longest_repeated(encoded: Any, group: int, chunk: Any) -> int:
    """Return the length of the longest text that the chunk may store once for many rows."""
    assumed = min(chunk.total_uncompressed_size, _ASSUMED_TEXT)
    if "DELTA_BYTE_ARRAY" in chunk.encodings:
        return assumed
    if not {"RLE_DICTIONARY", "PLAIN_DICTIONARY"} & set(chunk.encodings):
        return 0
    # The first row brings the whole dictionary along.
    first = next(encoded.iter_batches(1, [group], [chunk.path_in_schema], use_threads=False), None)
    if first is None or not first.num_columns or not pa.types.is_dictionary(first[0].type):
        return assumed
    return pc.max(pc.binary_length(first[0].dictionary)).as_py() or 0
