"""What to say of a suspect row: its wrong cells, what they should hold, and a hint."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.causes.exchanges import find_exchanges
from fir_core.checks.cells.causes.hints import Hint
from fir_core.checks.cells.causes.slips import likeliest
from fir_core.checks.cells.model import CellModel, or_none
from fir_core.checks.cells.scores import LIMIT
from fir_core.numerics.rows import spans
from fir_core.numerics.scales import HUGE
from fir_core.numerics.threads import one_blas_thread, threaded_map

_MOST_CELLS = 3
_BLOCK_ROWS = 2500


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
    """Name the wrong cells of each row. `column` is its `CellScores.column`, and is not −1.

    That cell comes first, unless others that are wrong together have made it look wrong.
    It may be a gap: it then has an expected value and a range, but no hint.
    """
    categories = or_none(categories, len(numbers))
    # A block's work goes column by column, so it should hold few of them.
    order = np.argsort(column, kind="stable")

    def of_block(span: slice) -> list[Suspect]:
        rows = order[span]
        return _explain(model, numbers[rows], categories[rows], column[rows])

    blocks = threaded_map(of_block, spans(len(order), _BLOCK_ROWS), len(order) > _BLOCK_ROWS)
    found = list(chain.from_iterable(blocks))
    return [found[at] for at in order.argsort().tolist()]


def _explain(
    model: CellModel, written: Floats, categories: Indices, column: Indices
) -> list[Suspect]:
    numbers, slots = model.to_check(written, categories), model.levels.slots(categories)
    written = written.clip(-HUGE, HUGE)
    is_wrong = wrong_cells(model, numbers, slots, column)
    trusted = without(model, numbers, is_wrong)
    turns = is_wrong * (1 + (np.arange(numbers.shape[1]) == column[:, None]))
    order = np.argsort(-turns, kind="stable")[:, : is_wrong.sum(axis=1).max()]
    wrong = np.where(np.take_along_axis(is_wrong, order, 1), order, -1)
    exchanges = find_exchanges(model, numbers, slots, wrong[:, 0])
    for either in (wrong[:, 0], exchanges.partner):  # an unrolled value cannot be written back
        cells = np.arange(len(numbers)), either
        exchanges.chance[numbers[cells] != written[cells]] = 0
    found: list[list[WrongCell]] = [[] for _ in numbers]
    for place, columns in enumerate(wrong.T):
        having = np.flatnonzero(columns >= 0)
        for j, own, law in model.predictions(trusted[having], slots[having], columns[having]):
            rows = having[own]
            values, prediction = written[rows, j], model.as_written(j, law.centers, law.widths)
            hints = likeliest(j, values, prediction, None if place else exchanges.of(rows))
            ranges = prediction.ranges(values).T.tolist()
            for row, value, marks, hint in zip(rows, values.tolist(), ranges, hints, strict=True):
                expected, low, high = marks
                first = found[row][0].hint if place else None
                shared = first if first and j in first.corrections else None
                found[row].append(WrongCell(j, value, expected, low, high, shared or hint))
    return [Suspect(cells[0], tuple(cells[1:])) for cells in found]


def wrong_cells(model: CellModel, numbers: Floats, slots: Indices, column: Indices) -> Mask:
    """Mark each row's wrong cells, starting from the one in `column` (−1: from none)."""
    possible = np.where(model.columns.impossible(numbers), np.nan, numbers)
    first = np.arange(numbers.shape[1]) == column[:, None]
    wrong, together = (
        _and_further(model, numbers, slots, first),
        model.wrong_together(possible, slots),
    )
    rows = together.any(axis=1) & (wrong & ~together & ~np.isnan(possible)).any(axis=1)
    first = together | (first & np.isnan(possible))
    wrong[rows] = _and_further(model, numbers[rows], slots[rows], first[rows])
    return wrong


def _and_further(model: CellModel, numbers: Floats, slots: Indices, wrong: Mask) -> Mask:
    """Add to the wrong cells, one at a time, those that are clearly wrong without them."""
    rows, wrong = np.arange(len(numbers)), wrong.copy()
    while len(rows := rows[np.count_nonzero(wrong[rows], axis=1) < _MOST_CELLS]):
        worst = model.worst(np.where(wrong[rows], np.nan, numbers[rows]), slots[rows])
        rows = rows[worst.deviation > LIMIT]
        wrong[rows, worst.column[worst.deviation > LIMIT]] = True
    return wrong


def without(model: CellModel, numbers: Floats, wrong: Mask) -> Floats:
    """Copy the rows, with gaps for their wrong and impossible cells."""
    return np.where(wrong | model.columns.impossible(numbers), np.nan, numbers)
