"""How many rows of a clean table would be flagged anyway."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.judging.distances import measure
from fir_core.judging.limits import Limits
from fir_core.methods.model import MethodFit, fit_model
from fir_core.methods.options import FitOptions
from fir_core.methods.reduction import reduce
from fir_core.methods.table import METHODS
from fir_core.numerics.rounding import Rounding
from fir_core.numerics.threads import one_blas_thread

_FORMULA_FROM_ROWS = 500
_SIMULATED_ROWS = 1500


@dataclass(frozen=True, eq=False)
class Chance:
    """The question, kept until someone asks: for a small table the answer takes several fits."""

    method: str
    options: FitOptions
    n: int
    variances: Floats
    k: int
    level: float
    known: float | None  #: the answer, where a formula gives it

    @classmethod
    def of(cls, model: MethodFit, k: int, level: float, calibrated: bool) -> "Chance":
        options = model.options
        if options.h is not None:
            options = replace(
                options, alpha=min(max(len(model.subset) / model.bulk.n, 0.5), 0.999), h=None
            )
        # FIR stands in for a slow method, which flags about as many.
        method = "fir" if METHODS[model.method].slow else model.method
        bulk, known = model.bulk, None
        if calibrated:  # such limits keep to the level at any size
            known = 1 - level ** (2 if k < bulk.rank else 1)
        elif bulk.n >= _FORMULA_FROM_ROWS:
            known = 1 - level ** (2 if k < len(bulk.variances) else 1)
        return cls(method, options, bulk.n, bulk.variances, k, level, known)

    @one_blas_thread()
    def share(self) -> float:
        if self.known is not None:
            return self.known
        tables = min(max(_SIMULATED_ROWS // self.n, 4), 20)
        return float(np.mean([self._simulate(seed) for seed in range(tables)]))

    def _simulate(self, seed: int) -> float:
        """The share flagged in a normal table with the fit's size and variances."""
        rows = np.arange(self.n)
        noise = np.random.default_rng(seed).standard_normal((self.n, len(self.variances)))
        values = noise * np.sqrt(self.variances / self.variances[0])
        model = fit_model(reduce(values, rows, Rounding()), self.method, self.options)
        k = model.bulk.components(self.k)
        distances = measure(model.bulk, k, values)
        limits = Limits.of(model, k, self.level, distances, rows)
        return float(np.mean(limits.severity(distances) > 1))
