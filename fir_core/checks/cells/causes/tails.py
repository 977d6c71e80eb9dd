"""Long tails: values that run on from the rest of their column without a break."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.checks.cells.model import CellModel, CellScores
from fir_core.checks.cells.suspects import explain
from fir_core.numerics.rows import at_most

_SAMPLE_ROWS = 5000
_FEWEST_SUSPECTS, _MOST_HINTED = 5, 1 / 3
#: The least that the other columns must leave of a column's spread, at two of its quantiles.
_QUANTILES, _UNPREDICTED = (0.9, 0.98), (0.5, 0.7)
_OUTER = 0.9  # the quantile at which a tail starts
#: The ratio of two distances from the median: in shaped units, and in a skewed column's own, where
#: a tail thins out faster. Both stay well short of the factor of a slip.
_BREAK, _SKEWED_BREAK = 1.3, 1.6
_ROWS_A_LINK = 1000  # among many rows even slips lie close together, so a link takes more of them


@dataclass(frozen=True)
class Tail:
    column: int
    low: float
    high: float
    share: float  #: of the fitted rows, that are suspect for a value in it


def find_tails(
    model: CellModel, numbers: Floats, categories: Indices, scores: CellScores, rows: Indices
) -> Iterator[Tail]:
    """Find the tails that hold many suspects, in columns that the others hardly predict."""
    rows = at_most(rows, _SAMPLE_ROWS)
    numbers, categories = numbers[rows], categories[rows]
    blamed = np.where(scores.suspect(), scores.column, -1)[rows]
    columns = np.flatnonzero(np.bincount(blamed + 1)[1:] >= _FEWEST_SUSPECTS).tolist()
    if not columns:
        return
    checked = model.to_check(numbers, categories)
    checked = np.where(model.columns.impossible(checked), np.nan, checked)
    shaped = model.columns.apply(checked)
    errors = model.law.residuals(shaped, model.levels.slots(categories)).errors
    for j in sorted(set(columns) - {circle.column for circle in model.circles}):
        if not (there := ~np.isnan(checked[:, j])).any():
            continue
        left, whole = (np.quantile(np.abs(each[there, j]), _QUANTILES) for each in (errors, shaped))
        if (left < whole * _UNPREDICTED).any():
            continue
        found, values = [], checked[:, j]
        for side in (-1, 1):
            low, high = sorted(_stretch(model, j, values[there], side))
            own = np.flatnonzero((blamed == j) & (low <= values) & (values <= high))
            suspects = explain(model, numbers[own], categories[own], blamed[own])
            hinted = sum(each.cell.hint is not None for each in suspects)
            if len(own) > 1 and hinted <= _MOST_HINTED * len(own):
                found.append(Tail(j, low, high, len(own) / len(rows)))
        if round(sum(tail.share for tail in found) * len(rows)) >= _FEWEST_SUSPECTS:
            yield from found


def _stretch(model: CellModel, j: int, values: Floats, side: int) -> tuple[float, float]:
    """Give the ends of one tail. It stops at a break, in the column's units or shaped ones."""
    summary, shape = model.columns.summaries[j], model.columns.shapes[j]
    ordered = side * np.sort(side * values)
    outer, link = ordered[int(_OUTER * (len(ordered) - 1)) :], 1 + len(values) // _ROWS_A_LINK
    by_value = summary.median + _SKEWED_BREAK * (outer - summary.median)
    by_shape = shape.undo(_BREAK * shape.apply(outer))
    reach = np.maximum(np.minimum(side * by_value, side * by_shape), side * outer + summary.step)
    is_broken = np.append(side * outer[link:] > reach[:-link], True)
    return float(outer[0]), float(side * reach[is_broken.argmax()])
