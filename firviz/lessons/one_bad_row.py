"""One bad row turns classical PCA."""

from functools import cache

import numpy as np

from fir_core import fit_pca
from firviz.figures.player import Record
from firviz.lessons.cloud import axes_of, columns_of, tilted_cloud, with_placed_row
from firviz.lessons.lesson import Lesson, Prose, Question
from firviz.settings import AS_IN_THE_PAPER

_GOOD_ROWS = 30
_BOUNDS = (11.0, 9.0)
_START = (-4.0, 5.0)
_CORNER = (-9.0, 9.0)


def answer(question: Question) -> Record:
    cloud = tilted_cloud(_GOOD_ROWS, (2.2, 0.9), 30, seed=8)
    points = with_placed_row(cloud, question, _START)
    record = {**columns_of(points), "bounds": _BOUNDS}
    for name, method in (("classical", "cpca"), ("robust", "fir")):
        before, after = (
            fit_pca(rows, method, n_components=2, **AS_IN_THE_PAPER) for rows in (cloud, points)
        )
        cosine = min(1.0, abs(float(before.loadings[:, 0] @ after.loadings[:, 0])))
        record[name] = {**axes_of(after), "turn": float(np.degrees(np.arccos(cosine)))}
    return record


@cache
def text() -> Prose:
    far = answer(dict(zip("xy", _CORNER, strict=True)))
    corner = ", ".join(f"{each:g}".replace("-", "−") for each in _CORNER)
    return Prose(
        idea="PCA points its first axis where the variance is greatest. Variance adds up squared "
        f"distances, so one far row can outvote the other {_GOOD_ROWS}.",
        task="Drag the ringed row away from the cloud, then round it. Watch which axes follow.",
        takeaway=f"At ({corner}), a single row turns the classical axes by "
        f"{far['classical']['turn']:.0f}°, and FIR's by {far['robust']['turn']:.0f}°. A robust "
        "method first decides which rows to trust, and fits only those.",
    )


LESSON = Lesson("one-bad-row", "One bad row", "One bad row turns classical PCA", text, answer)
