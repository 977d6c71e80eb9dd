"""The reduction: the coordinates in which the robust methods search for their subset."""

from dataclasses import dataclass

import numpy as np

from fir_core._options import is_wide, wide_components
from fir_core._pca import PCA, classical_pca
from fir_core._rows import blocks
from fir_core._types import Floats, Indices, Progress, silent, stage


@dataclass(frozen=True, eq=False)
class Reduced:
    """A table without gaps, the rows of it to fit, and their classical axes."""

    values: Floats  #: (n × p)
    fit_rows: Indices
    rank: int  #: r₀, the rank of the fitted rows
    space: PCA  #: all r₀ axes, or the leading few if the table is wide


def reduce(values: Floats, rows: Indices, progress: Progress = silent) -> Reduced:
    """Equation 4. Axes point the way the data are skewed, so a rotation changes nothing."""
    space = classical_pca(values, rows, stage(progress, 0, 0.7))
    rank = space.rank
    if rank == 0:
        raise ValueError("X has no usable column: the rows to be fitted are all the same.")
    if is_wide(len(rows), rank):
        space = space.leading(wide_components(len(rows)))
    whitener = (space.axes / space.spreads).T
    skew = np.zeros(space.rank)
    for _, block in blocks(values, rows, stage(progress, 0.7, 1)):
        scores = whitener @ (block - space.mean).T
        skew += np.einsum("ij,ij->i", scores * scores, scores)
    return Reduced(values, rows, rank, space.flipped(skew))
