"""What to say of a suspect row: its wrong cells, what they should hold, and a hint."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.findings.cells.exchanges import find_exchanges
from fir_core.findings.cells.hints import Hint
from fir_core.findings.cells.model import CellModel, blanked, or_none
from fir_core.findings.cells.scores import LIMIT
from fir_core.findings.cells.slips import likeliest
from fir_core.numerics.rows import spans
from fir_core.numerics.scales import HUGE
from fir_core.numerics.threads import one_blas_thread

_MOST_CELLS = 3
_BLOCK_ROWS = 5000


@dataclass(frozen=True)
class WrongCell:
    column: int
    value: float
    expected: float
    low: float  #: about nineteen in twenty such rows have a value from here
    high: float  #: to here
    hint: Hint | None


@dataclass(frozen=True)
class Suspect:
    cell: WrongCell
    further: tuple[WrongCell, ...]  #: other cells of the row that are clearly wrong too


@one_blas_thread()
def explain(
    model: CellModel, numbers: Floats, categories: Indices | None, column: Indices
) -> list[Suspect]:
    """One for each row given. `column` is those rows' `CellScores.column`, and none is −1.

    The cell may be a gap: it then has an expected value and a range, but no hint.
    """
    slots = model.levels.slots(or_none(categories, len(numbers)))
    return [
        suspect
        for span in spans(len(numbers), _BLOCK_ROWS)
        for suspect in _explain(model, numbers[span].clip(-HUGE, HUGE), slots[span], column[span])
    ]


@one_blas_thread()
def predict(model: CellModel, numbers: Floats, categories: Indices | None, column: int) -> Floats:
    """What the rest of each row expects of one column, leaving out its other wrong cells."""
    slots = model.levels.slots(or_none(categories, len(numbers)))
    columns, expected = np.full(len(numbers), column), np.empty(len(numbers))
    trusted, _ = _without_wrong_cells(model, numbers.clip(-HUGE, HUGE), slots, columns)
    for _, rows, prediction in model.predictions(trusted, slots, columns):
        expected[rows] = prediction.ranges()[0]
    return expected


def _explain(model: CellModel, numbers: Floats, slots: Indices, column: Indices) -> list[Suspect]:
    trusted, wrong = _without_wrong_cells(model, numbers, slots, column)
    exchanges = find_exchanges(model, numbers, slots, column)
    found: list[list[WrongCell]] = [[] for _ in numbers]
    for place, columns in enumerate(wrong.T):
        having = np.flatnonzero(columns >= 0)
        for j, own, prediction in model.predictions(
            trusted[having], slots[having], columns[having]
        ):
            rows = having[own]
            values = numbers[rows, j]
            hints = likeliest(j, values, prediction, None if place else exchanges.of(rows))
            ranges = prediction.ranges().T.tolist()
            for row, value, marks, hint in zip(rows, values.tolist(), ranges, hints, strict=True):
                expected, low, high = marks
                first = found[row][0].hint if place else None
                shared = first if first and j in first.corrections else None
                found[row].append(WrongCell(j, value, expected, low, high, shared or hint))
    return [Suspect(cells[0], tuple(cells[1:])) for cells in found]


def _without_wrong_cells(
    model: CellModel, numbers: Floats, slots: Indices, column: Indices
) -> tuple[Floats, Indices]:
    """The rows with gaps for `column` and other wrong cells, and those columns (−1: no more)."""
    wrong = np.full((len(numbers), _MOST_CELLS), -1)
    wrong[:, 0] = column
    numbers, rows = blanked(numbers, column), np.arange(len(numbers))
    for place in range(1, _MOST_CELLS):
        worst = model.worst(numbers[rows], slots[rows])
        rows = rows[worst.deviation > LIMIT]
        wrong[rows, place] = worst.column[worst.deviation > LIMIT]
        numbers[rows, wrong[rows, place]] = np.nan
    return np.where(model.columns.impossible(numbers), np.nan, numbers), wrong
