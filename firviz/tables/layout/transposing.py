"""Turn a table whose samples lie in columns."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pyarrow as pa

from fir_core.notes import Note
from firviz.tables.notes import Lines, descriptions_skipped
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid, RawColumn, Stored, sample_of
from firviz.tables.text import as_text


def columns_to_turn(raws: Sequence[RawColumn]) -> tuple[list[int], bool]:
    """Return the places of the columns that become rows, and whether the first holds the names.

    Other columns of words at either end describe the variables, and are left out.
    """
    order = index_first(raws)

    def words(places: Sequence[int]) -> list[int]:
        return list(takewhile(lambda at: _is_words(raws[at]), places))

    ends = [*words(order), *words(order[:0:-1])]
    distinct = (at for at in ends if _is_distinct(raws[at]))
    names = order[0] if raws[order[0]].is_index else next(distinct, None)
    rest = [at for at in order if at != names and at not in ends]
    return ([names, *rest], True) if names is not None and rest else (order, names == order[0])


def index_first(raws: Sequence[RawColumn]) -> list[int]:
    """Return the columns' places, with a frame's index first: it is stored last."""
    return sorted(range(len(raws)), key=lambda at: not raws[at].is_index)


def notes_on_skipped(raws: Sequence[RawColumn], turned: Sequence[int]) -> list[Note]:
    """Note the columns that did not become rows."""
    if not (skipped := [raws[at] for at in sorted({*range(len(raws))} - {*turned})]):
        return []
    lines = Lines("column", tuple(raw.origin.across for raw in skipped if raw.origin))
    return [descriptions_skipped(lines, tuple(raw.header for raw in skipped if raw.header))]


def looks_transposed(numbers: Sequence[np.ndarray]) -> bool:
    """Whether there are more columns than rows, and the rows differ in level as variables do."""
    if not numbers or not 2 < len(numbers[0]) < len(numbers):
        return False
    cells = np.column_stack(numbers[:: 1 + len(numbers) // 50])[:100]
    ranks = np.where(
        np.isnan(cells), np.nan, cells.argsort(axis=None).argsort().reshape(cells.shape)
    )
    ranks = np.nan_to_num(ranks, nan=np.count_nonzero(~np.isnan(cells)) / 2)
    return bool(ranks.mean(axis=1).var() > 0.8 * ranks.var())


def _is_words(raw: RawColumn) -> bool:
    if not pa.types.is_string(raw.cells.type):
        return False
    kinds = [kind_of(cell or "") for cell in sample_of(raw.cells, 50)]
    return kinds.count(CellKind.TEXT) > kinds.count(CellKind.NUMBER) + kinds.count(
        CellKind.QUANTITY
    )


def _is_distinct(raw: RawColumn) -> bool:
    cells = raw.cells[:1000].to_pylist()
    return len(set(cells) - {"", None}) > 0.9 * len(cells)


def turned_grid(raws: Sequence[RawColumn]) -> CellGrid:
    """Make a grid with a row for each column, and the headers, if any, down its first column."""
    has_header = any(raw.header for raw in raws)
    length = len(raws[0].cells) + has_header
    stored = np.zeros((len(raws), length), np.int8)
    chunks = []
    for row, raw in zip(stored, raws, strict=True):
        if raw.stored is not None:
            row[has_header:] = raw.stored
        elif raw.has_number_type and not raw.holds:
            row[has_header:] = Stored.NUMBER * raw.cells.is_valid().to_numpy()
        if has_header:
            chunks.append(pa.array([raw.header]))
        chunks.append(as_text(raw.cells))
    by_row = np.arange(len(raws) * length).reshape(len(raws), length).T.ravel()
    cells = pa.concat_arrays(chunks).fill_null("").take(by_row)
    columns = [pa.chunked_array([cells.slice(at * len(raws), len(raws))]) for at in range(length)]
    places = np.array([raw.origin.across if raw.origin else 0 for raw in raws])
    is_ordered = bool(np.all(np.diff(places, prepend=0) > 0))
    lines = raws[0].of_rows(range(len(raws[0].cells))).numbers
    return CellGrid(
        columns,
        places if is_ordered else np.arange(len(raws)) + 1,
        stored=stored if stored.any() else None,
        noun="column",
        across=(max(1, lines[0] - 1),) * has_header + lines,
    )
