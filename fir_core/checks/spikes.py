"""A spike: up to three points that their neighbours contradict. It hardly moves a distance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import median_with_gaps, spans
from fir_core.numerics.scales import HUGE, QUARTILE

LIMIT = 10.0  # in a wavelength's usual roughness
_PATTERN = np.array([1.0, -4, 6, -4, 1])  # what a spike of 1 adds to the fourth differences
_REACH = len(_PATTERN) - 1
#: By a spike's width, the share of the roughness about it that it must explain.
_NARROW = {1: 0.85, 2: 0.93, 3: 0.95}
_MOST_A_ROW, _BLOCK_CELLS = 3, 500_000
_BESIDE = 10  # points about a spike, which must lie on a cubic if it is to be mended
_BENT = 2.0  # times the distance from such a cubic that four in five stretches of the curve keep
_TRACE = 0.04  # of a spike's height, which may be left beside it


class Spike(NamedTuple):
    row: int
    column: int  #: of its highest point
    size: float  #: as `LIMIT`
    heights: dict[int, float]  #: by column; none where it is a step, or too wide to be mended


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

    def at(self, nearest: Indices) -> "SpikeModel":
        """Give the model for a like grid. `nearest` has our column for each of its points."""
        middles = (nearest[2:-2] - 2).clip(0, len(self.usual) - 1)
        return SpikeModel(self.usual[middles], self.spreads[middles])

    def find(self, curves: Floats, limit: float = LIMIT) -> Iterator[Spike]:
        for span in spans(len(curves), _BLOCK_CELLS // curves.shape[1]):
            rough = np.nan_to_num((_differences(curves[span]) - self.usual) / self.spreads)
            rough = rough.clip(-1e100, 1e100)
            # A curve that is noisy all along has no spikes.
            noise = np.maximum(np.median(np.abs(rough), axis=1) / QUARTILE, 1)
            for i in np.flatnonzero(np.abs(rough).max(axis=1) > limit * noise).tolist():
                row, found = span.start + i, list[Spike]()
                for heights, size in self._in_row(rough[i], limit * noise[i]):
                    about = slice(max(min(heights) - 2, 0), max(heights) + 3)
                    is_new = all(abs(min(heights) - each.column) > _REACH for each in found)
                    if is_new and not np.isnan(curves[row, about]).any():
                        own = self._borne_out(rough[i], heights, limit * noise[i])
                        top = max((own or heights).items(), key=lambda each: abs(each[1]))[0]
                        found.append(Spike(row, top, size / noise[i], own))
                # What looks like a spike may be where the curve jumps back.
                yield from [each for each in found if not each.heights][:1] or found

    def _borne_out(
        self, rough: Floats, heights: dict[int, float], limit: float
    ) -> dict[int, float]:
        """Give the points without which the curve is smooth: these, some at that place, or none.

        In fourth differences, the edge of a wide spike looks much like a narrow one beside it.
        """
        if self._is_step(rough, heights):
            return {}
        first, last, p = min(heights), max(heights), len(rough) + _REACH
        is_inner, about = first >= _REACH and last < p - _REACH, slice(first - _REACH, last + 1)
        rest = (rough - self._roughness(heights))[about]
        if is_inner and np.abs(rest).max() < min(limit / 2, np.abs(rough[about]).max() / 10):
            return heights  # however the curve bends there
        differences, bend = rough * self.spreads, self._usual_bend(rough, first)
        for width in range(len(heights), max(_NARROW) + 1):
            found = []
            for start in range(max(first - width + 1, 0), min(last, p - width) + 1):
                low = max(min(start - _BESIDE // 2, p - width - _BESIDE), 0)
                columns = np.arange(low, min(low + width + _BESIDE, p))
                inside, span = (columns >= start) & (columns < start + width), columns[:-_REACH]
                off = _off_cubic(differences[span], ~inside)
                room = _BENT * bend * self.spreads[span].mean() + _TRACE * np.abs(off).max()
                own = dict(zip(columns[inside].tolist(), off[inside].tolist(), strict=True))
                # Other points must plainly be off, and the same way.
                is_plain = (off[inside] * np.sign(heights[first]) > 2 * room).all()
                if own.keys() == heights.keys():
                    own, is_plain = heights if is_inner or width == 1 else own, True
                if is_plain and (left := float(np.linalg.norm(off[~inside]))) <= room:
                    found.append((left, own))
            if found:
                return min(found, key=lambda each: each[0])[1]
        return {}

    def _usual_bend(self, rough: Floats, column: int) -> float:
        """Measure, in `spreads`, how far the curve lies from a cubic away from that column."""
        length = _BESIDE - _REACH
        stretches = sliding_window_view(rough * self.spreads, length)
        bends = np.linalg.norm(_off_cubic(stretches, np.ones(_BESIDE, dtype=bool)), axis=1)
        bends /= sliding_window_view(self.spreads, length).mean(axis=1)
        apart = np.abs(np.arange(len(bends)) + _BESIDE // 2 - column) > _BESIDE // 2 + 2
        bends = bends[apart] if apart.any() else bends
        return float(min(np.quantile(bends, 0.8), 3 * np.median(bends)))

    def _is_step(self, rough: Floats, heights: dict[int, float]) -> bool:
        """Tell whether a step explains more. One near an end is the same as a spike there."""
        p = len(rough) + _REACH
        places = np.arange(max(min(heights) - 1, _REACH), min(max(heights) + 3, p - _REACH + 1))
        steps = np.diff((np.arange(p) >= places[:, None]) * 1.0, _REACH) / self.spreads
        gains = (steps @ rough) ** 2 / (steps**2).sum(axis=1)
        return bool((gains > self._roughness(heights) @ rough).any())

    def _roughness(self, heights: dict[int, float]) -> Floats:
        spike = np.zeros(len(self.spreads) + _REACH)
        spike[list(heights)] = list(heights.values())
        return np.diff(spike, _REACH) / self.spreads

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
            rough = rough - self._roughness(heights)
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


def _off_cubic(differences: Floats, fitted: Mask) -> Floats:
    """Undo fourth differences, and give each point's distance from the `fitted` ones' cubic."""
    points = differences
    for _ in range(_REACH):
        points = np.insert(points.cumsum(axis=-1), 0, 0, axis=-1)
    powers = np.vander(np.linspace(-1, 1, len(fitted)), _REACH)
    return points - points[..., fitted] @ (powers @ np.linalg.pinv(powers[fitted])).T
