"""`scipy.special`, imported at its first use: it takes longer than a check by a saved model."""

from importlib import import_module
from statistics import NormalDist
from typing import Any

#: For single numbers.
normal_quantile = NormalDist().inv_cdf


def __getattr__(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    function = globals()[name] = getattr(import_module("scipy.special"), name)
    return function
