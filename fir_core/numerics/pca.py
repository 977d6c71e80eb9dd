"""Classical PCA of a set of rows, whole or batch by batch. Every estimator is built on it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.leading import Rest, leading_axes
from fir_core.numerics.rows import blocks, each_block, squared_norms
from fir_core.progress import Progress, part, silent

#: A singular value under this share of the largest is zero.
RANK_TOLERANCE = 1e-10
#: A distance under this share of the largest standard deviation is zero.
PLANE_TOLERANCE = 1e-8
# While its eigenvalues are within this ratio, a scatter matrix gives them to nine digits.
_WELL_CONDITIONED = 1e-7
_TWO_ROUNDS_FROM = 200_000  # cells; an SVD of fewer is quick
_LEADING_FROM = 1000  # rows and columns


@dataclass(frozen=True, eq=False)
class PCA:
    """The mean (p), axes (p × r) and non-zero singular values (r) of `count` rows."""

    count: int
    mean: Floats
    axes: Floats
    singular_values: Floats
    rest: Rest | None = None  #: where only the leading axes were worked out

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
        return replace(self, axes=axes, singular_values=self.singular_values[:count], rest=None)

    def scores(
        self, table: Floats, rows: Indices | None = None, progress: Progress = silent
    ) -> Floats:
        scores = np.empty((len(table if rows is None else rows), self.rank))

        def project(span: slice, block: Floats) -> None:
            np.matmul(block - self.mean, self.axes, out=scores[span])

        each_block(project, table, rows, progress)
        return scores

    def squared_distances(self, points: Floats, progress: Progress = silent) -> Floats:
        """Squared Mahalanobis distances; infinite for a point off the plane that the rows span."""
        distances = np.empty(len(points))
        whitener = (self.axes / self.spreads).T
        shift = whitener @ self.mean[:, None]

        def measure(span: slice, block: Floats) -> None:
            whitened = whitener @ block.T
            whitened -= shift
            np.einsum("ij,ij->j", whitened, whitened, out=distances[span])
            if self.rank < len(self.mean):
                tolerance = PLANE_TOLERANCE * self.spreads.max(initial=0)
                distances[span][self.distances_off(block) > tolerance] = np.inf

        each_block(measure, points, progress=progress)
        return distances

    def distances_off(self, points: Floats) -> Floats:
        """Each point's distance from the plane that the rows span."""
        centred = points - self.mean
        return np.sqrt(squared_norms(centred - centred @ self.axes @ self.axes.T))

    def updated(self, batch: Floats) -> "PCA":
        """Incremental PCA (Ross, Lim, Lin and Yang, 2008), keeping every component.

        Axes keep their direction, so that a picture of the steps never flips.
        """
        size, count = len(batch), self.count + len(batch)
        batch_mean = np.ones(size) @ (batch - self.mean) / size + self.mean
        shift = batch_mean - self.mean
        stack = np.empty((self.rank + size + 1, len(shift)))
        np.multiply(self.axes, self.singular_values, out=stack[: self.rank].T)
        np.subtract(batch, batch_mean, out=stack[self.rank : -1])
        stack[-1] = math.sqrt(self.count * size / count) * shift
        axes, singular_values = _from_scatter(stack.T @ stack) or _from_rows([stack])
        return PCA(
            count, self.mean + size / count * shift, aligned(axes, self.axes), singular_values
        )


def classical_pca(table: Floats, rows: Indices | None = None, progress: Progress = silent) -> PCA:
    """The PCA of the given rows (default: all), in one pass where that is accurate."""
    count, width = len(table if rows is None else rows), table.shape[1]
    anchor = _central_cells(table, rows)
    if count <= width:
        return _wide_pca((table if rows is None else table[rows]) - anchor, anchor)

    def sums(_: slice, block: Floats) -> tuple[Floats, Floats]:
        block = block - anchor
        return np.ones(len(block)) @ block, block.T @ block

    # Each block's scatter is held until all are done, so together they must stay small.
    found = each_block(sums, table, rows, part(progress, 0, 0.3), least_rows=4 * width)
    total, scatter = (reduce(np.add, each) for each in zip(*found, strict=True))
    shift = total / count
    axes, singular_values = _from_scatter(scatter - count * np.outer(shift, shift)) or _from_rows(
        block - anchor - shift for _, block in blocks(table, rows, part(progress, 0.3, 1))
    )
    return PCA(count, anchor + shift, axes, singular_values)


