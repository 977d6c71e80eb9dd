"""Parquet and data frames: the formats with one type to a column."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from fir_core.progress import Progress
from firviz.export.fields import Field, Sheet
from firviz.export.formats.numerals import matching, numbers_in
from firviz.model.analysis import Rows, take_cells
from firviz.tables import as_text

_NO_VALUE = r"(?i)^\s*(na|n/a|nan|null)?\s*$"
_EXACT_FLOATS = 2**53


def write_parquet(sheet: Sheet, path: Path, progress: Progress) -> None:
    import pyarrow.parquet as pq  # slow to import, and most runs never need it

    takers = {field.name: _as_numbers(field) or _as_stored(field) for field in sheet.fields}

    def table(rows: Rows) -> pa.Table:
        return pa.table({name: take(rows) for name, take in takers.items()})

    with pq.ParquetWriter(path, table(sheet.rows[:1]).schema) as writer:
        for rows in sheet.blocks(progress):
            writer.write_table(table(rows))


def data_frame(sheet: Sheet) -> pd.DataFrame:
    """Fitted columns hold numbers, and the others their cells as they came."""
    return pd.DataFrame({field.name: _series(field, sheet.rows) for field in sheet.fields})


def _as_stored(field: Field) -> Callable[[Rows], pa.Array]:
    if field.source is None or (original := field.source.original) is None:
        return field.take
    return lambda rows: take_cells(original, rows)


def _as_numbers(field: Field) -> Callable[[Rows], pa.Array] | None:
    """For a column that came as text and holds nothing but numbers."""
    values = numbers_in(field)
    if values is None or field.source is None:
        return None
    texts, gaps = field.source.cells, np.isnan(values)
    if not matching(texts.filter(gaps).fill_null(""), _NO_VALUE).all():
        return None
    whole = matching(texts.filter(~gaps), r"^\s*-?\d+\s*$").all()
    kind = pa.int64() if whole else pa.float64()
    return lambda rows: pa.array(values[rows], from_pandas=True).cast(kind)


def _series(field: Field, rows: Rows) -> pd.Series:
    column = field.source
    if column is None:
        return field.take(rows).to_pandas()
    if field.mixed and column.values is not None:
        numbers, texts = column.values[rows], field.take(rows)
        is_text = np.isnan(numbers) & np.asarray(texts.is_valid())
        return pd.Series(
            np.where(is_text, np.asarray(texts), numbers) if is_text.any() else numbers
        )
    if field.fitted and column.values is not None:
        values, kind = column.values[rows], column.cells.type
        if pa.types.is_float32(kind):
            return pd.Series(values, dtype=np.float32)
        exact = pa.types.is_integer(kind) or pa.types.is_decimal(kind)
        if not (exact and (np.abs(column.values) >= _EXACT_FLOATS).any()):
            return pd.Series(values)
    cells = _as_stored(field)(rows)
    if pa.types.is_dictionary(cells.type):
        cells = field.take(rows)
    if pa.types.is_integer(cells.type) and column.cells.null_count:
        # NumPy's integers have no gaps, and the floats that pandas falls back on round.
        name = str(cells.type).replace("uint", "UInt").replace("int", "Int")
        return pd.Series(cells.to_pylist(), dtype=name)
    with suppress(ValueError, OverflowError, NotImplementedError):
        objects = cells.to_pylist()  # fails on what pandas could hold but not show
        if pa.types.is_nested(cells.type) or isinstance(cells.type, pa.BaseExtensionType):
            return pd.Series(objects, dtype=object)
        return cells.to_pandas()
    return as_text(cells).to_pandas()
