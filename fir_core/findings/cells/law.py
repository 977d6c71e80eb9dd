"""What the rest of its row says of each cell, in shaped units.

Rows follow a multivariate t law about the means of their levels. So a cell is predicted by a
straight line through the other cells, and the more unusual those are, the more room it gets.
"""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import spans

DEGREES = 4.0
_MOST_ROOM = 3.0
_GAP_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Residuals:
    """For every cell (n × p). At a gap, `errors` is 0 and `expected` is what fills it."""

    gaps: Mask
    offsets: Floats  #: from the means of the row's levels, with gaps filled
    means: Floats
    errors: Floats
    variances: Floats  #: of the error, in a row that is otherwise usual
    rest: Floats  #: the row's squared distance without this cell
    others: Floats  #: (n): the number of cells that are there, less one

    def expected(self, cells: tuple[Indices, Indices] | slice = slice(None)) -> Floats:
        return self.means[cells] + self.offsets[cells] - self.errors[cells]

    def blamed(self) -> Indices:
        """Each row's cell without which the rest is most usual."""
        rest = np.where(self.gaps, np.inf, self.rest) if self.gaps.any() else self.rest
        return rest.argmin(axis=1)

    def widths(self, cells: tuple[Indices, Indices]) -> Floats:
        """These cells' deviations, widened where the rest of the row is unusual too."""
        others = self.others[cells[0]] + self.gaps[cells]
        room = np.sqrt((DEGREES + self.rest[cells]) / (DEGREES + others))
        return np.sqrt(self.variances[cells]) * np.minimum(room, _MOST_ROOM)


@dataclass(frozen=True, eq=False)
class Leverage:
    """How rows pulled a law towards themselves: all 0 for a row that had no part in it."""

    on_means: Floats
    on_scatter: Floats

    def only(self, rows: Mask) -> "Leverage":
        return Leverage(self.on_means * rows, self.on_scatter * rows)


@dataclass(frozen=True, eq=False)
class Law:
    center: Floats  #: (p)
    effects: Floats  #: (slots + 1 × p): what each level adds; the last, for no level, is 0
    precision: Floats  #: (p × p)
    level_variances: Floats  #: (categories × p): what an unknown level adds to an error's variance

    def residuals(
        self, shaped: Floats, slots: Indices, leverage: Leverage | None = None
    ) -> Residuals:
        """With `leverage`, each row is measured against the law as it would be without that row."""
        means = sum((self.effects[slot] for slot in slots.T), self.center)
        offsets, gaps = shaped - means, np.isnan(shaped)
        counts = np.count_nonzero(gaps, axis=1) if gaps.any() else np.zeros(len(gaps), np.intp)
        diagonal = self._fill(offsets, gaps, counts) if counts.any() else np.diag(self.precision)
        slopes = (self.precision.T @ offsets.T).T  # column by column in memory, as `shaped` is
        distances = np.einsum("ij,ij->i", slopes, offsets)[:, None]
        if leverage:  # Sherman and Morrison's formula
            stretch = 1 / (1 - leverage.on_means[:, None])
            share = stretch * leverage.on_scatter[:, None]
            growth = 1 / np.maximum(1 - share * distances, 1e-9)
            diagonal = diagonal + share * growth * slopes**2
            slopes = slopes * (stretch * growth)
            distances = distances * stretch**2 * growth
        variances = np.broadcast_to(1 / diagonal, gaps.shape)
        errors = slopes * variances
        if counts.any():
            errors[gaps] = 0
        rest = np.multiply(errors, slopes, out=slopes)
        np.maximum(np.subtract(distances, rest, out=rest), 0, out=rest)
        if (unknown := slots < 0).any():
            variances = variances + unknown @ self.level_variances
        others = gaps.shape[1] - 1.0 - counts
        means = np.broadcast_to(means, gaps.shape)
        return Residuals(gaps, offsets, means, errors, variances, rest, others)

    def _fill(self, offsets: Floats, gaps: Mask, counts: Indices) -> Floats:
        """Fill gaps in place, and give each cell's precision given the cells that are there."""
        precision = self.precision
        diagonal = np.tile(np.diag(precision), (len(offsets), 1))
        offsets[gaps] = 0
        for count in np.unique(counts[counts > 0]):
            alike = np.flatnonzero(counts == count)
            for span in spans(len(alike), _GAP_CELLS // (count * len(precision))):
                rows = alike[span]
                holes = gaps[rows].nonzero()[1].reshape(-1, count)
                among, links = precision[holes[:, :, None], holes[:, None, :]], precision[holes]
                covariance = 1 / among if count == 1 else np.linalg.inv(among)
                weights = covariance @ links
                offsets[rows[:, None], holes] = -np.einsum("rkp,rp->rk", weights, offsets[rows])
                diagonal[rows] -= np.einsum("rkp,rkp->rp", weights, links)
                diagonal[rows[:, None], holes] = 1 / np.einsum("rkk->rk", covariance)
        return np.maximum(diagonal, 1e-12, out=diagonal)
