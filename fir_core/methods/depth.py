"""Projection depth (Zuo and Serfling, 2000): the paper's equation 1."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import (
    median,
    representative,
    smallest,
    smallest_screened,
    spans,
    squared_norms,
)
from fir_core.numerics.threads import threaded_map
from fir_core.progress import Progress, part, silent

Singles = NDArray[np.float32]

_SAMPLE_ROWS = 2501  # medians and MADs come from at most this many rows
_BLOCK_ROWS = 1024
_BLOCK_CELLS = 64_000
_SHARED_FROM = 40_000_000  # multiplications
_KEPT_UP_TO = 100  # columns; the directions of more take megabytes
_ZERO_MAD = 1e-6  # of the largest MAD: the limit of single precision


@dataclass(frozen=True, eq=False)
class Depth:
    """Measures how deep a point lies in a cloud.

    Single precision is enough for a ranking, once the bulk is near 0 and of size 1.
    """

    center: Floats
    unit: float
    rulers: Singles  #: a row (u, −med) / MAD for each direction u: times (z, 1) it is z's reading

    @classmethod
    def within(cls, cloud: Floats, seed: int, progress: Progress = silent) -> "Depth":
        """Draw directions in the axes of a centred cloud, and take its median and MAD on each."""
        sample = representative(cloud, _SAMPLE_ROWS)
        center = median(sample.T)
        unit = float(median(np.abs(sample - center).max(axis=1)))
        if unit == 0:  # most points coincide, so every MAD is zero: measure along the axes
            p = len(center)
            return cls(center, np.abs(cloud - center).mean() or 1, np.eye(p, p + 1, dtype="f"))
        # An axis's sign is arbitrary. Following the skew makes the result the same in any frame.
        relative = sample / unit
        skew = np.einsum("ij,ij->j", relative * relative, relative)
        directions = random_directions(len(center), seed) * np.where(skew < 0, -1, 1)
        rulers = _rulers(directions.astype(np.float32), _singles(sample, center, unit), progress)
        return cls(center, unit, rulers)

    def of(self, points: Floats, progress: Progress = silent) -> Floats:
        return 1 / (1 + self._outlyingness(points, self.rulers, progress))

    def deepest(self, points: Floats, count: int, progress: Progress = silent) -> Indices:
        """The sorted positions of the `count` deepest points."""
        if len(points) <= _SAMPLE_ROWS or 4 * count > len(points):
            return smallest(self._outlyingness(points, self.rulers, progress), count)
        # The tenth of the directions with the least MAD give a lower bound that rules out most.
        finest = smallest(-squared_norms(self.rulers[:, :-1]), len(self.rulers) // 10 + 1)
        bounds = self._outlyingness(points, self.rulers[finest], part(progress, 0, 0.5))

        def measure(rows: Indices) -> Floats:
            return self._outlyingness(points, self.rulers, part(progress, 0.5, 0.5), rows)

        return smallest_screened(bounds, measure, count)[0]

    def _outlyingness(
        self, points: Floats, rulers: Singles, progress: Progress, rows: Indices | None = None
    ) -> Floats:
        """The largest |u·z − med| / MAD of each point z, or of those in `rows`."""
        largest = np.zeros(len(points if rows is None else rows), dtype=np.float32)

        def of_block(span: slice) -> None:
            block = points[span] if rows is None else points.take(rows[span], axis=0)
            singles = _singles(block, self.center, self.unit)
            for some in spans(len(rulers), 4 * _BLOCK_CELLS // singles.shape[1]):
                readings = rulers[some] @ singles
                np.abs(readings, out=readings)
                np.maximum(largest[span], readings.max(axis=0), out=largest[span])

        is_large = len(largest) * rulers.size >= _SHARED_FROM
        # Fewer rulers take more rows at a time, or the threads would wait for one another.
        size = max(_BLOCK_ROWS, 4 * _BLOCK_CELLS // len(rulers))
        list(threaded_map(of_block, spans(len(largest), size, progress), is_large))
        return largest.astype(np.float64)


def direction_count(p: int) -> int:
    return max(500, 10 * p)


def random_directions(p: int, seed: int) -> Floats:
    """Unit vectors, uniform on the sphere, one a row."""
    return (_kept_directions if p <= _KEPT_UP_TO else _directions)(p, seed)


def _directions(p: int, seed: int) -> Floats:
    directions = np.random.default_rng(seed).standard_normal((direction_count(p), p))
    directions /= np.sqrt(squared_norms(directions))[:, None]
    directions.flags.writeable = False
    return directions


_kept_directions = lru_cache(maxsize=8)(_directions)


def _singles(points: Floats, center: Floats, unit: float) -> Singles:
    """Standardised points as columns, over a row of ones that lets a product subtract too."""
    singles = np.ones((len(points), points.shape[1] + 1), dtype=np.float32)
    np.multiply(points - center, 1 / unit, out=singles[:, :-1])
    return singles.T


def _rulers(directions: Singles, sample: Singles, progress: Progress) -> Singles:
    medians, mads = np.empty((2, len(directions)), dtype=np.float32)

    def of_block(span: slice) -> None:
        projected = directions[span] @ sample[:-1]
        medians[span] = median(projected, shuffle=True)
        projected -= medians[span, None]
        mads[span] = median(np.abs(projected, out=projected), shuffle=True)

    some = spans(len(directions), _BLOCK_CELLS // sample.shape[1], progress)
    list(threaded_map(of_block, some, len(directions) * sample.shape[1] > 16 * _BLOCK_CELLS))
    usable = mads > _ZERO_MAD * mads.max()
    return np.column_stack([directions, -medians])[usable] / mads[usable, None]
