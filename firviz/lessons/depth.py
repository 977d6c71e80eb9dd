"""Projection depth: a row is as far out as its worst direction."""

from functools import cache

import numpy as np

from fir_core.arrays import Floats
from firviz.figures.player import Record
from firviz.lessons.cloud import columns_of, tilted_cloud
from firviz.lessons.lesson import Lesson, Prose, Question

_BOUNDS = (5.0, 5.0)
_ODD_ROW = (-1.3, 1.7)  # ordinary in each column, but against the trend


def _worst(points: Floats) -> Floats:
    """Over the whole degrees that the reader can turn to, and rounded as the readout is."""
    angles = np.radians(np.arange(180))
    along = points @ [np.cos(angles), np.sin(angles)]
    away = np.abs(along - np.median(along, axis=0))
    return (away / np.median(away, axis=0)).max(axis=1).round(2)


def answer(_: Question) -> Record:
    cloud = tilted_cloud(60, (2.6, 0.55), 42, seed=2)
    points = np.vstack([cloud, _ODD_ROW])
    depth = 1 / (1 + _worst(points))
    rows = {
        "odd": len(cloud),
        "rightmost": int(cloud[:, 0].argmax()),
        "deepest": int(depth.argmax()),
    }
    examples = [
        {"name": name, "row": row, "depth": float(depth[row])} for name, row in rows.items()
    ]
    return {**columns_of(points), "bounds": _BOUNDS, "examples": examples}


@cache
def text() -> Prose:
    data = answer({})
    odd, _, deepest = data["examples"]
    columns = np.array([data["x"], data["y"]])
    away = np.abs(columns - np.median(columns, axis=1, keepdims=True))
    by_column = (away[:, odd["row"]] / np.median(away, axis=1)).max()
    return Prose(
        idea="To find rows worth trusting, look at the cloud from every side. On each direction, "
        "count how many MADs (median absolute deviations) a row lies from the median. A row is "
        "deep if even its worst count is small.",
        task="Turn the direction through half a circle, and find where the odd row gives itself "
        "away. Then try the other two rows.",
        takeaway=f"The odd row is within {np.ceil(10 * by_column) / 10:.1f} MADs of the median in "
        f"both columns, yet {1 / odd['depth'] - 1:.2f} MADs out on its worst direction. Its depth "
        f"is {odd['depth']:.2f}, against {deepest['depth']:.2f} for the deepest row. FIR starts "
        "from the deepest.",
    )


LESSON = Lesson("depth", "Depth", "A row is as odd as its worst direction", text, answer)
