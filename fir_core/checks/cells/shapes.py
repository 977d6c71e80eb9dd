"""Making each column roughly normal, by no power, a square root or a logarithm."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells.summary import Summary, quantiles
from fir_core.numerics import special
from fir_core.numerics.scales import HUGE

PLAIN, ROOT, LOG = 1.0, 0.5, 0.0

_SHARES = np.linspace(0.05, 0.95, 19)
_NORMAL = np.array([special.normal_quantile(share) for share in _SHARES])
_FEW_VALUES = 10
_WORTHWHILE = 0.9  # a power has to leave less than this share of the misfit
_FAR = 50.0  # beyond this a shaped value grows only as a logarithm, so that it can be squared
_LARGEST_EXPONENT = 690.0


@dataclass(frozen=True)
class Shape:
    """A rising function that takes a column to a median of 0 and a spread of about 1."""

    power: float
    shift: float = 0.0  #: added before a logarithm, so that zeros have one
    knot: float = 0.0  #: below this the logarithm goes on as a straight line
    center: float = 0.0
    scale: float = 1.0

    @classmethod
    def best(cls, present: Floats, summary: Summary) -> "Shape":
        """The shape that makes the 5% to 95% quantiles most nearly normal."""
        plain = cls.of(PLAIN, present, summary)
        if not can_bend(present, summary):
            return plain
        marks = quantiles(np.sort(present), _SHARES)
        shapes = [plain, cls.of(ROOT, present, summary), cls.of(LOG, present, summary)]
        misfits = np.array([_misfit(shape.apply(marks)) for shape in shapes])
        misfits[0] *= _WORTHWHILE
        return shapes[misfits.argmin()]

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
        marks = quantiles(ordered, np.array([0.1, 0.25, 0.5, 0.75, 0.9]))
        low, first, center, third, high = cls(power, shift, knot)._bend(marks)
        # The wider range steadies a lumpy column; the narrower keeps wild values out.
        scale = min((high - low) / 2.563, 3 * (third - first)) or (high - low) / 2.563
        scale = scale or (summary.spread if power == PLAIN else 1.0)
        return cls(power, shift, knot, float(center), float(scale))

    def apply(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            shaped = (self._bend(values) - self.center) / self.scale
        if np.fmax.reduce(np.abs(shaped), axis=None, initial=0) > _FAR:
            far = np.abs(shaped) > _FAR
            sizes = np.minimum(np.abs(shaped[far]), HUGE)
            shaped[far] = np.copysign(_FAR * (1 + np.log(sizes / _FAR)), shaped[far])
        return shaped

    def undo(self, shaped: Floats) -> Floats:
        return undone(shaped, self.power, self.shift, self.center, self.scale)

    def _bend(self, values: Floats) -> Floats:
        if self.power == PLAIN:
            return values
        if self.power == ROOT:
            return np.copysign(np.sqrt(np.abs(values)), values)
        moved = values + self.shift
        if np.fmin.reduce(moved, axis=None, initial=np.inf) >= self.knot:
            return np.log(moved)
        return np.log(np.maximum(moved, self.knot)) + np.minimum(moved - self.knot, 0) / self.knot


def undone(shaped: Floats, *shape: Floats | float) -> Floats:
    """`shape` is the power, shift, centre and scale: each one for all values, or one for each."""
    power, shift, center, scale = shape
    with np.errstate(over="ignore"):
        if (far := np.abs(shaped) > _FAR).any():
            shaped = np.where(
                far, np.copysign(_FAR * np.exp(np.abs(shaped) / _FAR - 1), shaped), shaped
            )
        values = shaped * scale + center
        if np.any(power == ROOT):
            values = np.where(power == ROOT, values * np.abs(values), values)
        if np.any(power == LOG):
            grown = np.exp(np.minimum(values, _LARGEST_EXPONENT)) - shift
            values = np.where(power == LOG, grown, values)
    return np.clip(values, -HUGE, HUGE)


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
