"""What every check of one fit's rows starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import at_most
from firviz.analysis.levels import Levels, categories_of
from firviz.analysis.results import Analysis, Rows, Stratum
from firviz.tables.columns.reasons import names_classes

MOST_PEERS = 300


@dataclass(frozen=True)
class Categories:
    """The columns that label rows. Codes are rows × columns, and mean the same in both tables."""

    levels: Mapping[str, Levels]
    fitted: Indices
    judged: Indices
    amounts: frozenset[str]  # years and counts, which help to predict but name no class

    @classmethod
    def of(cls, analysis: Analysis) -> "Categories":
        settings, table, fitted = analysis.settings, analysis.table, analysis.fitted_table
        absent = set(fitted.names) - set(table.names)
        ignored = {*analysis.columns, *settings.exclude, settings.by or "", *absent}
        levels = categories_of(fitted, but=ignored)
        codes = _side_by_side([each.codes for each in levels.values()], fitted.n_rows)
        numeric = (fitted.column(name) for name in levels if fitted.column(name).values is not None)
        amounts = frozenset(each.name for each in numeric if not names_classes(each.reason))
        if not analysis.reference:
            return cls(levels, codes, codes, amounts)
        theirs = [each.codes_in(table.column(name)) for name, each in levels.items()]
        return cls(levels, codes, _side_by_side(theirs, table.n_rows), amounts)

    def name(self, category: int, code: int) -> tuple[str, str]:
        """Of a column, and of one of its levels."""
        column = list(self.levels)[category]
        return column, self.levels[column].names[code]


def _side_by_side(columns: Sequence[Indices], n_rows: int) -> Indices:
    return np.column_stack(columns) if columns else np.empty((n_rows, 0), dtype=np.intp)


@dataclass(frozen=True)
class Scope:
    """One fit's rows, numbered among themselves."""

    stratum: Stratum
    categories: Categories
    threshold: float  # a row with a lower log p is on the short list

    @property
    def analysis(self) -> Analysis:
        return self.stratum.analysis

    @cached_property
    def numbers(self) -> Floats:
        return self.analysis.table.matrix(self.analysis.columns)

    @cached_property
    def codes(self) -> Indices:
        return self.categories.judged[self.stratum.rows]

    @cached_property
    def fitted_numbers(self) -> Floats:
        reference = self.analysis.reference
        return reference.matrix(self.analysis.columns) if reference else self.numbers

    @cached_property
    def fitted_codes(self) -> Indices:
        reference = self.analysis.reference
        return self.categories.fitted[self.stratum.fitted_rows] if reference else self.codes

    @cached_property
    def learned_rows(self) -> Rows:
        return np.flatnonzero(self.analysis.inputs.prepared.judged)

    @cached_property
    def peers(self) -> Rows:
        return at_most(self.learned_rows, MOST_PEERS)
