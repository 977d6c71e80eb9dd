"""The reduction: the coordinates in which the robust methods search for their subset."""

from dataclasses import dataclass

from fir_core.arrays import Floats, Indices
from fir_core.numerics.pca import PCA, classical_pca, leading_pca
from fir_core.numerics.rounding import Rounding
from fir_core.progress import Progress, silent
from fir_core.validation import Unfittable


@dataclass(frozen=True, eq=False)
class Reduced:
    """A table without gaps, the rows of it to fit, and their classical axes."""

    values: Floats  #: (n × p)
    fit_rows: Indices
    rank: int  #: r₀, the rank of the fitted rows
    space: PCA  #: all r₀ axes, or the leading few if the table is wide
    rounding: Rounding
    leading: PCA | None  #: the fitted rows' PCA, where it stops at the leading axes

    def pca(self, rows: Indices, progress: Progress = silent) -> PCA:
        """The PCA of some of the rows, in all columns; of a large wide table, its leading axes."""
        if self.leading and len(rows) == len(self.fit_rows):
            return self.leading
        found = self.leading and leading_pca(self.values, rows, 0, progress)
        return found or self.full_pca(rows, progress)

    def full_pca(self, rows: Indices, progress: Progress = silent) -> PCA:
        return self.rounding.trimmed(classical_pca(self.values, rows, progress))


def reduce(
    values: Floats, rows: Indices, rounding: Rounding, progress: Progress = silent
) -> Reduced:
    """Equation 4: find the directions in which the rows vary."""
    n, p = len(rows), values.shape[1]
    if is_wide(n, p) and (leading := leading_pca(values, rows, n // 5, progress)):
        searched = leading.leading(wide_components(n))
        return Reduced(values, rows, min(n - 1, p), searched, rounding, leading)
    space = rounding.trimmed(classical_pca(values, rows, progress))
    if space.rank == 0:
        raise Unfittable("it has no usable column, since the rows to be fitted are all the same")
    wide = is_wide(len(rows), space.rank)
    searched = space.leading(wide_components(len(rows))) if wide else space
    return Reduced(values, rows, space.rank, searched, rounding, None)


def is_wide(n: int, rank: int) -> bool:
    """Whether n rows are too few to estimate a full covariance of this rank."""
    return n < 5 * rank


def wide_components(n: int) -> int:
    """How many components n rows of a wide table can support."""
    return max(1, min(10, n // 5))
