"""What a fit expects of some cells of a row, given the others."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.leading import Rest
from fir_core.numerics.pca import PLANE_TOLERANCE, RANK_TOLERANCE
from fir_core.numerics.rows import blocks, spans, squared_norms
from fir_core.numerics.threads import one_blas_thread, threaded_map
from fir_core.progress import Progress, silent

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
    @one_blas_thread()
    def of(
        cls, center: Floats, factor: Floats, most_axes: int, rest: Rest | None = None
    ) -> "Normal":
        """`factor` times its transpose is the covariance, but for any `rest`."""
        beyond = rest.variances if rest else np.zeros(len(factor))
        units = np.sqrt(squared_norms(factor) + beyond)
        constant = units <= RANK_TOLERANCE * PLANE_TOLERANCE * units.max()
        units[constant] = np.median(units[~constant])
        factor = factor / units[:, None]
        p, k = len(factor), min(most_axes, factor.shape[1])
        # A wide fit's minor axes hardly move its leading ones, and are costly to decompose.
        axes, lengths, _ = np.linalg.svd(factor[:, : 4 * k], full_matrices=False)
        variances = np.maximum(lengths[:k] ** 2, _MIN_VARIANCE)
        left = np.sum(lengths[k:] ** 2) + squared_norms(factor[:, 4 * k :]).sum()
        noise = max(float(left + beyond @ units**-2.0) / max(p - k, 1), _MIN_VARIANCE)
        return cls(center, units, axes[:, :k], variances, noise)

    def times_precision(self, standardised: Floats) -> Floats:
        return divided_by_axis(standardised, self.axes, self.variances, self.noise)

    def precision_diagonal(self) -> Floats:
        diagonal = self.axes**2 @ (1 / self.variances)
        if len(self.variances) < len(self.center):
            diagonal += np.maximum(1 - squared_norms(self.axes), 0) / self.noise
        return diagonal

    @one_blas_thread()
    def expected_values(self, rows: Floats) -> Floats:
        """Each cell's conditional mean given the other cells of its row."""
        weights = self.units / self.precision_diagonal()
        expected = np.empty(rows.shape)
        for span, block in blocks(rows):
            pull = self.times_precision((block - self.center) / self.units)
            expected[span] = block - pull * weights
        return expected

    def conditional_spreads(self) -> Floats:
        """Each column's standard deviation about its `expected_values`; always above 0."""
        return self.units / np.sqrt(self.precision_diagonal())

    def fill(self, values: Floats, gaps: Mask, rows: Indices, progress: Progress = silent) -> None:
        """Overwrite the gaps in these rows of `values` with their conditional means."""
        p, k = self.axes.shape
        precision = self.times_precision(np.eye(p)) if p <= 2 * k else None
        most = int(np.count_nonzero(gaps[rows], axis=1).max(initial=0))
        cells_a_row = p * k if precision is None else 8 * p + most**2

        def of_block(span: slice) -> None:
            block, missing = values[rows[span]], gaps[rows[span]]
            known = np.where(missing, 0, (block - self.center) / self.units)
            if precision is None:
                expected = self._through_scores(known, missing)
            else:
                expected = expected_in_gaps(precision, known, missing)
            values[rows[span]] = np.where(missing, self.center + self.units * expected, block)

        some = spans(len(rows), size := _BLOCK_CELLS // cells_a_row, progress)
        list(threaded_map(of_block, some, len(rows) > 2 * size))

    def _through_scores(self, known: Floats, missing: Mask) -> Floats:
        """Regress each row's known cells on the axes: a k × k system a row."""
        factor = self.axes * np.sqrt(np.maximum(self.variances - self.noise, 0))
        systems = (factor.T * ~missing[:, None, :]) @ factor + self.noise * np.eye(factor.shape[1])
        return np.linalg.solve(systems, (known @ factor)[:, :, None])[:, :, 0] @ factor.T


def expected_in_gaps(precision: Floats, known: Floats, missing: Mask) -> Floats:
    """Conditional means of centred rows, whose gaps hold 0."""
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


def divided_by_axis(points: Floats, axes: Floats, along: Floats, across: float) -> Floats:
    """The points' part along each axis over its divisor, plus the rest of them over `across`."""
    scores = points @ axes
    divided = scores / along @ axes.T
    if len(along) < len(axes):
        divided += (points - scores @ axes.T) / across
    return divided
