"""The record of a FIR fit, from which any moment of it can be drawn."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.reweighting import Reweighting
from fir_core.numerics.rows import squared_norms


@dataclass(frozen=True, eq=False)
class Step:
    """The rows that joined H in one step, and H's incremental PCA and box once they had.

    The next step's rows are those nearest by this step's `distances` among those `in_box`.
    Geometry is in the d coordinates of the search: see `Trace.coordinates`.
    """

    added: Indices  #: sorted row indices
    from_outside: int  #: how many of them lay outside the previous box, as it held too few
    mean: Floats  #: (d)
    axes: Floats  #: (d × r), r being the rank of H; signs follow the previous step's
    singular_values: Floats  #: (r)
    #: (2 × min(r, 2)): lower, then upper bounds of the leading scores
    box: Floats = field(default_factory=lambda: np.empty((0, 0)))

    def scores(self, points: Floats) -> Floats:
        """The points (m × d) in this step's IPCA space (m × r)."""
        return (points - self.mean) @ self.axes

    def distances(self, points: Floats) -> Floats:
        """The paper's scaled distance Σ (score / singular value)² of each point."""
        if not len(self.singular_values):  # H is one repeated point
            return squared_norms(points - self.mean)
        return squared_norms(self.scores(points) / self.singular_values)

    def in_box(self, points: Floats) -> Mask:
        leading = (points - self.mean) @ self.axes[:, :2]
        return np.all((self.box[0] <= leading) & (leading <= self.box[1]), axis=1)


@dataclass(frozen=True, eq=False)
class Run:
    """One pass of FIR, from the deepest rows to the full subset."""

    rows: Indices  #: the sorted rows that took part
    depth: Floats  #: the projection depth of each of them
    steps: tuple[Step, ...]  #: the first holds the deepest rows

    @cached_property
    def subset(self) -> Indices:
        return np.sort(np.concatenate([step.added for step in self.steps]))

    def renumbered(self, rows: Indices) -> "Run":
        """With each position replaced by its entry in `rows`."""
        steps = tuple(replace(step, added=rows[step.added]) for step in self.steps)
        return Run(rows[self.rows], self.depth, steps)


@dataclass(frozen=True, eq=False)
class Trace:
    """Every step of a FIR fit. Row indices are those of the input."""

    runs: tuple[Run, ...]  #: two if the guard restarted FIR; the last gave the result
    clump: Indices  #: the rows that the guard kept out of the second run
    density: float | None  #: the guard's a / e for the first run: a clump if under 0.05
    directions: int  #: how many directions the depth was taken along
    reweighting: Reweighting  #: its distances are those of the first run's rows
    origin: Floats  #: (p)
    basis: Floats  #: (p × d), orthonormal: the classical axes along which FIR searched

    def coordinates(self, rows: Floats) -> Floats:
        """Rows of the table (m × p) in the coordinates of the search (m × d)."""
        return (rows - self.origin) @ self.basis


@dataclass(frozen=True, eq=False)
class Route:
    """The subsets through which one of DetMCD's starts went."""

    start: str
    subsets: list[NDArray[np.uint8]]  #: each a mask of the fitted rows, as `np.packbits` gives it
    won: bool
