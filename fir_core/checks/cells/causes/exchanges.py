"""Whether a wrong cell changed places with another of its row."""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.cells.causes.slips import EXCHANGE, FITS, Exchanges
from fir_core.checks.cells.model import CellModel, blanked
from fir_core.checks.cells.scores import LIMIT


def find_exchanges(model: CellModel, numbers: Floats, slots: Indices, column: Indices) -> Exchanges:
    rows, partner = np.arange(len(numbers)), _partners(model, numbers, slots, column)
    values, others = numbers[rows, column], numbers[rows, partner]
    mended = numbers.copy()
    mended[rows, column], mended[rows, partner] = others, values
    # The chance of both cells is that of this one, times that of its partner given this one.
    deviation, own = _measure(model, blanked(mended, partner), slots, column)
    at, chance = np.flatnonzero((deviation < FITS) & (others != values)), np.zeros(len(rows))
    deviation, other = _measure(model, mended[at], slots[at], partner[at])
    _, as_written = _measure(model, blanked(numbers[at], column[at]), slots[at], partner[at])
    both = EXCHANGE / numbers.shape[1] * own[at] * other / np.maximum(as_written, 1e-100)
    chance[at] = np.where(deviation < LIMIT, both, 0)
    return Exchanges(partner, others, chance)


def _measure(
    model: CellModel, numbers: Floats, slots: Indices, column: Indices
) -> tuple[Floats, Floats]:
    """The deviation and the chance of one cell a row, given the others; NaN for a gap."""
    deviations, chances = np.empty((2, len(numbers)))
    for j, rows, prediction in model.predictions(numbers, slots, column):
        values = numbers[rows, j]
        deviations[rows] = own = prediction.deviation(values)
        chances[rows] = prediction.chance(values, own)
    return deviations, chances


def _partners(model: CellModel, numbers: Floats, slots: Indices, column: Indices) -> Indices:
    """The column with which an exchange leaves each row most usual."""
    rows, shaped = np.arange(len(numbers)), model.columns.apply(numbers)
    # What an exchange with each column would add to that column, and to the blamed one.
    to_other = model.columns.apply(np.broadcast_to(numbers[rows, column, None], numbers.shape))
    to_other -= shaped
    to_own = np.empty(numbers.shape)
    for j in np.unique(column):
        own = column == j
        to_own[own] = model.columns.shapes[j].apply(numbers[own]) - shaped[own, j, None]
    precision = model.law.precision
    slopes, diagonal = model.law.residuals(shaped, slots).offsets @ precision, np.diag(precision)
    growth = to_other * (2 * slopes + diagonal * to_other + 2 * precision[column] * to_own)
    growth += to_own * (2 * slopes[rows, column, None] + diagonal[column, None] * to_own)
    growth[rows, column] = np.nan
    return np.where(np.isnan(growth), np.inf, growth).argmin(axis=1)
