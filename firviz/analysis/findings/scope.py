"""What every check of one fit's rows starts from: learned from the fitted rows, or saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.findings.cells import THRESHOLD, CellModel, CellScores, can_check_cells
from fir_core.findings.labels import LabelModel
from fir_core.findings.spikes import SpikeModel, can_find_spikes
from fir_core.numerics.rows import at_most
from fir_core.progress import Progress, silent
from firviz.analysis.levels import categories_of, levels_of
from firviz.analysis.results import Analysis, Rows, Stratum, column_values
from firviz.analysis.withholding import without_rare_names
from firviz.tables.columns.reasons import names_classes

MOST_PEERS = 300


@dataclass(frozen=True)
class Categories:
    """The columns that label rows. Codes are rows × columns, and mean the same in both tables."""

    counts: Mapping[str, Mapping[str, int]]  # each one's levels, with their numbers of fitted rows
    fitted: Indices
    judged: Indices
    amounts: frozenset[str]  # years and counts, which help to predict but name no class

    @classmethod
    def of(cls, analysis: Analysis) -> "Categories":
        settings, table, fitted = analysis.settings, analysis.table, analysis.fitted_table
        levels = categories_of(fitted, {*analysis.inputs.chosen, *settings.exclude})
        if settings.by and settings.by not in (
            *levels,
            *settings.exclude,
        ):  # however many levels it has
            levels[settings.by] = levels_of(fitted.column(settings.by))
        codes = _side_by_side([each.codes for each in levels.values()], fitted.n_rows)
        numeric = (fitted.column(name) for name in levels if fitted.column(name).values is not None)
        amounts = frozenset(each.name for each in numeric if not names_classes(each.reason))
        amounts -= {settings.by}
        counts: Mapping[str, Mapping[str, int]] = {n: each.counts for n, each in levels.items()}
        if model := analysis.saved_model:
            counts, amounts = model.norms.categories, frozenset(model.norms.amounts)
        elif analysis.reference:  # so that it judges as its saved model does
            counts = without_rare_names(counts)
        if not analysis.reference:
            return cls(counts, codes, codes, amounts)
        theirs = [
            levels_of(table.column(name)).codes_among(list(known))
            if name in table.names
            else np.full(table.n_rows, -1)
            for name, known in counts.items()
        ]
        return cls(counts, codes, _side_by_side(theirs, table.n_rows), amounts)

    def name(self, category: int, code: int) -> tuple[str, str]:
        """Of a column, and of one of its levels."""
        column = list(self.counts)[category]
        return column, list(self.counts[column])[code]


def _side_by_side(columns: Sequence[Indices], n_rows: int) -> Indices:
    return np.column_stack(columns) if columns else np.empty((n_rows, 0), dtype=np.intp)


@dataclass(frozen=True)
class PeerRows:
    """Some rows to show a suspect among."""

    rows: Rows  # in `Analysis.peer_table`
    numbers: Floats
    codes: Indices


@dataclass(frozen=True)
class Scope:
    """One fit's rows, numbered among themselves."""

    stratum: Stratum
    categories: Categories
    threshold: float = THRESHOLD  # a row with a lower log p is on the short list
    calm: Rows | None = None  # in time, the fitted rows that are in no episode
    stuck: Sequence[tuple[Rows, int]] = ()  # cells that count as gaps

    @property
    def analysis(self) -> Analysis:
        return self.stratum.analysis

    @cached_property
    def numbers(self) -> Floats:
        analysis = self.analysis
        if analysis.inputs.steps:
            return analysis.values(np.arange(analysis.table.n_rows))
        numbers = analysis.table.matrix(analysis.columns)
        for rows, column in self.stuck:
            numbers[rows, column] = np.nan
        return numbers

    @cached_property
    def codes(self) -> Indices:
        return self.categories.judged[self.stratum.rows]

    @property
    def can_check_cells(self) -> bool:
        if self.analysis.inputs.preprocessing:  # a wavelength or a gene is not typed in by hand
            return False
        if norms := self.analysis.norms:
            return norms.cells is not None
        return can_check_cells(len(self._learned_rows), len(self.analysis.columns))

    def learn_cells(
        self, columns: Indices | slice = slice(None), progress: Progress = silent
    ) -> tuple[CellModel, CellScores]:
        """With the scores of the fitted rows."""
        numbers, options = self._fitted_numbers[:, columns], self.analysis.lead.model.options
        return CellModel.learn(numbers, self._fitted_codes, self._learned_rows, options, progress)

    @cached_property
    def label_model(self) -> LabelModel:
        if norms := self.analysis.norms:
            return norms.labels
        rows, options = self._learned_rows, self.analysis.lead.model.options
        return LabelModel.learn(self._fitted_numbers, self._fitted_codes, rows, options)

    @cached_property
    def peers(self) -> PeerRows:
        """Of the fitted rows; a saved model has none, so there they are of the new ones."""
        if self.analysis.norms:
            own = at_most(np.flatnonzero(self.analysis.rows.judged), MOST_PEERS)
            return PeerRows(self.stratum.rows[own], self.numbers[own], self.codes[own])
        own = at_most(self._learned_rows, MOST_PEERS)
        rows = self.stratum.fitted_rows[own]
        return PeerRows(rows, self._fitted_numbers[own], self._fitted_codes[own])

    @cached_property
    def _fitted_numbers(self) -> Floats:
        reference, inputs = self.analysis.reference, self.analysis.inputs
        if reference and inputs.steps:
            return inputs.to_original_units(inputs.prepared.values)
        return reference.matrix(inputs.columns) if reference else self.numbers

    @cached_property
    def spike_model(self) -> SpikeModel | None:
        """Of the curves as they were measured, since smoothing spreads a spike, and of all
        their wavelengths, so that a range does not change what counts as one."""
        analysis = self.analysis
        if analysis.norms:
            return analysis.norms.spikes
        if not (
            analysis.inputs.prepared.preparation.of_curves
            and can_find_spikes(len(analysis.inputs.chosen))
        ):
            return None
        rows = at_most(self._learned_rows, MOST_PEERS)
        return SpikeModel.learn(column_values(analysis.fitted_table, analysis.inputs.chosen, rows))

    @cached_property
    def _fitted_codes(self) -> Indices:
        reference = self.analysis.reference
        return self.categories.fitted[self.stratum.fitted_rows] if reference else self.codes

    @property
    def _learned_rows(self) -> Rows:
        rows = self.analysis.inputs.prepared.learned_rows
        return self.calm if self.calm is not None and 2 * len(self.calm) > len(rows) else rows
