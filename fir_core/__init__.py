"""Robust PCA and robust covariance by FIR, FDB and DetMCD: arrays in, frozen results out."""

from importlib import import_module
from typing import TYPE_CHECKING

from fir_core.functions import Estimate, fit_detmcd, fit_fdb, fit_fir, fit_pca, projection_depth, qn
from fir_core.judging.result import PCAResult
from fir_core.methods.trace import Run, Step, Trace
from fir_core.simulation import Simulation, simulate

if TYPE_CHECKING:
    from fir_core.estimators import Preprocessor, RobustCovariance, RobustPCA

__all__ = [
    "Estimate",
    "PCAResult",
    "Preprocessor",
    "RobustCovariance",
    "RobustPCA",
    "Run",
    "Simulation",
    "Step",
    "Trace",
    "fit_detmcd",
    "fit_fdb",
    "fit_fir",
    "fit_pca",
    "projection_depth",
    "qn",
    "simulate",
]


def __getattr__(name: str) -> type:
    # scikit-learn takes about a second to import, so the estimators load on first use.
    if name in ("Preprocessor", "RobustCovariance", "RobustPCA"):
        return getattr(import_module("fir_core.estimators"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
