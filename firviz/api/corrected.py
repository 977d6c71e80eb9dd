"""Give a table back as a pandas frame, with its corrections and without its dropped rows."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from fir_core.progress import silent
from firviz.api.frames import from_pandas
from firviz.errors import UserError
from firviz.export.fields import Field, Sheet
from firviz.export.formats.typed import data_frame
from firviz.export.own_file.edits import edits_of
from firviz.result import Answer
from firviz.result.changes import changes_of
from firviz.settings import ReadOptions
from firviz.tables import Column, Dialect, Table, Value, with_cells
from firviz.tables.columns.building import build_columns
from firviz.tables.formats.typed.arrow import columns_of


def corrected_frame(answer: Answer, source: pd.DataFrame | None) -> pd.DataFrame:
    """Correct a copy of the pandas `source`, or without one make a frame of the table as read."""
    if source is not None:
        return _corrected_copy(source, answer)
    table, dropped = answer.analysis.table, np.array(answer.review.left_out, dtype=np.intp) - 1
    fields = [_field(column) for column in table.columns if column.name not in table.added]
    rows = np.delete(np.arange(table.n_rows), dropped)
    return data_frame(Sheet(fields, rows)).set_axis(rows if len(dropped) else range(len(rows)))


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
    """Edit the frame as its file would be, so that it keeps its layout and any rows of totals."""
    analysis, frame = answer.analysis, source.copy()
    edits = edits_of(analysis.uncorrected or analysis.table, changes_of(analysis, answer.review))
    for change in edits.unplaced:
        raise UserError(f"The frame has no cell for {change.column} of row {change.row + 1:,}.")
    for at, own in edits.by_column.items():
        new = {row: edit.value for row, edit in own.items()}
        if (level := at - frame.shape[1]) < 0:
            frame.isetitem(at, _with_cells(frame.iloc[:, at], new))
        else:  # the index was read as further columns
            levels = [frame.index.get_level_values(j) for j in range(frame.index.nlevels)]
            cells = _with_cells(levels[level].to_series(), new)
            levels[level] = pd.Index(cells, name=levels[level].name)
            frame.index = pd.MultiIndex.from_arrays(levels) if len(levels) > 1 else levels[0]
    if edits.names:
        names = [edits.names.get(at, name) for at, name in enumerate(frame.columns)]
        frame.columns = pd.Index(names, name=frame.columns.name)
    if not (edits.lines or edits.columns):
        return frame
    return frame.iloc[edits.kept_rows(len(frame)), edits.kept_columns(frame.shape[1])]


def _with_cells(cells: pd.Series, values: Mapping[int, Value]) -> pd.Series:
    """Copy a series with new values in some rows, in the first type that holds them exactly."""
    raws = columns_of(from_pandas(cells.reset_index(drop=True).to_frame("cells")))
    read, rows = build_columns(raws, ReadOptions(), None, silent)[0], list(values)
    changes = {(row, "cells"): value for row, value in values.items()}
    (column,) = with_cells(Table(tuple(read), Dialect("frame")), changes).columns
    new = [None if cell == "" else cell for cell in column.cells.take(rows).to_pylist()]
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
