"""Learning, from a table with missing cells, the distribution that will fill them."""

from dataclasses import replace

import numpy as np

from fir_core._conditional import Normal
from fir_core._model import fit_model
from fir_core._options import FitOptions
from fir_core._rounding import Rounding
from fir_core._rows import at_most
from fir_core._space import Reduced, reduce
from fir_core._types import Floats, Indices, Progress, silent, stage

_ROUNDS = 4
_SAMPLE_ROWS = 50_000


def are_enough(complete: Indices, rows: Indices, p: int) -> bool:
    """Whether the complete rows can stand for all."""
    return 2 * len(complete) >= len(rows) and len(complete) >= 5 * p


def learn_filler(table: Reduced, options: FitOptions, progress: Progress = silent) -> Normal:
    """The distribution that FIR fits to a table."""
    if options.h is not None and not table.space.rank < options.h <= len(table.fit_rows):
        options = replace(options, h=None)
    return Normal.of(fit_model(table, "fir", options=options, progress=progress))


def learn_by_turns(
    values: Floats,
    rows: Indices,
    medians: Floats,
    rounding: Rounding,
    options: FitOptions,
    progress: Progress,
) -> Normal:
    """Where complete rows are too few: start from the medians, then fit and fill in turn."""
    sample = values[at_most(rows, _SAMPLE_ROWS)]
    if len(sample) < len(rows):
        options = replace(options, h=None, batch_size=None)
    gaps = np.isnan(sample)
    np.copyto(sample, medians, where=gaps)
    everything, gappy = np.arange(len(sample)), np.flatnonzero(gaps.any(axis=1))
    for turn in range(_ROUNDS):
        report = stage(progress, turn / _ROUNDS, (turn + 1) / _ROUNDS)
        table = reduce(sample, everything, rounding, stage(report, 0, 0.1))
        filler = learn_filler(table, options, stage(report, 0.1, 0.7))
        filler.fill(sample, gaps, gappy, stage(report, 0.7, 1))
    return filler
