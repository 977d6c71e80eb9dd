"""Cells and rows as a worksheet's XML (ECMA-376, part 1, 18.3.1), a column at a time."""

import re
from collections.abc import Callable, Mapping, Sequence
from html import escape

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.errors import UserError
from firviz.export.excel_cells import Cell, Cells
from firviz.tables.notes import column_letters

_MOST_CHARACTERS = 32_767
# XML cannot hold these. They are spelled as _x001F_, and so must be the start of any such text.
_UNSPEAKABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def cell_xml(cell: Cell, style: int, line: int) -> str | None:
    """All that follows the cell's address; None for a blank."""
    value, looks = cell[0], f' s="{style}"' if style else ""
    if isinstance(value, bool):
        return f'{looks} t="b"><v>{int(value)}</v></c>'
    if not isinstance(value, str):
        return f"{looks}><v>{repr(value).removesuffix('.0')}</v></c>"
    if not value:
        return f"{looks}/>" if style else None
    # Excel counts an emoji as two characters.
    if len(value) > _MOST_CHARACTERS // 2 and len(value.encode("utf-16-le")) > 2 * _MOST_CHARACTERS:
        raise UserError(
            f"{f'Exported row {line:,}' if line else 'The header'} has a text longer than an "
            "Excel cell can hold; choose CSV or Parquet."
        )
    text = _UNSPEAKABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(value, quote=False))
    spaces = ' xml:space="preserve"' * (value != value.strip())
    return f'{looks} t="inlineStr"><is><t{spaces}>{text}</t></is></c>'


def column_xml(
    cells: Cells, style: Callable[..., int], colours: Mapping[int, str], line: int
) -> pa.Array:
    """`cell_xml` of each, the first being in this line. `colours` go by a cell's place."""
    is_other = np.isnan(cells.plain)
    numbers = pa.array(cells.plain, from_pandas=True).cast(pa.string())
    column = pc.binary_join_element_wise("><v>", numbers, "</v></c>", "")
    if cells.others:
        places = cells.places[is_other]
        lines = line + np.flatnonzero(is_other)[np.unique(places, return_index=True)[1]]
        pairs = zip(cells.others, lines.tolist(), strict=True)
        others = pa.array([cell_xml(cell, style(cell[1]), at) for cell, at in pairs], pa.string())
        column = pc.replace_with_mask(column, pa.array(is_other), others.take(places))
    if not colours:
        return column
    texts = column.to_pylist()
    for i, colour in colours.items():
        texts[i] = cell_xml(cell := cells.at(i), style(cell[1], colour), line + i)
    return pa.array(texts, pa.string())


def rows_xml(columns: Sequence[pa.Array], line: int) -> str:
    """`line` is that of the first row, from 0."""
    numbers = pa.array(np.arange(len(columns[0])) + line + 1).cast(pa.string())
    cells = [
        pc.binary_join_element_wise(f'<c r="{column_letters(j)}', numbers, '"', column, "")
        for j, column in enumerate(columns, 1)
    ]
    parts = '<row r="', numbers, '">', *cells, "</row>", ""
    return "".join(pc.binary_join_element_wise(*parts, null_handling="skip").to_pylist())
