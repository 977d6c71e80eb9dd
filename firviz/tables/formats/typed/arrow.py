"""Take the columns of an Arrow table, as a Parquet file or a data frame gives it."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa

from firviz.tables.raw import Holds, RawColumn
from firviz.tables.text import as_text

# These lose nothing as strings, and Arrow cannot take rows from a view.
_AS_GOOD_AS_TEXT = (pa.large_string(), pa.string_view(), pa.binary_view())


def columns_of(table: pa.Table) -> list[RawColumn]:
    indexes = pandas_indexes(table.schema)
    columns = []
    for field, original in zip(table.schema, table.columns, strict=True):
        name = "" if field.name.startswith("__index_level_") else field.name
        cells, holds = _plain_cells(field, decoded(original))
        is_copy = holds is not Holds.DATE and field.type not in (cells.type, *_AS_GOOD_AS_TEXT)
        kept = original if is_copy else None
        columns.append(RawColumn(name, cells, None, kept, holds, is_index=field.name in indexes))
    for index in indexes:
        # pandas describes an index of evenly spaced integers, and does not store it.
        match index:
            case {"name": name, "start": int(start), "stop": int(stop), "step": int(step)} if (
                name is not None and step and -((start - stop) // step) == len(table)
            ):
                cells = pa.chunked_array([pa.array(range(start, stop, step), pa.int64())])
                columns.append(RawColumn(str(name), cells, is_index=True))
    return columns


def decoded(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    """Replace a dictionary-encoded column's codes by their values."""
    if not pa.types.is_dictionary(cells.type):
        return cells
    kind = pa.large_binary() if cells.type.value_type in _AS_GOOD_AS_TEXT else cells.type.value_type
    return pa.chunked_array([c.dictionary.cast(kind).take(c.indices) for c in cells.chunks], kind)


def pandas_indexes(schema: pa.Schema) -> list[Any]:
    """List the levels of a saved frame's index: a field's name, or a description of a range."""
    try:
        return list(schema.pandas_metadata["index_columns"])
    except (TypeError, KeyError, ValueError):
        return []


def _plain_cells(field: pa.Field, cells: pa.ChunkedArray) -> tuple[pa.ChunkedArray, Holds | None]:
    """Convert cells to a type that every later step can compare, count and write."""
    # Until its library is imported, an extension type shows only in the field's metadata.
    metadata = field.metadata or {}
    extension = metadata.get(b"ARROW:extension:name", b"").decode(errors="replace")
    details = metadata.get(b"ARROW:extension:metadata", b"")
    if isinstance(kind := cells.type, pa.BaseExtensionType):
        extension = kind.extension_name
        if extension == "arrow.uuid":
            return _simplified(cells), Holds.TEXT
        details = kind.__arrow_ext_serialize__() if isinstance(kind, pa.ExtensionType) else b""
        cells = pa.chunked_array([chunk.storage for chunk in cells.chunks], kind.storage_type)
    if extension == "pandas.period":
        return _periods(cells, details), Holds.DATE
    return _simplified(cells), Holds.TEXT if extension else None


def _periods(ordinals: pa.ChunkedArray, details: bytes) -> pa.ChunkedArray:
    """Write pandas' periods as pandas shows them, such as 2024Q1."""
    try:
        numbers = ordinals.fill_null(0).to_numpy()
        periods = pd.PeriodIndex.from_ordinals(numbers, freq=json.loads(details)["freq"])
    except (TypeError, KeyError, ValueError):
        return _simplified(ordinals)
    texts = periods.astype(str).to_numpy(object)
    return pa.chunked_array([pa.array(texts, pa.string(), mask=ordinals.is_null().to_numpy())])


def _simplified(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    kind = cells.type
    if pa.types.is_float16(kind):
        return cells.cast(pa.float32())
    if pa.types.is_decimal(kind):
        return (
            cells if kind.bit_width > 64 else cells.cast(pa.decimal128(kind.precision, kind.scale))
        )
    is_primitive = pa.types.is_primitive(kind) and not pa.types.is_null(kind)
    if kind == pa.string() or (is_primitive and not pa.types.is_interval(kind)):
        return cells
    return pa.chunked_array(list(map(as_text, cells.chunks)), pa.string())
