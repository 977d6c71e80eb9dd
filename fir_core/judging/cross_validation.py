"""Choosing k by how well it predicts cells of rows that had no part in the fit."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.pca import classical_pca
from fir_core.numerics.rows import at_most
from fir_core.numerics.threads import one_blas_thread

_FOLDS, _MOST_COMPONENTS, _ROWS_A_COMPONENT = 7, 25, 3
_MOST_ROWS, _MOST_COLUMNS = 500, 1500
_GAIN = 0.005  # of the error with no component; less is not worth further ones


@dataclass(frozen=True, eq=False)
class CrossValidation:
    errors: Floats  #: for k = 1, 2, …: the typical held-out row's, over that with no component

    @property
    def good_enough(self) -> float:
        return float(self.errors.min() + _GAIN)

    @property
    def n_components(self) -> int:
        return 1 + int(np.argmax(self.errors <= self.good_enough))


@one_blas_thread()
def cross_validate(values: Floats, kept: Indices) -> CrossValidation:
    """Each cell is predicted from the others of its row, or more components would always win."""
    columns = at_most(np.arange(values.shape[1]), _MOST_COLUMNS)
    rows = values[np.ix_(at_most(kept, _MOST_ROWS), columns)]
    most = max(min(_MOST_COMPONENTS, len(rows) // _ROWS_A_COMPONENT, len(columns) - 1), 1)
    folds, squares = np.arange(len(rows)) % _FOLDS, np.empty((len(rows), most + 1))
    for fold in range(min(_FOLDS, len(rows))):
        fit = classical_pca(rows, np.flatnonzero(folds != fold))
        residuals, leverages = rows[folds == fold] - fit.mean, np.zeros(len(columns))
        for k in range(most + 1):
            misses = residuals / np.maximum(1 - leverages, 1e-6)
            squares[folds == fold, k] = np.mean(misses**2, axis=1)
            if k < fit.rank:
                residuals = residuals - np.outer(residuals @ fit.axes[:, k], fit.axes[:, k])
                leverages += fit.axes[:, k] ** 2
    errors = np.sqrt(np.median(squares, axis=0))
    return CrossValidation(errors[1:] / (errors[0] or 1))
