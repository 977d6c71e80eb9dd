"""Where a group of a sample lies, so that other rows can be told to belong to it."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.groups.whitening import Whitening
from fir_core.methods.model import Bulk
from fir_core.numerics.rows import squared_norms

_MARGIN = 2.0  # on the squared distance of the group's furthest row
_LEAST_VARIANCE = 1e-4  # of the regular rows': copies have none


@dataclass(frozen=True, eq=False)
class Outline:
    """An ellipsoid, in coordinates that whiten the regular rows."""

    whitening: Whitening
    center: Floats  #: (p)
    axes: Floats  #: (p × k), each over the group's spread along it
    squared_radius: float

    @classmethod
    def around(cls, members: Floats, bulk: Bulk) -> "Outline":
        whitening = Whitening.of(bulk, members)
        points = whitening.scale(members - bulk.center)
        (n, p), center = points.shape, points.mean(axis=0)
        variances, axes = np.linalg.eigh((points - center).T @ (points - center) / n)
        # Few rows say little of a shape, which then gives way to a ball.
        axes = axes / np.sqrt(variances.clip(0) + variances.mean() * p / n + _LEAST_VARIANCE)
        reach = squared_norms((points - center) @ axes).max()
        return cls(whitening, center, axes, _MARGIN * max(float(reach), 1))

    def holds(self, values: Floats) -> Mask:
        """Within it, and nearer to the group than to the regular rows."""
        points = self.whitening.scale(values - self.whitening.center)
        distances = squared_norms((points - self.center) @ self.axes)
        return (distances <= self.squared_radius) & (distances < squared_norms(points))


@dataclass(frozen=True)
class Side:
    """One of a column's two heaps. The fit has taken it in, so no distance tells its rows."""

    column: int
    cut: float  #: in the user's units
    sign: int  #: 1 for the heap above the cut

    @classmethod
    def of(cls, rows: Indices, column: int, numbers: Floats) -> "Side":
        cells = numbers[:, column]
        sign = 1 if np.median(cells[rows]) > np.nanmedian(np.delete(cells, rows)) else -1
        edge = np.min(sign * cells[rows])
        beside = np.max(sign * cells, where=sign * cells < edge, initial=-np.inf)
        return cls(column, float(sign * (edge / 2 + beside / 2)), sign)

    def holds(self, numbers: Floats) -> Mask:
        return self.sign * numbers[:, self.column] > self.sign * self.cut
