"""Putting columns on one scale, and pulling in rows so far out that they would drown the rest."""

from dataclasses import dataclass

import numpy as np

from fir_core._checks import Unfittable
from fir_core._rows import at_most, blocks, median, median_with_gaps, spans
from fir_core._scales import HUGE, QUARTILE, fallback_scale
from fir_core._types import Floats, Indices, Progress

SCALINGS = ("robust", "standard", "none")

_WILD = 1e4
_SAMPLE_CELLS = 100_000
_SAFE_SPREAD = 1e100  # within this factor of 1, squares neither overflow nor vanish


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


@dataclass(frozen=True, eq=False)
class Fence:
    """How far a cell may lie from its column's median before its row counts as wild."""

    medians: Floats
    bound: float

    @classmethod
    def around(cls, values: Floats, rows: Indices) -> "Fence":
        sample = values[at_most(rows, max(1001, _SAMPLE_CELLS // values.shape[1]))]
        columns = np.clip(sample.T, -HUGE, HUGE, order="C")
        medians = median_with_gaps(columns)
        for unsampled in np.flatnonzero(np.isnan(medians)):
            medians[unsampled] = np.nanmedian(values[rows, unsampled])
        reaches = np.fmax.reduce(np.abs(columns - medians[:, None]), axis=0)
        reaches = reaches[reaches > 0]  # else a much-repeated row would make all others wild
        usual = float(median(reaches)) if len(reaches) else 1.0
        if not 1 / _SAFE_SPREAD < usual < _SAFE_SPREAD:
            raise Unfittable(
                f"its values vary by about {usual:.0e}, which is too extreme to square; "
                "use robust scaling, or change their unit"
            )
        return cls(medians, _WILD * usual)

    def wild_rows(self, values: Floats) -> Indices:
        found = [np.empty(0, dtype=np.intp)]
        low, high = self.medians - self.bound, self.medians + self.bound
        for span, block in blocks(values):
            if not (low.max() <= block.min() and block.max() <= high.min()):  # the quick test
                beyond = (block < low) | (block > high)
                found.append(span.start + np.flatnonzero(beyond.any(axis=1)))
        return np.concatenate(found)

    def pull_in(self, values: Floats, rows: Indices) -> None:
        """Move these rows of `values` towards the medians until they touch the bound."""
        offsets = values[rows].clip(-HUGE, HUGE) - self.medians
        reaches = np.fmax.reduce(np.abs(offsets), axis=1, keepdims=True)
        values[rows] = self.medians + offsets / reaches * self.bound
