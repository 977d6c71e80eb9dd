"""Handle the lines of a text file that have more or fewer cells than the others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from firviz.tables.notes import last_column_unnamed, long_lines, short_lines
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid, all_blank


def usual_widths(body: CellGrid) -> tuple[int, int]:
    """Count the cells of a usual line, and its columns: a separator at its end adds none."""
    assert body.widths is not None
    cells = columns = min(int(np.bincount(body.widths).argmax()), len(body.columns))
    while columns > 1 and all_blank(body.columns[columns - 1][:200]):
        columns -= 1
    return cells, columns


def ragged_notes(names: list[str], header_cells: int, body: CellGrid) -> Iterator[Note]:
    """Report the lines that do not match the names."""
    assert body.widths is not None
    usual = usual_widths(body)[1]
    width = max(named_width(names), min(header_cells or usual, usual))
    if len(short := np.flatnonzero(body.widths < min(width, usual))):
        yield short_lines(body.lines_of(short))
    if width < len(body.columns):
        beyond = replace(body, columns=body.columns[width:])
        long = np.delete(np.arange(body.height), beyond.blank_rows())
        if len(long) and len(body.columns) == usual == width + 1:
            yield last_column_unnamed()
        elif len(long) and not (body.is_spaced and _are_remarks(body, long, width)):
            yield long_lines(body.lines_of(long), width)


def _are_remarks(body: CellGrid, rows: np.ndarray, width: int) -> bool:
    """Whether these rows have words beyond the last name, which is one of numbers."""
    last = body.columns[width - 1][:200].to_pylist()
    beyond = body.columns[width].take(rows[:200]).to_pylist()
    has_numbers = 2 * [*map(kind_of, last)].count(CellKind.NUMBER) > len(last)
    return has_numbers and {*map(kind_of, beyond)} == {CellKind.TEXT}


def named_width(names: list[str]) -> int:
    return max((place + 1 for place, name in enumerate(names) if name), default=0)


def could_be_row_names(cells: pa.ChunkedArray) -> bool:
    names = [cell.strip() for cell in cells[:200].to_pylist()]
    measured = all(kind_of(name) is CellKind.NUMBER for name in names)
    return len(set(names)) == len(names) and (not measured or all(map(str.isdecimal, names)))
