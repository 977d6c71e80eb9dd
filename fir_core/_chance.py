"""How many rows of a clean table would be flagged anyway."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core._limits import Limits, measure
from fir_core._model import Model, fit_model
from fir_core._options import FitOptions
from fir_core._rounding import Rounding
from fir_core._space import reduce
from fir_core._threads import one_blas_thread
from fir_core._types import Floats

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

    @classmethod
    def of(cls, model: Model, k: int, level: float) -> "Chance":
        options = model.options
        if options.h is not None:
            options = replace(options, alpha=min(max(model.h / model.n, 0.5), 0.999), h=None)
        # FIR stands in for DetMCD, which flags about as many and takes far longer.
        method = "fir" if model.method == "detmcd" else model.method
        return cls(method, options, model.n, model.variances, k, level)

    @one_blas_thread()
    def share(self) -> float:
        if self.n >= _FORMULA_FROM_ROWS:
            return 1 - self.level ** (2 if self.k < len(self.variances) else 1)
        tables = min(max(_SIMULATED_ROWS // self.n, 4), 20)
        return float(np.mean([self._simulate(seed) for seed in range(tables)]))

    def _simulate(self, seed: int) -> float:
        """The share flagged in a normal table with the fit's size and variances."""
        rows = np.arange(self.n)
        noise = np.random.default_rng(seed).standard_normal((self.n, len(self.variances)))
        values = noise * np.sqrt(self.variances / self.variances[0])
        model = fit_model(reduce(values, rows, Rounding()), self.method, options=self.options)
        k = min(self.k, model.max_components)
        distances = measure(model, k, values)
        limits = Limits.of(model, k, self.level, distances, rows)
        return float(np.mean(limits.severity(distances) > 1))
