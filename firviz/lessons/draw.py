"""Draw your own table, and run FIR on it."""

import numpy as np

from fir_core.arrays import Floats
from fir_core.methods.options import MIN_ROWS
from firviz.errors import UserError
from firviz.figures.player import Record
from firviz.lessons.cloud import tilted_cloud
from firviz.lessons.lesson import Lesson, Prose, Question, checked_number
from firviz.lessons.playing import LARGEST_BATCH, play, slider_settings

MOST_POINTS = 1_000
_BOUNDS = (100.0, 50.0)


def answer(question: Question) -> Record:
    settings = slider_settings(question, 10, 0.75)
    if "points" in question:
        return {"player": play(_checked_points(question["points"]), guard=True, **settings)}
    return {
        "bounds": _BOUNDS,
        "fewest": MIN_ROWS,
        "most": MOST_POINTS,
        "settings": settings,
        "largestBatch": LARGEST_BATCH,
        "examples": {name: points.round(2).tolist() for name, points in _examples().items()},
    }


def _checked_points(points: object) -> Floats:
    if not isinstance(points, list) or not MIN_ROWS <= len(points) <= MOST_POINTS:
        raise UserError(f"Draw from {MIN_ROWS} to {MOST_POINTS:,} points.")
    if not all(isinstance(point, list) and len(point) == 2 for point in points):
        raise UserError("Each point must be a pair of numbers.")
    width, height = _BOUNDS
    return np.array(
        [(checked_number(x, "x", 0, width), checked_number(y, "y", 0, height)) for x, y in points]
    )


def _examples() -> dict[str, Floats]:
    def blob(n: int, spreads: tuple[float, float], degrees: float, x: float, y: float) -> Floats:
        return tilted_cloud(n, spreads, degrees, seed=n) + np.array([x, y])

    rng = np.random.default_rng(0)
    turn = rng.uniform(0.1, np.pi - 0.1, 140)
    arch = np.column_stack([50 + 36 * np.cos(turn), 8 + 32 * np.sin(turn)])
    return {
        "A cloud and some strays": np.vstack(
            [blob(100, (12, 3.5), 22, 42, 27), blob(14, (2.5, 2), 0, 78, 10)]
        ),
        "Two groups": np.vstack([blob(90, (8, 4), 30, 30, 22), blob(60, (7, 3.5), -40, 72, 28)]),
        "A crossing": np.vstack([blob(110, (17, 2), 18, 50, 25), blob(35, (11, 1.2), -60, 54, 25)]),
        "An arch": arch + rng.normal(0, 1.5, arch.shape),
    }


def text() -> Prose:
    return Prose(
        idea=f"Make a table of your own, with up to {MOST_POINTS:,} rows, and see what FIR makes "
        "of it. Your drawing is kept in this browser.",
        task="Spray a cloud, add some strays, and run FIR. Then try to fool it. By keyboard, the "
        "arrow keys move the brush and Enter uses the tool.",
        takeaway="FIR looks for one ellipse that holds most of the rows. With two large groups, "
        "or a curve, no such ellipse exists, and its flags say more about the shape than about "
        "the rows.",
    )


LESSON = Lesson("draw", "Draw your own", "Draw your own", text, answer, wide=True)
