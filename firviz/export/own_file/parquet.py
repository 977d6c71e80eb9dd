"""Edit a Parquet file, and keep its types, its metadata and its compression."""

import json
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export.own_file.cell_text import cell_text
from firviz.export.own_file.edits import Edit, Edits, retyped
from firviz.tables import as_text
from firviz.tables.formats.typed.arrow import columns_of, pandas_indexes

_TEXTS = (pa.string(), pa.large_string(), pa.string_view())
# NumPy's integers and booleans have no blank, so pandas is told to use its own, and not floats.
_WITH_GAPS = {"bool": "boolean"} | {
    f"{kind.lower()}{bits}": f"{kind}{bits}" for kind in ("Int", "UInt") for bits in (8, 16, 32, 64)
}


def write_parquet_like(content: bytes, edits: Edits, progress: Progress) -> bytes:
    import pyarrow.parquet as pq  # slow to import, and most runs never need it

    file = pq.ParquetFile(pa.BufferReader(content))
    table = _with_named_index(file.read(), edits)
    about: Any = table.schema.pandas_metadata
    described = {each.get("field_name"): each for each in (about or {}).get("columns", ())}
    fields, columns, kept = [], [], edits.kept_rows(len(table))
    for at in edits.kept_columns(table.num_columns):
        progress(at / table.num_columns)
        field, cells = table.field(at), table.column(at)
        if own := edits.by_column.get(at):
            cells = _edited(cells, own)
            if cells.type != field.type:  # pandas would cast it back
                described.get(field.name, {}).update(numpy_type="object", metadata=None)
            elif cells.null_count and (entry := described.get(field.name)):
                entry["numpy_type"] = _WITH_GAPS.get(entry["numpy_type"], entry["numpy_type"])
        name = edits.names.get(at, field.name)
        if name != field.name:
            described.get(field.name, {}).update(name=name, field_name=name)
        nullable = field.nullable or cells.null_count > 0
        fields.append(field.with_name(name).with_type(cells.type).with_nullable(nullable))
        columns.append(_taken(cells, kept) if edits.lines else cells)
    metadata = dict(table.schema.metadata or {})
    if about and about != table.schema.pandas_metadata:
        metadata[b"pandas"] = json.dumps(about).encode()
    group = file.metadata.row_group(0)
    chunks = [group.column(at) for at in range(group.num_columns)]
    pq.write_table(
        pa.table(columns, schema=pa.schema(fields, metadata or None)),
        sink := pa.BufferOutputStream(),
        row_group_size=max(
            file.metadata.row_group(at).num_rows for at in range(file.num_row_groups)
        ),
        compression=chunks[0].compression.replace("UNCOMPRESSED", "NONE").removesuffix("_RAW"),
        use_deprecated_int96_timestamps=any(each.physical_type == "INT96" for each in chunks),
    )
    return sink.getvalue().to_pybytes()


def parquet_caveats(content: bytes, edits: Edits) -> list[str]:
    import pyarrow.parquet as pq

    schema = pq.read_schema(pa.BufferReader(content))
    changed = {
        schema.field(at).name: kind
        for at, own in edits.by_column.items()
        if at < len(schema)
        and (kind := _typed([*own.values()], schema.field(at).type).type) != schema.types[at]
    }
    return retyped(changed)


def _with_named_index(table: pa.Table, edits: Edits) -> pa.Table:
    """Store an index that pandas only described as a range, if it is to be a range no more."""
    ranges = columns_of(table)[table.num_columns :] if pandas_indexes(table.schema) else []
    if not ranges or not (edits.lines or max(edits.by_column, default=0) >= table.num_columns):
        return table
    about, name = table.schema.pandas_metadata, ranges[0].header
    about["index_columns"] = [name]
    about["columns"] += [
        {"name": name, "field_name": name, "metadata": None}
        | dict.fromkeys(("pandas_type", "numpy_type"), "int64")
    ]
    metadata = table.schema.metadata | {b"pandas": json.dumps(about).encode()}
    return table.append_column(name, ranges[0].cells).replace_schema_metadata(metadata)


def _edited(cells: pa.ChunkedArray, own: dict[int, Edit]) -> pa.ChunkedArray:
    fresh = _typed([*own.values()], cells.type)
    if fresh.type != cells.type:
        is_text = fresh.type == pa.string()
        cells = (
            pa.chunked_array([as_text(cells)]) if is_text else cells.cast(fresh.type, safe=False)
        )
    sources = np.arange(len(cells))
    sources[list(own)] = len(cells) + np.arange(len(own))
    return _taken(pa.chunked_array([*cells.chunks, fresh]), sources)


def _taken(cells: pa.ChunkedArray, rows: np.ndarray) -> pa.ChunkedArray:
    if cells.type in (pa.string_view(), pa.binary_view()):  # Arrow cannot take rows from a view
        return cells.cast(pa.large_binary()).take(rows).cast(cells.type)
    return cells.take(rows)


def _typed(own: Sequence[Edit], kind: pa.DataType) -> pa.Array:
    """Make the new cells, in their column's type or else in the nearest one that holds them."""
    if all(edit.value is None for edit in own):
        return pa.nulls(len(own), kind)
    if pa.types.is_dictionary(kind):
        fresh = _typed(own, kind.value_type)
        return fresh.dictionary_encode().cast(kind) if fresh.type == kind.value_type else fresh
    if pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType):
        raise UserError(
            f"A cell of “{own[0].column.name}” can be blanked, but not corrected, in Parquet's "
            f"type {kind}; choose another format."
        )
    values = [edit.value for edit in own]
    if kind in _TEXTS:
        return pa.array([None if e.value is None else cell_text(e) for e in own], kind)
    plain = [np.format_float_positional(v, trim="-") if isinstance(v, float) else v for v in values]
    texts, wider = pa.array(plain, pa.string()), [pa.int64()] * pa.types.is_integer(kind)
    if pa.types.is_decimal(kind):
        scale = max(kind.scale, *(len(text.partition(".")[2]) for text in plain if text))
        wider = [pa.decimal128(38, scale)]
    elif pa.types.is_timestamp(kind):
        wider = [pa.timestamp("us", kind.tz)]
    elif pa.types.is_date(kind):
        wider = [pa.timestamp("us")]
    for each in (kind, *wider, *[pa.float64()] * pa.types.is_integer(kind)):
        with suppress(pa.ArrowException, ValueError):
            return _cast(texts, values, each)
    return texts


def _cast(texts: pa.Array, values: list, kind: pa.DataType) -> pa.Array:
    if pa.types.is_duration(kind) or pa.types.is_time(kind):
        spans = [pd.Timedelta(v, "s") if isinstance(v, float) else pd.Timedelta(v) for v in values]
        ticks = pa.array(pd.to_timedelta(spans), pa.duration("ns")).cast(pa.duration(kind.unit))
        return ticks.cast(pa.int64()).cast(f"int{kind.bit_width}").cast(kind)
    if pa.types.is_timestamp(kind) and kind.tz:
        with suppress(pa.ArrowInvalid):  # a time with no offset is the column's own clock's
            return pc.assume_timezone(texts.cast(pa.timestamp(kind.unit)), kind.tz)
    return texts.cast(kind)
