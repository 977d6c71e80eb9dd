"""What the rest of its row expects of every cell, leaving out the row's wrong cells."""

from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.blame import cells_to_blame
from fir_core.checks.cells.law import fill_gaps
from fir_core.checks.cells.model import CellModel, or_none
from fir_core.checks.cells.scores import PLAUSIBLE
from fir_core.checks.cells.suspects import without, wrong_cells
from fir_core.numerics.normal import Normal
from fir_core.numerics.threads import one_blas_thread

PLAUSIBLE_SDS = 2.0  # from the expected value to either end of its range
_WRONG_SDS = 3.5  # among many cells, one would pass a lower mark by chance


class Expected(NamedTuple):
    """Each array is rows × columns."""

    ranges: Floats  #: three such: the expected values, and the lowest and highest plausible ones
    surprise: Floats  #: standard deviations from the expected value
    wrong: Mask  #: the cells that were left out


@one_blas_thread()
def predict(model: CellModel, numbers: Floats, categories: Indices | None) -> Expected:
    """Predict every cell by the model that checks them. A gap's surprise is NaN."""
    written, categories = numbers, or_none(categories, len(numbers))
    numbers, slots = model.to_check(written, categories), model.levels.slots(categories)
    wrong, columns = wrong_cells(model, numbers, slots, np.full(len(numbers), -1)), model.columns
    residuals = model.law.residuals(columns.apply(without(model, numbers, wrong)), slots)
    every = np.arange(len(numbers))[:, None], np.arange(numbers.shape[1])
    centers, widths = residuals.expected(), residuals.widths(every) * model.scales
    each = map(model.as_written, range(numbers.shape[1]), centers.T, widths.T)
    surprise = (columns.apply(numbers) - centers) / widths * (PLAUSIBLE_SDS / PLAUSIBLE)
    ranges = np.stack([one.ranges(own) for one, own in zip(each, written.T, strict=True)], axis=2)
    is_implied = np.isnan(numbers) & ~np.isnan(written)
    ranges[:, is_implied], surprise[is_implied] = written[is_implied], 0
    return Expected(ranges, surprise, wrong)


@one_blas_thread()
def predict_by_fit(normal: Normal, values: Floats) -> Expected:
    """Predict every cell of rows without gaps by a robust fit, which may have few rows."""
    offsets, diagonal = (values - normal.center) / normal.units, normal.precision_diagonal()
    columns, bars = np.arange(len(diagonal)), np.full(len(diagonal), _WRONG_SDS)
    wrong, filled = cells_to_blame(offsets, normal.times_precision, diagonal, bars), offsets.copy()
    precisions = fill_gaps(
        filled, wrong, lambda holes: normal.times_precision(holes[..., None] == columns), diagonal
    )
    centers, widths = filled - normal.times_precision(filled) / precisions, precisions**-0.5
    marks = centers + widths * PLAUSIBLE_SDS * np.array([0, -1, 1])[:, None, None]
    return Expected(normal.center + normal.units * marks, (offsets - centers) / widths, wrong)
