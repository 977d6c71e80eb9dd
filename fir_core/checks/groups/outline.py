"""Where a group of a sample lies, so that other rows can be told to belong to it."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.groups.whitening import Whitening
from fir_core.methods.model import RobustEstimate
from fir_core.numerics.rows import median, squared_norms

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
    def around(cls, members: Floats, bulk: RobustEstimate) -> "Outline":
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


@dataclass(frozen=True, eq=False)
class Side:
    """One of two heaps. The fit has taken it in, so no distance from the fit tells its rows."""

    direction: Floats  #: (p)
    cut: float

    @classmethod
    def of(cls, values: Floats, inside: Mask, column: int) -> "Side":
        """Part the rows by the column alone, or by Fisher's discriminant if that errs less."""
        members, others = values[inside], values[~inside]
        offset = median(members.T) - median(others.T)
        alone = np.eye(1, len(offset), column)[0] * offset
        scatter = np.atleast_2d(np.cov(members.T) + np.cov(others.T))
        found = []
        for direction in (alone, np.linalg.lstsq(scatter, offset)[0].astype(float)):
            order = np.argsort(places := values @ direction)
            errors = np.cumsum(np.where(inside[order], 1, -1))[:-1]  # but for a constant
            last = int(errors.argmin())
            found.append((errors[last], cls(direction, places[order[last : last + 2]].mean())))
        return min(found, key=lambda each: each[0])[1]

    def holds(self, values: Floats) -> Mask:
        return values @ self.direction > self.cut
