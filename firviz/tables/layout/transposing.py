"""Turn a table whose samples lie in columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np
import pyarrow as pa

from firviz.settings import ReadOptions
from firviz.tables.layout.body import Layout, find_layout
from firviz.tables.layout.footer import NumberReader
from firviz.tables.notes import DescriptionsSkipped, Lines
from firviz.tables.patterns import CellKind, kind_of
from firviz.tables.raw import CellGrid, RawColumn, Stored, sample_of
from firviz.tables.text import as_text


def transposed(raws: Sequence[RawColumn], options: ReadOptions, numbers_in: NumberReader) -> Layout:
    # A frame's index is stored last, and names the columns that its rows become.
    raws = sorted(raws, key=lambda raw: not raw.is_index)
    names = raws[0] if raws[0].is_index else None
    skipped: list[RawColumn] = []
    if not options.first_rules:
        skipped = [*takewhile(_is_words, raws), *takewhile(_is_words, raws[:0:-1])]
        names = names or next(filter(_is_distinct, skipped), None)
        skipped = [raw for raw in skipped if raw is not names] if names else []
        rest = [raw for raw in raws if raw is not names and not any(raw is s for s in skipped)]
        raws, skipped = ([names, *rest], skipped) if names and rest else (raws, [])
    grid = _turned(raws)
    header_row = int(grid.lines[0]) if names is raws[0] else None
    layout = find_layout(grid, ReadOptions(header_row=header_row, rules=options.rules), numbers_in)
    notes = [note for note in layout.notes if getattr(note, "what", "") != "all above"]
    if skipped:
        lines = Lines("column", tuple(sorted(r.origin.across for r in skipped if r.origin)))
        notes.insert(0, DescriptionsSkipped(lines, tuple(r.header for r in skipped if r.header)))
    return replace(layout, notes=notes)


def looks_transposed(numbers: Sequence[np.ndarray]) -> bool:
    """More columns than rows, and rows that differ in level where the columns do not."""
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


def _turned(raws: Sequence[RawColumn]) -> CellGrid:
    """A grid with a row for each column, and the headers, if any, down its first column."""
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
