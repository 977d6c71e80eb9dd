"""Says in a sentence what is odd about a flagged row."""

from collections.abc import Sequence
from functools import cache
from itertools import islice

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells import PLAUSIBLE_SDS, WrongCell
from fir_core.numerics.rows import spans
from firviz.checks.suspect_cell import Peers, Spell, SuspectCell, spelled
from firviz.checks.why.band import regular_band
from firviz.checks.why.expected import OUTLYING_SDS, CellCheck, Cells, examine
from firviz.checks.why.residuals import Residuals, broken_shape, genes_apart
from firviz.model.analysis import Analysis, Rows
from firviz.model.spectrum import as_spectrum
from firviz.wording import listed, number

_BLOCK_CELLS, _BLOCK_ROWS = 200_000, 5_000
_MOST_NAMED = 3
_TRIFLE = 0.025  # of the regular range
_NO_PEERS = Peers()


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


def estimate(name: str, value: float, marks: Sequence[float]) -> SuspectCell:
    """Round and word a cell's expected value and range, as the short list does."""
    expected, low, high = marks
    cell = WrongCell(0, value, expected, low, high, None)
    return SuspectCell.of_number(0, 0, cell, [name], _NO_PEERS)


class _Wording:
    def __init__(self, analysis: Analysis, spell: Spell) -> None:
        self.analysis, self.names, self.band = analysis, analysis.columns, regular_band(analysis)
        self.is_spectrum, self.spell = as_spectrum(analysis) is not None, spell
        self.room = np.transpose(self.band.room).tolist()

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
        sentences = np.full(len(rows), "", dtype=object)
        if self.is_spectrum or self.analysis.table.traits.of_curves:
            sentences[:] = [self._of_a_curve(rows, cells, i) for i in range(len(rows))]
        at = np.flatnonzero((sentences == "") & named.any(axis=1))
        sentences[at] = self._unexpected(cells, at, np.where(named[at], surprise[at], 0))
        at = np.flatnonzero((sentences == "") & is_outlying)
        sentences[at] = self._extreme_together(cells.extremity[at], cells.actual[at])
        for i in np.flatnonzero((sentences == "") & blamed.any(axis=1)):
            name = self.names[worst[i]]
            sentences[i] = f"No cell is far off, but {name} strays from a very tight pattern"
        sentences[sentences == ""] = "No cell is far off, but together they are unusual"
        return sentences.tolist()

    def _unexpected(self, cells: Cells, at: Rows, sizes: Floats) -> list[str]:
        """Say what is expected of the cells of these rows that have a size, the worst first."""
        worst = np.argsort(-sizes, kind="stable")[:, :_MOST_NAMED]
        is_named = np.take_along_axis(sizes, worst, 1) > 0
        rows, columns = at[is_named.nonzero()[0]], worst[is_named]
        facts = cells.actual[rows, columns], cells.surprise[rows, columns]
        each = (own.tolist() for own in (columns, *facts, *cells.ranges[:, rows, columns]))
        clauses = map(self._against_expected, *each)
        return ["; ".join(islice(clauses, count)) for count in is_named.sum(axis=1).tolist()]

    def _against_expected(self, j: int, value: float, surprise: float, *marks: float) -> str:
        name = self.names[j]
        # Where the other cells are far out too, they can suggest more than the column can hold.
        if marks[0] in self.room[j]:
            side = "higher" if surprise > 0 else "lower"
            shown = self.spell(self.band.tidy(j, value), name)
            return f"{name} is {shown}, far {side} than the other columns suggest"
        return estimate(name, value, marks).reason_by(self.spell)

    def _extreme_together(self, extremity: Floats, actual: Floats) -> list[str]:
        """Name the extreme cells of each row, the worst first."""
        furthest = np.argsort(-np.abs(extremity))[:, :_MOST_NAMED]
        extremity, actual = (np.take_along_axis(each, furthest, 1) for each in (extremity, actual))
        is_named = np.abs(extremity) >= 0.75 * np.abs(extremity[:, :1])
        names = [self.names[j] for j in furthest[is_named].tolist()]
        values = map(self.spell, self.band.tidy_all(furthest[is_named], actual[is_named]), names)
        words = np.empty(furthest.shape, dtype=object)
        words[is_named] = [f"{name} ({value})" for name, value in zip(names, values, strict=True)]
        forms = map(_form_of_extremes, *(np.sign(extremity) * is_named).T.tolist())
        return list(map(str.format, forms, *words.T.tolist()))

    def _of_a_curve(self, rows: Rows, cells: Cells, i: int) -> str:
        """Word a row as a curve, or give "" where it is to be worded cell by cell."""
        row, j = rows[i : i + 1], int(np.argsort(-np.abs(cells.extremity[i]))[0])
        if self.is_spectrum and broken_shape(self.analysis, row):
            return self._of_another_shape(row)
        if self.is_spectrum and abs(cells.extremity[i, j]) >= OUTLYING_SDS:
            return self._off_the_band(j, cells.extremity[i, j], cells.actual.item(i, j))
        return self._of_another_shape(row) if self.analysis.table.traits.of_curves else ""

    def _of_another_shape(self, row: Rows) -> str:
        misses = Residuals.of(self.analysis, row).misses
        j = int(np.abs(misses).argmax())
        side = "high" if misses[j] > 0 else "low"
        return f"Its shape is unusual, and most of all too {side} at {self.names[j]}"

    def _off_the_band(self, j: int, extremity: float, value: float) -> str:
        band = self.band
        usual = number(band.median[j], (band.high[j] - band.low[j]) / 10)
        return (
            f"{'Above' if extremity > 0 else 'Below'} the regular curves, most at {self.names[j]}: "
            f"{band.spell(j, value)} where they have about {usual}"
        )


@cache
def _form_of_extremes(*signs: float) -> str:
    """Give a sentence with a place for each cell that is high (1) or low (−1)."""
    sides = {
        side: [f"{{{place}}}" for place, sign in enumerate(signs) if sign == own]
        for side, own in (("high", 1), ("low", -1))
    }
    return ", and ".join(
        f"{listed(places)} {'is' if len(places) == 1 else 'are'} {side}"
        for side, places in sides.items()
        if places
    )
