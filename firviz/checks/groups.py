"""Finds groups of rows that are off in the same way, and says how."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np

from fir_core.arrays import Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.checks.groups import find_groups
from fir_core.checks.groups.halves import absorbed_heap
from fir_core.checks.groups.outline import Side
from firviz.checks.cells.numbers import NUMBERS, row_scores
from firviz.checks.cells.recurring import cells_of_one_far_value
from firviz.checks.check import Check, lasting, learn_nothing
from firviz.checks.habits import HABITS, SEVERITIES
from firviz.checks.heaps import may_have_heaps
from firviz.checks.inputs import FitInputs, GlobalThresholds
from firviz.checks.suspect_cell import SuspectCell
from firviz.checks.time.timeline import watched_in
from firviz.checks.words.rows import FoundGroup, describe
from firviz.model.analysis import Rows

_FAMILIAR = 0.4  # of a group's share of the new rows, that the reference must have as far out


@dataclass(frozen=True, eq=False)
class RowGroup:
    rows: Rows
    stratum: str
    gist: str  # follows "14 rows form a group, "
    description: str
    columns: tuple[str, ...]  # in which it differs most
    absorbs: bool  # whether its rows are reported once, as the group, and not as suspects
    typical: str = ""  # the sentence of the description that gives its medians
    heap_in: int | None = None  # the column of which it is one heap, if it was found as that
    is_new: bool = False  # whether there is a reference, and it has nothing like these rows
    name: str = ""  # such as "China and India", where a few names say which rows these are


def _find(_: None, fit: FitInputs) -> Iterator[RowGroup | SuspectCell]:
    if overall := fit.whole.overall:
        groups = list(_known_groups(fit, overall, _flagged(fit)))
    else:
        groups = fit.once(_own_groups, fit.analysis.key, sha256(fit.open.tobytes()).digest())
    for group in groups:
        rows = fit.stratum.places(group.rows)[1]
        fit.explained[rows] = group.absorbs
        yield group
        yield from cells_of_one_far_value(fit, rows)


def _flagged(fit: FitInputs) -> Mask:
    flagged = fit.analysis.lead.result.flagged & fit.open
    if watched := fit.once(watched_in):  # in time, only the timeline's own limit holds
        flagged &= watched.excess > 1
    return flagged


@lasting
def _own_groups(fit: FitInputs, verdicts: str, open_rows: bytes) -> list[RowGroup]:
    """The two keys stand for what the groups depend on, which the list's length seldom changes."""
    return list(_groups(fit, _flagged(fit)))


def _groups(fit: FitInputs, flagged: Mask) -> Iterator[RowGroup]:
    whole, analysis, rows, judged = fit.whole.analysis, fit.analysis, fit.rows, fit.open
    lead, names, suspect = analysis.fit(), analysis.columns, fit.once(row_scores).log_p < THRESHOLD
    open_rows, result = replace(analysis.rows, judged=judged), replace(lead.result, flagged=flagged)
    groups = find_groups(lead.detector, open_rows, result, fit.numbers, suspect)
    regular, heap = judged & ~flagged, None
    if may_have_heaps(analysis):
        heap, groups = absorbed_heap(fit.numbers, analysis.rows.values, judged, groups)
    if heap:
        groups.append(heap)
        regular[heap.rows] = False
    cells = fit.learned(NUMBERS).cells
    circles = {names[circle.column] for circle in cells.circles} if cells else set()
    where = f" where {whole.settings.by} is {fit.stratum.name}" if whole.strata else ""
    for group in groups:
        words = describe(
            whole, rows[group.rows], FoundGroup(group, rows, fit.numbers, regular, where)
        )
        columns = words.shifted
        is_wide = not cells and group is not heap
        absorbs = is_wide or bool(suspect[group.rows].mean() > 0.5)
        absorbs &= not group.of_slips
        if _recurs(fit, group.rows, columns):
            continue
        if columns and set(columns) <= circles and not absorbs:
            continue  # the directions on the other side of north
        is_new = whole.has_reference and _is_new(fit, group.rows, columns)
        heap_in = int(np.abs(group.shifts).argmax()) if group is heap else None
        yield RowGroup(
            *(rows[group.rows], fit.stratum.name, words.gist, str(words), columns),
            *(absorbs, words.typical, heap_in, is_new, words.name),
        )


def _recurs(fit: FitInputs, rows: Rows, columns: Sequence[str]) -> bool:
    """Tell whether these rows are only a part of a cycle, as the nights or the weekends are."""
    if not (watched := fit.once(watched_in)):
        return False
    names = fit.analysis.columns
    follows = (watched.usual.follows(names.index(name)) for name in columns[:1] or names)
    return any(follows) and bool(np.mean(watched.excess[rows] <= 1) > 0.5)


def _is_new(fit: FitInputs, rows: Rows, columns: Sequence[str]) -> bool:
    """Tell whether the reference lacks rows like these: as far out, as common, and in range."""
    analysis, habits = fit.analysis, fit.learned(HABITS)
    severity = np.median(analysis.lead.result.severity[rows])
    step = max(int(SEVERITIES.searchsorted(severity)) - 2, 0)
    if habits.tail[step] < _FAMILIAR * len(rows) / analysis.rows.judged.sum():
        return True
    places = [analysis.columns.index(name) for name in columns]
    middle = np.median(analysis.rows.values[:, places][rows], axis=0)
    low, high = habits.ends[:, places]
    return bool((np.abs(middle - (low + high) / 2) > high - low).any())


def _known_groups(fit: FitInputs, overall: GlobalThresholds, flagged: Mask) -> Iterator[RowGroup]:
    """Give a batch's share of each group of the whole table, even where that is no row."""
    analysis, free = fit.analysis, fit.open.copy()
    for group in (each for each in overall.groups if each.stratum == fit.stratum.name):
        if group.outline:
            rows = np.flatnonzero(free if isinstance(group.outline, Side) else free & flagged)
            rows = rows[group.outline.holds(analysis.rows.values[rows])]
        else:
            is_odd = fit.once(row_scores).log_p < fit.whole.threshold
            rows = np.flatnonzero(free & (flagged | is_odd))
        yield RowGroup(fit.rows[rows], group.stratum, group.gist, "", (), group.absorbs)
        free[rows] = False


GROUPS = Check(name="groups", learn=learn_nothing, find=_find, per_fit=True, effort=20)
