"""A column cut into a few bins, in which a selection can be set against all rows."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import at_most
from firviz.checks.words import vocabulary
from firviz.errors import UserError
from firviz.model.analysis import Analysis, Rows
from firviz.wording import GAP, number, rounded

_BINS, _TAIL, _SAMPLE_ROWS = 24, 0.005, 20_000
_SKEWED = 10  # times the median, at the upper end, from which the bins are equal in logarithms


@dataclass(frozen=True)
class Bins:
    names: list[str]  # a level, a value, or a range
    codes: Indices  # each row's place in `names`; -1 for a row that is in none
    ticks: list[str] | None = (
        None  # each bin's value, or the cuts between them; None for a category
    )
    is_log: bool = False
    #: Whether the first bin, and the last, hold values beyond the stretch that they are drawn on.
    overflows: tuple[bool, bool] = (False, False)

    def counts(self, rows: Rows) -> Indices:
        return np.bincount(self.codes[rows] + 1, minlength=len(self.names) + 1)[1:]


def bins_of(analysis: Analysis, name: str) -> Bins:
    """Bin the rows on show by a category or a column of numbers."""
    table, shown = analysis.table, vocabulary.rows_on_show(analysis)
    levels = vocabulary.categories(table).get(name)
    if levels and name not in (*analysis.columns, *vocabulary.amounts(analysis)):
        return Bins([GAP, *levels.names], np.where(shown, levels.codes + 1, -1))
    values = analysis.numbers(name)
    is_known = shown & np.isfinite(values)
    if not is_known.any():
        raise UserError(f"“{name}” has no number in these rows.")
    is_plain = table.column(name).reason == "year" or table.column(name).is_name

    def spell(value: float) -> str:
        return table.dialect.figure(f"{value:.15g}" if is_plain else number(value))

    distinct = np.unique(values[is_known])
    if len(distinct) <= _BINS and not analysis.inputs.steps:
        names = list(map(spell, distinct))
        codes = np.where(is_known, distinct.searchsorted(values), -1)
        return Bins(names, codes, names)
    cuts, is_log = _cuts(values[at_most(np.flatnonzero(is_known), _SAMPLE_ROWS)])
    marks = list(map(spell, cuts))
    names = [f"under {marks[0]}", *map("{} to {}".format, marks, marks[1:]), f"{marks[-1]} or more"]
    codes = np.where(is_known, cuts.searchsorted(values, "right"), -1)
    widths = np.diff(cuts) if len(cuts) > 1 else np.zeros(1)
    overflows = bool(distinct[0] < cuts[0] - widths[0]), bool(distinct[-1] > cuts[-1] + widths[-1])
    return Bins(names, codes, marks, is_log, overflows)


def _cuts(values: Floats) -> tuple[Floats, bool]:
    """Give round cuts across the bulk of the values. The far ones go into the two outer bins."""
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL])
    count = int(np.clip(2 * np.sqrt(len(values)), _BINS * 2 / 3, _BINS))
    if low > 0 and high > _SKEWED * middle:
        cuts = np.geomspace(low, high, count)[1:]
        return np.unique([rounded(cut, cut / 10) for cut in cuts]), True
    least = (high - low or np.ptp(values) or 1) / count
    if (values == values.round()).all():
        least = max(least, 1)
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 4, 5, 10])
    step = steps[steps >= least][0]
    first = np.floor(low / step) + 1
    places = first + np.arange(max(np.floor(high / step) - first, 0) + 1)
    return np.unique([rounded(place * step, step / 10) for place in places]), False
