"""Masking: outliers hide each other from the fit that they distort."""

from functools import cache

import numpy as np

from fir_core import fit_pca
from firviz.figures.player import Record
from firviz.lessons.cloud import columns_of
from firviz.lessons.lesson import Lesson, Prose, Question
from firviz.samples import SAMPLES
from firviz.settings import AS_IN_THE_PAPER
from firviz.tables import choose_columns, read_table


def answer(_: Question) -> Record:
    """HBK with its first outlier only, then its first two, and so on. They are its first rows."""
    sample = SAMPLES["hbk"]
    table = read_table(sample.path)
    points, outliers = table.matrix(choose_columns(table).used), len(sample.known_outliers)
    tables = []
    for count in range(1, outliers + 1):
        rows = np.vstack([points[:count], points[outliers:]])
        fits = {}
        for name, method in (("classical", "cpca"), ("robust", "fir")):
            fit = fit_pca(rows, method, n_components=rows.shape[1], **AS_IN_THE_PAPER)
            fits[name] = {
                "distance": fit.score_distances.tolist(),
                "limit": fit.score_cutoff,
                "found": int((fit.score_distances[:count] > fit.score_cutoff).sum()),
            }
        tables.append(fits)
    farthest = {name: max(max(fits[name]["distance"]) for fits in tables) for name in tables[0]}
    return {**columns_of(points), "outliers": outliers, "tables": tables, "farthest": farthest}


@cache
def text() -> Prose:
    data = answer({})
    outliers, whole = data["outliers"], data["tables"][-1]
    return Prose(
        idea="Why not fit everything, and then drop the rows that lie far from the fit? Because "
        "outliers pull the centre towards them and stretch the ellipse, which is the very ruler "
        f"that should find them. This table, by Hawkins, Bradu and Kass, has {outliers} of them "
        f"among {len(data['x'])} rows.",
        task="Let the outliers in one at a time. How many does it take before one "
        "sinks below the classical limit?",
        takeaway=f"With all {outliers} in, classical distances find "
        f"{whole['classical']['found']} and FIR's find {whole['robust']['found']}. This is "
        "masking, and the cure is to measure from rows that are known to be good.",
    )


LESSON = Lesson("masking", "Masking", "Outliers hide each other", text, answer)
