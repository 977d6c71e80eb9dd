"""What a method is given, and what it gives back."""

from dataclasses import dataclass

from fir_core.arrays import Floats, Indices
from fir_core.methods.guard import Clump
from fir_core.methods.options import FitOptions
from fir_core.methods.reduction import Reduced
from fir_core.methods.reweighting import reweight
from fir_core.methods.trace import Route, Trace
from fir_core.notes import Note
from fir_core.numerics.pca import classical_pca
from fir_core.progress import Progress, part


@dataclass(frozen=True, eq=False)
class Selection:
    """The rows that a method trusts, as positions among the fitted rows."""

    subset: Indices  #: H
    kept: Indices  #: the rows that give the estimate
    consistency: float = 1.0  #: what their covariance is multiplied by
    notes: tuple[Note, ...] = ()
    batch_size: int | None = None
    clump: Clump | None = None
    trace: Trace | None = None
    routes: tuple[Route, ...] = ()


@dataclass(frozen=True, eq=False)
class Search:
    """A request for a clean subset of the table's fitted rows."""

    table: Reduced
    options: FitOptions
    trace: bool  #: whether to keep a record of the steps
    progress: Progress

    @property
    def h(self) -> int:
        return self.options.subset_size(len(self.table.fit_rows), self.table.space.rank)

    def points(self) -> Floats:
        """The fitted rows on their classical axes, as a new array."""
        table = self.table
        return table.space.scores(table.values, table.fit_rows, part(self.progress, 0, 0.05))

    def reweighted(self, points: Floats, subset: Indices) -> Selection:
        raw = classical_pca(points, subset)
        weights = reweight(points, raw, subset[:0], part(self.progress, 0.9, 1))
        return Selection(subset, weights.kept, weights.consistency)
