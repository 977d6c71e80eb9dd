"""Why a row is flagged: cell by cell, and in one sentence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fir_core._internal import conditional_spreads, expected_values
from firviz.analysis.results import Analysis, Rows, column_values
from firviz.analysis.spectrum import as_spectrum
from firviz.wording import listed, number

Floats = NDArray[np.float64]

TELLING = 2.5  # standard deviations from which a cell is worth naming
_BLOCK_CELLS = 1_000_000
_BAND_CELLS = 400_000


@dataclass(frozen=True)
class Cells:
    """Rows × columns. Values are in the original units; deviations are 0 at a gap."""

    actual: Floats
    expected: Floats
    tolerance: Floats  # one standard deviation of `expected`
    surprise: Floats  # standard deviations from what the row's other cells suggest
    extremity: Floats  # standard deviations from the column's centre


@dataclass(frozen=True)
class Band:
    """The middle 95% of the regular rows, a column at a time, in the original units."""

    low: Floats
    median: Floats
    high: Floats


def examine(analysis: Analysis, rows: Rows) -> Cells:
    model, original = analysis.lead.model, analysis.inputs.to_original_units
    scaled, actual = analysis.rows.values[rows], analysis.values(rows)
    expected, spreads = expected_values(model, scaled), conditional_spreads(model)
    overall = np.maximum(np.sqrt(model.axes**2 @ model.variances), spreads)
    present = ~np.isnan(actual)
    return Cells(
        actual,
        original(expected),
        original(expected + spreads) - original(expected),
        np.where(present, (scaled - expected) / spreads, 0),
        np.where(present, (scaled - model.center) / overall, 0),
    )


def regular_band(analysis: Analysis) -> Band:
    fit = analysis.lead
    rows = fit.model.kept
    if analysis.reference is None and not fit.result.flagged[rows].all():
        rows = np.flatnonzero(analysis.rows.judged & ~fit.result.flagged)
    rows = rows[:: 1 + rows.size * len(analysis.columns) // _BAND_CELLS]
    values = column_values(analysis.fitted_table, analysis.columns, rows)
    filled = analysis.inputs.to_original_units(analysis.inputs.prepared.values[rows])
    values = np.where(np.isnan(values), filled, values)
    return Band(*np.quantile(values, [0.025, 0.5, 0.975], axis=0))


def reasons(analysis: Analysis, rows: Rows) -> list[str]:
    """A sentence for each row that some method flags or that was not judged; else ""."""
    sentences = np.full(len(rows), "", dtype=object)
    skipped = ~analysis.rows.judged[rows]
    sentences[skipped] = "Over half of its cells are missing"
    if analysis.reference is None:
        sentences[np.isin(rows + 1, analysis.settings.leave_out)] = "Left out of the fit"
    places = np.flatnonzero(analysis.votes[rows])
    if places.size:
        writer = _Writer(analysis)
        for block in np.array_split(places, 1 + places.size * len(writer.names) // _BLOCK_CELLS):
            cells = examine(analysis, rows[block])
            sentences[block] = [writer.sentence(cells, i) for i in range(len(block))]
    return sentences.tolist()


class _Writer:
    def __init__(self, analysis: Analysis) -> None:
        self.names = analysis.columns
        self.band = regular_band(analysis)
        self.is_spectrum = as_spectrum(analysis) is not None

    def sentence(self, cells: Cells, i: int) -> str:
        surprise, extremity = np.abs(cells.surprise[i]), np.abs(cells.extremity[i])
        if self.is_spectrum and extremity.max() >= TELLING:
            return self._off_the_band(cells, i, int(extremity.argmax()))
        if surprise.max() < TELLING and surprise.max() < extremity.max():
            return self._extreme_together(cells, i)
        # In an exact relation, such as a total, any of its cells could be the wrong one.
        suspects = np.flatnonzero(surprise >= surprise.max() * (1 - 1e-6))
        sentence = self._unexpected(cells, i, int(suspects[extremity[suspects].argmax()]))
        if 1 < suspects.size <= 8:
            names = listed([self.names[j] for j in suspects], 8)
            return f"{names} do not fit together: {sentence}"
        return sentence

    def _unexpected(self, cells: Cells, i: int, j: int) -> str:
        actual, expected = cells.actual[i, j], cells.expected[i, j]
        start = f"{self.names[j]} is {number(actual)}"
        if expected < 0 < self.band.low[j]:
            # The other cells are far out too, and the line through them has left sense behind.
            side = "higher" if actual > expected else "lower"
            return f"{start}, far {side} than the other columns suggest"
        digit = max(cells.tolerance[i, j], abs(actual - expected) / 100) / 2
        return f"{start} where about {number(expected, digit)} is expected"

    def _extreme_together(self, cells: Cells, i: int) -> str:
        extremity = cells.extremity[i]
        order = np.argsort(-np.abs(extremity))[:3]
        named = order[np.abs(extremity[order]) >= 0.75 * np.abs(extremity).max()]
        clauses = []
        for side, chosen in (("high", extremity[named] > 0), ("low", extremity[named] <= 0)):
            names = [f"{self.names[j]} ({number(cells.actual[i, j])})" for j in named[chosen]]
            if names:
                clauses.append(f"{listed(names)} {'is' if len(names) == 1 else 'are'} {side}")
        return ", and ".join(clauses)

    def _off_the_band(self, cells: Cells, i: int, j: int) -> str:
        digit = (self.band.high[j] - self.band.low[j]) / 10
        side = "above" if cells.extremity[i, j] > 0 else "below"
        return (
            f"The curve runs {side} the regular ones, most at {self.names[j]}: "
            f"{number(cells.actual[i, j])} where about {number(self.band.median[j], digit)} "
            "is expected"
        )
