"""Gives one hint to a far value that is listed again and again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import Unknown
from firviz.checks.suspect_cell import SuspectCell
from firviz.tables import Table, Value

_FEWEST = 3  # two may be the same slip


def with_recurring_hints(cells: Sequence[SuspectCell], table: Table) -> list[SuspectCell]:
    """Hint that such a value may stand for a gap, since a slip gives another value each time."""
    listed = {(c.column, c.value, c.row) for c in cells if c.column and isinstance(c.value, float)}
    counts = Counter((name, value) for name, value, _ in listed)
    hints: dict[tuple[str | None, Value], str] = {
        (name, value): Unknown(0, code=value).describe([name])
        for (name, value), count in counts.items()
        if count >= _FEWEST and _stands_alone(value, count, table.column(name).values)
    }

    def hinted(cell: SuspectCell) -> SuspectCell:
        hint = hints.get((cell.column, cell.value))
        if not hint or (cell.breaks_a_rule and cell.fix):  # a rule knows the right value
            return cell
        return replace(cell, hint=hint, fix={str(cell.column): None})

    return list(map(hinted, cells))


def is_one_far_value(values: np.ndarray, rows: np.ndarray) -> bool:
    """Whether nearly all these rows hold one value, over three times as far from 0 as any other."""
    value = np.median(values[rows])
    if not abs(value) > 0 or np.mean(values[rows] == value) < 0.9:
        return False
    return not np.any(values[values != value] / value > 1 / 3)


def _stands_alone(value: float, listed: int, values: np.ndarray | None) -> bool:
    """Whether a value's listed cells are most of those that lie so far out on its side."""
    if values is None:
        return False
    some = values[:: 1 + len(values) // 50_000]
    away = value - np.nanmedian(np.append(some[some != value], value))
    as_far = values > value - away / 2 if away > 0 else values < value - away / 2
    return bool(np.count_nonzero(as_far) < 2 * listed)