def leading_pca(table: Floats, rows: Indices, least_rank: int, progress: Progress) -> PCA | None:
    """Of a large table, where its rank is sure to be above `least_rank`."""
    if min(len(rows), table.shape[1]) <= _LEADING_FROM:
        return None
    centred = table.take(rows, axis=0)
    centred -= (anchor := _central_cells(table, rows))
    centred -= (shift := centred.mean(axis=0))
    found = leading_axes(centred, least_rank, progress)
    return found and PCA(len(rows), anchor + shift, *found)


def _wide_pca(offsets: Floats, anchor: Floats) -> PCA:
    """With more columns than rows, work from the products of the rows: n × n, not p × p."""
    count, shift = len(offsets), offsets.mean(axis=0)
    offsets -= shift
    if found := _from_scatter(products := offsets @ offsets.T, zeros=1):  # centring costs one
        weights, singular_values = found
        return PCA(count, anchor + shift, offsets.T @ (weights / singular_values), singular_values)
    found = _in_two_rounds(offsets, products) if offsets.size >= _TWO_ROUNDS_FROM else None
    return PCA(count, anchor + shift, *(found or _from_rows([offsets])))


def _in_two_rounds(centred: Floats, products: Floats) -> tuple[Floats, Floats] | None:
    """Rows turned by their products' eigenvectors are nearly orthogonal, so that, at length 1,
    their own products lose no digits. None if the rows are dependent.
    """
    contrasts = np.linalg.qr(np.ones((len(centred), 1)), mode="complete")[0][:, 1:]
    turned = (contrasts @ np.linalg.eigh(contrasts.T @ products @ contrasts)[1]).T @ centred
    lengths = np.sqrt(squared_norms(turned))
    if lengths.min() <= RANK_TOLERANCE * lengths.max():
        return None
    values, vectors = np.linalg.eigh(turned @ turned.T / np.outer(lengths, lengths))
    if values[0] < 1e-3:
        return None
    _, singular_values, small = np.linalg.svd(lengths[:, None] * vectors * np.sqrt(values))
    weights = vectors / np.sqrt(values) @ small.T / lengths[:, None]
    return turned.T @ weights, singular_values


def upright(axes: Floats) -> Floats:
    """The axes, each turned so that its largest entry is positive."""
    return axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])


def aligned(axes: Floats, guides: Floats) -> Floats:
    """The axes, each turned to point the way of its guide, as far as there are guides."""
    shared = min(axes.shape[1], guides.shape[1])
    turned = axes.copy()
    turned[:, :shared] *= np.copysign(1, np.vecdot(axes.T[:shared], guides.T[:shared]))
    return turned


def _central_cells(table: Floats, rows: Indices | None) -> Floats:
    """A cell from the middle of each column. Sums about it lose no digits to a large offset."""
    few = table[:: len(table) // 16 + 1] if rows is None else table[rows[:: len(rows) // 16 + 1]]
    return np.sort(few, axis=0)[len(few) // 2]


def _from_scatter(scatter: Floats, zeros: int = 0) -> tuple[Floats, Floats] | None:
    """Axes and singular values by the quick route, or None where it would lose digits."""
    values, vectors = np.linalg.eigh(scatter)
    values, vectors = values[zeros:], vectors[:, zeros:]
    if not len(values) or values[0] <= _WELL_CONDITIONED * values[-1]:
        return None
    return np.ascontiguousarray(vectors[:, ::-1]), np.sqrt(values[::-1])


def _from_rows(parts: Iterable[Floats]) -> tuple[Floats, Floats]:
    """Axes and singular values from an SVD of centred rows, folded by QR as they come."""
    pile: list[Floats] = []
    for block in parts:
        pile.append(block)
        if sum(map(len, pile)) > 4 * block.shape[1]:
            pile = [np.asarray(np.linalg.qr(np.vstack(pile), mode="r"))]
    axes, singular_values, _ = np.linalg.svd(np.vstack(pile).T, full_matrices=False)
    rank = np.count_nonzero(singular_values > RANK_TOLERANCE * singular_values[0])
    return np.ascontiguousarray(axes[:, :rank]), singular_values[:rank]
