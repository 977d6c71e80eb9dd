"""Robust PCA and robust covariance by FIR, FDB and DetMCD: arrays in, frozen results out."""

from fir_core._api import Estimate, fit_detmcd, fit_fdb, fit_fir, fit_pca, projection_depth, qn
from fir_core._judge import PCAResult
from fir_core._simulate import Simulation, simulate
from fir_core._trace import Run, Step, Trace

__all__ = [
    "Estimate",
    "PCAResult",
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
