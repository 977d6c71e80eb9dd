"""Putting columns on one scale."""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import blocks, median_with_gaps, spans
from fir_core.numerics.scales import HUGE, QUARTILE, fallback_scale
from fir_core.progress import Progress

SCALINGS = {"robust": "Median and MAD", "standard": "Mean and standard deviation", "none": "None"}

_SAMPLE_CELLS = 100_000


def column_units(
    table: Floats, rows: Indices, scaling: str, progress: Progress
) -> tuple[Floats, Floats]:
    """Each column's offset and scale, from its cells in the given rows."""
    p = table.shape[1]
    offset, scale = np.zeros(p), np.ones(p)
    if scaling == "none":
        return offset, scale
    measure = _median_and_mad if scaling == "robust" else _mean_and_deviation
    for span in spans(p, _SAMPLE_CELLS // len(rows), progress):
        cells = table[:, span] if len(rows) == len(table) else table[rows, span]
        offset[span], scale[span] = measure(np.clip(cells.T, -HUGE, HUGE, order="C"))
    return offset, scale


def _median_and_mad(columns: Floats) -> tuple[Floats, Floats]:
    medians = median_with_gaps(columns)
    mads = median_with_gaps(np.abs(columns - medians[:, None])) / QUARTILE
    for tied in np.flatnonzero(mads == 0):
        mads[tied] = fallback_scale(columns[tied][~np.isnan(columns[tied])])
    return medians, mads


def _mean_and_deviation(columns: Floats) -> tuple[Floats, Floats]:
    medians = median_with_gaps(columns)
    offsets = columns - medians[:, None]
    sizes = np.nanmax(np.abs(offsets), axis=1)
    varying = sizes > 0
    shrunk = offsets[varying] / sizes[varying, None]  # so that no square overflows
    means, deviations = medians, np.ones(len(columns))
    means[varying] += sizes[varying] * np.nanmean(shrunk, axis=1)
    deviations[varying] = sizes[varying] * np.nanstd(shrunk, axis=1, ddof=1)
    return means, deviations


def rescale(table: Floats, offset: Floats, scale: Floats) -> Floats:
    """A new array of (table − offset) / scale, with no infinity."""
    values = np.empty(table.shape)
    with np.errstate(over="ignore"):
        for span, block in blocks(table):
            np.clip((block - offset) / scale, -HUGE, HUGE, out=values[span])
    return values
