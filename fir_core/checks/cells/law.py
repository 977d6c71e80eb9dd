"""What the rest of its row says of each cell, in shaped units.

Rows follow a multivariate t law about the means of their levels. So a cell is predicted by a
straight line through the other cells, and the more unusual those are, the more room it gets.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import spans
from fir_core.numerics.threads import threaded_map

DEGREES = 4.0
_MOST_ROOM = 3.0
_GAP_CELLS = 200_000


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
        """Give each row's cell without which the rest is most usual."""
        rest = np.where(self.gaps, np.inf, self.rest) if self.gaps.any() else self.rest
        return rest.argmin(axis=1)

    def widths(self, cells: tuple[Indices, Indices]) -> Floats:
        """Give these cells' spreads, widened where the rest of the row is unusual too."""
        others = self.others[cells[0]] + self.gaps[cells]
        return np.sqrt(self.variances[cells]) * room(self.rest[cells], others)


def room(rest: Floats, others: Floats | int) -> Floats:
    """Give a cell's widening, from the squared distance of so many other cells."""
    return np.minimum(np.sqrt((DEGREES + rest) / (DEGREES + others)), _MOST_ROOM)


@dataclass(frozen=True, eq=False)
class Leverage:
    """How rows pulled a law towards themselves: all 0 for a row that had no part in it."""

    on_means: Floats
    on_scatter: Floats

    def only(self, rows: Mask) -> "Leverage":
        return Leverage(self.on_means * rows, self.on_scatter * rows)


@dataclass(frozen=True, eq=False)
class ConditionalModel:
    center: Floats  #: (p)
    effects: Floats  #: (slots + 1 × p): what each level adds; the last, for no level, is 0
    precision: Floats  #: (p × p)
    level_variances: Floats  #: (categories × p): what an unknown level adds to an error's variance

    def means(self, slots: Indices) -> Floats:
        return sum((self.effects[slot] for slot in slots.T), self.center)

    def residuals(
        self, shaped: Floats, slots: Indices, leverage: Leverage | None = None
    ) -> Residuals:
        """Set each cell against the others of its row.

        With `leverage`, each row is measured against the law as it would be without that row.
        """
        means = self.means(slots)
        offsets, gaps = shaped - means, np.isnan(shaped)
        counts = np.count_nonzero(gaps, axis=1) if gaps.any() else np.zeros(len(gaps), np.intp)
        diagonal = np.diag(self.precision)
        if counts.any():
            diagonal = fill_gaps(offsets, gaps, self.precision.__getitem__, diagonal)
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

    def times_precision(self, offsets: Floats) -> Floats:
        """Multiply each row by the precision matrix of the cells that it has."""
        if (gaps := np.isnan(offsets)).any():
            offsets = offsets.copy()
            fill_gaps(offsets, gaps, self.precision.__getitem__, np.diag(self.precision))
        return offsets @ self.precision


def fill_gaps(
    offsets: Floats, gaps: Mask, precision_rows: Callable[[Indices], Floats], diagonal: Floats
) -> Floats:
    """Fill gaps in place, and give each cell's precision given the cells that are there.

    The precision matrix is given by its `diagonal` and a function for some of its rows.
    """
    diagonal, counts = np.tile(diagonal, (len(offsets), 1)), np.count_nonzero(gaps, axis=1)
    offsets[gaps] = 0

    def fill(rows: Indices) -> None:
        count = counts[rows[0]]
        holes = gaps[rows].nonzero()[1].reshape(-1, count)
        links = precision_rows(holes)
        among = np.take_along_axis(links, holes[:, None, :], axis=2)
        covariance = 1 / among if count == 1 else np.linalg.inv(among)
        weights = covariance @ links
        offsets[rows[:, None], holes] = -np.einsum("rkp,rp->rk", weights, offsets[rows])
        diagonal[rows] -= np.einsum("rkp,rkp->rp", weights, links)
        diagonal[rows[:, None], holes] = 1 / np.einsum("rkk->rk", covariance)

    p = gaps.shape[1]
    list(threaded_map(fill, _with_as_many(counts, p), counts.sum() * p > 10 * _GAP_CELLS))
    return np.maximum(diagonal, 1e-12, out=diagonal)


def _with_as_many(counts: Indices, p: int) -> Iterator[Indices]:
    """Give the rows that have gaps in blocks, in each of which all have the same number."""
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        yield from (alike[span] for span in spans(len(alike), _GAP_CELLS // (count * p)))
