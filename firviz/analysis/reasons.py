"""Why a row is flagged, in one sentence."""

import numpy as np

from firviz.analysis.cells import TELLING, Cells, examine, regular_band
from firviz.analysis.results import Analysis, Rows
from firviz.analysis.spectrum import as_spectrum
from firviz.wording import listed, number

_BLOCK_CELLS = 200_000
_MOST_NAMED = 8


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
        extremity = np.abs(cells.extremity[i])
        if self.is_spectrum and extremity.max() >= TELLING:
            return self._off_the_band(cells, i, int(extremity.argmax()))
        suspects = [j for j in cells.suspects[i].tolist() if j >= 0]
        surprise = np.abs(cells.surprise[i])
        # The row as a whole is further out than any of its cells is from the others.
        if surprise.max() <= np.delete(extremity, suspects).max() * (1 + 1e-9):
            return self._extreme_together(cells, i)
        suspects = suspects or [int(surprise.argmax())]
        tied = [self.names[j] for j in np.flatnonzero(cells.tied[i])]
        if 1 < len(tied) <= _MOST_NAMED:
            sentence = self._unexpected(cells, i, suspects[0])
            return f"{listed(tied, _MOST_NAMED)} do not fit together: {sentence}"
        suspects.sort(key=lambda j: (self._is_senseless(cells, i, j), -abs(cells.surprise[i, j])))
        sentence = self._unexpected(cells, i, suspects[0])
        if others := [self.names[j] for j in suspects[1:3]]:
            return f"{sentence}; {listed(others)} {'is' if len(others) == 1 else 'are'} off too"
        return sentence

    def _is_senseless(self, cells: Cells, i: int, j: int) -> bool:
        """Where the other cells are far out too, they can suggest a negative weight."""
        return cells.expected[i, j] < 0 < self.band.low[j]

    def _unexpected(self, cells: Cells, i: int, j: int) -> str:
        actual, expected = cells.actual[i, j], cells.expected[i, j]
        start = f"{self.names[j]} is {self.band.spell(j, actual)}"
        if self._is_senseless(cells, i, j):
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
            names = [
                f"{self.names[j]} ({self.band.spell(j, cells.actual[i, j])})" for j in named[chosen]
            ]
            if names:
                clauses.append(f"{listed(names)} {'is' if len(names) == 1 else 'are'} {side}")
        return ", and ".join(clauses)

    def _off_the_band(self, cells: Cells, i: int, j: int) -> str:
        digit = (self.band.high[j] - self.band.low[j]) / 10
        side = "Above" if cells.extremity[i, j] > 0 else "Below"
        actual = self.band.spell(j, cells.actual[i, j])
        return (
            f"{side} the regular curves, most at {self.names[j]}: "
            f"{actual} where about {number(self.band.median[j], digit)} is expected"
        )
