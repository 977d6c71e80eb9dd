"""How the columns go together: robust correlations, and where the classical ones differ."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import at_most
from fir_core.numerics.special import normal_quantile
from firviz.model import Analysis
from firviz.model.spectrum import as_spectrum

MOST_COLUMNS, _MOST_WAVELENGTHS = 36, 24
_SAMPLE_ROWS = 100_000
_LEAST_GAP, _FALSE_ALARM = 0.2, 0.05
_SPREAD = 0.8  # of the gap between the two Fisher transforms in clean rows, times √n


@dataclass(frozen=True)
class Correlations:
    columns: Indices  # among the fitted ones, in the order of the matrices
    robust: Floats
    classical: Floats | None  # None where the model has no rows
    differs: Mask


def correlations(analysis: Analysis) -> Correlations:
    """Correlate the columns of one fit; of very many, those that its components weigh most."""
    fit, p = analysis.fit(), len(analysis.columns)
    bulk, is_curve = fit.detector.bulk, bool(as_spectrum(analysis))
    if is_curve:
        columns = np.unique(np.linspace(0, p - 1, _MOST_WAVELENGTHS).round().astype(np.intp))
    else:
        weights = fit.result.loadings**2 @ fit.result.variances
        columns = np.sort(np.argsort(-weights, kind="stable")[:MOST_COLUMNS])
    factor = bulk.axes[columns] * np.sqrt(bulk.variances)
    robust = _normalised(factor @ factor.T, bulk.column_variances()[columns])
    if not is_curve:
        order = _in_blocks(robust)
        columns, robust = columns[order], robust[np.ix_(order, order)]
    if not (own := analysis.level_fit.own):
        return Correlations(columns, robust, None, np.zeros(robust.shape, dtype=bool))
    rows = at_most(own.prepared.learned_rows, _SAMPLE_ROWS)
    centred = own.prepared.values[np.ix_(rows, columns)]
    centred -= centred.mean(axis=0)
    products = centred.T @ centred
    classical = _normalised(products, products.diagonal())
    gaps = np.abs(np.subtract(*np.arctanh(np.clip([robust, classical], -0.999, 0.999))))
    limit = -normal_quantile(_FALSE_ALARM / max(len(columns) * (len(columns) - 1), 2))
    is_sure = gaps * np.sqrt(len(rows) - 3) > _SPREAD * limit
    differs = is_sure & (np.abs(robust - classical) >= _LEAST_GAP)
    return Correlations(columns, robust, classical, differs)


def _normalised(covariance: Floats, variances: Floats) -> Floats:
    """Turn covariances into correlations. A column that does not vary has 0 with every other."""
    lengths = np.sqrt(np.where(variances > 1e-24 * variances.max(), variances, np.inf))
    matrix = (covariance / lengths / lengths[:, None]).clip(-1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def _in_blocks(matrix: Floats) -> Indices:
    """Order the columns so that those that go together, either way, are neighbours."""
    from scipy.cluster.hierarchy import leaves_list, linkage  # slow to import

    if len(matrix) < 3:
        return np.arange(len(matrix))
    pairs = matrix[np.triu_indices(len(matrix), 1)]
    # A column that falls as its block rises counts a little less, and so goes to the block's end.
    distances = 1 - np.maximum(pairs, -0.8 * pairs)
    order = leaves_list(linkage(distances, "average", optimal_ordering=True))
    strength = np.abs(matrix).sum(axis=1)[order]
    return order if strength @ np.linspace(1, -1, len(order)) >= 0 else order[::-1]
