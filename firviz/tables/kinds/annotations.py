"""Join a small second table to the rows that it names."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fir_core.notes import note
from firviz.errors import UserError
from firviz.tables.columns.labels import unique_names
from firviz.tables.columns.reasons import ANNOTATION, MOST_LEVELS
from firviz.tables.notes import all_quoted, quoted
from firviz.tables.table import Column, Table
from firviz.tables.text import as_text
from firviz.wording import listed


@note
def annotations_joined(
    file_name: str, columns: tuple[str, ...], without: tuple[str, ...], unknown: tuple[str, ...]
) -> str:
    # `without`: the table's rows that it does not name
    # `unknown`: its names that the table lacks
    sentences = [f"Annotations from {quoted(file_name)}: {listed(columns, 8)}."]
    for words, names in (("It lacks", without), ("The table lacks", unknown)):
        sentences += [f"{words} {listed(names, 30)}."] * bool(names)
    return " ".join(sentences)


class NoNameMatches(UserError):
    pass


def matched(table: Table, annotations: Table, file_name: str) -> tuple[Column, np.ndarray]:
    """Find the annotations' column with most of the rows' names, and each row's place in it or -1.

    Capitals and spaces in the names play no part.
    """
    if table.label is None:
        raise UserError("Annotations are joined by name, and no column names this table's rows.")
    names = _texts(table.column(table.label))
    wanted = set(map(_key, names)) - {""}
    key = max(annotations.columns, key=lambda c: len(wanted.intersection(map(_key, _texts(c)))))
    places: dict[str, int] = {}
    for place, name in enumerate(_texts(key)):
        if places.setdefault(_key(name), place) != place and _key(name) in wanted:
            raise UserError(f"{quoted(file_name)} names {quoted(name)} twice; keep one line.")
    rows = np.array([places.get(_key(name), -1) if name else -1 for name in names])
    if (rows < 0).all():
        raise NoNameMatches(
            f"{quoted(file_name)} has none of the table's names, such as {all_quoted(names[:3])}; "
            "give it a column with those."
        )
    return key, rows


def annotated(table: Table, annotations: Table, file_name: str) -> Table:
    """Add the annotations' columns, joined by the rows' names."""
    key, rows = matched(table, annotations, file_name)
    names = _texts(table.column(str(table.label)))
    wanted, others = set(map(_key, names)), [c for c in annotations.columns if c is not key]
    if not others:
        raise UserError(f"{quoted(file_name)} has the names alone, and nothing to add to them.")
    free = unique_names([*table.names, *(column.name for column in others)])[len(table.names) :]
    added = tuple(_taken(column, rows, name) for column, name in zip(others, free, strict=True))
    note = annotations_joined(
        file_name,
        tuple(free),
        tuple(names[i] or f"row {i + 1}" for i in np.flatnonzero(rows < 0)),
        tuple(name for name in _texts(key) if name and _key(name) not in wanted),
    )
    columns, notes = (*table.columns, *added), (*table.notes, note)
    return replace(table, columns=columns, notes=notes, added=(*table.added, *free))


def _texts(column: Column) -> list[str]:
    return [text.strip() for text in as_text(column.cells).fill_null("").to_pylist()]


def _key(name: str) -> str:
    return "".join(name.split()).casefold()


def _taken(column: Column, rows: np.ndarray, name: str) -> Column:
    cells = column.cells.take(pa.array(rows, mask=rows < 0))
    values = None if column.values is None else np.where(rows < 0, np.nan, column.values[rows])
    missing = cells.null_count if values is None else int(np.isnan(values).sum())
    levels = len(set(as_text(cells).to_pylist()) - {None, ""})
    return Column(
        *(name, name, cells, values, missing, column.reason or ANNOTATION),
        levels=levels if 2 <= levels <= MOST_LEVELS else None,
        is_name=column.is_name,
    )
