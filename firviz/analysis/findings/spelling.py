"""Finds rare levels of a category that are one slip of the keys from a common one."""

from collections.abc import Iterator

import numpy as np

from fir_core.findings.cells import THRESHOLD
from firviz.analysis.findings.check import Check, learn_nothing
from firviz.analysis.findings.inputs import TableInputs
from firviz.analysis.findings.suspect_cell import Fault, Peers, SuspectCell
from firviz.analysis.levels import Levels, levels_of

MISSPELT = Fault("spelling", "{column} is {value}, which many other rows spell {expected}")

_RARE, _TIMES_COMMONER, _SHORTEST_WORD = 2, 10, 5


def _find(_: None, whole: TableInputs) -> Iterator[SuspectCell]:
    table, is_new = whole.table, whole.analysis.is_new
    for j, (name, counts) in enumerate(whole.categories.counts.items()):
        if not table.has(name) or (column := table.column(name)).values is not None:
            continue
        own = levels_of(column) if is_new else Levels(list(counts), whole.codes[:, j])
        frequent = [each for each, count in counts.items() if count >= _TIMES_COMMONER]
        for code, level in enumerate(own.names):
            if (count := counts.get(level, 0)) > _RARE:
                continue
            common = (each for each in frequent if counts[each] >= _TIMES_COMMONER * max(count, 1))
            meant = [each for each in common if _is_slip_for(level, each)]
            for row in np.flatnonzero(own.codes == code).tolist() if len(meant) == 1 else ():
                peers = Peers(counts={meant[0]: counts[meant[0]], level: max(count, 1)})
                yield SuspectCell(
                    *(MISSPELT, row, 2 * THRESHOLD, peers, name, level, meant[0]),
                    hint=f"it may be {meant[0]}",
                    fix={name: meant[0]},
                )


def _is_slip_for(typed: str, meant: str) -> bool:
    """Tell whether two labels differ just in capitals, or by one slip in a long word."""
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


SPELLING = Check(name="spelling", learn=learn_nothing, find=_find)
