"""The distinct values of a column, and each row's code among them, worked out once a table."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from fir_core.arrays import Indices, Mask
from firviz.checks.check import lasting
from firviz.checks.inputs import TableInputs
from firviz.model.analysis import take_cells
from firviz.model.levels import as_labels
from firviz.tables import Column, Value, as_text


@dataclass(frozen=True, eq=False)
class Distinct:
    values: pa.Array  # numbers, dates, or texts without the spaces round them
    codes: Indices  # into `values`, or -1 for a gap

    @classmethod
    def of(cls, values: pa.Array) -> "Distinct":
        coded = values.dictionary_encode()
        return cls(coded.dictionary, coded.indices.fill_null(-1).to_numpy().astype(np.intp))

    @classmethod
    def in_column(cls, column: Column, rows: Indices | None = None) -> "Distinct":
        if column.values is not None:
            values = column.values if rows is None else column.values[rows]
            return cls.of(pa.array(values, from_pandas=True))
        cells = column.cells if rows is None else take_cells(column.cells, rows)
        if pa.types.is_temporal(cells.type):
            return cls.of(cells.combine_chunks() if rows is None else cells)
        typed = cls.of(as_text(cells))
        texts = as_labels(typed.values, column.na_label)
        if texts.equals(typed.values):
            return typed
        trimmed = cls.of(texts)
        return cls(trimmed.values, np.append(trimmed.codes, -1)[typed.codes])

    @cached_property
    def counts(self) -> Indices:
        return self.counts_in(slice(None))

    def counts_in(self, rows: Mask | slice) -> Indices:
        return np.bincount(self.codes[rows] + 1, minlength=len(self.values) + 1)[1:]

    def at(self, row: int) -> Value:
        return self.value(self.codes[row])

    def value(self, code: int) -> Value:
        own = self.values.slice(code, 1)
        return (own if pa.types.is_floating(own.type) else as_text(own))[0].as_py()

    def rows_with(self, chosen: Mask | pa.Array) -> Indices:
        """Return the rows that hold one of the values which a mask chooses."""
        return np.flatnonzero(np.append(np.asarray(chosen, dtype=bool), False)[self.codes])

    def among(self, labels: Collection[str]) -> Mask:
        """Mark the rows that hold one of these values, each spelled `as_label`."""
        codes = [c for c, label in enumerate(self.labels if labels else ()) if label in labels]
        return np.isin(self.codes, codes)

    @cached_property
    def labels(self) -> list[str]:
        own = self.values if pa.types.is_floating(self.values.type) else as_text(self.values)
        return list(map(as_label, own.to_pylist()))

    def rows_of(self, value: object) -> Indices:
        return self._rows[value]

    @cached_property
    def _rows(self) -> dict[object, Indices]:
        ends = np.bincount(self.codes + 1).cumsum()
        rows = np.split(np.argsort(self.codes, kind="stable"), ends[:-1])[1:]
        return dict(zip(self.values.to_pylist(), rows, strict=True))


def is_written(column: Column) -> bool:
    """Tell text from numbers, dates and lists that were stored as such, and so have no spelling."""
    return not (pa.types.is_primitive(column.cells.type) or pa.types.is_nested(column.cells.type))


def as_label(value: Value) -> str:
    """Spell a level in the same way whether its column was read as numbers or as text."""
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def joined(columns: Sequence[Indices]) -> Indices:
    """Give rows the same code where they agree in all columns, and -1 where one has a gap."""
    codes = columns[0]
    for own in columns[1:]:
        pairs = codes * (own.max(initial=0) + 1) + own
        codes = Distinct.of(pa.array(pairs, mask=(codes < 0) | (own < 0))).codes
    return codes


def distinct_in(whole: TableInputs, name: str) -> Distinct:
    return whole.once(_distinct_in, name)


def texts_in(whole: TableInputs, name: str) -> Distinct:
    """Read a column as text, even where it holds numbers, as a few new rows may."""
    column = whole.table.column(name)
    if column.values is None and not pa.types.is_temporal(column.cells.type):
        return distinct_in(whole, name)
    cells = pa.chunked_array([as_text(column.cells)])
    return Distinct.in_column(replace(column, cells=cells, values=None))


@lasting
def _distinct_in(whole: TableInputs, name: str) -> Distinct:
    return Distinct.in_column(whole.table.column(name))
