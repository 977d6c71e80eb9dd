"""Join a small second table to the rows that it names."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np
import pyarrow as pa

from fir_core.notes import note
from firviz.errors import UserError
from firviz.tables.columns.labels import unique_names
from firviz.tables.columns.reasons import ANNOTATION, few_levels
from firviz.tables.notes import all_quoted, quoted
from firviz.tables.table import Column, Table
from firviz.tables.text import as_text
from firviz.wording import listed

_WORD = re.compile(r"[^\W_]+")
_MOST_BY_PARTS, _MOST_WORDS = 5_000, 16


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

    Capitals and spaces in the names play no part. Where few are equal, one may be a part of the
    other, as S01 is of bam/S01.sorted.bam.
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
    if 2 * (equal := np.count_nonzero(rows >= 0)) < len(names) <= _MOST_BY_PARTS:
        tried = ((column, _by_parts(names, _texts(column))) for column in annotations.columns)
        other, loose = max(tried, key=lambda each: np.count_nonzero(each[1] >= 0))
        found = int(np.count_nonzero(loose >= 0))
        if found > 2 * equal and 2 * found > min(len(names), annotations.n_rows):
            key, rows = other, loose
    if (rows < 0).all():
        raise NoNameMatches(
            f"{quoted(file_name)} has none of the table's names, such as {all_quoted(names[:3])}; "
            "give it a column with those."
        )
    return key, rows


def _by_parts(names: list[str], theirs: list[str]) -> np.ndarray:
    """Place each name at the one of theirs with which it shares most, if either holds the other."""
    pairs = [*_held(names, theirs), *((size, i, j) for size, j, i in _held(theirs, names))]
    best: dict[int, tuple[int, int]] = {}
    for size, i, j in sorted(set(pairs), reverse=True):
        if best.setdefault(i, (size, j)) != (size, j) and best[i][0] == size:
            best[i] = size, -1  # two suit it as well
    claims = Counter(j for _, j in best.values())
    places = (best.get(i, (0, -1))[1] for i in range(len(names)))
    return np.array([j if claims[j] == 1 else -1 for j in places])


def _held(wholes: list[str], parts: list[str]) -> Iterator[tuple[int, int, int]]:
    """Give the length and both places of each part that is a run of words in a whole."""
    keys = [" ".join(_WORD.findall(part.casefold())) for part in parts]
    copies = Counter(keys)
    # A short number is more likely a replicate's or a lane's than a name.
    places = {k: j for j, k in enumerate(keys) if copies[k] == 1 and (k[2:] or not k.isdigit())}
    for i, whole in enumerate(wholes):
        words = _WORD.findall(whole.casefold())[-_MOST_WORDS:]
        runs = (" ".join(words[a:b]) for a, b in combinations(range(len(words) + 1), 2))
        yield from ((len(run), i, places[run]) for run in runs if run in places)


def annotated(table: Table, annotations: Table, file_name: str) -> Table:
    """Add the annotations' columns, joined by the rows' names."""
    key, rows = matched(table, annotations, file_name)
    names = _texts(table.column(str(table.label)))
    used, others = set(rows.tolist()), [c for c in annotations.columns if c is not key]
    if not others:
        raise UserError(f"{quoted(file_name)} has the names alone, and nothing to add to them.")
    free = unique_names([*table.names, *(column.name for column in others)])[len(table.names) :]
    added = tuple(_taken(column, rows, name) for column, name in zip(others, free, strict=True))
    note = annotations_joined(
        file_name,
        tuple(free),
        tuple(names[i] or f"row {i + 1}" for i in np.flatnonzero(rows < 0)),
        tuple(name for place, name in enumerate(_texts(key)) if name and place not in used),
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
        levels=few_levels(levels),
        is_name=column.is_name,
        na_label=column.na_label,
    )
