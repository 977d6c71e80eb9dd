"""Columns of few values, as groups of rows."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from firviz.tables import Column, Table


@dataclass(frozen=True)
class Groups:
    names: list[str]
    codes: NDArray[np.intp]  # into `names`, or -1 for a gap


def grouping_columns(table: Table) -> list[Column]:
    return [column for column in table.columns if column.levels]


def groups_of(column: Column) -> Groups:
    if column.values is not None:
        present = ~np.isnan(column.values)
        levels = np.unique(column.values[present])
        codes = np.where(present, np.searchsorted(levels, column.values), -1)
        return Groups([f"{level:.15g}" for level in levels], codes)
    texts = pc.utf8_trim_whitespace(column.cells.cast(pa.string()))
    names = sorted(filter(None, pc.unique(texts).to_pylist()))
    indices = pc.index_in(texts, value_set=pa.array(names, pa.string())).fill_null(-1)
    return Groups(names, indices.to_numpy().astype(np.intp))
