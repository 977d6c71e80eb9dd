"""Says in a sentence what is odd about a flagged row."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fir_core.checks.cells import PLAUSIBLE_SDS, WrongCell
from fir_core.numerics.rows import spans
from firviz.checks.suspect_cell import Peers, SuspectCell, spelled
from firviz.checks.why.band import regular_band
from firviz.checks.why.expected import OUTLYING_SDS, CellCheck, Cells, examine
from firviz.checks.why.residuals import Residuals, broken_shape, genes_apart
from firviz.model.analysis import Analysis, Rows
from firviz.model.spectrum import as_spectrum
from firviz.tables import Value
from firviz.wording import listed, number

_BLOCK_CELLS, _BLOCK_ROWS = 200_000, 5_000
_MOST_NAMED = 3
_TRIFLE = 0.025  # of the regular range

Spell = Callable[[Value, str], str]  # writes a value of the column with that name


def oddities(
    analysis: Analysis, rows: Rows, check: CellCheck | None, spell: Spell = spelled
) -> list[str]:
    """Say in a sentence what is odd about each of these rows, which belong to one fit."""
    if not analysis.table.traits.shows_cells or not len(rows):
        return [genes_apart(analysis, row[None]).sentence for row in rows]
    wording = _Wording(analysis, spell)
    size = min(_BLOCK_ROWS, _BLOCK_CELLS // len(analysis.columns))
    return [
        sentence
        for span in spans(len(rows), size)
        for sentence in wording.of(rows[span], examine(analysis, rows[span], check))
    ]


def estimate(name: str, value: float, marks: list[float]) -> SuspectCell:
    """Round and word a cell's expected value and range, as the short list does."""
    expected, low, high = marks
    cell = WrongCell(0, value, expected, low, high, None)
    return SuspectCell.of_number(0, 0, cell, [name], Peers())


class _Wording:
    def __init__(self, analysis: Analysis, spell: Spell) -> None:
        self.analysis, self.names, self.band = analysis, analysis.columns, regular_band(analysis)
        self.is_spectrum, self.spell = as_spectrum(analysis) is not None, spell
        self.room = self.band.room

    def of(self, rows: Rows, cells: Cells) -> list[str]:
        """Word each row. What can be is worked out for all at once, since they may be many."""
        extremity, surprise, band = np.abs(cells.extremity), np.abs(cells.surprise), self.band
        is_outlying = extremity.max(axis=1) >= OUTLYING_SDS
        worst = surprise.argmax(axis=1)
        blamed = cells.wrong | (np.arange(len(self.names)) == worst[:, None])
        blamed &= surprise > PLAUSIBLE_SDS
        # The row as a whole is further out than any of its cells is from the others.
        is_whole = is_outlying & (surprise.max(axis=1) <= (extremity * ~blamed).max(axis=1))
        # Among columns that follow one another closely, a miss can be sure and yet tiny.
        is_large = np.abs(cells.actual - cells.ranges[0]) >= _TRIFLE * (band.high - band.low)
        named = blamed & is_large & ~is_whole[:, None]
        furthest = np.argsort(-extremity, axis=1)[:, :_MOST_NAMED]
        marks = (np.take_along_axis(each, furthest, 1) for each in (cells.extremity, cells.actual))
        extremes, has_named = np.stack([furthest, *marks], axis=2).tolist(), named.any(axis=1)
        are_curves = self.analysis.table.traits.of_curves

        def sentence(i: int) -> str:
            if self.is_spectrum and broken_shape(self.analysis, rows[i : i + 1]):
                return self._of_another_shape(rows[i : i + 1])
            if self.is_spectrum and is_outlying[i]:
                return self._off_the_band(*extremes[i][0])
            if are_curves:
                return self._of_another_shape(rows[i : i + 1])
            if has_named[i]:
                columns = sorted(np.flatnonzero(named[i]).tolist(), key=lambda j: -surprise[i, j])
                return "; ".join(self._unexpected(cells, i, int(j)) for j in columns[:_MOST_NAMED])
            if is_outlying[i]:
                return self._extreme_together(extremes[i])
            if blamed[i].any():
                name = self.names[worst[i]]
                return f"No cell is far off, but {name} strays from a very tight pattern"
            return "No cell is far off, but together they are unusual"

        return list(map(sentence, range(len(rows))))

    def _unexpected(self, cells: Cells, i: int, j: int) -> str:
        name, value, marks = self.names[j], cells.actual[i, j], cells.ranges[:, i, j].tolist()
        # Where the other cells are far out too, they can suggest more than the column can hold.
        if marks[0] in (self.room[0][j], self.room[1][j]):
            side = "higher" if cells.surprise[i, j] > 0 else "lower"
            return f"{name} is {self._tidy(j, value)}, far {side} than the other columns suggest"
        cell = estimate(name, float(value), marks)
        expected = cell.expected_words(lambda end: self.spell(end, name))
        facts = {"value": self.spell(cell.value, name), "expected": expected}
        return replace(cell, facts=facts).reason

    def _tidy(self, j: int, value: float) -> str:
        return self.spell(self.band.tidy(j, value), self.names[j])

    def _extreme_together(self, extremes: list[list[float]]) -> str:
        """Name the extreme cells. Each has a column, an extremity and a value; the worst first."""
        sides: dict[str, list[str]] = {"high": [], "low": []}
        for column, extremity, value in extremes:
            if abs(extremity) >= 0.75 * abs(extremes[0][1]):
                words = f"{self.names[int(column)]} ({self._tidy(int(column), value)})"
                sides["high" if extremity > 0 else "low"].append(words)
        return ", and ".join(
            f"{listed(names)} {'is' if len(names) == 1 else 'are'} {side}"
            for side, names in sides.items()
            if names
        )

    def _of_another_shape(self, row: Rows) -> str:
        misses = Residuals.of(self.analysis, row).misses
        j = int(np.abs(misses).argmax())
        side = "high" if misses[j] > 0 else "low"
        return f"Its shape is unusual, and most of all too {side} at {self.names[j]}"

    def _off_the_band(self, column: float, extremity: float, value: float) -> str:
        j, band = int(column), self.band
        usual = number(band.median[j], (band.high[j] - band.low[j]) / 10)
        return (
            f"{'Above' if extremity > 0 else 'Below'} the regular curves, most at {self.names[j]}: "
            f"{band.spell(j, value)} where they have about {usual}"
        )
