"""Labels that the row's numbers contradict, and labels that are misspelt."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fir_core.findings.cells import THRESHOLD
from firviz.analysis.findings.scope import Categories, Scope
from firviz.analysis.findings.suspect_cell import Peers, SuspectCell
from firviz.analysis.levels import Levels, levels_of
from firviz.analysis.results import Analysis
from firviz.settings import COUNTS

_RARE, _TIMES_COMMONER, _SHORTEST_WORD = 2, 10, 5
_MISSPELT = 2 * THRESHOLD


def wrong_labels(scope: Scope) -> Iterator[SuspectCell]:
    """Those that are in any doubt, the surest first."""
    analysis, categories, stratum = scope.analysis, scope.categories, scope.stratum
    doubts = scope.label_model.check(scope.numbers, scope.codes)
    for i, (row, category) in enumerate(zip(doubts.rows, doubts.categories, strict=True)):
        column, own = categories.name(category, scope.codes[row, category])
        if column in categories.amounts:
            continue
        _, other = categories.name(category, doubts.looks_like[i])
        across, up = (analysis.columns[j] for j in doubts.columns[i])
        peers = Peers(scope.peers.rows, plane=(across, up))
        cell = SuspectCell(
            "label", int(stratum.rows[row]), float(doubts.log_p[i]), peers, column, own, other
        )
        if analysis.table.kind == COUNTS:  # its name is then wrong too, which no cell can mend
            yield replace(cell, hint="the sample may be mislabelled, or exchanged with another")
        else:
            yield replace(cell, hint=f"it may be {other}", fix={column: other})


def misspelt_labels(analysis: Analysis, categories: Categories) -> Iterator[SuspectCell]:
    """A rare level that is one slip of the keys from a common one."""
    for j, (name, counts) in enumerate(categories.counts.items()):
        if (
            name not in analysis.table.names
            or (column := analysis.table.column(name)).values is not None
        ):
            continue
        own = (
            levels_of(column)
            if analysis.reference
            else Levels(list(counts), categories.judged[:, j])
        )
        for code, level in enumerate(own.names):
            if (count := counts.get(level, 0)) > _RARE:
                continue
            common = (each for each in counts if counts[each] >= _TIMES_COMMONER * max(count, 1))
            meant = [each for each in common if _is_slip_for(level, each)]
            for row in np.flatnonzero(own.codes == code).tolist() if len(meant) == 1 else ():
                peers = Peers(np.arange(0), counts=(counts[meant[0]], max(count, 1)))
                yield SuspectCell(
                    *("spelling", row, _MISSPELT, peers, name, level, meant[0]),
                    hint=f"it may be {meant[0]}",
                    fix={name: meant[0]},
                )


def _is_slip_for(typed: str, meant: str) -> bool:
    """In its capitals, or in one letter of a long word: one more, one less, or two exchanged."""
    a, b = typed.casefold(), meant.casefold()
    if a == b:
        return len(a) > 2  # M and m, or Aa and AA, may well differ
    words = a.split(), b.split()
    differing = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    if len(words[0]) != len(words[1]) or len(differing) != 1:
        return False
    a, b = differing[0]
    if len(b) < _SHORTEST_WORD or not (a + b).isalpha():
        return False
    at = next((i for i, pair in enumerate(zip(a, b, strict=False)) if pair[0] != pair[1]), None)
    if at is None:
        return abs(len(a) - len(b)) == 1
    a, b = a[at:], b[at:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b
