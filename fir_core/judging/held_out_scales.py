"""A row helps to set the columns' scales, too. Over many columns that adds up."""

import numpy as np

from fir_core.arrays import Floats
from fir_core.methods.model import RobustEstimate
from fir_core.numerics.rows import median
from fir_core.preparing.prepared import Prepared

_SAMPLE_CELLS, _LEAST_COLUMNS = 50_000, 20
_MOST_STRETCH = 10


def stretch(prepared: Prepared, bulk: RobustEstimate, scores: Floats) -> Floats:
    """How much longer each fitted row's residual would be, had the others alone set the scales."""
    rows, scaling = prepared.fit_rows, prepared.preparation.scaling
    if scaling == "none":
        return np.ones(len(rows))
    step = 1 + len(bulk.center) // max(_SAMPLE_CELLS // len(rows), _LEAST_COLUMNS)
    centred = prepared.values[rows, ::step] - bulk.center[::step]
    spreads = _mads if scaling == "robust" else _deviations
    whole, without = spreads(np.ascontiguousarray(centred.T))
    ratios = np.ones(without.shape)
    np.divide(whole, without, out=ratios, where=(whole > 0) & (without * _MOST_STRETCH > whole))
    residuals = centred - scores[rows] @ bulk.axes[::step, : scores.shape[1]].T
    # A row that lies on the components has no residual, and its own cells stand in.
    weights = residuals**2 + 1e-20 * centred**2 + 1e-100
    return np.sqrt(np.vecdot(weights, ratios.T**2) / weights.sum(axis=1))


def _deviations(columns: Floats) -> tuple[Floats, Floats]:
    """Each column's standard deviation, and the same without each of its cells."""
    n = columns.shape[1]
    squares = (columns - columns.mean(axis=1, keepdims=True)) ** 2
    total = squares.sum(axis=1, keepdims=True)
    return np.sqrt(total / (n - 1)), np.sqrt(np.maximum(total - n / (n - 1) * squares, 0) / (n - 2))


def _mads(columns: Floats) -> tuple[Floats, Floats]:
    """Each column's median absolute deviation, and the same without each of its cells."""
    middle, centres = median(columns)[:, None], _medians_without(columns)
    low, high = centres.min(axis=1, keepdims=True), centres.max(axis=1, keepdims=True)
    without = np.empty(columns.shape)
    # Without one cell, a median takes one of three values.
    between = np.where((centres > low) & (centres < high), centres, low).max(axis=1, keepdims=True)
    for centre in (low, between, high):
        np.copyto(without, _medians_without(np.abs(columns - centre)), where=centres == centre)
    return median(np.abs(columns - middle))[:, None], without


def _medians_without(columns: Floats) -> Floats:
    """For each cell, the median of the others in its column."""
    n, ordered = columns.shape[1], np.sort(columns, axis=1)
    lower, upper = (
        np.where(columns > ordered[:, [place]], ordered[:, [place]], ordered[:, [place + 1]])
        for place in ((n - 2) // 2, (n - 1) // 2)
    )
    return (lower + upper) / 2
