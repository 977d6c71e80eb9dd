"""Making each column roughly normal, by a logarithm where it is skewed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.cells.summary import Summary, quantiles
from fir_core.numerics import special
from fir_core.numerics.scales import HUGE

PLAIN, ROOT, LOG = 1.0, 0.5, 0.0  # only models that were saved earlier have a root

_SHARES = np.linspace(0.05, 0.95, 19)
_NORMAL = np.array([special.normal_quantile(share) for share in _SHARES])
_FEW_VALUES = 10
_WORTHWHILE, _LEAST_GAIN = 0.9, 0.02  # a logarithm leaves less of the misfit: a share, less this
#: How far below its lowest values a column's logarithm may start, in their distance to the median.
_DEPTHS, _DOUBTFUL_DEPTHS = (0.5, 0.8, 1.3, 2.0, 3.2, 5.0, 8.0), (0.3, 0.15, 0.06, 0.02)
_NEARLY_NORMAL, _PLAINLY_BETTER = 0.1, 0.55  # the misfit, and its share, at which doubt ends
_STRAIGHT = 0.04  # the share of lowest values, which a logarithm would spread too far apart
_FAR = 50.0  # beyond this a shaped value grows only as a logarithm, so that it can be squared
_LARGEST_EXPONENT = 690.0


@dataclass(frozen=True)
class Shape:
    """A rising function that takes a column to a median of 0 and a spread of about 1."""

    power: float
    shift: float = 0.0  #: added before a logarithm, which moves its origin
    knot: float = 0.0  #: below this the logarithm goes on as a straight line
    center: float = 0.0
    scale: float = 1.0

    @classmethod
    def of(cls, power: float, present: Floats, summary: Summary) -> "Shape":
        if not len(present):
            return cls(PLAIN)
        ordered, shift, knot = np.sort(present), 0.0, 0.0
        if power == LOG:
            small = float(quantiles(ordered[ordered > 0], np.array(0.1)))
            shift, knot = (
                (small, small)
                if (ordered == 0).any()
                else (0.0, max(small / 1000, summary.step / 2))
            )
        return cls(power, shift, knot)._placed(ordered, summary)

    def _placed(self, ordered: Floats, summary: Summary) -> "Shape":
        marks = quantiles(ordered, np.array([0.1, 0.25, 0.5, 0.75, 0.9]))
        low, first, center, third, high = _bent(marks, self.power, self.shift, self.knot)
        # The wider range steadies a lumpy column; the narrower keeps wild values out.
        scale = min((high - low) / 2.563, 3 * (third - first)) or (high - low) / 2.563
        scale = scale or (summary.spread if self.power == PLAIN else 1.0)
        return Shape(self.power, self.shift, self.knot, float(center), float(scale))

    def log_slope(self, values: Floats) -> float:
        """Give the mean logarithm of its slope at these values, if it is plain or a logarithm."""
        logs = np.log(np.maximum(values + self.shift, self.knot)).mean() if self.power == LOG else 0
        return float(-logs - np.log(self.scale))

    @np.errstate(over="ignore")
    def apply(self, values: Floats) -> Floats:
        return _tamed((_bent(values, self.power, self.shift, self.knot) - self.center) / self.scale)

    @np.errstate(over="ignore")
    def undo(self, shaped: Floats) -> Floats:
        values = _untamed(shaped) * self.scale + self.center
        return _unbent(values, self.power, self.shift, self.knot).clip(-HUGE, HUGE)


class Shapes:
    """The shapes of all columns, applied in a few steps on whole rows."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        fields = np.array([(s.power, s.shift, s.knot, s.center, s.scale) for s in shapes])
        self.powers, self.shifts, self.knots, self.centers, self.scales = fields.T.copy()
        self.bends = {shape.power for shape in shapes} - {PLAIN}

    @np.errstate(over="ignore")
    def apply(self, numbers: Floats) -> Floats:
        """Shape some rows. The result lies column by column in memory."""
        shaped = np.subtract(numbers.T, self.centers[:, None], order="C")
        for power in self.bends:
            own = np.flatnonzero(self.powers == power)
            curved = _bent(numbers.T[own], power, self.shifts[own, None], self.knots[own, None])
            shaped[own] = curved - self.centers[own, None]
        shaped /= self.scales[:, None]
        return _tamed(shaped).T

    @np.errstate(over="ignore")
    def undo(self, shaped: Floats, column: Indices) -> Floats:
        values = _untamed(shaped) * self.scales[column] + self.centers[column]
        for power in self.bends:
            own = column[at := np.flatnonzero(self.powers[column] == power)]
            values[at] = _unbent(values[at], power, self.shifts[own], self.knots[own])
        return values.clip(-HUGE, HUGE)


