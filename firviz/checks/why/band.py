"""The range of each column's regular values, which plots and reasons set a row against."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices
from firviz.checks.check import Learner
from firviz.checks.inputs import FitInputs
from firviz.model.analysis import Analysis, column_values
from firviz.wording import number, rounded

_BAND_CELLS, _FEWEST_BAND_ROWS = 400_000, 40


@dataclass(frozen=True)
class Band:
    """The middle 95% of the regular rows, a column at a time, in the original units."""

    low: Floats
    median: Floats
    high: Floats

    @property
    def room(self) -> tuple[Floats, Floats]:
        """The least and the most to expect of each column, where only this band is known of it."""
        span = self.high - self.low
        floor = np.where(self.low >= 0, self.low / 4, -np.inf)
        return np.maximum(self.low - span, floor), self.high + span

    def tidy(self, j: int, value: float) -> float:
        """Keep a value of column j as it was measured; a computed one loses its tail of digits."""
        if float(f"{value:.7g}") == value:
            return float(value)
        return rounded(value, min(1.0, (self.high.item(j) - self.low.item(j)) / 1000))

    @np.errstate(all="ignore")
    def tidy_all(self, columns: Indices, values: Floats) -> list[float]:
        """Tidy many values at once. Those that lie close to a decision go one at a time."""
        factors = (10 ** -np.floor(np.log10(np.minimum(1, (self.high - self.low) / 1000))))[columns]
        in_steps = values * factors
        in_digits = values * 10 ** (6 - np.floor(np.log10(np.abs(values))))
        is_clear = (factors < 1e20) & (np.abs(in_steps) < 1e12) & (_off_whole(in_steps) < 0.499)
        tidied = np.rint(in_steps) / factors + 0.0
        at = np.flatnonzero(~(is_clear & (_off_whole(in_digits) > 0.001)))
        tidied[at] = list(map(self.tidy, columns[at].tolist(), values[at].tolist()))
        return tidied.tolist()

    def spell(self, j: int, value: float) -> str:
        return number(self.tidy(j, value))


def _off_whole(values: Floats) -> Floats:
    return np.abs(values - np.rint(values))


def regular_band(analysis: Analysis) -> Band:
    """Return the band of the one fit that judged these rows."""
    return _band(analysis.largest, without_flagged=not analysis.is_new)


def _learn(fit: FitInputs) -> Band:
    return _band(fit.analysis, without_flagged=False)


def _band(analysis: Analysis, without_flagged: bool) -> Band:
    fit, own = analysis.fit(), analysis.level_fit.own
    if not (own and fit.search):
        return analysis.level_fit.learned[BAND.name]
    rows, learned = fit.search.kept, own.prepared.learned_rows
    if without_flagged and not fit.result.flagged[rows].all():
        rows = learned[~fit.result.flagged[learned]]
    step = 1 + rows.size * len(analysis.columns) // _BAND_CELLS
    rows = rows[:: max(min(step, rows.size // _FEWEST_BAND_ROWS), 1)]
    values = analysis.to_original_units(own.prepared.values[rows])
    if not analysis.inputs.steps:
        measured = column_values(own.table, analysis.columns, rows)
        values = np.where(np.isnan(measured), values, measured)
    return Band(*np.quantile(values, [0.025, 0.5, 0.975], axis=0))


BAND = Learner(name="band", learn=_learn, per_fit=True)
