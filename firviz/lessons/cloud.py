"""A small cloud on a plane, with one more row that the reader places."""

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Floats
from firviz.figures.player import Record
from firviz.lessons.lesson import Question, checked_number

_FARTHEST = 1_000


def tilted_cloud(n: int, spreads: tuple[float, float], degrees: float, seed: int) -> Floats:
    """Gaussian rows round the origin, cut off where their tails would distract."""
    z = np.random.default_rng(seed).standard_normal((2 * n, 2))
    z = z[np.linalg.norm(z, axis=1) < 2.2][:n]
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return (z - z.mean(axis=0)) * spreads @ np.array([[cos, sin], [-sin, cos]])


def with_placed_row(cloud: Floats, question: Question, start: tuple[float, float]) -> Floats:
    row = [
        checked_number(question.get(name, default), name, -_FARTHEST, _FARTHEST)
        for name, default in zip("xy", start, strict=True)
    ]
    return np.vstack([cloud, row])


def columns_of(points: Floats) -> Record:
    return {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}


def axes_of(fit: PCAResult) -> Record:
    return {
        "center": fit.center.tolist(),
        "axis": fit.loadings[:, 0].tolist(),
        "spreads": np.sqrt(fit.variances).tolist(),
    }
