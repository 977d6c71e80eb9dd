"""Whatever holds a table in Python, as a source; and whatever picks some of its rows."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from firviz.errors import UserError
from firviz.storage.sources import File, Frame, Source
from firviz.wording import whole_characters

_UNCONVERTIBLE = (pa.ArrowException, OverflowError, TypeError, ValueError)


def as_source(table: Any) -> Source:
    if isinstance(table, str | os.PathLike):
        return File(Path(table).name, Path(table))
    if isinstance(table, np.ndarray | list | tuple | dict):
        table = _as_pandas(table)
    if hasattr(table, "to_frame") and not isinstance(table, pd.DataFrame):  # a series
        table = table.to_frame()
    if isinstance(table, pd.DataFrame):
        return Frame(from_pandas(table))
    if hasattr(table, "__arrow_c_stream__"):  # Arrow's own tables, polars, and others
        with suppress(*_UNCONVERTIBLE):
            return Frame(pa.table(table))
    raise UserError(
        "The table must be a path, a pandas or polars frame, an Arrow table or an array, "
        f"not a {type(table).__name__}."
    )


def chosen_rows(rows: Any, n_rows: int, index: pd.Index | None) -> np.ndarray:
    """Turn a mask, or row numbers from 1, into sorted indices."""
    if isinstance(rows, pd.Index) and not pd.api.types.is_bool_dtype(rows):
        raise UserError("An index holds labels, not row numbers; give frame.index.isin(labels).")
    if isinstance(rows, pd.Series) and pd.api.types.is_bool_dtype(rows):
        index = pd.RangeIndex(n_rows) if index is None else index
        is_reordered = index.is_unique and rows.index.is_unique
        if is_reordered and len(rows) == n_rows and rows.index.isin(index).all():
            rows = rows.reindex(index)  # as pandas itself would match it
        rows = rows.fillna(False).astype(bool)
    given = np.atleast_1d(np.asarray(list(rows) if isinstance(rows, set | Iterator) else rows))
    if given.dtype == bool:
        if given.shape != (n_rows,):
            raise UserError(f"The mask has {given.size:,} entries, and the table {n_rows:,} rows.")
        given = np.flatnonzero(given) + 1
    if not given.size:
        raise UserError("No rows are chosen, so there is nothing to describe.")
    if given.dtype.kind not in "iu" or given.min() < 1 or given.max() > n_rows:
        raise UserError(f"The rows must be a mask, or row numbers from 1 to {n_rows:,}.")
    return np.unique(given).astype(np.intp) - 1


def _as_pandas(table: Any) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(table)
    except ValueError as error:
        raise UserError(f"This is no table of rows and columns: {error}.") from error
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"x{j + 1}" for j in frame.columns]
    return frame


def from_pandas(frame: pd.DataFrame) -> pa.Table:
    """Column by column, since names may repeat and a column may mix types.

    An index that says more than a row's position follows, marked as pandas marks one.
    """
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    columns = [_cells(frame.iloc[:, j]) for j in range(len(names))]
    index, levels = frame.index, []
    if index.nlevels > 1 or index.name is not None or index.dtype.kind not in "iuf":
        for j, name in enumerate(index.names):
            levels.append(
                f"__index_level_{j}__" if name is None or str(name) in names else str(name)
            )
            columns.append(_cells(index.get_level_values(j)))
    metadata = {"pandas": json.dumps({"index_columns": levels, "columns": []})}
    return pa.Table.from_arrays(columns, names + levels, metadata=metadata)


def _cells(column: pd.Series | pd.Index) -> pa.Array:
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(np.asarray(column))
    with suppress(*_UNCONVERTIBLE):
        return pa.array(column, from_pandas=True)
    # As in a spreadsheet, the numbers among such cells are then read from their text.
    gaps = np.asarray(column.isna())
    return pa.array([whole_characters(str(cell)) for cell in column], pa.string(), mask=gaps)
