"""Read the formats whose columns come named and typed: Parquet and NumPy's `.npy`."""

import math
import tokenize
from typing import IO

import numpy as np
import pyarrow as pa

from firviz.errors import UserError
from firviz.tables.formats import damaged, size_of
from firviz.tables.grid import RawColumn
from firviz.tables.options import Limits


def read_parquet(stream: IO[bytes], limits: Limits) -> list[RawColumn]:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(stream, pre_buffer=False)
        rows, width = file.metadata.num_rows, file.metadata.num_columns
        limits.check_shape(rows, width)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        limits.check_bytes(sum(group.total_byte_size for group in groups), unpacked=True)
        batches, size = [], 0
        # Repeated text is stored once, so only reading shows how far it expands.
        for batch in file.iter_batches(batch_size=8192, use_threads=False):
            size += batch.nbytes
            limits.check_bytes(size, unpacked=True)
            batch.validate(full=True)
            batches.append(batch)
        table = pa.Table.from_batches(batches, file.schema_arrow)
        names = ["" if name.startswith("__index_level_") else name for name in table.column_names]
        return list(map(RawColumn, names, map(_simplified, table.columns)))
    except MemoryError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise damaged("Parquet file") from None


def _simplified(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The column in a type that every later step can compare, count and write."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _simplified(column.cast(kind.value_type))
    if pa.types.is_float16(kind):
        return column.cast(pa.float32())
    if pa.types.is_large_string(kind) or pa.types.is_string_view(kind) or pa.types.is_null(kind):
        return column.cast(pa.string())
    if pa.types.is_primitive(kind) or pa.types.is_decimal(kind) or pa.types.is_string(kind):
        return column
    texts = [None if value is None else str(value) for value in column.to_pylist()]
    return pa.chunked_array([pa.array(texts, pa.string())])


def read_npy(stream: IO[bytes], limits: Limits) -> list[RawColumn]:
    shape, dtype = _npy_header(stream)
    if dtype.hasobject:
        raise UserError(
            "The array holds pickled Python objects, which are not safe to load; "
            "save it as an array of numbers."
        )
    kinds = {dtype[name].kind for name in dtype.names} if dtype.names else {dtype.kind}
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or not kinds <= set("biufUSM"):
        raise UserError(
            f"The array has shape {shape} and type {dtype.name}; "
            "save a two-dimensional array of real numbers."
        )
    limits.check_shape(shape[0], len(dtype.names) if dtype.names else math.prod(shape[1:]))
    if min(shape) < 0 or math.prod(shape) * dtype.itemsize > size_of(stream):
        raise damaged("NumPy file")
    try:
        array = np.lib.format.read_array(stream, allow_pickle=False)
        if dtype.names:
            return [RawColumn(name, _from_numpy(array[name])) for name in dtype.names]
        return [RawColumn("", _from_numpy(column)) for column in np.atleast_2d(array.T)]
    except (ValueError, pa.ArrowNotImplementedError):
        raise damaged("NumPy file") from None


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise damaged("NumPy file") from None
    return shape, dtype


def _from_numpy(column: np.ndarray) -> pa.ChunkedArray:
    if column.dtype.kind in "US":
        return pa.chunked_array([pa.array(column.astype(str).tolist(), pa.string())])
    kind = np.dtype(float) if column.dtype.kind == "f" else column.dtype.newbyteorder("=")
    return pa.chunked_array([pa.array(np.ascontiguousarray(column, kind))])
