"""From a file to a `Table`."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from firviz.tables.options import Limits, ReadOptions
from firviz.tables.table import Column, Dialect, Table


def read_table(
    source: Path | str | bytes,
    options: ReadOptions = ReadOptions(),  # noqa: B008
    limits: Limits = Limits(),  # noqa: B008
) -> Table:
    import pandas as pd

    data = source if isinstance(source, bytes) else Path(source).read_bytes()
    limits.check_bytes(len(data))
    frame = pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False)
    columns = []
    for name in frame:
        values = pd.to_numeric(frame[name], errors="coerce").to_numpy(float)
        numeric = np.isfinite(values).mean() > 0.5
        cells = pa.chunked_array([pa.array(list(frame[name]), pa.string())])
        distinct = frame[name].nunique()
        columns.append(
            Column(name, name, cells, values if numeric else None,
                   int(np.isnan(values).sum()) if numeric else 0,
                   None if numeric else "text", distinct if 2 <= distinct <= 12 else None)
        )
    texts = [column for column in columns if column.values is None]
    label = max(texts, key=lambda column: len(column.cells.unique())).name if texts else None
    return Table(tuple(columns), Dialect("text", "utf-8", "comma", "point", header_row=1), (), label)


def table_from_array(values: np.ndarray, names: Sequence[str]) -> Table:
    """A table of numbers that the program made itself: every column is used."""
    by_column = np.array(np.transpose(values), dtype=np.float64, order="C")
    columns = tuple(
        Column(name, name, pa.chunked_array([x]), x, int(np.isnan(x).sum()), None, None)
        for name, x in zip(names, by_column, strict=True)
    )
    return Table(columns, Dialect("array"))
