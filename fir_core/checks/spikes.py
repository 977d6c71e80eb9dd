"""A spike: up to three points that their neighbours contradict. It hardly moves a distance."""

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
#: By a spike's width, the share of the roughness about it that it must explain.
_NARROW = {1: 0.85, 2: 0.93, 3: 0.95}
_MOST_A_ROW, _BLOCK_CELLS = 3, 500_000


class Spike(NamedTuple):
    row: int
    column: int  #: of its highest point
    height: float
    size: float  #: as `LIMIT`
    flanks: dict[int, float]  #: the heights of its other points, by column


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
                for heights, size in self._in_row(rough[i], limit * noise[i]):
                    row, about = span.start + i, slice(max(min(heights) - 2, 0), max(heights) + 3)
                    if not np.isnan(curves[row, about]).any():
                        top = max(heights, key=lambda j: abs(heights[j]))
                        yield Spike(row, top, heights.pop(top), size / noise[i], heights)

    def _in_row(self, rough: Floats, limit: float) -> Iterator[tuple[dict[int, float], float]]:
        """Give each spike's heights by column, and its size."""
        for _ in range(_MOST_A_ROW):
            single = self._likeliest(rough, 1, limit, 0)
            # At an end, several points would explain any bend. So one must nearly do it alone.
            edge = 0 if single[0] else _REACH // 2
            fits = single, *(self._likeliest(rough, width, limit, edge) for width in (2, 3))
            # Each further point must explain as much as a spike of its own would.
            found = [(gain - len(own) * limit**2, own, size) for gain, own, size in fits if gain]
            if not found:
                return
            _, heights, size = max(found, key=lambda each: each[0])
            spike = np.zeros(len(rough) + _REACH)
            spike[list(heights)] = list(heights.values())
            rough = rough - np.diff(spike, _REACH) / self.spreads
            yield heights, size

    def _likeliest(
        self, rough: Floats, width: int, limit: float, edge: int
    ) -> tuple[float, dict[int, float], float]:
        """Fit a spike of one width everywhere. Give the best's gain or 0, its heights and size."""
        p, offsets = len(rough) + _REACH, np.arange(width)
        starts = np.arange(edge, p - width + 1 - edge)
        columns, padded = starts[:, None] + offsets, np.pad(_PATTERN, (0, width))
        overlaps = np.array(
            [np.convolve(self.spreads**-2.0, _PATTERN * padded[d:][: _REACH + 1]) for d in offsets]
        )
        first = np.minimum(columns[:, :, None], columns[:, None, :])
        normal = overlaps[np.abs(offsets[:, None] - offsets), first]
        pulls = np.convolve(rough / self.spreads, _PATTERN)[columns]
        heights = np.linalg.solve(normal, pulls[..., None])[..., 0]
        explained = (heights * pulls).sum(axis=1)
        wide = np.pad(np.abs(rough), _REACH + 2)
        around = (sliding_window_view(wide, 2 * _REACH + width)[starts] ** 2).sum(axis=1)
        peaks = sliding_window_view(wide[2:], _REACH + width)[starts].max(axis=1)
        is_one_way = np.abs(np.sign(heights).sum(axis=1)) == width
        explained[(explained < _NARROW[width] * around) | (peaks <= limit) | ~is_one_way] = 0
        j = int(explained.argmax())
        best = dict(zip(columns[j].tolist(), heights[j].tolist(), strict=True))
        return float(explained[j]), best, float(peaks[j])


def can_find_spikes(p: int) -> bool:
    return p >= 3 * _REACH


def _differences(curves: Floats) -> Floats:
    return np.diff(curves.clip(-HUGE / 16, HUGE / 16), _REACH, axis=1)
