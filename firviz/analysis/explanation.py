"""One row, or a group of rows, set against the regular ones."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats
from fir_core.methods.table import METHODS
from firviz.analysis.cells import OUTLYING_SDS, Cells, examine
from firviz.analysis.findings.band import Band, regular_band
from firviz.analysis.reasons import Reasons
from firviz.analysis.results import Analysis, Rows
from firviz.wording import number

_MOST_CELLS = 200_000


@dataclass(frozen=True)
class Explanation:
    """Each array has an entry for each column; for a group, its median or mean."""

    count: int
    sentence: str
    band: Band
    actual: Floats
    expected: Floats
    tolerance: Floats
    oddness: Floats  # in standard deviations, to rank the columns by
    share_along: Floats  # of the squared score distance; sums to 1
    share_off: Floats  # of the squared orthogonal distance; sums to 1, or is all 0


def explain_rows(analysis: Analysis, rows: Rows) -> Explanation:
    count, flagged = len(rows), int(analysis.lead.result.flagged[rows].sum())
    rows = rows[:: 1 + count * len(analysis.columns) // _MOST_CELLS]
    cells, band = examine(analysis, rows), regular_band(analysis)
    actual = np.ma.median(np.ma.masked_invalid(cells.actual), axis=0).filled(np.nan)
    if count == 1:
        sentence = Reasons(analysis)(rows)[0] or "No method flags this row"
    else:
        sentence = _group_sentence(analysis, cells, actual, band, flagged)
    along, off = contributions(analysis, rows)
    return Explanation(
        count,
        sentence,
        band,
        actual,
        np.median(cells.expected, axis=0),
        np.median(cells.tolerance, axis=0),
        np.maximum(np.abs(cells.surprise), np.abs(cells.extremity)).mean(axis=0),
        _mean_share(along),
        _mean_share(off * (analysis.lead.result.orthogonal_distances[rows, None] > 0)),
    )


def contributions(analysis: Analysis, rows: Rows) -> tuple[Floats, Floats]:
    """Each column's part of the squared score distance, and of the squared orthogonal one.

    Both are rows × columns, and sum over the columns to those squares. A part of the first is
    negative where a cell draws its row back towards the centre.
    """
    result = analysis.fit().result
    centred = analysis.rows.values[rows] - result.center
    scores = centred @ result.loadings
    along = centred * ((scores / result.variances) @ result.loadings.T)
    return along, (centred - scores @ result.loadings.T) ** 2


def _mean_share(parts: Floats) -> Floats:
    totals = parts.sum(axis=1)
    shares = parts[totals > 0] / totals[totals > 0, None]
    return shares.mean(axis=0) if len(shares) else np.zeros(parts.shape[1])


def _group_sentence(
    analysis: Analysis, cells: Cells, actual: Floats, band: Band, flagged: int
) -> str:
    shift = np.abs(np.median(cells.extremity, axis=0))
    if shift.max() >= 1:
        j = int(shift.argmax())
        digit = (band.high[j] - band.low[j]) / 20
        return (
            f"They differ most in {analysis.columns[j]}: typically {number(actual[j], digit)}, "
            f"against {number(band.median[j], digit)} for regular rows"
        )
    surprise = np.abs(cells.surprise)
    odd = surprise[surprise.max(axis=1) >= OUTLYING_SDS]
    if len(odd) < len(surprise) / 2:
        but = f", but {METHODS[analysis.lead_method].name} flags {flagged:,} of them"
        return "On the whole they are like the regular rows" + (but if flagged else "")
    name = analysis.columns[np.bincount(odd.argmax(axis=1)).argmax()]
    return f"They share no shift; the cell most often out of line is {name}"
