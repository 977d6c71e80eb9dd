"""How much a flag depends on the random directions of the depth."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fir_core._internal import Progress, silent
from firviz.analysis.fitting import fit_method, judge_model
from firviz.analysis.results import Analysis

RUNS = 10


def times_flagged(analysis: Analysis, progress: Progress = silent) -> NDArray[np.int8]:
    """In how many of ten FIR runs, over successive seeds, each row is flagged."""
    counts = np.zeros(analysis.table.n_rows, dtype=np.int8)
    new = analysis.rows if analysis.reference else None
    for run in range(RUNS):

        def report(share: float, done: int = run) -> None:
            progress((done + share) / RUNS)

        settings = replace(analysis.settings, seed=(analysis.settings.seed + run) % 2**32)
        model = fit_method(analysis.inputs, "fir", settings, report)
        fitted = judge_model(model, analysis.inputs, settings, like=analysis.lead, new=new)
        counts += fitted.result.flagged
    return counts
