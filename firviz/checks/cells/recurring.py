"""Lists a far value that recurs, with one hint for all its cells."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import THRESHOLD, Unknown
from firviz.checks.inputs import FitInputs
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell
from firviz.checks.time.timeline import peers_of
from firviz.model.analysis import Rows
from firviz.tables import Table, Value
from firviz.tables.values.codes import FEWEST_CELLS, others_if_far

ONE_FAR_VALUE = Fault("number", "{column} is {value} where other rows have {expected}")


def cells_of_one_far_value(fit: FitInputs, group: Rows) -> Iterator[SuspectCell]:
    """List a group's cells that share one value, three times as far from 0 as any other."""
    if not len(group) or not fit.table.traits.is_plain:
        return
    # A value that nine rows in ten share stands twice running within the first fifth.
    first = fit.numbers[group[: len(group) // 5 + 2]]
    for j in np.flatnonzero((first[1:] == first[:-1]).any(axis=0) | (len(group) == 1)):
        own = (values := fit.numbers[:, j])[group]
        value = float(np.sort(own)[len(own) // 2])
        if not value or np.mean(own == value) < 0.9:
            continue
        if (others := others_if_far(value, values)) is None:
            continue
        low, usual, high = np.quantile(others, [0.025, 0.5, 0.975], method="nearest").tolist()
        peers, name = Peers(fit.once(peers_of).rows), fit.analysis.columns[j]
        for row in fit.rows[fit.open & (values == value)].tolist():
            yield SuspectCell(
                ONE_FAR_VALUE, row, 2 * THRESHOLD, peers, name, value, usual, (low, high)
            )


def with_recurring_hints(cells: Sequence[SuspectCell], table: Table) -> list[SuspectCell]:
    """Hint that such a value may stand for a gap, since a slip gives another value each time."""
    listed = {(c.column, c.value, c.row) for c in cells if c.column and isinstance(c.value, float)}
    counts = Counter((name, value) for name, value, _ in listed)
    hints: dict[tuple[str | None, Value], str] = {
        (name, value): Unknown(0, code=value).describe([name])
        for (name, value), count in counts.items()
        if count >= FEWEST_CELLS and _stands_alone(value, count, table.column(name).values)
    }

    def hinted(cell: SuspectCell) -> SuspectCell:
        hint = hints.get((cell.column, cell.value))
        if not hint or (cell.breaks_a_rule and cell.fix):  # a rule knows the right value
            return cell
        return replace(cell, hint=hint, fix={str(cell.column): None})

    return list(map(hinted, cells))


def _stands_alone(value: float, listed: int, values: np.ndarray | None) -> bool:
    """Whether a value's listed cells are most of those that lie so far out on its side."""
    if values is None:
        return False
    some = values[:: 1 + len(values) // 50_000]
    away = value - np.nanmedian(np.append(some[some != value], value))
    as_far = values > value - away / 2 if away > 0 else values < value - away / 2
    return bool(np.count_nonzero(as_far) < 2 * listed)
