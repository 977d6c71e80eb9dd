"""Columns of few values, as groups of rows."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from firviz.model.analysis import Rows, cell_texts
from firviz.tables import Column, Table, as_text
from firviz.tables.columns.reasons import CODE
from firviz.tables.patterns import GAPS_AMONG_WORDS, are_among

_MOST_LEVELS, _ROWS_A_LEVEL = 60, 10
# "-" and "?" may well be answers, as in + and -.
_GAPS = [word for word in GAPS_AMONG_WORDS if len(word) != 1]


@dataclass(frozen=True)
class Levels:
    names: list[str]
    codes: NDArray[np.intp]  # into `names`, or -1 for a gap

    @property
    def counts(self) -> dict[str, int]:
        return dict(zip(self.names, np.bincount(self.codes + 1)[1:].tolist(), strict=True))

    def codes_among(self, names: Sequence[str]) -> NDArray[np.intp]:
        """The codes by another table's levels, with -1 for a level that is not among those."""
        known = {name: code for code, name in enumerate(names)}
        return np.array([*(known.get(name, -1) for name in self.names), -1])[self.codes]


def columns_with_levels(table: Table) -> list[Column]:
    return [column for column in table.columns if column.levels]


def categories_of(table: Table, but: Collection[str] = ()) -> dict[str, Levels]:
    """The columns that sort the rows into a few groups of some size, and that measure nothing."""
    most, found = min(_MOST_LEVELS, table.n_rows // _ROWS_A_LEVEL), {}
    for column in table.columns:
        if (
            column.name in but
            or column.reason is None
            or (column.is_name and column.reason != CODE)
        ):
            continue
        # Most columns of text show within their first cells that they have too many values.
        if pc.count_distinct(as_text(column.cells[: 20 * _MOST_LEVELS])).as_py() <= 2 * most:
            levels = levels_of(column)
            if 2 <= len(levels.names) <= most:
                found[column.name] = levels
    return found


def rows_by_level(column: Column) -> dict[str, Rows]:
    """Return each level's rows, the largest level first. A gap is the level ""."""
    levels = levels_of(column)
    sizes = np.bincount(levels.codes + 1, minlength=len(levels.names) + 1)
    rows = np.split(np.argsort(levels.codes, kind="stable"), sizes.cumsum()[:-1])
    names = ["", *levels.names]
    return {names[i]: rows[i] for i in np.argsort(-sizes, kind="stable") if sizes[i]}


def levels_of(column: Column) -> Levels:
    if column.values is not None:
        present = ~np.isnan(column.values)
        levels, firsts = np.unique(column.values[present], return_index=True)
        codes = np.where(present, np.searchsorted(levels, column.values), -1)
        return Levels(cell_texts(column, np.flatnonzero(present)[firsts]), codes)
    typed = as_text(column.cells).dictionary_encode()
    labels = as_labels(typed.dictionary, column.na_label)
    names = sorted(pc.unique(labels).drop_null().to_pylist())
    codes = pc.index_in(labels, value_set=pa.array(names, pa.string())).take(typed.indices)
    return Levels(names, codes.fill_null(-1).to_numpy().astype(np.intp))


def as_labels(texts: pa.Array, na_label: str | None) -> pa.Array:
    """Return texts without the spaces round them, and null for a blank or a word for a gap."""
    texts = pc.utf8_trim_whitespace(texts)
    return pc.if_else(are_among(texts, _GAPS, na_label), None, texts)
