"""Learns how the reference behaves apart from its fit: its gaps, repeats and flat columns."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells.summary import quantiles
from fir_core.checks.episodes.spells import runs_of
from fir_core.numerics.rows import at_most
from fir_core.preparing.preparation import PreparedRows
from firviz.checks.check import Learner
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.model.analysis import Analysis, Rows, column_values
from firviz.model.levels import levels_of
from firviz.model.strata import FEWEST_LEVEL_ROWS
from firviz.tables import Column
from firviz.tables.columns.reasons import (
    CONSTANT,
    FEW_VALUES,
    FLAT,
    FLAT_IN_REFERENCE,
    names_classes,
)
from firviz.tables.columns.whole_numbers import may_label_a_file
from firviz.tables.notes import mostly_empty

#: Distances over the limit, at which the reference's tail is measured.
SEVERITIES = 2 ** np.arange(0, 20, 0.5)
FEWEST_ROWS = 10  # that can show a departure from a habit

_ENDS, _RESTING = np.array([0.01, 0.99]), np.array([0.05, 0.95])
_FLAT_REASONS = (CONSTANT, FLAT, FLAT_IN_REFERENCE, FEW_VALUES.format(2), FEW_VALUES.format(3))
_SAMPLE_ROWS = 20_000


@dataclass(frozen=True)
class FlatColumn:
    """A column that the reference holds too steady to fit. Outside `low` to `high`, it moves."""

    low: float
    high: float
    share: float = 0.0  # of the reference's rows in which it moved
    run: int = 0  # the most of those in a row

    @classmethod
    def between(cls, low: float, high: float) -> "FlatColumn":
        """Make one from the ends of nearly all its values, with room for rounding."""
        margin = high - low + 1e-6 * abs(high)
        return cls(low - margin, high + margin)

    def moved(self, values: Floats) -> Mask:
        return (values < self.low) | (values > self.high)


@dataclass(frozen=True, eq=False)
class Habits:
    """What is usual in the reference. Arrays by column have the fitted ones, then the flat ones."""

    n_rows: int
    empty: float  # the share of rows too empty to judge
    unfitted: float  # the share of the whole table's rows whose level of `by` has no fit
    padded: bool  # whether most of the file's lines held separators alone
    gaps: Floats  # each column's share of gaps in the other rows
    gap_runs: Floats  # the most gaps in a row that it usually has
    repeats: Floats | None  # its longest run of one value; None where that says nothing
    flat: Mapping[str, FlatColumn]
    tail: Floats  # the share of rows beyond each of `SEVERITIES`
    ends: Floats  # nearly all of each fitted column's prepared values lie between these (2 × p)


def watched_columns(whole: TableInputs) -> frozenset[str]:
    """Name the flat columns that every fit would report if they moved."""
    if not (whole.fits and whole.analysis.has_reference):
        return frozenset()
    flat = [fit.learned(HABITS).flat for fit in whole.fits.values()]
    return frozenset(flat[0]).intersection(*flat)


def _unfitted_share(whole: TableInputs) -> float:
    if not whole.settings.by:
        return 0.0
    codes = levels_of(whole.table.column(whole.settings.by)).codes[whole.reference] + 1
    return float(np.mean((codes == 0) | (np.bincount(codes)[codes] < FEWEST_LEVEL_ROWS)))


def _learn(fit: FitInputs) -> Habits:
    whole, chosen = fit.whole.analysis, fit.whole.reference[fit.rows]
    table, rows = whole.table, fit.rows[chosen]
    prepared, flat = fit.own.prepared, _flat_columns(whole, rows)
    numbers = column_values(table, (*whole.columns, *flat), rows)
    gaps, judged = np.isnan(numbers), prepared.judged[chosen]
    sample = prepared.values[at_most(prepared.learned_rows, _SAMPLE_ROWS)]
    detector = fit.analysis.fit().detector
    verdicts = detector.judge(PreparedRows(sample, np.ones(len(sample), dtype=bool), ()))
    return Habits(
        n_rows=len(rows),
        empty=float(1 - judged.mean()),
        unfitted=fit.whole.once(_unfitted_share),
        padded=any(note.kind is mostly_empty for note in table.notes),
        gaps=gaps[judged].mean(axis=0),
        # The two longest have no say, since the reference may hold an outage itself.
        gap_runs=_longest_runs(gaps, but=2),
        repeats=1 + _longest_runs(numbers[1:] == numbers[:-1]) if table.traits.is_plain else None,
        flat=flat,
        tail=1 - np.sort(verdicts.severity).searchsorted(SEVERITIES) / len(sample),
        ends=quantiles(np.sort(sample, axis=0), _ENDS),
    )


def _flat_columns(whole: Analysis, rows: Rows) -> Mapping[str, FlatColumn]:
    table = whole.table
    aside = (
        table.column(name)
        for name, why in whole.inputs.set_aside.items()
        if why in _FLAT_REASONS and name not in whole.settings.exclude
        if table.traits.is_plain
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
    """Measure each column's longest run of True, leaving aside so many longer ones."""
    longest = np.zeros(masks.shape[1])
    for j in np.flatnonzero(masks.any(axis=0)).tolist():
        lengths = np.sort(runs_of(masks[:, j])[1])
        longest[j] = lengths[: max(len(lengths) - but, 0)].max(initial=0)
    return longest


HABITS = Learner(name="habits", learn=_learn, per_fit=True)