def _bent(values: Floats, power: float, shift: Floats | float, knot: Floats | float) -> Floats:
    if power == PLAIN:
        return values
    if power == ROOT:
        return np.copysign(np.sqrt(np.abs(values)), values)
    moved = values + shift
    return np.log(np.maximum(moved, knot)) + np.minimum(moved - knot, 0) / knot


def _unbent(values: Floats, power: float, shift: Floats | float, knot: Floats | float) -> Floats:
    if power == PLAIN:
        return values
    if power == ROOT:
        return values * np.abs(values)
    bend = np.log(np.maximum(knot, 1 / HUGE))
    return np.exp(values.clip(bend, _LARGEST_EXPONENT)) + np.fmin(values - bend, 0) * knot - shift


def _tamed(shaped: Floats) -> Floats:
    """Draw the far values in, in place."""
    if (far := (shaped > _FAR) | (shaped < -_FAR)).any():
        values = shaped[far]
        sizes = np.minimum(np.abs(values), HUGE)
        shaped[far] = np.copysign(_FAR * (1 + np.log(sizes / _FAR)), values)
    return shaped


def _untamed(shaped: Floats) -> Floats:
    if not (far := np.abs(shaped) > _FAR).any():
        return shaped
    return np.where(far, np.copysign(_FAR * np.exp(np.abs(shaped) / _FAR - 1), shaped), shaped)


class Choice(NamedTuple):
    """The shapes that a column may take."""

    usual: list[Shape]  #: the one that makes it most nearly normal comes first
    doubtful: list[Shape]  #: strong logarithms, which hide slips where they are not called for


def shapes_for(present: Floats, summary: Summary) -> Choice:
    """Offer no power, and logarithms that start a little or a long way below the lowest values.

    Where 0 lies plays no part, so a change of origin or unit gives the same shaped values.
    """
    plain, ordered = Shape.of(PLAIN, present, summary), np.sort(present)
    low = float(quantiles(ordered, np.array(0.01))) if len(ordered) else 0.0
    above = ordered[ordered > low] - low
    if np.count_nonzero(np.diff(above)) < _FEW_VALUES:
        return Choice([plain], [])

    def logarithm(share: float) -> Shape:
        depth = share * float(above[len(above) // 2])
        return Shape(LOG, depth - low, depth + float(above[int(_STRAIGHT * len(above))]))._placed(
            ordered, summary
        )

    shapes, marks = [plain, *map(logarithm, _DEPTHS)], quantiles(ordered, _SHARES)
    misfits = np.array([_misfit(shape.apply(marks)) for shape in shapes])
    misfits[0] = _WORTHWHILE * misfits[0] - _LEAST_GAIN
    usual = [shapes[i] for i in np.argsort(misfits, kind="stable")]
    strong = list(map(logarithm, _DOUBTFUL_DEPTHS))
    left = np.array([_misfit(shape.apply(marks)) for shape in strong])
    if left.min() < min(_NEARLY_NORMAL, _PLAINLY_BETTER * misfits.min()):
        usual.insert(0, strong.pop(left.argmin()))
    return Choice(usual, strong)


def can_bend(present: Floats, summary: Summary) -> bool:
    return not summary.signed and len(np.unique(present[present > 0])) > _FEW_VALUES


def gain_of_log(present: Floats, summary: Summary) -> float:
    """Measure how much more nearly normal a logarithm makes a column; below 0 if less."""
    marks = quantiles(np.sort(present), _SHARES)
    return _misfit(marks) - _misfit(Shape.of(LOG, present, summary).apply(marks))


def _misfit(marks: Floats) -> float:
    """The sine of the angle between these quantiles and a normal's."""
    marks = marks - marks.mean()
    cosine = marks @ _NORMAL / (np.linalg.norm(marks) * np.linalg.norm(_NORMAL) or 1)
    return float(np.sqrt(max(1 - cosine**2, 0)))
