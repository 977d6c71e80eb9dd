"""What the FIRviz app needs beyond the public names. It may change in any release.

`fit_pca` is `prepare`, `fit_model` and `judge` in a row. The app prepares a table once, fits
each method in a job of its own, and judges again whenever a setting moves.
"""

from fir_core._checks import Unfittable
from fir_core._conditional import conditional_spreads, expected_values
from fir_core._judge import judge
from fir_core._limits import KINDS
from fir_core._model import Model, fit_model
from fir_core._options import METHODS, MIN_ROWS, FitOptions
from fir_core._prepare import Prepared, prepare, prepare_new
from fir_core._scaling import SCALINGS
from fir_core._simulate import SIMULATIONS
from fir_core._trace import Run, Step, Trace
from fir_core._types import Floats, Mask, Progress, silent

__all__ = [
    "KINDS",
    "METHODS",
    "MIN_ROWS",
    "SCALINGS",
    "SIMULATIONS",
    "FitOptions",
    "Floats",
    "Mask",
    "Model",
    "Prepared",
    "Progress",
    "Run",
    "Step",
    "Trace",
    "Unfittable",
    "conditional_spreads",
    "expected_values",
    "fit_model",
    "judge",
    "prepare",
    "prepare_new",
    "silent",
]
