"""Give a table back as a pandas frame, with its corrections and without its dropped rows."""

from collections import defaultdict
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from firviz.export.fields import Field, Sheet
from firviz.export.formats.typed import data_frame
from firviz.result import Answer
from firviz.result.changes import changes_of
from firviz.tables import Column


def corrected_frame(
    answer: Answer, source: pd.DataFrame | None, index: pd.Index | None
) -> pd.DataFrame:
    """Correct a copy of the pandas `source`, or without one make a frame of the table as read."""
    table = answer.analysis.table
    if source is None or table.dialect.transposed or table.dialect.pivoted:
        fields = [_field(column) for column in table.columns if column.name not in table.added]
        frame = data_frame(Sheet(fields, np.arange(table.n_rows)))
        if index is not None and len(index) == len(frame):
            frame.index = index
    else:
        frame = _corrected_copy(source, answer)
    dropped = np.array(answer.review.left_out, dtype=np.intp) - 1
    return frame.iloc[np.delete(np.arange(len(frame)), dropped)] if len(dropped) else frame


def _field(column: Column) -> Field:
    """Pass a column on in its own type, or as numbers if its text spells measurements."""
    is_spelled = pa.types.is_string(column.cells.type) and not column.is_name
    has_words = column.unreadable is not None and len(column.unreadable) > 0
    return Field(
        column.name,
        lambda rows: column.cells.take(rows).combine_chunks(),
        column,
        fitted=is_spelled,
        mixed=is_spelled and has_words,
    )


def _corrected_copy(source: pd.DataFrame, answer: Answer) -> pd.DataFrame:
    table, frame = answer.analysis.table, source.copy()
    own = [name for name in table.names if name not in table.added]
    rows: dict[str, list[int]] = defaultdict(list)
    for change in changes_of(answer.analysis, answer.review):
        if change.column in own:
            rows[change.column].append(change.row)
    for name, changed in rows.items():
        column, at = table.column(name), own.index(name)
        if (level := at - frame.shape[1]) < 0:
            frame.isetitem(at, _with_cells(frame.iloc[:, at], column, changed))
        else:  # the index was read as further columns
            levels = [frame.index.get_level_values(j) for j in range(frame.index.nlevels)]
            cells = _with_cells(levels[level].to_series(), column, changed)
            levels[level] = pd.Index(cells, name=levels[level].name)
            frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    return frame


def _with_cells(cells: pd.Series, column: Column, rows: list[int]) -> pd.Series:
    """Copy these rows from the corrected column, in the first type that holds them exactly."""
    new = column.cells.take(rows).to_pylist()
    if column.values is not None and pa.types.is_string(column.cells.type):
        # Among objects of several types, a number stays a number.
        pairs = zip(new, column.values[rows].tolist(), strict=True)
        is_text = pd.api.types.infer_dtype(cells) in ("string", "categorical")
        new = [text if is_text or np.isnan(number) else number for text, number in pairs]
    kinds = [cells.dtype]
    if isinstance(cells.dtype, pd.CategoricalDtype):
        known = cells.cat.categories
        added = [each for each in dict.fromkeys(new) if each is not None and each not in known]
        kinds = [cells.cat.add_categories(added).dtype]
    elif cells.dtype.kind in "biuf" and not pa.types.is_string(column.cells.type):
        is_plain = isinstance(cells.dtype, np.dtype)
        if pa.types.is_float64(column.cells.type) and cells.dtype.kind != "f":
            kinds = [np.dtype(float) if is_plain else pd.Float64Dtype()]
        kinds += [cells.convert_dtypes().dtype]  # NumPy's integers and booleans have no blank
    objects = cells.astype(object).copy()
    objects.iloc[rows] = np.array(new, dtype=object)
    for kind in kinds:
        with suppress(TypeError, ValueError, OverflowError):
            typed = objects.astype(kind)
            if typed.iloc[rows].isna().tolist() == [each is None for each in new]:
                return typed
    return objects
