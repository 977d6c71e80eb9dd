"""Which rows of a table are its reference, and which columns those can vouch for."""

from dataclasses import replace

import numpy as np

from fir_core.arrays import Indices
from fir_core.methods.options import MIN_ROWS
from firviz.errors import UserError
from firviz.model.time_index import TimeIndex
from firviz.settings import Settings
from firviz.settings.types import ROW_ORDER
from firviz.tables import Table
from firviz.tables.columns.reasons import FLAT, FLAT_IN_REFERENCE, SPARSE, SPARSE_IN_REFERENCE
from firviz.tables.columns.set_aside import can_be_fitted
from firviz.wording import counted, parse_runs, spell_ranges

_MOST_RUNS = 20


def reference_indices(table: Table, settings: Settings) -> Indices | None:
    if settings.reference_rows is None:
        return None
    text, what = settings.reference_rows, "The reference rows"
    chosen = np.zeros(table.n_rows, dtype=bool)
    for low, high in parse_runs(text.replace("..", ","), table.n_rows, what):
        chosen[low - 1 : high] = True
    if ".." in text:
        times = TimeIndex.finest(table, settings.time or ROW_ORDER, settings.date_order).times
        chosen = (times >= times[chosen].min()) & (times <= times[chosen].max())
    if (count := int(chosen.sum())) < MIN_ROWS:
        raise UserError(
            f"The reference has {counted(count, 'row')}, and at least {MIN_ROWS} are needed; "
            "choose a longer stretch."
        )
    return np.flatnonzero(chosen)


def rows_between(clock: TimeIndex, first: int, last: int) -> str:
    """The `reference_rows` for all rows from the time of one to that of another."""
    rows = np.flatnonzero((clock.times >= clock.times[first]) & (clock.times <= clock.times[last]))
    breaks = np.flatnonzero(np.diff(rows) > 1)
    if len(breaks) >= _MOST_RUNS:
        return f"{first + 1}..{last + 1}"
    runs = zip(rows[np.r_[0, breaks + 1]] + 1, rows[np.r_[breaks, -1]] + 1, strict=True)
    return ",".join(spell_ranges([a]) if a == b else f"{a}-{b}" for a, b in runs)


def as_in_reference(table: Table, rows: Indices) -> Table:
    """A sensor that sticks or dies later is still used, and one that the reference lacks is not."""

    def reason(values: np.ndarray) -> str | None:
        if can_be_fitted(own := values[rows]):
            return None
        return SPARSE_IN_REFERENCE if np.isnan(own).mean() >= 0.5 else FLAT_IN_REFERENCE

    columns = (
        replace(column, reason=reason(column.values))
        if column.values is not None and column.reason in (None, FLAT, SPARSE)
        else column
        for column in table.columns
    )
    return replace(table, columns=tuple(columns))
