"""Missing cells: where they are, and the fit that will fill them."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.model import RobustEstimate, fit_model
from fir_core.methods.options import FitOptions
from fir_core.methods.reduction import Reduced, reduce
from fir_core.notes import Note, gaps_filled, rows_not_judged
from fir_core.numerics.rounding import Rounding
from fir_core.numerics.rows import at_most
from fir_core.progress import Progress, part, silent

_ROUNDS = 4
_SAMPLE_ROWS = 50_000


@dataclass(frozen=True, eq=False)
class Gaps:
    cells: Mask
    rows: Indices  #: rows with any gap
    too_empty: Indices  #: rows with over half their cells missing

    @classmethod
    def of(cls, table: Floats) -> "Gaps":
        cells = np.isnan(table)
        counts = cells.sum(axis=1) if cells.any() else np.zeros(0)
        return cls(cells, np.flatnonzero(counts), np.flatnonzero(2 * counts > table.shape[1]))

    def judged(self) -> Mask:
        judged = np.ones(len(self.cells), dtype=bool)
        judged[self.too_empty] = False
        return judged

    def notes(self, judged: Mask, complete: int | None = None) -> list[Note]:
        notes: list[Note] = [rows_not_judged(self.too_empty, "Row")] if len(self.too_empty) else []
        filled = int(np.count_nonzero(judged[self.rows]))
        return [*notes, gaps_filled(filled, complete)] if filled else notes


def are_enough(complete: Indices, rows: Indices, p: int) -> bool:
    """Whether the complete rows can stand for all."""
    return 2 * len(complete) >= len(rows) and len(complete) >= 5 * p


def learn_filler(
    table: Reduced, options: FitOptions, progress: Progress = silent
) -> RobustEstimate:
    """FIR's fit of a table without gaps."""
    if options.h is not None and not table.space.rank < options.h <= len(table.fit_rows):
        options = replace(options, h=None)
    return fit_model(table, "fir", options, progress=progress).bulk


def learn_by_turns(
    values: Floats,
    rows: Indices,
    medians: Floats,
    rounding: Rounding,
    options: FitOptions,
    progress: Progress,
) -> RobustEstimate:
    """Where complete rows are too few: start from the medians, then fit and fill in turn."""
    sample = values[at_most(rows, _SAMPLE_ROWS)]
    if len(sample) < len(rows):
        options = replace(options, h=None, batch_size=None)
    gaps = np.isnan(sample)
    np.copyto(sample, medians, where=gaps)
    everything, gappy = np.arange(len(sample)), np.flatnonzero(gaps.any(axis=1))
    for turn in range(_ROUNDS):
        report = part(progress, turn / _ROUNDS, (turn + 1) / _ROUNDS)
        table = reduce(sample, everything, rounding, part(report, 0, 0.1))
        filler = learn_filler(table, options, part(report, 0.1, 0.7))
        filler.normal.fill(sample, gaps, gappy, part(report, 0.7, 1))
    return filler
