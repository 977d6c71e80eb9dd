"""Reading an outlier map."""

from functools import cache

import numpy as np

from fir_core import fit_pca
from firviz.figures.player import Record
from firviz.lessons.cloud import axes_of, columns_of, tilted_cloud, with_placed_row
from firviz.lessons.lesson import Lesson, Prose, Question
from firviz.settings import AS_IN_THE_PAPER

_BOUNDS = (7.5, 5.0)
_START = (-1.0, 3.2)
_REACH = (5.6, 7.5)  # of the map's two axes, which must not rescale as the row moves


def answer(question: Question) -> Record:
    cloud = tilted_cloud(60, (2.0, 0.75), 20, seed=12)
    points = with_placed_row(cloud, question, _START)
    fit = fit_pca(points, n_components=1, **AS_IN_THE_PAPER)
    return {
        **columns_of(points),
        **axes_of(fit),
        "bounds": _BOUNDS,
        "reach": _REACH,
        "sd": fit.score_distances.tolist(),
        "od": fit.orthogonal_distances.tolist(),
        "sdLimit": fit.score_cutoff,
        "odLimit": fit.orthogonal_cutoff,
        "kinds": fit.kinds.tolist(),
    }


@cache
def text() -> Prose:
    data = answer({})
    flagged = np.count_nonzero(np.array(data["kinds"][:-1]) != "regular")
    return Prose(
        idea="A row can be odd in two ways. Its score distance says how far it lies along the "
        "components, and its orthogonal distance how far from them. The outlier map plots one "
        "against the other, so it reads the same for two columns or for thousands.",
        task="Drag the ringed row through all four regions, and watch its twin on the map.",
        takeaway=f"Past {data['sdLimit']:.1f} standard deviations along the component, a row is "
        "extreme but keeps to the pattern. Past the other limit, it breaks the pattern. Past "
        "both, it would turn a classical fit. A flag is a reason to look, not proof: "
        f"{flagged} of the {len(data['x']) - 1} good rows here cross a limit by chance.",
    )


LESSON = Lesson("outlier-map", "The outlier map", "Reading an outlier map", text, answer)
