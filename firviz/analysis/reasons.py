"""Why a row is flagged, in one sentence."""

from functools import cached_property

import numpy as np

from fir_core.numerics.rows import spans
from firviz.analysis.cells import OUTLYING_SDS, Band, Cells, examine, regular_band
from firviz.analysis.residuals import Residuals, genes_apart
from firviz.analysis.results import Analysis, Rows
from firviz.analysis.spectrum import as_spectrum
from firviz.settings import COUNTS, SPECTRA
from firviz.wording import listed, number

_BLOCK_CELLS = 200_000
_MOST_NAMED = 8
_TRIFLE = 0.025  # of the regular range


class Reasons:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.names = analysis.columns

    def __call__(self, rows: Rows) -> list[str]:
        """A sentence for each row that some method flags or that was not judged; else ""."""
        analysis = self._analysis
        sentences = np.full(len(rows), "", dtype=object)
        if analysis.strata:
            sentences[:] = f"Its {analysis.settings.by} is none of those that were fitted"
            for stratum, reasons in zip(analysis.strata, self._of_strata, strict=True):
                inside, places = stratum.places(rows)
                sentences[inside] = reasons(places)
            return sentences.tolist()
        sentences[~analysis.rows.judged[rows]] = "Over half of its cells are missing"
        if analysis.reference is None:
            sentences[np.isin(rows + 1, analysis.settings.leave_out)] = "Left out of the fit"
        places = np.flatnonzero(analysis.votes[rows])
        if analysis.table.kind == COUNTS:
            sentences[places] = [genes_apart(analysis, row[None]).sentence for row in rows[places]]
            return sentences.tolist()
        for span in spans(len(places), _BLOCK_CELLS // len(self.names)):
            cells = examine(analysis, rows[places[span]])
            own = enumerate(rows[places[span]].tolist())
            sentences[places[span]] = [self._sentence(cells, i, row) for i, row in own]
        return sentences.tolist()

    @cached_property
    def _of_strata(self) -> list["Reasons"]:
        return [Reasons(stratum.analysis) for stratum in self._analysis.strata]

    @cached_property
    def band(self) -> Band:
        return regular_band(self._analysis)

    @cached_property
    def is_spectrum(self) -> bool:
        return as_spectrum(self._analysis) is not None

    def _sentence(self, cells: Cells, i: int, row: int) -> str:
        extremity = np.abs(cells.extremity[i])
        if self.is_spectrum and extremity.max() >= OUTLYING_SDS:
            return self._off_the_band(cells, i, int(extremity.argmax()))
        if self._analysis.table.kind == SPECTRA:
            return self._of_another_shape(row)
        suspects = [j for j in cells.suspects[i].tolist() if j >= 0]
        surprise = np.abs(cells.surprise[i])
        # The row as a whole is further out than any of its cells is from the others.
        if surprise.max() <= np.delete(extremity, suspects).max() * (1 + 1e-9):
            return self._extreme_together(cells, i)
        suspects = suspects or [int(surprise.argmax())]
        worst, suspects = suspects[0], [j for j in suspects if not self._is_trifle(cells, i, j)]
        tied = [self.names[j] for j in np.flatnonzero(cells.tied[i])]
        if 1 < len(tied) <= _MOST_NAMED:
            quoted = [self._unexpected(cells, i, j) for j in suspects[:1]]
            return ": ".join([f"{listed(tied, _MOST_NAMED)} do not fit together", *quoted])
        if not suspects and extremity.max() >= OUTLYING_SDS:
            return self._extreme_together(cells, i)
        if not suspects:
            return f"No cell is far off, but {self.names[worst]} strays from a very tight pattern"
        suspects.sort(key=lambda j: (self._is_senseless(cells, i, j), -abs(cells.surprise[i, j])))
        sentence = self._unexpected(cells, i, suspects[0])
        if others := [self.names[j] for j in suspects[1:3]]:
            return f"{sentence}; {listed(others)} {'is' if len(others) == 1 else 'are'} off too"
        return sentence

    def _is_trifle(self, cells: Cells, i: int, j: int) -> bool:
        """Among columns that follow one another closely, a miss can be sure and yet tiny."""
        miss = abs(cells.actual[i, j] - cells.expected[i, j])
        return miss < _TRIFLE * (self.band.high[j] - self.band.low[j])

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

    def _of_another_shape(self, row: int) -> str:
        misses = Residuals.of(self._analysis, np.array([row])).misses
        j = int(np.abs(misses).argmax())
        side = "high" if misses[j] > 0 else "low"
        return f"Its shape is unusual, and most of all too {side} at {self.names[j]}"

    def _off_the_band(self, cells: Cells, i: int, j: int) -> str:
        digit = (self.band.high[j] - self.band.low[j]) / 10
        side = "Above" if cells.extremity[i, j] > 0 else "Below"
        actual = self.band.spell(j, cells.actual[i, j])
        return (
            f"{side} the regular curves, most at {self.names[j]}: "
            f"{actual} where about {number(self.band.median[j], digit)} is expected"
        )
