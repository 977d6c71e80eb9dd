"""Learn how the reference behaves apart from its fit: its gaps, repeats and flat columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.findings.cells.summary import quantiles
from fir_core.findings.episodes.spells import runs_of
from fir_core.numerics.rows import at_most
from fir_core.preparing.preparation import PreparedRows
from firviz.analysis.inputs import left_out_indices
from firviz.analysis.levels import levels_of
from firviz.analysis.norms import SEVERITIES, FlatColumn, Habits
from firviz.analysis.reference import reference_indices
from firviz.analysis.results import Analysis, Rows, Stratum, column_values
from firviz.analysis.strata import FEWEST_LEVEL_ROWS
from firviz.settings import TABLE
from firviz.tables import Column
from firviz.tables.columns.reasons import CONSTANT, FEW_VALUES, FLAT, names_classes
from firviz.tables.columns.whole_numbers import may_label_a_file
from firviz.tables.notes import MostlyEmpty

_ENDS, _RESTING = np.array([0.01, 0.99]), np.array([0.05, 0.95])
_FLAT_REASONS = (CONSTANT, FLAT, FEW_VALUES.format(2), FEW_VALUES.format(3))
_SAMPLE_ROWS = 20_000


def habits_of(whole: Analysis) -> list[Habits]:
    """One for each of the analysis's fits."""
    if model := whole.saved_model:
        saved = {fit.name: fit.norms.habits for fit in model.fits}
        return [saved[each.name] for each in whole.parts]
    table, settings = whole.fitted_table, whole.settings
    chosen, unfitted = reference_mask(whole), 0.0
    if settings.by:
        codes = levels_of(table.column(settings.by)).codes[chosen] + 1
        unfitted = float(np.mean((codes == 0) | (np.bincount(codes)[codes] < FEWEST_LEVEL_ROWS)))
    return [_learn(whole, each, chosen[each.fitted_rows], unfitted) for each in whole.parts]


def watched_flat_columns(whole: Analysis) -> set[str]:
    """Those that every fit's habits hold, without the cost of learning the rest."""
    if whole.saved_model:
        flat = [each.flat for each in habits_of(whole)]
    else:
        chosen = reference_mask(whole)
        flat = [_flat_columns(whole, s.fitted_rows[chosen[s.fitted_rows]]) for s in whole.parts]
    return set(flat[0]).intersection(*flat)


def reference_mask(whole: Analysis) -> Mask:
    """The fitted table's rows that may be learned from."""
    table, settings = whole.fitted_table, whole.settings
    chosen = np.ones(table.n_rows, dtype=bool)
    if (rows := reference_indices(table, settings)) is not None:
        chosen = np.isin(np.arange(table.n_rows), rows)
    chosen[left_out_indices(table, settings)] = False
    return chosen


def _learn(whole: Analysis, stratum: Stratum, chosen: Mask, unfitted: float) -> Habits:
    table, own, rows = whole.fitted_table, stratum.analysis, stratum.fitted_rows[chosen]
    prepared, flat = own.inputs.prepared, _flat_columns(whole, rows)
    numbers = column_values(table, (*whole.columns, *flat), rows)
    gaps, judged = np.isnan(numbers), prepared.judged[chosen]
    sample = prepared.values[at_most(prepared.learned_rows, _SAMPLE_ROWS)]
    verdicts = own.lead.detector.judge(PreparedRows(sample, np.ones(len(sample), dtype=bool), ()))
    return Habits(
        n_rows=len(rows),
        empty=float(1 - judged.mean()),
        unfitted=unfitted,
        padded=any(isinstance(note, MostlyEmpty) for note in table.notes),
        gaps=gaps[judged].mean(axis=0),
        # The two longest have no say, since the reference may hold an outage itself.
        gap_runs=_longest_runs(gaps, but=2),
        repeats=1 + _longest_runs(numbers[1:] == numbers[:-1]) if table.kind == TABLE else None,
        flat=flat,
        tail=1 - np.sort(verdicts.severity).searchsorted(SEVERITIES) / len(sample),
        ends=quantiles(np.sort(sample, axis=0), _ENDS),
    )


def _flat_columns(whole: Analysis, rows: Rows) -> Mapping[str, FlatColumn]:
    table = whole.fitted_table
    aside = (
        table.column(name)
        for name, why in whole.inputs.set_aside.items()
        if why.startswith(_FLAT_REASONS) and name not in whole.settings.exclude
        if table.kind == TABLE
    )
    return {each.name: found for each in aside if (found := _flat_column(each, rows))}


def _flat_column(column: Column, rows: Rows) -> FlatColumn | None:
    if column.values is None or may_label_a_file(column.header):
        return None
    values = column.values[rows]
    present = np.sort(values[~np.isnan(values)])
    if 2 * len(present) <= len(values):
        return None
    if names_classes(column.reason) and np.ptp(quantiles(present, _ENDS)):
        return None  # a switch or a class, whose mix may change
    flat = FlatColumn.between(*quantiles(present, _RESTING).tolist())
    moved = flat.moved(values)
    return replace(flat, share=float(moved.mean()), run=int(runs_of(moved)[1].max(initial=0)))


def _longest_runs(masks: Mask, but: int = 0) -> Floats:
    """Each column's longest run of True, leaving aside so many longer ones."""
    longest = np.zeros(masks.shape[1])
    for j in np.flatnonzero(masks.any(axis=0)).tolist():
        lengths = np.sort(runs_of(masks[:, j])[1])
        longest[j] = lengths[: max(len(lengths) - but, 0)].max(initial=0)
    return longest
