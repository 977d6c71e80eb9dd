"""Handle the lines of a text file that have more or fewer cells than the others."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from firviz.tables.notes import long_lines, short_header, short_lines
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid, all_blank


def fit_header_to_lines(
    headers: list[str], header_cells: int, body: CellGrid, notes: list[Note]
) -> list[str]:
    """Put the names over their columns, and report the lines that do not match them.

    `headers` is padded to the grid's width; `header_cells` is how many its line really has.
    """
    assert body.widths is not None
    usual_cells = min(int(np.bincount(body.widths).argmax()), len(body.columns))
    # A separator at the end of each line adds a cell, but no column.
    usual = usual_cells
    while usual > 1 and all_blank(body.columns[usual - 1][:200]):
        usual -= 1

    # A comment mark has no cell under it, unlike a column that is called "#".
    is_marked = headers[0] in ("#", "%") and header_cells > usual_cells
    if is_marked and _named_width(headers) == usual + 1:
        headers = [*headers[1:], ""]
    elif headers[0].startswith("# "):
        headers = [headers[0][2:].strip(), *headers[1:]]
    elif (
        headers[0]
        and header_cells < usual_cells
        and _named_width(headers) == usual - 1
        and _could_be_row_names(body.columns[0])
    ):
        notes.append(short_header())
        headers = ["", *headers[:-1]]

    width = max(_named_width(headers), min(header_cells or usual, usual))
    if len(short := np.flatnonzero(body.widths < min(width, usual))):
        notes.append(short_lines(body.lines_of(short)))
    if width < len(body.columns):
        beyond = replace(body, columns=body.columns[width:])
        if len(long := np.delete(np.arange(body.height), beyond.blank_rows())):
            notes.append(long_lines(body.lines_of(long), width))
    return headers


def _named_width(headers: list[str]) -> int:
    return max((place + 1 for place, name in enumerate(headers) if name), default=0)


def _could_be_row_names(cells: pa.ChunkedArray) -> bool:
    names = [cell.strip() for cell in cells[:200].to_pylist()]
    measured = all(kind_of(name) is CellKind.NUMBER for name in names)
    return len(set(names)) == len(names) and (not measured or all(map(str.isdecimal, names)))
