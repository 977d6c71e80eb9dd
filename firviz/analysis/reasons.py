"""Why a row is flagged, in one sentence."""

from functools import cached_property

import numpy as np

from fir_core.numerics.rows import spans
from firviz.analysis.cells import OUTLYING_SDS, Cells, examine
from firviz.analysis.findings.band import Band, regular_band
from firviz.analysis.residuals import Residuals, broken_shape, genes_apart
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
        if not analysis.is_new:
            sentences[np.isin(rows + 1, analysis.settings.leave_out)] = "Left out of the fit"
        places = np.flatnonzero(analysis.votes[rows])
        if analysis.table.kind == COUNTS:
            sentences[places] = [genes_apart(analysis, row[None]).sentence for row in rows[places]]
            return sentences.tolist()
        for span in spans(len(places), _BLOCK_CELLS // len(self.names)):
            cells = examine(analysis, rows[places[span]])
            sentences[places[span]] = self._sentences(cells, rows[places[span]])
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

    def _sentences(self, cells: Cells, rows: Rows) -> list[str]:
        """What can be is worked out for all rows at once, since they may be a hundred thousand."""
        extremity, surprise = np.abs(cells.extremity), np.abs(cells.surprise)
        is_outlying = extremity.max(axis=1) >= OUTLYING_SDS
        unsuspected = extremity.copy()
        having, places = np.nonzero(cells.suspects >= 0)
        unsuspected[having, cells.suspects[having, places]] = 0
        # The row as a whole is further out than any of its cells is from the others.
        is_whole = surprise.max(axis=1) <= unsuspected.max(axis=1) * (1 + 1e-9)
        furthest = np.argsort(-extremity, axis=1)[:, :3]
        extremes = np.stack(
            [
                furthest,
                *(
                    np.take_along_axis(each, furthest, 1)
                    for each in (cells.extremity, cells.actual)
                ),
            ],
            axis=2,
        )

        def sentence(i: int, outlying: bool, whole: bool, own: list[list[float]]) -> str:
            if self.is_spectrum and broken_shape(self._analysis, rows[i : i + 1]):
                return self._of_another_shape(int(rows[i]))
            if self.is_spectrum and outlying:
                return self._off_the_band(cells, i, int(extremity[i].argmax()))
            if is_spectra:
                return self._of_another_shape(int(rows[i]))
            return (not whole and self._of_cells(cells, i, outlying)) or self._extreme_together(own)

        is_spectra = self._analysis.table.kind == SPECTRA
        each = is_outlying.tolist(), is_whole.tolist(), extremes.tolist()
        return list(map(sentence, range(len(rows)), *each))

    def _of_cells(self, cells: Cells, i: int, is_outlying: bool) -> str | None:
        suspects = [j for j in cells.suspects[i].tolist() if j >= 0]
        suspects = suspects or [int(np.abs(cells.surprise[i]).argmax())]
        worst, suspects = suspects[0], [j for j in suspects if not self._is_trifle(cells, i, j)]
        if 1 < len(tied := cells.tied[i].nonzero()[0]) <= _MOST_NAMED:
            names = listed([self.names[j] for j in tied], _MOST_NAMED)
            quoted = [self._unexpected(cells, i, j) for j in suspects[:1]]
            return ": ".join([f"{names} do not fit together", *quoted])
        if not suspects and is_outlying:
            return None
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

    def _extreme_together(self, extremes: list[list[float]]) -> str:
        """Each has a column, its extremity and its value; the furthest out first."""
        sides: dict[str, list[str]] = {"high": [], "low": []}
        for column, extremity, value in extremes:
            if abs(extremity) >= 0.75 * abs(extremes[0][1]):
                words = f"{self.names[int(column)]} ({self.band.spell(int(column), value)})"
                sides["high" if extremity > 0 else "low"].append(words)
        return ", and ".join(
            f"{listed(names)} {'is' if len(names) == 1 else 'are'} {side}"
            for side, names in sides.items()
            if names
        )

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
