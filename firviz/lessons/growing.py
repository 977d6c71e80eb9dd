"""Growing a subset, against taking the deepest rows at once."""

from functools import cache

import numpy as np

from fir_core import fit_fdb, fit_fir, fit_pca, simulate
from firviz.figures.player import Record
from firviz.lessons.cloud import columns_of
from firviz.lessons.lesson import Lesson, Prose, Question

_ROWS, _COLUMNS, _SHARE, _ALPHA = 200, 5, 0.4, 0.5
_TRIALS = 10


def answer(_: Question) -> Record:
    table = simulate(_ROWS, _COLUMNS, share=_SHARE, seed=1)
    steps = fit_fir(table.X, alpha=_ALPHA, guard=False, trace=True).steps or ()
    stages, subset = [], np.empty(0, dtype=np.intp)
    for step in steps:
        subset = np.union1d(subset, step.added)
        deepest = fit_fdb(table.X, h=len(subset)).subset
        stages.append({"size": len(subset), "fir": subset.tolist(), "fdb": deepest.tolist()})
    scores = fit_pca(table.X, "cpca", n_components=2).scores
    return {**columns_of(scores), "known": table.outliers.tolist(), "stages": stages}


def _clean_runs() -> tuple[int, int]:
    """In how many fresh tables FDB's subset holds no outlier, and in how many FIR's."""
    fdb = fir = 0
    for seed in range(_TRIALS):
        table = simulate(_ROWS, _COLUMNS, share=_SHARE, seed=seed)
        fdb += not table.outliers[fit_fdb(table.X, alpha=_ALPHA).subset].any()
        fir += not table.outliers[fit_fir(table.X, alpha=_ALPHA, guard=False).subset].any()
    return fdb, fir


@cache
def text() -> Prose:
    data = answer({})
    known, last = np.array(data["known"]), data["stages"][-1]
    fdb, fir = _clean_runs()
    return Prose(
        idea=f"Here {_SHARE:.0%} of {_ROWS} rows sit on one spot. They shift every median, so "
        "depth is sound only for the very deepest rows. The method FDB takes all of its "
        f"{last['size']} rows by depth. FIR takes {data['stages'][0]['size']}, and then asks "
        "what is near to those.",
        task="Slide the subset up to its full size, and watch for the moment when FDB's ellipse "
        "reaches for the outliers.",
        takeaway=f"FDB ends with {known[last['fdb']].sum()} outliers in its subset, and FIR with "
        f"{known[last['fir']].sum()}. Of {_TRIALS} such tables, FDB's subset is clean in {fdb} "
        f"and FIR's in {fir}. Small steps keep the ruler honest.",
    )


LESSON = Lesson("growing", "Growing", "Grow the subset, do not grab it", text, answer)
