"""A robust centre and covariance for each level of a category."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics import chi2
from fir_core.numerics.normal import expected_in_gaps
from fir_core.numerics.rows import median

_STEPS = 2
_COVERAGE = 0.99
_LEAST_VARIANCE = 1e-3  # of a scaled column, so that a level that is constant in it has a width
_DEGREES = 30
_SLIPS = 0.05  # how often a row has a wrong number
_SLIP_SCALE = 3.0  # of the Cauchy law of such a number


@dataclass(frozen=True, eq=False)
class LevelFit:
    """A t law for the scaled numbers of one level. Rows may have gaps."""

    center: Floats  #: (q)
    covariance: Floats  #: (q × q)

    @cached_property
    def precision(self) -> Floats:
        return np.linalg.inv(self.covariance).astype(np.float64)

    def offsets(self, values: Floats) -> Floats:
        """From the centre, with conditional means for gaps, which add nothing to a distance."""
        offsets, gaps = values - self.center, np.isnan(values)
        if len(rows := np.flatnonzero(gaps.any(axis=1))):
            offsets[gaps] = 0
            offsets[rows] += expected_in_gaps(self.precision, offsets[rows], gaps[rows])
        return offsets

    def squared_distances(self, values: Floats) -> Floats:
        offsets = self.offsets(values)
        return np.einsum("ij,ij->i", offsets @ self.precision, offsets)

    def log_density(self, values: Floats) -> Floats:
        gaps = np.isnan(values)
        known = np.count_nonzero(~gaps, axis=1)
        return _log_t(self.squared_distances(values), known) - self._log_volume(gaps) / 2

    def log_density_with_slip(self, values: Floats) -> Floats:
        """Of the level's rows that have one wrong number, times their share."""
        gaps, offsets, precisions = (
            np.isnan(values),
            self.offsets(values),
            self.precision.diagonal(),
        )
        known, pulls = np.count_nonzero(~gaps, axis=1)[:, None], offsets @ self.precision
        without = np.vecdot(pulls, offsets)[:, None] - pulls**2 / precisions
        volumes = self._log_volume(gaps)[:, None] + np.log(precisions)
        rest = _log_t(without.clip(0), known - 1) - volumes / 2
        wrong = -np.log(np.pi * _SLIP_SCALE * (1 + (values / _SLIP_SCALE) ** 2))
        each = np.where(gaps, -np.inf, rest + wrong) + np.log(_SLIPS / known)
        return np.logaddexp.reduce(each, axis=1)

    def _log_volume(self, gaps: Mask) -> Floats:
        """The log determinant for each row's known cells: exact for one gap, close for more."""
        return np.linalg.slogdet(self.covariance)[1] + gaps @ np.log(self.precision.diagonal())


def _log_t(squared: Floats, dimensions: Indices) -> Floats:
    """The log density of a t law of unit scale, but for a factor that is close to 1."""
    return (
        -(_DEGREES + dimensions) / 2 * np.log1p(squared / _DEGREES)
        - dimensions * np.log(2 * np.pi) / 2
        + dimensions * (dimensions - 2) / (4 * _DEGREES)
    )


def fit_levels(samples: list[Floats], centers: Floats, alpha: float) -> list[LevelFit]:
    """Fit each level's rows, from their medians, by trimming and then reweighting.

    Each covariance borrows from the others, so that a level of a dozen rows has a usable one.
    """
    q = centers.shape[1]
    offsets = np.vstack([np.nan_to_num(s - c) for s, c in zip(samples, centers, strict=True)])
    start = np.diag((1.5 * median(np.abs(offsets).T)) ** 2 + 10 * _LEAST_VARIANCE)
    fits = [LevelFit(center, start) for center in centers]
    for step in range(_STEPS + 1):
        share = alpha if step < _STEPS else _COVERAGE
        kept = []
        for sample, fit in zip(samples, fits, strict=True):
            sample = fit.center + fit.offsets(sample)
            kept.append(sample[_nearest(fit.squared_distances(sample), q, alpha, step == _STEPS)])
        consistency = share / chi2.cdf(q + 2, chi2.quantile(q, share))
        means = [rows.mean(axis=0) for rows in kept]
        scatters = [(rows - m).T @ (rows - m) for rows, m in zip(kept, means, strict=True)]
        pooled = sum(scatters) / sum(len(rows) - 1 for rows in kept)
        borrowed, floor = 2 * q + 4, _LEAST_VARIANCE * np.eye(q)
        fits = [
            LevelFit(
                mean,
                consistency * (scatter + borrowed * pooled) / (len(rows) - 1 + borrowed) + floor,
            )
            for rows, mean, scatter in zip(kept, means, scatters, strict=True)
        ]
    return fits


def _nearest(squared: Floats, q: int, alpha: float, reweight: bool) -> Mask:
    ordered = np.sort(squared)
    limit = ordered[int(alpha * len(ordered))]
    if reweight:
        scale = max(ordered[len(ordered) // 2] / chi2.quantile(q, 0.5), 1)
        limit = max(limit, scale * chi2.quantile(q, _COVERAGE))
    return squared <= limit
