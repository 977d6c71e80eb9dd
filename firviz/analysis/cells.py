"""Each cell of a row against what the fit expects of it."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.methods.model import Bulk
from firviz.analysis.results import Analysis, Rows

OUTLYING_SDS = 2.5  # standard deviations from which a cell is worth naming
_FURTHER_CELL_SDS = 3.5  # for further cells: among many, one would pass the lower mark by chance
_PENALTY_PER_CELL = _FURTHER_CELL_SDS**2
_MOST_SUSPECTS = 5
_TIE_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Cells:
    """Rows × columns. Values are in the original units; deviations are 0 at a gap."""

    actual: Floats
    expected: Floats  # given the row's other cells, its suspects apart
    tolerance: Floats  # one standard deviation of `expected`
    surprise: Floats  # standard deviations from `expected`
    extremity: Floats  # standard deviations from the column's centre
    suspects: Rows  # rows × a few: the columns most out of line, in order; then -1
    tied: Mask  # cells that could as well be the first suspect, as in a wrong total


def examine(analysis: Analysis, rows: Rows) -> Cells:
    """One wrong cell makes all its neighbours look wrong too. So the most surprising cell is
    set aside as a suspect, the rest are examined again without it, and so on."""
    bulk, original = analysis.fit().detector.bulk, analysis.to_original_units
    scaled, actual = analysis.rows.values[rows], analysis.values(rows)
    present = ~np.isnan(actual)
    residuals = _Residuals(bulk, scaled)
    overall = np.maximum(np.sqrt(bulk.column_variances()), residuals.units)
    extremity = np.where(present, (scaled - bulk.center) / overall, 0)

    surprise = np.abs(residuals.surprise() * present)
    tied = surprise >= (1 - _TIE_TOLERANCE) * surprise.max(axis=1, keepdims=True)
    # Of tied cells, the one furthest from its own column's centre is the likeliest.
    surprise *= 1 + _TIE_TOLERANCE * (
        tied & (np.abs(extremity) == np.abs(extremity * tied).max(1)[:, None])
    )
    first = _extremes_to_blame(bulk, scaled, present, surprise, np.abs(extremity))
    suspects, _ = _set_suspects_aside(residuals, present, surprise, first)

    expected, spreads = scaled - residuals.gaps(), residuals.spreads()
    return Cells(
        actual,
        original(expected),
        original(expected + spreads) - original(expected),
        residuals.surprise() * present,
        extremity,
        suspects,
        tied & ~first.any(axis=1, keepdims=True),
    )


def _set_suspects_aside(
    residuals: "_Residuals", present: Mask, surprise: Floats, first: Floats
) -> tuple[Rows, Floats]:
    """The suspects, and how much of each squared distance they explain beyond a penalty a cell.

    Cells that are positive in `first` go before the most surprising ones.
    """
    n, p = present.shape
    suspects, gains = np.full((n, min(_MOST_SUSPECTS, p // 2)), -1), np.zeros(n)
    for turn in range(suspects.shape[1]):
        waiting = first * ~residuals.aside
        forced = waiting.any(axis=1)
        outlying = surprise.max(axis=1) >= (_FURTHER_CELL_SDS if turn else OUTLYING_SDS)
        if not (odd := np.flatnonzero(forced | outlying)).size:
            break
        columns = np.where(forced, waiting.argmax(axis=1), surprise.argmax(axis=1))[odd]
        suspects[odd, turn] = columns
        gains[odd] += surprise[odd, columns] ** 2 - _PENALTY_PER_CELL
        residuals.set_aside(odd, columns)
        surprise = np.abs(residuals.surprise() * (present & ~residuals.aside))
    return suspects, gains


def _extremes_to_blame(
    bulk: Bulk, scaled: Floats, present: Mask, surprise: Floats, extremity: Floats
) -> Floats:
    """Cells that are wrong together vouch for each other, and a sound one looks surprising.

    So a row's few extreme cells are blamed first where that explains the row better.
    """
    extremes = np.where(extremity >= _FURTHER_CELL_SDS, extremity, 0)
    counts = np.count_nonzero(extremes, axis=1)
    rows = np.flatnonzero((counts >= 2) & (counts <= min(_MOST_SUSPECTS, scaled.shape[1] // 2)))
    blamed = np.zeros(extremes.shape)
    if rows.size:
        without, with_them = (
            _set_suspects_aside(
                _Residuals(bulk, scaled[rows]), present[rows], surprise[rows], first
            )[1]
            for first in (blamed[rows], extremes[rows])
        )
        better = rows[with_them > without + _PENALTY_PER_CELL / 2]
        blamed[better] = extremes[better]
    return blamed


class _Residuals:
    """Each cell's gap from its conditional mean, given the cells that are not set aside.

    Setting a cell aside sweeps the precision matrix Θ on it. Only Θx, Θ's diagonal and the swept
    columns are kept, so no p × p matrix is built. In the `units`, that diagonal starts at 1.
    """

    def __init__(self, bulk: Bulk, scaled: Floats) -> None:
        self._bulk = bulk
        self.units = bulk.normal.conditional_spreads()
        self.aside = np.zeros(scaled.shape, dtype=bool)
        self._pull = self._times_precision(scaled)
        self._diagonal = np.ones(scaled.shape)
        self._sweeps: list[tuple[Floats, Floats]] = []

    def set_aside(self, rows: Rows, columns: Rows) -> None:
        distinct, inverse = np.unique(columns, return_inverse=True)
        nudged = np.tile(self._bulk.center, (len(distinct), 1))
        nudged[np.arange(len(distinct)), distinct] += self.units[distinct]
        column = self._times_precision(nudged)[inverse]
        for earlier, pivot in self._sweeps:
            column -= earlier[rows] * (earlier[rows, columns] / pivot[rows])[:, None]

        swept, pivot = np.zeros(self._pull.shape), np.ones(len(self._pull))
        pivot[rows] = self._diagonal[rows, columns]
        gap = self._pull[rows, columns] / pivot[rows]
        self._pull[rows] -= column * gap[:, None]
        self._diagonal[rows] -= column**2 / pivot[rows, None]
        # From here on this cell's entries hold its gap and minus its variance.
        self._pull[rows, columns] = gap
        self._diagonal[rows, columns] = -1 / pivot[rows]
        self.aside[rows, columns] = True
        swept[rows] = column
        swept[rows, columns] -= 1
        self._sweeps.append((swept, pivot))

    def gaps(self) -> Floats:
        return self.surprise() * self.spreads()

    def spreads(self) -> Floats:
        return self.units * np.where(self.aside, self._root(), 1 / self._root())

    def surprise(self) -> Floats:
        return self._pull / self._root()

    def _root(self) -> Floats:
        return np.sqrt(np.maximum(np.abs(self._diagonal), 1e-14))

    def _times_precision(self, scaled: Floats) -> Floats:
        return (scaled - self._bulk.normal.expected_values(scaled)) / self.units
