"""CSV files with planted outliers."""

import io

import numpy as np
import pyarrow as pa
from pyarrow import csv

from fir_core import simulate


def simulated_csv(rows: int, columns: int, seed: int = 0) -> bytes:
    """10% of the rows are a far cluster. Cells have four decimals."""
    values = simulate(rows, columns, kind="cluster", seed=seed).X.round(4)
    return _csv({f"x{j + 1}": values[:, j] for j in range(columns)})


def csv_with_slips(rows: int, columns: int, gaps: float = 0) -> bytes:
    """Correlated measurements with four decimals. 0.05% of the cells are ten times too large."""
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(rows, 3)) @ rng.normal(size=(3, columns))
    values = (50 + 3 * factors + 2 * rng.normal(size=(rows, columns))).round(4)
    is_wrong = rng.random(values.shape) < 0.0005
    values[is_wrong] = (10 * values[is_wrong]).round(3)
    is_gap = rng.random(values.shape) < gaps
    return _csv({f"x{j + 1}": pa.array(values[:, j], mask=is_gap[:, j]) for j in range(columns)})


def simulated_counts(genes: int, samples: int, seed: int = 0) -> bytes:
    """Negative binomial counts of two conditions, genes in rows. Every 40th sample is noisy."""
    rng = np.random.default_rng(seed)
    means = np.exp(rng.normal(3, 2.5, genes))
    effect = np.exp(rng.normal(0, 1, genes) * (rng.random(genes) < 0.1))
    columns = {"gene_id": np.array([f"ENSG{i:011d}" for i in range(genes)])}
    for j in range(samples):
        shape = 4 if j % 40 == 7 else 25
        own = means * effect ** (j % 2) * rng.uniform(0.6, 1.6) * rng.gamma(shape, 1 / shape, genes)
        columns[f"{('control', 'treated')[j % 2]}_{j + 1:03d}"] = rng.poisson(own)
    return _csv(columns)


def _csv(columns: dict[str, np.ndarray | pa.Array]) -> bytes:
    csv.write_csv(pa.table(columns), file := io.BytesIO())
    return file.getvalue()
