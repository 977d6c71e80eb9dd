"""Telling the rounding of stored numbers from real variation.

A total of values near 1e9, or of single-precision values, is off by an ulp in some rows and
exact in the rest. That is no direction of the data, and no reason to flag a row.
"""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.pca import PCA, PLANE_TOLERANCE
from fir_core.numerics.rows import squared_norms

_MOST_OF_SPREAD = 1e-4  # coarser steps than this are the data's own


@dataclass(frozen=True, eq=False)
class Rounding:
    """How finely a table's cells were stored."""

    epsilon: float = float(np.finfo(np.float64).eps)
    shift: Floats | float = 0.0  #: what scaling took off each column, in scaled units

    @classmethod
    def of(cls, X: object, shift: Floats) -> "Rounding":
        types = np.atleast_1d(np.asarray(getattr(X, "dtypes", getattr(X, "dtype", None))))
        single = any(str(kind).lower() == "float32" for kind in types)
        return cls(float(np.finfo(np.float32 if single else np.float64).eps), shift)

    def trimmed(self, pca: PCA) -> PCA:
        """The PCA without the axes along which there is only rounding."""
        real = pca.spreads**2 > self._errors(pca) ** 2 @ pca.axes**2
        if real.all():
            return pca
        return replace(pca, axes=pca.axes[:, real], singular_values=pca.singular_values[real])

    def tolerance(self, pca: PCA) -> float:
        """The distance from the PCA's plane below which a row is on it."""
        across = np.maximum(1 - squared_norms(pca.axes), 0)
        rounding = 4 * np.sqrt(self._errors(pca) ** 2 @ across)
        return float(max(rounding, PLANE_TOLERANCE * pca.spreads[0]))

    def _errors(self, pca: PCA) -> Floats:
        spreads = np.sqrt(squared_norms(pca.axes * pca.spreads))
        sizes = np.abs(self.shift + pca.mean) + 3 * spreads
        return np.minimum(self.epsilon * sizes, _MOST_OF_SPREAD * spreads)
