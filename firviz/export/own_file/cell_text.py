"""Spell a corrected value as the text of a cell, like the others in its column."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.export.own_file.edits import Edit
from firviz.tables import Column, Table
from firviz.tables.patterns import GAPS_AMONG_WORDS, are_among

_MOST_COLUMNS = 30  # that are asked for their gaps


def cell_text(edit: Edit) -> str:
    if isinstance(edit.value, float):
        return edit.spelling.write(edit.value)
    return edit.value or own_gap(edit.column) or ""


def usual_gap(table: Table) -> str | None:
    """Find the word for a gap in a table's columns of numbers; None if they have no gap."""
    with_gaps = [each for each in table.columns if each.missing and each.values is not None]
    gaps = sum(map(_gaps, with_gaps[:_MOST_COLUMNS]), Counter[str]())
    gaps = Counter({gap: n for gap, n in gaps.items() if not re.match("[-–—−]", gap)})  # or a zero
    return max(gaps, key=gaps.__getitem__, default=None)


def own_gap(column: Column) -> str | None:
    """Find how a column writes a gap; None if it has none."""
    gaps = _gaps(column)
    if len(column.coded) == 1:  # several have meanings, such as "refused", that a blank lacks
        (rows,) = column.coded.values()
        gaps[str(column.cells[int(rows[0])].as_py()).strip()] = len(rows)
    return max(gaps, key=gaps.__getitem__, default=None)


def _gaps(column: Column) -> Counter[str]:
    if not column.missing or not pa.types.is_string(column.cells.type):
        return Counter()
    cells = column.cells if column.values is None else column.cells.filter(np.isnan(column.values))
    cells = pc.utf8_trim_whitespace(cells)
    # An error of a formula, or an infinity, is read as a gap but says more.
    words = {word for word in GAPS_AMONG_WORDS if "#" not in word or word == "#n/a"}
    words = {word for word in words if "inf" not in word and "∞" not in word}
    words |= set() if column.values is None else {"none", "nil"}
    return Counter(cells.filter(are_among(cells, words, column.na_label)).to_pylist())
