"""Classical PCA of a set of rows, whole or batch by batch. Every estimator is built on it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fir_core._rows import blocks, squared_norms
from fir_core._types import Floats, Indices, Progress, silent, stage

#: A singular value under this share of the largest is zero.
RANK_TOLERANCE = 1e-10
#: A distance under this share of the largest standard deviation is zero.
PLANE_TOLERANCE = 1e-8
# While its eigenvalues are within this ratio, a scatter matrix gives them to nine digits.
_WELL_CONDITIONED = 1e-7


@dataclass(frozen=True, eq=False)
class PCA:
    """The mean (p), axes (p × r) and non-zero singular values (r) of `count` rows."""

    count: int
    mean: Floats
    axes: Floats
    singular_values: Floats

    @property
    def rank(self) -> int:
        return len(self.singular_values)

    @property
    def spreads(self) -> Floats:
        """The standard deviation along each axis."""
        return self.singular_values / np.sqrt(self.count - 1)

    def covariance(self) -> Floats:
        factor = self.axes * self.spreads
        return factor @ factor.T

    def leading(self, count: int) -> "PCA":
        axes = np.ascontiguousarray(self.axes[:, :count])
        return replace(self, axes=axes, singular_values=self.singular_values[:count])

    def flipped(self, agreement: Floats) -> "PCA":
        """Reverse the axes whose `agreement` is negative."""
        return replace(self, axes=self.axes * np.where(agreement < 0, -1.0, 1.0))

    def scores(
        self, table: Floats, rows: Indices | None = None, progress: Progress = silent
    ) -> Floats:
        scores = np.empty((len(table if rows is None else rows), self.rank))
        for span, block in blocks(table, rows, progress):
            np.matmul(block - self.mean, self.axes, out=scores[span])
        return scores

    def squared_distances(self, points: Floats, progress: Progress = silent) -> Floats:
        """Squared Mahalanobis distances; infinite for a point off the plane that the rows span."""
        distances = np.empty(len(points))
        whitener = (self.axes / self.spreads).T
        shift = whitener @ self.mean[:, None]
        for span, block in blocks(points, progress=progress):
            whitened = whitener @ block.T
            whitened -= shift
            np.einsum("ij,ij->j", whitened, whitened, out=distances[span])
            if self.rank < len(self.mean):
                distances[span][self._off_plane(block)] = np.inf
        return distances

    def _off_plane(self, points: Floats) -> Indices:
        centred = points - self.mean
        rest = squared_norms(centred - centred @ self.axes @ self.axes.T)
        return np.flatnonzero(rest > (PLANE_TOLERANCE * self.spreads.max(initial=0)) ** 2)

    def updated(self, batch: Floats) -> "PCA":
        """Incremental PCA (Ross, Lim, Lin and Yang, 2008), keeping every component."""
        count = self.count + len(batch)
        centred = batch - self.mean
        shift = np.ones(len(batch)) @ centred / len(batch)
        centred -= shift
        correction = np.sqrt(self.count * len(batch) / count) * shift
        parts = [(self.axes * self.singular_values).T, centred, correction[None]]
        scatter = sum(part.T @ part for part in parts)
        axes, singular_values = _from_scatter(scatter) or _from_rows(parts)
        return PCA(count, self.mean + shift * len(batch) / count, axes, singular_values)


def classical_pca(table: Floats, rows: Indices | None = None, progress: Progress = silent) -> PCA:
    """The PCA of the given rows (default: all), in one pass where that is accurate."""
    count, width = len(table if rows is None else rows), table.shape[1]
    anchor = _central_cells(table, rows)
    tall = count > width
    total, scatter = np.zeros(width), np.zeros((width, width) if tall else 0)
    for _, block in blocks(table, rows, stage(progress, 0, 0.3)):
        block = block - anchor
        total += np.ones(len(block)) @ block
        if tall:
            scatter += block.T @ block
    shift = total / count
    found = _from_scatter(scatter - count * np.outer(shift, shift)) if tall else None
    axes, singular_values = found or _from_rows(
        block - anchor - shift for _, block in blocks(table, rows, stage(progress, 0.3, 1))
    )
    return PCA(count, anchor + shift, axes, singular_values)


def _central_cells(table: Floats, rows: Indices | None) -> Floats:
    """A cell from the middle of each column. Sums about it lose no digits to a large offset."""
    few = table[:: len(table) // 16 + 1] if rows is None else table[rows[:: len(rows) // 16 + 1]]
    return np.sort(few, axis=0)[len(few) // 2]


def _from_scatter(scatter: Floats) -> tuple[Floats, Floats] | None:
    """Axes and singular values by the quick route, or None where it would lose digits."""
    values, vectors = np.linalg.eigh(scatter)
    if values[0] <= _WELL_CONDITIONED * values[-1]:
        return None
    return np.ascontiguousarray(vectors[:, ::-1]), np.sqrt(values[::-1])


def _from_rows(parts: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Axes and singular values from an SVD of centred rows, folded by QR as they come."""
    pile: list[Floats] = []
    for part in parts:
        pile.append(part)
        if sum(map(len, pile)) > 4 * part.shape[1]:
            pile = [np.linalg.qr(np.vstack(pile), mode="r")]
    axes, singular_values, _ = np.linalg.svd(np.vstack(pile).T, full_matrices=False)
    rank = np.count_nonzero(singular_values > RANK_TOLERANCE * singular_values[0])
    return np.ascontiguousarray(axes[:, :rank]), singular_values[:rank]
