"""Draw your own table, and run FIR on it."""

import numpy as np

from fir_core.arrays import Floats
from fir_core.methods.options import MIN_ROWS, USUAL_ALPHA
from firviz.figures.player import Record
from firviz.lessons.cloud import tilted_cloud
from firviz.lessons.lesson import Lesson, Prose, Question
from firviz.lessons.playing import LARGEST_BATCH
from firviz.settings import Settings
from firviz.tables import Table

MOST_POINTS = 1_000
FILE_NAME = "drawing.csv"
_BOUNDS, _BATCH = (100.0, 50.0), 10
# A drawing is fitted as it was drawn, and by the paper's limits.
_LINK_KEYS = {"columns": "1-2", "scaling": "none", "limits": "classical"}


def answer(_: Question) -> Record:
    return {
        "bounds": _BOUNDS,
        "fewest": MIN_ROWS,
        "most": MOST_POINTS,
        "fileName": FILE_NAME,
        "keys": _LINK_KEYS,
        "settings": {"m": _BATCH, "alpha": USUAL_ALPHA},
        "largestBatch": LARGEST_BATCH,
        "examples": {name: points.round(2).tolist() for name, points in _examples().items()},
    }


def as_drawing(table: Table, settings: Settings) -> Record:
    """What to add to `answer` where a link names this table; nothing if it is off the plane."""
    if table.names != ("x", "y") or any(column.values is None for column in table.columns):
        return {}
    points = table.matrix(table.names)
    if len(points) > MOST_POINTS or not ((points >= 0) & (points <= _BOUNDS)).all():
        return {}
    m = settings.batch_size or settings.fit_options.batch(*points.shape)
    return {"linked": points.tolist(), "settings": {"m": m, "alpha": settings.fit_options.share}}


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
        "of it. Once it has run, it goes with you to every page, like any other table.",
        task="Spray a cloud, add some strays, and run FIR. Then try to fool it. By keyboard, the "
        "arrow keys move the brush and Enter uses the tool.",
        takeaway="FIR looks for one ellipse that holds most of the rows. With two large groups, "
        "or a curve, no such ellipse exists, and its flags say more about the shape than about "
        "the rows.",
    )


LESSON = Lesson("draw", "Draw your own", "Draw your own", text, answer, wide=True)
