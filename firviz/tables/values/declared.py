"""Act on what a statistics file declares: codes for a missing value, and labels for values."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from fir_core.notes import Note
from firviz.tables.notes import declared_gaps, labels_shown
from firviz.tables.raw import Codebook, Holds, RawColumn


def with_declared_codes(raws: Sequence[RawColumn], notes: list[Note]) -> list[RawColumn]:
    sharing = Counter(tuple(raw.codebook.labels.items()) for raw in raws if raw.codebook)
    columns, gaps, labelled = [], {}, []
    for raw in raws:
        if book := raw.codebook:
            cells = book.without_gaps(raw.cells)
            if count := cells.null_count - raw.cells.null_count:
                gaps[raw.header] = count
            raw = replace(raw, cells=cells)
            if _names_classes(cells, book, is_shared=sharing[tuple(book.labels.items())] > 1):
                codes = pc.unique(cells.drop_null())
                labels = pa.array(
                    [str(book.labels[code]) for code in codes.to_pylist()], pa.string()
                )
                raw = replace(raw, cells=labels.take(pc.index_in(cells, codes)), holds=Holds.TEXT)
                labelled.append(raw.header)
        columns.append(raw)
    if gaps:
        notes.append(declared_gaps(tuple(gaps), sum(gaps.values())))
    if labelled:
        notes.append(labels_shown(tuple(labelled)))
    return columns


def _names_classes(cells: pa.ChunkedArray, book: Codebook, is_shared: bool) -> bool:
    """Whether every value has a label, and the labels are classes rather than ratings."""
    values = pc.unique(cells.drop_null()).to_pylist()
    if not values or not all(value in book.labels for value in values):
        return False
    is_rating = len(values) > 3 and (book.measure == "ordinal" or is_shared)
    return not is_rating
