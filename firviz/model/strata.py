"""Splits a table by the values of a column, and prepares each level for a fit of its own."""

from dataclasses import replace

import numpy as np

from fir_core.progress import Progress, part
from firviz.errors import UserError
from firviz.model.inputs import (
    CannotFit,
    learn_preprocessing,
    left_out_indices,
    prepare_rows,
    usable_columns,
)
from firviz.model.judging import NO_FIT, level_notes
from firviz.model.levels import levels_of, rows_by_level
from firviz.model.model import FittedRows
from firviz.model.reference import reference_indices
from firviz.settings import Settings
from firviz.tables import Column, ColumnChoice, Table, numbers_of_rows

FEWEST_LEVEL_ROWS, _MOST_STRATA = 10, 300


def can_fit_within(column: Column) -> bool:
    """Tell whether some of a column's levels have rows enough for a fit, and not too many do."""
    sizes = np.bincount(levels_of(column).codes + 1)[1:]
    return 0 < int(np.sum(sizes >= FEWEST_LEVEL_ROWS)) <= _MOST_STRATA


def prepare_levels(
    table: Table, settings: Settings, progress: Progress
) -> tuple[ColumnChoice, dict[str, FittedRows], dict[str, str]]:
    """Return the columns, the levels that can be fitted, and why each other level cannot."""
    by, choice = str(settings.by), usable_columns(table, settings)
    levels = rows_by_level(table.column(by))
    if sum(len(rows) >= FEWEST_LEVEL_ROWS for rows in levels.values()) > _MOST_STRATA:
        raise UserError(f"“{by}” has too many values to fit within each; at most {_MOST_STRATA}.")
    left_out, reference = left_out_indices(table, settings), reference_indices(table, settings)
    logged = tuple(name for name in settings.log if table.column(name).name in choice.used)
    # Learned from all levels, so that all keep the same genes.
    preprocessing = learn_preprocessing(table, settings, choice.used)

    ready, refused = {}, {}
    for place, (name, rows) in enumerate(levels.items()):
        own_reference = None if reference is None else np.flatnonzero(np.isin(rows, reference))
        learned = rows if own_reference is None else rows[own_reference]
        if not name or len(np.setdiff1d(learned, left_out)) < FEWEST_LEVEL_ROWS:
            refused[name] = f"a fit needs {FEWEST_LEVEL_ROWS} rows" if name else NO_FIT
            continue
        dropped = tuple((np.flatnonzero(np.isin(rows, left_out)) + 1).tolist())
        own = numbers_of_rows(table, choice.used, rows)
        plain = replace(settings, log=logged, leave_out=dropped, reference_rows=None)
        report = part(progress, place / len(levels), (place + 1) / len(levels))
        try:
            prepared = prepare_rows(own, choice.used, plain, own_reference, report, preprocessing)
        except CannotFit as error:
            refused[name] = error.why
        else:
            ready[name] = FittedRows(rows, own, dropped, prepared)
    level_notes(by, levels, refused)  # refuses a table in which no level can be fitted
    return choice, ready, refused
