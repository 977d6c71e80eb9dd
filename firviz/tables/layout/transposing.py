"""Turn a table whose samples lie in columns."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from firviz.tables.raw import CellGrid, RawColumn, Stored
from firviz.tables.text import as_text


def transposed(raws: Sequence[RawColumn]) -> CellGrid:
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
    cells = pa.concat_arrays(chunks).fill_null("")
    starts = np.arange(len(raws)) * length
    columns = [pa.chunked_array([cells.take(starts + place)]) for place in range(length)]
    return CellGrid(columns, np.arange(len(raws)) + 1, stored=stored if stored.any() else None)
