"""Putting skewed columns on a log scale, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.validation import Unfittable

_LARGEST_EXPONENT = 700.0


@dataclass(frozen=True)
class Logs:
    shifts: Mapping[int, float]  #: for each column on a log scale, what is added to it first

    @classmethod
    def of(cls, table: Floats, columns: Sequence[int]) -> "Logs":
        for j in columns:
            if (table[:, j] < 0).any():
                raise Unfittable("has negative values, so it has no logarithm", j)
        return cls({j: log_shift(table[:, j]) for j in columns})

    def apply(self, table: Floats) -> Floats:
        table = np.copy(table) if self.shifts else table
        for j, shift in self.shifts.items():
            # A new row may be negative where the fitted ones never were: it lands far out.
            table[:, j] = np.log(np.maximum(table[:, j] + shift, np.finfo(float).tiny))
        return table

    def undo(self, values: Floats) -> Floats:
        values = values.copy() if self.shifts else values
        for j, shift in self.shifts.items():
            values[..., j] = np.exp(np.minimum(values[..., j], _LARGEST_EXPONENT)) - shift
        return values


def log_shift(column: Floats) -> float:
    """What to add to a non-negative column, so that its zeros have a logarithm."""
    positives = column[column > 0]
    return float(np.quantile(positives, 0.1)) if positives.size and (column == 0).any() else 0.0
