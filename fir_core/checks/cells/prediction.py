"""What some cells of one column should hold."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells.scores import PLAUSIBLE, log_density
from fir_core.checks.cells.shapes import Shape
from fir_core.checks.cells.summary import Summary


@dataclass(frozen=True, eq=False)
class Prediction:
    """A t law for each cell, in shaped units. Values have the cells along their last axis."""

    summary: Summary
    shape: Shape
    centers: Floats
    widths: Floats

    def deviation(self, values: Floats) -> Floats:
        return np.abs(self.shape.apply(values) - self.centers) / self.widths

    def chance(self, values: Floats, deviations: Floats | None = None) -> Floats:
        """The chance of each value, as rounded to the column's last decimal place."""
        half = self.summary.step / 2
        with np.errstate(over="ignore"):
            steps = self.shape.apply(values + half) - self.shape.apply(values - half)
            density = log_density(self.deviation(values) if deviations is None else deviations)
            return np.minimum(np.exp(density) / self.widths * steps, 1)

    def ranges(self, values: Floats) -> Floats:
        """The expected values, and the lowest and highest plausible ones (3 × cells)."""
        marks = self.centers + self.widths * PLAUSIBLE * np.array([[0.0], [-1.0], [1.0]])
        return self.summary.within_reach(self.shape.undo(marks), values)
