"""A part's cells, with its numbers in the one spelling that all the parts share."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables import Column, Table, as_text
from firviz.tables.values.number_format import NumberFormat
from firviz.tables.values.numbers import read_numbers
from firviz.tables.values.plain import finite_floats, read_plain

SHARED_MARK = "point"
_PLAIN = r"^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


def shared_cells(column: Column, table: Table) -> pa.ChunkedArray | None:
    """Respell a column of numbers; None if it needs no change."""
    if column.cells.type != pa.string():
        return None
    return _respelled(column.cells, _values(column, table.dialect.decimal or SHARED_MARK))


def _values(column: Column, mark: str) -> np.ndarray:
    """Whether a code such as −999 is a gap is left to the whole table."""
    if column.values is None:  # in this part, words outnumber the numbers
        return read_numbers(column.cells, NumberFormat(plain=False), mark).values
    values = column.values.copy()
    for code, rows in column.coded.items():
        values[rows] = code
    return values


def _respelled(cells: pa.ChunkedArray, values: np.ndarray) -> pa.ChunkedArray | None:
    """Words stay, and so do times and every digit of a long id."""
    if (block := read_plain([cells], SHARED_MARK)) is not None:
        plain = block[0]
    else:
        plain = finite_floats(pc.if_else(pc.match_substring_regex(cells, _PLAIN), cells, None))
    differs = ~np.isnan(values) & (plain != values)
    if differs.any():
        differs &= ~np.asarray(pc.match_substring(cells, ":").fill_null(False))
    if not differs.any():
        return None
    spelled = as_text(pa.array(values[differs]))
    whole = pa.concat_arrays(cells.chunks)
    return pa.chunked_array([pc.replace_with_mask(whole, pa.array(differs), spelled)])
