"""Sets a row, or several, against the regular ones and against what is expected of it."""

from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells import PLAUSIBLE_SDS
from firviz.checks.why.band import Band, regular_band
from firviz.checks.why.expected import Cells, examine
from firviz.checks.why.reasons import estimate
from firviz.checks.words.rows import Description, describe
from firviz.model.analysis import Analysis, Rows
from firviz.result.findings import Findings

_MOST_CELLS = 100_000
_MOST_SDS = 1000  # where the model allows a cell no spread


def cells_in(findings: Findings, rows: Rows) -> Cells:
    """Examine the cells of some rows of one fit. What a finding expects goes before the model."""
    part = findings.analysis.part_with(rows[0])
    assert part
    cells = examine(
        part.analysis, part.places(rows)[1], findings.evidence.cell_checks.get(part.name)
    )
    places = {name: j for j, name in enumerate(part.analysis.columns)}
    for i, row in enumerate(rows.tolist()):
        for name, expected in _expected_in(findings, row).items():
            if (j := places.get(name)) is None:
                continue
            value, marks = cells.actual[i, j], cells.ranges[:, i, j]
            if np.isnan(value) or estimate(name, value, marks.tolist()).expected == expected:
                continue
            spread = max(
                (marks[2] - marks[1]) / 2 / PLAUSIBLE_SDS, abs(value - expected) / _MOST_SDS
            )
            cells.surprise[i, j] = (value - expected) / spread if spread else 0
            marks += expected - marks[0]
    return cells


def _expected_in(findings: Findings, row: int) -> dict[str, float]:
    """Give the numbers that a row's findings expect, or else would write, by column."""
    cells = findings.evidence.suspects.get(row, ())
    fixes = [each for cell in cells for each in cell.fix.items()]
    named = [(cell.column, cell.expected) for cell in cells if cell.column]
    return {name: to for name, to in (*fixes, *named) if isinstance(to, float)}


@dataclass(frozen=True)
class Profile:
    """A row set against the regular ones, column by column; for several, their median or mean."""

    count: int
    band: Band
    actual: Floats
    share_along: Floats  # of the squared score distance; sums to 1
    share_off: Floats  # of the squared orthogonal distance; sums to 1, or is all 0

    @classmethod
    def of(cls, analysis: Analysis, rows: Rows) -> "Profile":
        some = _sample(analysis, rows)
        actual = np.ma.median(np.ma.masked_invalid(analysis.values(some)), axis=0).filled(np.nan)
        along, off = contributions(analysis, some)
        off *= analysis.lead.result.orthogonal_distances[some, None] > 0
        return cls(len(rows), regular_band(analysis), actual, _mean_share(along), _mean_share(off))


def explain_rows(
    findings: Findings, rows: Rows, profile: Profile, most: int
) -> tuple[str, dict[int, float]]:
    """Give a sentence on some rows of one fit, and the expected values of their oddest columns."""
    analysis, names = findings.analysis, findings.analysis.columns
    cells = cells_in(findings, _sample(analysis, rows))
    if len(rows) == 1:
        sentence = findings.reasons(rows)[0] or "No method flags this row"
        listed = _expected_in(findings, rows[0])
        blamed = {*listed, *(c.column for c in findings.evidence.suspects.get(rows[0], ()))}
    else:
        words = describe(analysis, rows)
        sentence, listed, blamed = words.uncounted.removesuffix("."), {}, set()
    oddness = np.maximum(np.abs(cells.surprise), np.abs(cells.extremity)).mean(axis=0)
    oddness[[name in blamed for name in names]] = np.inf
    marks, expected = np.median(cells.ranges, axis=1).T, {}
    for j in np.argsort(-oddness, kind="stable")[:most].tolist():
        own = estimate(names[j], profile.actual[j], marks[j].tolist()).expected
        expected[j] = next(x for x in (listed.get(names[j]), own) if isinstance(x, float))
    return sentence, expected


def with_finding(words: Description, rows: Rows, findings: Findings | None) -> Description:
    """Add its finding to the description of a single listed row, whose cells may each be usual."""
    if len(rows) > 1 or not findings or not (cells := findings.suspects.get(rows[0])):
        return words
    first, *rest = (each for each in words.sentences if each != words.nothing_much)
    blamed = (name for cell in cells for name in (cell.column, *cell.fix) if name)
    return replace(
        words,
        sentences=(first, f"{findings.reasons(rows)[0]}.", *rest),
        shifted=tuple(dict.fromkeys([*blamed, *words.shifted])),
    )


def _sample(analysis: Analysis, rows: Rows) -> Rows:
    return rows[:: 1 + len(rows) * len(analysis.columns) // _MOST_CELLS]


def contributions(analysis: Analysis, rows: Rows) -> tuple[Floats, Floats]:
    """Give each column's part of the squared score distance, and of the orthogonal one.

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
