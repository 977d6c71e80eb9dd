"""Finds groups of rows that are off in the same way, and says how."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Mask
from fir_core.checks.cells import THRESHOLD
from fir_core.checks.groups import Difference, Traits, find_groups, traits
from fir_core.checks.groups.halves import absorbed_heap
from fir_core.checks.groups.outline import Side
from firviz.checks.cells.numbers import NUMBERS, row_scores
from firviz.checks.check import Check, learn_nothing
from firviz.checks.habits import HABITS, SEVERITIES
from firviz.checks.heaps import may_have_heaps
from firviz.checks.inputs import FitInputs, GlobalThresholds
from firviz.checks.time.timeline import watched_in
from firviz.model.analysis import Rows
from firviz.model.spectrum import as_spectrum
from firviz.model.time_index import TimeIndex, first_clock
from firviz.wording import counted, listed, number

_FAR = 3.0  # in robust standard deviations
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


def _find(_: None, fit: FitInputs) -> Iterator[RowGroup]:
    flagged = fit.analysis.lead.result.flagged & fit.open
    if watched := fit.once(watched_in):  # in time, only the timeline's own limit holds
        flagged &= watched.excess > 1
    overall = fit.whole.overall
    for group in _known_groups(fit, overall, flagged) if overall else _groups(fit, flagged):
        fit.explained[fit.stratum.places(group.rows)[1]] = group.absorbs
        yield group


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
    times = first_clock(whole.table, whole.settings.date_order) if groups else None
    places = times.times[rows] if times else None
    cells = fit.learned(NUMBERS).cells
    circles = {names[circle.column] for circle in cells.circles} if cells else set()
    for group in groups:
        seen = traits(group, fit.numbers, regular, fit.codes, places)
        size, differences = len(group.rows), seen.shifts or seen.combination
        where = f" where {whole.settings.by} is {fit.stratum.name}" if whole.strata else ""
        gist = _gist(seen, names, "values at " if as_spectrum(analysis) else "")
        first = f"{counted(size, whole.table.noun)}{where}, {gist}."
        if seen.copies:
            values = set(fit.numbers[group.rows[0]].tolist())
            same = f", in which every number is {number(*values)}" if len(values) == 1 else ""
            first = f"{size:,} copies of one row{where}{same}."
            differences = () if same else differences
        typical = _medians(differences, names)
        sentences = [first, typical, *_company(fit, seen, size, times)]
        columns = tuple(names[each.column] for each in seen.shifts or seen.combination)
        description = " ".join(filter(None, sentences))
        is_wide = not cells and group is not heap
        absorbs = is_wide or bool(suspect[group.rows].mean() > 0.5)
        if columns and set(columns) <= circles and not absorbs:
            continue  # the directions on the other side of north
        is_new = whole.has_reference and _is_new(fit, group.rows, columns)
        heap_in = int(np.abs(group.shifts).argmax()) if group is heap else None
        yield RowGroup(
            *(rows[group.rows], fit.stratum.name, gist, description, columns),
            *(absorbs, typical, heap_in, is_new),
        )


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
    for group in overall.groups:
        rows = np.flatnonzero(free if isinstance(group.outline, Side) else free & flagged)
        rows = rows[group.outline.holds(analysis.rows.values[rows])]
        yield RowGroup(rows, "", group.gist, "", (), group.absorbs)
        free[rows] = False


def _gist(seen: Traits, names: Sequence[str], before_names: str) -> str:
    if seen.copies:
        return "all copies of one row"
    differences = seen.shifts or seen.combination
    clauses = []
    for side in dict.fromkeys(each.size > 0 for each in differences):
        own = [each for each in differences if (each.size > 0) == side]
        far = "far " if min(abs(each.size) for each in own) >= _FAR else ""
        columns = listed([names[each.column] for each in own])
        clauses.append(f"{far}{'higher' if side else 'lower'} {before_names}{columns}")
    if not clauses:
        return "off in the same way"
    return f"with {' and '.join(clauses)}" + " than their other columns suggest" * (not seen.shifts)


def _medians(differences: Sequence[Difference], names: Sequence[str]) -> str:
    def against(each: Difference) -> str:
        both, gap = (each.median, each.regular_median), abs(each.median - each.regular_median)
        own, usual = (number(value, min(gap / 10, abs(value) / 100)) for value in both)
        return f"{names[each.column]} is {own} against {usual}" if own != usual else ""

    parts = list(filter(None, map(against, differences)))
    return f"Typically {'; '.join(parts)}." if parts else ""


def _company(fit: FitInputs, seen: Traits, size: int, times: TimeIndex | None) -> Iterator[str]:
    """Name the category, the run of rows and the stretch of time that the group coincides with."""

    def of_them(members: int) -> str:
        return "All" if members == size else f"{members:,} of them"

    rows = fit.rows
    if shared := seen.level:
        column, level = fit.whole.categories.name(shared.category, shared.level)
        others = f"{shared.rows - shared.members:,}" if shared.rows > shared.members else "no"
        verb = "does 1 other row" if others == "1" else f"do {others} other rows"
        yield f"{of_them(shared.members)} have {column} {level}, as {verb}."
    if times and (period := seen.period):
        first, last = (times.stamp(rows[each]) for each in (period.first, period.last))
        yield f"{of_them(period.members)} date from {first}" + f" to {last}" * (first != last) + "."
    elif run := seen.run:
        yield f"{of_them(run.members)} lie in rows {rows[run.first] + 1} to {rows[run.last] + 1}."


GROUPS = Check(name="groups", learn=learn_nothing, find=_find, per_fit=True, effort=20)
