"""Name the columns, and find the one that names the rows."""

from collections.abc import Sequence

import pyarrow.compute as pc

from firviz.tables.columns.reasons import DATE, IDENTIFIER, TEXT
from firviz.tables.columns.whole_numbers import words_in
from firviz.tables.table import Column
from firviz.tables.text import as_text

_NAMING_WORDS = {"name", "id", "label", "sample", "model", "title"}
_NAMING_WORDS |= {"subject", "specimen", "country"}
_REMARK_WORDS = {"comment", "comments", "note", "notes", "remark", "remarks", "description", "url"}


def unique_names(headers: Sequence[str]) -> list[str]:
    """Make headers into names: a blank becomes "column 3", and a second "mass" "mass (2)"."""
    typed = [" ".join(header.split()) for header in headers]
    reserved = set(typed)
    copies: dict[str, int] = {}
    names: dict[str, None] = {}
    for place, header in enumerate(typed, 1):
        name = stem = header or f"column {place}"
        while name in names or (name != header and name in reserved):
            copies[stem] = copies.get(stem, 1) + 1
            name = f"{stem} ({copies[stem]})"
        names[name] = None
    return list(names)


def find_label(columns: Sequence[Column], is_index: Sequence[bool]) -> str | None:
    """Choose the column that names the rows: a frame's named index, or else the likeliest."""
    if named := [c for c, index in zip(columns, is_index, strict=True) if index and c.header]:
        return max(named, key=lambda column: pc.count_distinct(column.cells[:2000]).as_py()).name
    scores = {column.name: _naming_score(column) for column in columns}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else None


def _naming_score(column: Column) -> float:
    if column.reason not in (TEXT, IDENTIFIER, DATE):
        return 0
    cells = column.cells[:2000]
    distinct = (pc.count_distinct(cells).as_py() - bool(column.missing)) / len(cells)
    words = set(words_in(column.header))
    if distinct < 0.5:
        return 0
    score = {TEXT: 3.0, IDENTIFIER: 2.5, DATE: 2.0}[column.reason] + 2 * min(distinct, 0.9)
    if words & _NAMING_WORDS or not words:
        score += 1
    if column.reason == TEXT:
        lengths = [len(cell or "") for cell in as_text(cells[:50]).to_pylist()]
        score -= 2 * bool(words & _REMARK_WORDS or sum(lengths) > 40 * len(lengths))
    return score
