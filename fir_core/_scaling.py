"""Putting columns on one scale, and pulling in rows so far out that they would drown the rest."""

from dataclasses import dataclass

import numpy as np

from fir_core._rows import at_most, blocks, median
from fir_core._scales import fallback_scale, mad
from fir_core._types import Floats, Indices, Progress

SCALINGS = ("robust", "standard", "none")

_WILD = 1e4
_SAMPLE_CELLS = 100_000
_HUGE = 1e300  # cells are clipped to this, so that no difference of two overflows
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
    for j in range(p):
        progress(j / p)
        cells = table[:, j][rows]
        offset[j], scale[j] = measure(cells[~np.isnan(cells)].clip(-_HUGE, _HUGE))
    return offset, scale


def _median_and_mad(cells: Floats) -> tuple[float, float]:
    return float(median(cells)), float(mad(cells)) or fallback_scale(cells)


def _mean_and_deviation(cells: Floats) -> tuple[float, float]:
    middle = float(median(cells))
    size = float(np.abs(cells - middle).max())
    if size == 0:
        return middle, 1.0
    shrunk = (cells - middle) / size
    return middle + size * float(shrunk.mean()), size * float(shrunk.std(ddof=1))


def rescale(table: Floats, offset: Floats, scale: Floats) -> Floats:
    """A new array of (table − offset) / scale, with no infinity."""
    values = np.empty(table.shape)
    with np.errstate(over="ignore"):
        for span, block in blocks(table):
            np.clip((block - offset) / scale, -_HUGE, _HUGE, out=values[span])
    return values


@dataclass(frozen=True, eq=False)
class Fence:
    """How far a cell may lie from its column's median before its row counts as wild."""

    medians: Floats
    bound: float

    @classmethod
    def around(cls, values: Floats, rows: Indices) -> "Fence":
        sample = values[at_most(rows, max(1001, _SAMPLE_CELLS // values.shape[1]))]
        columns = np.ascontiguousarray(sample.T).clip(-_HUGE, _HUGE)
        medians = median(columns)
        for j in np.flatnonzero(np.isnan(columns).any(axis=1)):
            cells = columns[j][~np.isnan(columns[j])]
            medians[j] = median(cells) if len(cells) else np.nanmedian(values[rows, j])
        reaches = np.fmax.reduce(np.abs(columns - medians[:, None]), axis=0)
        reaches = reaches[reaches > 0]  # else a much-repeated row would make all others wild
        usual = float(median(reaches)) if len(reaches) else 1.0
        if not 1 / _SAFE_SPREAD < usual < _SAFE_SPREAD:
            raise ValueError(
                f"The values of X vary by about {usual:.0e}, which is too extreme to square. "
                "Use robust scaling, or change their unit."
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
        offsets = values[rows].clip(-_HUGE, _HUGE) - self.medians
        reaches = np.fmax.reduce(np.abs(offsets), axis=1, keepdims=True)
        values[rows] = self.medians + offsets / reaches * self.bound
