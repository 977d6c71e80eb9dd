"""The paper's simulated tables."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.validation import check_choice, check_count, check_range

SIMULATIONS = ("point", "cluster", "radial", "low-rank")

_MIXING = 0.75


@dataclass(frozen=True, eq=False)
class Simulation:
    """A table with planted outliers, and the truth about its clean rows."""

    X: Floats  #: (n × p)
    outliers: Mask  #: (n)
    location: Floats  #: (p)
    covariance: Floats  #: (p × p)


def simulate(
    n: int,
    p: int,
    *,
    kind: str = "point",
    share: float = 0.1,
    distance: float = 10.0,
    seed: int = 0,
) -> Simulation:
    """Draw n rows of p columns, of which `share`, at random places, are outliers.

    Clean rows are Gy with y standard normal, G having 1 on its diagonal and 0.75 elsewhere.
    With r the `distance`, an outlier's y is, by `kind`:

    - "point": N(r√p·a, 0.01²I), where a is a unit vector orthogonal to (1, …, 1)
    - "cluster": N(r·p^(−1/4)·(1, …, 1), I)
    - "radial": N(0, 5I), whatever r is

    "low-rank" is a table of rank 2 instead, with 2r·|y| added to each outlier.
    """
    check_count("n", n, 1)
    check_choice("kind", kind, SIMULATIONS)
    check_count("p", p, 2 if kind == "point" else 1)
    check_range("share", share, 0, 1)
    check_range("distance", distance, 0, 1e100)
    check_count("seed", seed, 0)
    rng = np.random.default_rng(seed)
    outliers = np.zeros(n, dtype=bool)
    outliers[rng.choice(n, round(share * n), replace=False)] = True
    if kind == "low-rank":
        factors = rng.standard_normal((2, p))
        X = rng.standard_normal((n, 2)) @ factors
        X[outliers] += 2 * distance * np.abs(rng.standard_normal((outliers.sum(), p)))
        return Simulation(X, outliers, np.zeros(p), factors.T @ factors)
    y = rng.standard_normal((n, p))
    if kind == "point":
        y[outliers] = 0.01 * y[outliers] + distance * np.sqrt(p) * _contrast(p, rng)
    elif kind == "cluster":
        y[outliers] += distance * p**-0.25
    else:
        y[outliers] *= np.sqrt(5)
    return Simulation(_mixed(y), outliers, np.zeros(p), _mixed(_mixed(np.eye(p))))


def _contrast(p: int, rng: np.random.Generator) -> Floats:
    """A random unit vector orthogonal to (1, …, 1)."""
    vector = rng.standard_normal(p)
    vector -= vector.mean()
    return vector / np.linalg.norm(vector)


def _mixed(y: Floats) -> Floats:
    """Multiply each row by G, in place."""
    common = _MIXING * y.sum(axis=1, keepdims=True)
    y *= 1 - _MIXING
    y += common
    return y
