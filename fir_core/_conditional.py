"""What a fit expects of some cells of a row, given the others."""

from dataclasses import dataclass

import numpy as np

from fir_core._model import Model
from fir_core._options import wide_components
from fir_core._pca import PLANE_TOLERANCE, RANK_TOLERANCE
from fir_core._rows import blocks, spans, squared_norms
from fir_core._threads import one_blas_thread
from fir_core._types import Floats, Indices, Mask, Progress, silent

_MIN_VARIANCE = 1e-10  # of a standardised column; it stands in for 0 across an exact fit
_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Normal:
    """A normal distribution whose correlation matrix is a few axes plus even noise.

    That form has an inverse however few rows were fitted, and needs no p × p matrix.
    """

    center: Floats  #: (p)
    units: Floats  #: (p): each column's standard deviation
    axes: Floats  #: (p × k), orthonormal
    variances: Floats  #: (k)
    noise: float  #: the variance in every other direction

    @classmethod
    def of(cls, model: Model) -> "Normal":
        factor = model.axes * np.sqrt(model.variances)
        units = np.sqrt(squared_norms(factor))
        constant = units <= RANK_TOLERANCE * PLANE_TOLERANCE * units.max()
        units[constant] = np.median(units[~constant])
        factor /= units[:, None]
        p, r = factor.shape
        k = min(wide_components(model.n), r) if model.wide else r
        # A wide fit's minor axes hardly move its leading ones, and are costly to decompose.
        axes, lengths, _ = np.linalg.svd(factor[:, : 4 * k], full_matrices=False)
        variances = np.maximum(lengths[:k] ** 2, _MIN_VARIANCE)
        rest = np.sum(lengths[k:] ** 2) + squared_norms(factor[:, 4 * k :]).sum()
        noise = max(float(rest) / max(p - k, 1), _MIN_VARIANCE)
        return cls(model.center, units, axes[:, :k], variances, noise)

    def times_precision(self, standardised: Floats) -> Floats:
        scores = standardised @ self.axes
        product = scores / self.variances @ self.axes.T
        if len(self.variances) < len(self.center):
            product += (standardised - scores @ self.axes.T) / self.noise
        return product

    def precision_diagonal(self) -> Floats:
        diagonal = self.axes**2 @ (1 / self.variances)
        if len(self.variances) < len(self.center):
            diagonal += np.maximum(1 - squared_norms(self.axes), 0) / self.noise
        return diagonal

    def fill(self, values: Floats, gaps: Mask, rows: Indices, progress: Progress = silent) -> None:
        """Overwrite the gaps in these rows of `values` with their conditional means."""
        p, k = self.axes.shape
        precision = self.times_precision(np.eye(p)) if p <= 2 * k else None
        for span in spans(len(rows), _BLOCK_CELLS // (p * k), progress):
            block, missing = values[rows[span]], gaps[rows[span]]
            known = np.where(missing, 0, (block - self.center) / self.units)
            if precision is None:
                expected = self._through_scores(known, missing)
            else:
                expected = _through_precision(precision, known, missing)
            values[rows[span]] = np.where(missing, self.center + self.units * expected, block)

    def _through_scores(self, known: Floats, missing: Mask) -> Floats:
        """Regress each row's known cells on the axes: a k × k system a row."""
        factor = self.axes * np.sqrt(np.maximum(self.variances - self.noise, 0))
        systems = (factor.T * ~missing[:, None, :]) @ factor + self.noise * np.eye(factor.shape[1])
        return np.linalg.solve(systems, (known @ factor)[:, :, None])[:, :, 0] @ factor.T


def _through_precision(precision: Floats, known: Floats, missing: Mask) -> Floats:
    """Solve for each row's gaps directly, taking rows with equally many gaps together."""
    expected = np.zeros_like(known)
    pulls = -known @ precision
    counts = missing.sum(axis=1)
    for count in np.unique(counts):
        rows = np.flatnonzero(counts == count)
        columns = np.nonzero(missing[rows])[1].reshape(len(rows), count)
        systems = precision[columns[:, :, None], columns[:, None, :]]
        cells = rows[:, None], columns
        expected[cells] = np.linalg.solve(systems, pulls[cells][:, :, None])[:, :, 0]
    return expected


@one_blas_thread()
def expected_values(model: Model, rows: Floats) -> Floats:
    """Each cell's conditional mean given the other cells of its row, in scaled units."""
    normal = Normal.of(model)
    weights = normal.units / normal.precision_diagonal()
    expected = np.empty(rows.shape)
    for span, block in blocks(rows):
        pull = normal.times_precision((block - normal.center) / normal.units)
        expected[span] = block - pull * weights
    return expected


@one_blas_thread()
def conditional_spreads(model: Model) -> Floats:
    """Each column's standard deviation about its `expected_values`; always above 0."""
    normal = Normal.of(model)
    return normal.units / np.sqrt(normal.precision_diagonal())
