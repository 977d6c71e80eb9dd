"""Tables that are hard on the player, and ways to read its payload."""

import base64

import numpy as np

from fir_core import simulate
from firviz.settings import Settings
from firviz.tables import table_from_array
from tests.helpers import analyse


def fir_analysis(values, **settings):
    names = [f"x{j + 1}" for j in range(values.shape[1])]
    return analyse(table_from_array(values, names), Settings(**settings), ["fir"])


def unpack(array):
    return np.frombuffer(base64.b64decode(array["base64"]), array["dtype"])


def awkward_tables():
    """Each name's values and settings."""
    rng = np.random.default_rng(0)
    plain = rng.standard_t(4, (60, 4))
    gaps = np.where(rng.random(plain.shape) < 0.06, np.nan, plain)
    gaps[3, :3] = np.nan
    total = np.column_stack([plain[:, :2], plain[:, :2].sum(axis=1)])
    total[:4, 2] += 3
    repeated_core = plain[:, :2].copy()
    repeated_core[:5] = np.median(repeated_core, axis=0)
    wild = plain.copy()
    wild[7, 1] = 1e14
    unscaled = {"scaling": "none"}
    return {
        "one column": (plain[:, :1], {}),
        "two columns": (plain[:, :2], {}),
        "two columns on a line": (plain[:, :1] * [1, 2], {}),
        "five rows": (plain[:5, :3], {}),
        "no iteration": (plain[:5, :1], {"alpha": 0.5, "batch_size": 50}),
        "wide": (rng.normal(size=(30, 900)).cumsum(axis=1), unscaled),
        "gaps": (gaps, {}),
        "copies": (np.vstack([plain, plain[:25]]), {}),
        "exact total": (total, {}),
        "ratings": (rng.integers(1, 6, (80, 3)).astype(float), {}),
        "first subset on one spot": (repeated_core, {"batch_size": 3, "guard": False}),
        "large offset": (plain + 1e9, unscaled),
        "tiny": (plain * 1e-60, unscaled),
        "huge": (plain * 1e60, unscaled),
        "wild cell": (wild, {}),
        "clump": (simulate(100, 3, share=0.4, distance=2).X, {**unscaled, "alpha": 0.5}),
    }
