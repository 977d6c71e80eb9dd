"""Coordinates in which the regular rows spread by about 1 in every direction."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.methods.model import RobustEstimate
from fir_core.methods.reduction import wide_components
from fir_core.numerics.normal import divided_by_axis
from fir_core.numerics.rows import median, squared_norms

_MOST_FREED, _STILL_OFF = 3, 1.5  # columns, and standard deviations
_AS_OFF = 0.8  # of the furthest cell; between such cells, the furthest at first is freed
_OFF_PLANE = 10  # how far out the typical row that breaks an exact fit is put


@dataclass(frozen=True, eq=False)
class Whitening:
    """Each trusted axis of a fit is divided by its spread, and all the rest by one spread."""

    center: Floats  #: (p)
    axes: Floats  #: (p × k)
    spreads: Floats  #: (k)
    rest: float
    dimensions: float  #: a regular row's mean squared length

    @classmethod
    def of(cls, bulk: RobustEstimate, flagged: Floats) -> "Whitening":
        spreads = np.sqrt(bulk.variances)
        k = min(wide_components(bulk.n), len(spreads)) if bulk.wide else len(spreads)
        axes, rest = bulk.axes[:, :k], float(spreads[min(k, len(spreads) - 1)])
        if k == len(spreads) < len(axes):  # an exact fit has no spread of its own across it
            centred = flagged - bulk.center
            off = np.sqrt(squared_norms(centred - centred @ axes @ axes.T))
            if (off > bulk.tolerance).any():
                rest = min(rest, float(median(off[off > bulk.tolerance])) / _OFF_PLANE)
        beyond = bulk.column_variances(k).sum()
        return cls(bulk.center, axes, spreads[:k], rest, k + beyond / rest**2)

    def scale(self, offsets: Floats) -> Floats:
        """Whiten offsets from the centre. The map is symmetric, so twice gives the precision."""
        return divided_by_axis(offsets, self.axes, self.spreads, self.rest)

    def suggested(self, offset: Floats) -> Floats:
        """What the rest of a row predicts for the few cells that are off; NaN for the others.

        One is freed before the next is sought, or its sound partners would look wrong too.
        """
        freed, mended, found = list[int](), offset.copy(), np.full(len(offset), np.nan)
        at_first = np.abs(self.residuals(offset))
        for _ in range(min(_MOST_FREED, len(offset) - 1)):
            sizes = np.abs(self.residuals(mended))
            if freed and sizes.max() < max(_STILL_OFF, at_first.max() / 10):
                break
            freed.append(int(np.argmax(at_first * (sizes >= _AS_OFF * sizes.max()))))
            precision = self.scale(self.scale(np.equal.outer(freed, np.arange(len(offset))) * 1.0))
            mended[freed] -= np.linalg.lstsq(precision[:, freed], precision @ mended)[0]
        found[freed] = mended[freed]
        return found

    def residuals(self, offset: Floats) -> Floats:
        """How far each cell is from what the others predict, in standard deviations."""
        diagonal = self.axes**2 @ self.spreads**-2.0
        if len(self.spreads) < len(self.center):
            diagonal += np.maximum(1 - squared_norms(self.axes), 0) / self.rest**2
        return self.scale(self.scale(offset)) / np.sqrt(diagonal)
