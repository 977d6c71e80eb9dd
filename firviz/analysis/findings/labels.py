"""Labels that the row's numbers contradict, and labels that are misspelt."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.findings.cells import THRESHOLD
from fir_core.findings.labels import LabelModel, WrongLabels
from fir_core.numerics.rows import at_most
from firviz.analysis.findings.scope import MOST_PEERS, Categories, Scope
from firviz.analysis.findings.suspect_cell import Peers, SuspectCell
from firviz.analysis.habits import reference_mask
from firviz.analysis.levels import Levels, levels_of
from firviz.analysis.results import Analysis, Rows
from firviz.settings import COUNTS
from firviz.tables import Table

_RARE, _TIMES_COMMONER, _SHORTEST_WORD = 2, 10, 5
_MISSPELT = 2 * THRESHOLD


def wrong_labels(scope: Scope) -> Iterator[SuspectCell]:
    """Those that are in any doubt, the surest first."""
    doubts = scope.label_model.check(scope.numbers, scope.codes)
    doubts = replace(doubts, rows=scope.stratum.rows[doubts.rows])
    return _as_cells(doubts, scope.analysis, scope.categories, scope.peers.rows)


def wrong_by_labels(analysis: Analysis, categories: Categories) -> list[SuspectCell]:
    """The same for the column `by`, whose levels no single fit can compare."""
    if not (model := by_label_model(analysis, categories)):
        return []
    doubts = model.check(_numbers(analysis, analysis.table), categories.judged)
    peers = at_most(np.arange(analysis.peer_table.n_rows), MOST_PEERS)
    return list(_as_cells(doubts, analysis, categories, peers))


def by_label_model(analysis: Analysis, categories: Categories) -> LabelModel | None:
    """Learned from all groups' rows together, as it is without `by`."""
    if saved := analysis.saved_model:
        return saved.norms.by_labels
    settings, table = analysis.settings, analysis.fitted_table
    if not settings.by or settings.by not in categories.counts:
        return None
    rows = np.flatnonzero(reference_mask(analysis))
    options, only = analysis.lead.model.options, list(categories.counts).index(settings.by)
    return LabelModel.learn(_numbers(analysis, table), categories.fitted, rows, options, only)


def _numbers(analysis: Analysis, table: Table) -> Floats:
    numbers, preprocessing = table.matrix(analysis.inputs.chosen), analysis.inputs.preprocessing
    return preprocessing.apply(numbers) if preprocessing else numbers


def _as_cells(
    doubts: WrongLabels, analysis: Analysis, categories: Categories, shown: Rows
) -> Iterator[SuspectCell]:
    for i, (row, category) in enumerate(zip(doubts.rows, doubts.categories, strict=True)):
        column, own = categories.name(category, categories.judged[row, category])
        if column in categories.amounts:
            continue
        _, other = categories.name(category, doubts.looks_like[i])
        across, up = (analysis.columns[j] for j in doubts.columns[i])
        peers = Peers(shown, plane=(across, up))
        cell = SuspectCell("label", int(row), float(doubts.log_p[i]), peers, column, own, other)
        if analysis.table.kind == COUNTS:  # its name is then wrong too, which no cell can mend
            yield replace(cell, hint="the sample may be mislabelled, or exchanged with another")
        elif doubts.or_like[i] >= 0:  # the numbers cannot choose, so nothing is offered to accept
            _, second = categories.name(category, doubts.or_like[i])
            yield replace(cell, hint=f"the numbers suit {second} as well as {other}")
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
        frequent = [each for each, count in counts.items() if count >= _TIMES_COMMONER]
        for code, level in enumerate(own.names):
            if (count := counts.get(level, 0)) > _RARE:
                continue
            common = (each for each in frequent if counts[each] >= _TIMES_COMMONER * max(count, 1))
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
