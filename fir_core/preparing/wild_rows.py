"""Pulling in rows so far out that they would drown the rest."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.notes import Note, rows_pulled_in
from fir_core.numerics.rows import at_most, blocks, median, median_with_gaps
from fir_core.numerics.scales import HUGE
from fir_core.validation import Unfittable, writable

_WILD = 1e4
_SAMPLE_CELLS = 100_000
_SAFE_SPREAD = 1e100  # within this factor of 1, squares neither overflow nor vanish


@dataclass(frozen=True, eq=False)
class Clipper:
    """How far a cell may lie from its column's median before its row counts as wild."""

    medians: Floats
    bound: float

    @classmethod
    def around(cls, values: Floats, rows: Indices) -> "Clipper":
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

    def enclose(self, values: Floats, judged: Mask) -> tuple[Floats, list[Note]]:
        """The values with each wild row moved towards the medians until it touches the bound."""
        wild = self._wild_rows(values)
        if len(wild):
            values = writable(values)
            offsets = values[wild].clip(-HUGE, HUGE) - self.medians
            reaches = np.fmax.reduce(np.abs(offsets), axis=1, keepdims=True)
            values[wild] = self.medians + offsets / reaches * self.bound
        return values, [rows_pulled_in(wild[judged[wild]], "Row")] if judged[wild].any() else []

    def _wild_rows(self, values: Floats) -> Indices:
        found = [np.empty(0, dtype=np.intp)]
        low, high = self.medians - self.bound, self.medians + self.bound
        for span, block in blocks(values):
            if not (low.max() <= block.min() and block.max() <= high.min()):  # the quick test
                beyond = (block < low) | (block > high)
                found.append(span.start + np.flatnonzero(beyond.any(axis=1)))
        return np.concatenate(found)
