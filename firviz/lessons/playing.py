"""What the lessons that run the whole player share."""

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from fir_core.arrays import Floats
from firviz.figures.player import Record, player_payload
from firviz.lessons.lesson import Question, checked_number
from firviz.result.pipeline import Pipeline
from firviz.settings import Settings
from firviz.storage.sources import Frame

LARGEST_BATCH = 80


def play(points: Floats, outliers: ArrayLike = (), *, m: int, alpha: float, guard: bool) -> Record:
    """The player's payload for FIR on a plane; `outliers` is a mask."""
    settings = Settings(
        ("x", "y"), scaling="none", limits="classical", alpha=alpha, batch_size=m, guard=guard
    )
    pipeline = Pipeline(Frame(pa.table({"x": points[:, 0], "y": points[:, 1]})))
    analysis = pipeline.analyse(pipeline.read(), settings, ["fir"])
    return player_payload(analysis, (np.flatnonzero(outliers) + 1).tolist())


def slider_settings(question: Question, m: int, alpha: float) -> Record:
    """The batch size and the subset's share, as asked for or else as given."""
    return {
        "m": round(checked_number(question.get("m", m), "The batch size m", 3, LARGEST_BATCH)),
        "alpha": checked_number(question.get("alpha", alpha), "The share α", 0.5, 0.95),
    }
