"""CSV files with planted outliers."""

import io

import pyarrow as pa
from pyarrow import csv

from fir_core import simulate


def simulated_csv(rows: int, columns: int, seed: int = 0) -> bytes:
    """10% of the rows are a far cluster. Cells have four decimals."""
    values = simulate(rows, columns, kind="cluster", seed=seed).X.round(4)
    file = io.BytesIO()
    csv.write_csv(pa.table({f"x{j + 1}": values[:, j] for j in range(columns)}), file)
    return file.getvalue()
