"""Which cells of a text column go out as numbers, in the formats whose cells have types."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.export.fields import Field
from firviz.tables import Stored
from firviz.tables.columns.reasons import PARTLY_TEXT

_BARE_NUMBER = r"^\s*[+\-−]?[\d.,'’\p{Zs}]+([eE][+\-]?\d+)?\s*$"
# As numbers, 007, a long identifier, a telephone number and the well 2E2 would be lost.
_CODE = r"^\s*(-?0\d|-?\d{16,}\s*$|\+[\d\p{Zs}]{7,}$|\d+[eE]\d+\s*$)"
_WHOLE = r"^\s*-?\d{1,15}(\.0)?\s*$"
_MOST_DIGITS = 17


def numbers_in(field: Field) -> np.ndarray | None:
    """The number for each cell of an input column, with NaN where its text says more.

    None for a column that is not text, or that is to stay text throughout.
    """
    column = field.source
    if column is None or not pa.types.is_string(column.cells.type):
        return None
    stored = _stored_numbers(field)
    if column.values is None or (stored is None and not field.untyped):
        return stored
    texts = column.cells
    bare, code = matching(texts, _BARE_NUMBER), matching(texts, _CODE)
    values = np.where(bare & ~code, column.values, np.nan)
    if stored is not None:
        return np.where(np.isnan(stored), values, stored) if field.fitted else stored
    # A code for a gap, such as -999, has no value and is a number all the same.
    codes_for_gaps = np.isnan(values) & ~code & matching(texts, _WHOLE)
    values[codes_for_gaps] = _floats(texts.filter(codes_for_gaps))
    if field.fitted:
        return values if 10 * (bare & code).sum() < bare.sum() else None
    if (bare & code).any() or column.reason == PARTLY_TEXT:
        return None
    return values if _digits_are_kept(texts, values, fixed=column.reason is None) else None


def matching(texts: pa.Array | pa.ChunkedArray, pattern: str) -> np.ndarray:
    return np.asarray(pc.match_substring_regex(texts, pattern).fill_null(False))


def _floats(texts: pa.ChunkedArray) -> np.ndarray:
    return pc.utf8_trim_whitespace(texts).cast(pa.float64()).to_numpy()


def _stored_numbers(field: Field) -> np.ndarray | None:
    """The cells that a workbook or JSON held as numbers, in a column that has text too."""
    column = field.source
    if column is None or column.stored is None or field.untyped:
        return None
    is_number = (column.stored == Stored.NUMBER) & ~matching(column.cells, r"^-?\d{16,}$")
    if not is_number.any():
        return None
    values = np.full(len(is_number), np.nan)
    values[is_number] = _floats(column.cells.filter(is_number))
    return values


def _digits_are_kept(texts: pa.ChunkedArray, values: np.ndarray, fixed: bool) -> bool:
    """Version 1.10 is not 1.1. With `fixed`, zeros may pad every cell to the same decimals."""
    if matching(
        texts, rf"^\D*[1-9]([.,]?\d){{{_MOST_DIGITS},}}|^\D*0[.,]0*[1-9]\d{{{_MOST_DIGITS},}}"
    ).any():
        return False
    fractions = texts.filter(np.isfinite(values) & (values != np.round(values)))
    if not matching(fractions, r"[.,]\d+0\s*$").any():
        return True
    decimals = pc.utf8_length(pc.replace_substring_regex(fractions, r"^.*[.,]", ""))
    return fixed and pc.count_distinct(decimals).as_py() == 1
