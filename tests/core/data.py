"""Tables and checks that the tests of fir_core share."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from tests.helpers import philips_file

ROOT = Path(__file__).parents[2]
#: Results of robustbase 0.95-0 and rrcov 1.7-2 on the unscaled data sets.
R_RESULTS = json.loads((ROOT / "tests/data/r.json").read_text())
ROBUST = ("detmcd", "fdb", "fir")


def data_set(name):
    bundled = ROOT / f"firviz/samples/data/{name}.csv"
    return pd.read_csv(philips_file() if name == "philips" else bundled)


def normal(n, p, seed=0):
    """Clean rows with two strong directions."""
    rng = np.random.default_rng(seed)
    return 3 * rng.standard_normal((n, 2)) @ rng.standard_normal((2, p)) + rng.normal(size=(n, p))


PLANTED = [3, 11, 17]


def planted(n, p, seed=0):
    X = normal(n, p, seed)
    X[PLANTED] += 30 * np.random.default_rng(seed + 1).choice([-1, 1], (len(PLANTED), p))
    return X


def assert_finite(result):
    for name, value in vars(result).items():
        if isinstance(value, np.ndarray | float):
            assert np.isfinite(value).all(), name
