"""Table + Settings → Analysis: four fits, and what they say about each row."""

from firviz.analysis.fitting import analyse, fit_method, judge_fits
from firviz.analysis.inputs import Inputs, prepare_inputs
from firviz.analysis.results import Analysis, Failed, Fitted, Outcome, Pending
from firviz.analysis.settings import METHOD_NAMES, METHODS, SCALINGS, Settings

__all__ = [
    "METHODS",
    "METHOD_NAMES",
    "SCALINGS",
    "Analysis",
    "Failed",
    "Fitted",
    "Inputs",
    "Outcome",
    "Pending",
    "Settings",
    "analyse",
    "fit_method",
    "judge_fits",
    "prepare_inputs",
]
