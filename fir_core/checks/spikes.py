"""A spike: one point of a curve that its neighbours contradict. It hardly moves a distance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fir_core.arrays import Floats
from fir_core.numerics.rows import median_with_gaps, spans
from fir_core.numerics.scales import HUGE, QUARTILE

LIMIT = 10.0  # in a wavelength's usual roughness
_PATTERN = np.array([1.0, -4, 6, -4, 1])  # what a spike of 1 adds to the fourth differences
_REACH = len(_PATTERN) - 1
_NARROW = 0.85  # the share of the roughness about it that one point must explain
_MOST_A_ROW, _BLOCK_CELLS = 3, 500_000


class Spike(NamedTuple):
    row: int
    column: int
    height: float
    size: float  #: as `LIMIT`


@dataclass(frozen=True, eq=False)
class SpikeModel:
    """Fourth differences leave next to nothing of a band, however high, and all of a spike."""

    usual: Floats  #: (p − 4)
    spreads: Floats  #: (p − 4)

    @classmethod
    def learn(cls, curves: Floats) -> "SpikeModel":
        differences = _differences(curves).T
        usual = np.nan_to_num(median_with_gaps(differences))
        spreads = np.nan_to_num(median_with_gaps(np.abs(differences - usual[:, None]))) / QUARTILE
        # Few rows, or coarse rounding, leave some wavelengths far too smooth by chance.
        window = sliding_window_view(np.pad(spreads, _REACH, "edge"), 9)
        slope = np.median(np.nan_to_num(np.abs(np.diff(curves.clip(-HUGE / 2, HUGE / 2)))))
        floor = max(np.median(spreads) / 4, slope / 1e3)
        return cls(usual, np.maximum(np.maximum(spreads, np.median(window, axis=1)), floor or 1))

    def find(self, curves: Floats, limit: float = LIMIT) -> Iterator[Spike]:
        for span in spans(len(curves), _BLOCK_CELLS // curves.shape[1]):
            rough = np.nan_to_num((_differences(curves[span]) - self.usual) / self.spreads)
            rough = rough.clip(-1e100, 1e100)
            # A curve that is noisy all along has no spikes.
            noise = np.maximum(np.median(np.abs(rough), axis=1) / QUARTILE, 1)
            for i in np.flatnonzero(np.abs(rough).max(axis=1) > limit * noise).tolist():
                for column, height, size in self._in_row(rough[i], limit * noise[i]):
                    if not np.isnan(curves[span.start + i, max(column - 2, 0) : column + 3]).any():
                        yield Spike(span.start + i, column, height, size / noise[i])

    def _in_row(self, rough: Floats, limit: float) -> Iterator[tuple[int, float, float]]:
        weights = np.convolve(self.spreads**-2.0, _PATTERN**2)
        for _ in range(_MOST_A_ROW):
            heights = np.convolve(rough / self.spreads, _PATTERN) / weights
            explained = heights**2 * weights
            around = np.convolve(rough**2, np.ones(2 * _REACH + 1))[_REACH // 2 : -(_REACH // 2)]
            peaks = sliding_window_view(np.pad(np.abs(rough), _REACH), len(_PATTERN)).max(axis=1)
            explained[(explained < _NARROW * around) | (peaks <= limit)] = 0
            if not explained[j := int(explained.argmax())]:
                return
            yield j, float(heights[j]), float(peaks[j])
            spike = heights[j] * np.eye(1, len(heights), j)[0]
            rough = rough - np.diff(spike, _REACH) / self.spreads


def can_find_spikes(p: int) -> bool:
    return p >= 3 * _REACH


def _differences(curves: Floats) -> Floats:
    return np.diff(curves.clip(-HUGE / 16, HUGE / 16), _REACH, axis=1)
