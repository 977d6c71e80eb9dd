"""Putting columns on one scale."""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import each_block, median_with_gaps, spans
from fir_core.numerics.scales import HUGE, QUARTILE, fallback_scale
from fir_core.numerics.threads import threaded_map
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

    def of_columns(span: slice) -> None:
        cells = table[:, span] if len(rows) == len(table) else table[rows, span]
        offset[span], scale[span] = measure(np.clip(cells.T, -HUGE, HUGE, order="C"))

    some = spans(p, _SAMPLE_CELLS // len(rows), progress)
    list(threaded_map(of_columns, some, len(rows) * p > 4 * _SAMPLE_CELLS))
    return offset, scale


def _median_and_mad(columns: Floats) -> tuple[Floats, Floats]:
    """The columns are overwritten, by their distances from the medians."""
    medians = median_with_gaps(columns, shuffle=True)
    columns -= medians[:, None]
    mads = median_with_gaps(np.abs(columns, out=columns), shuffle=True) / QUARTILE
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
    """A new array of (table − offset) / scale, row by row, with no infinity."""
    values = np.empty(table.shape)

    def of_block(span: slice, block: Floats) -> None:
        own = block - offset
        values[span] = np.clip(np.divide(own, scale, out=own), -HUGE, HUGE, out=own)

    with np.errstate(over="ignore"):
        each_block(of_block, table)
    return values
