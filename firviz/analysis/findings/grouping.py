"""Groups of rows, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Mask
from fir_core.findings.groups import Difference, Traits, find_groups, traits
from fir_core.findings.groups.halves import absorbed_heap
from fir_core.findings.groups.outline import Side
from firviz.analysis.clock import Clock, first_clock
from firviz.analysis.findings.scope import Scope
from firviz.analysis.heaps import may_have_heaps
from firviz.analysis.norms import Overall
from firviz.analysis.results import Analysis, Rows
from firviz.analysis.spectrum import as_spectrum
from firviz.wording import counted, listed, number

_FAR = 3.0  # in robust standard deviations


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


def groups_in(
    scope: Scope, whole: Analysis, suspect: Mask, judged: Mask, flagged: Mask
) -> Iterator[RowGroup]:
    analysis, rows = scope.analysis, scope.stratum.rows
    if whole.overall:
        yield from _known_groups(analysis, whole.overall, judged, flagged)
        return
    lead, names = analysis.lead, analysis.columns
    open_rows, result = replace(analysis.rows, judged=judged), replace(lead.result, flagged=flagged)
    groups = find_groups(lead.detector, open_rows, result, scope.numbers, suspect)
    regular, heap = judged & ~flagged, None
    if may_have_heaps(analysis):
        heap, groups = absorbed_heap(scope.numbers, analysis.rows.values, judged, groups)
    if heap:
        groups.append(heap)
        regular[heap.rows] = False
    times = first_clock(whole.table, whole.settings.date_order) if groups else None
    places = times.times[rows] if times else None
    for group in groups:
        seen = traits(group, scope.numbers, regular, scope.codes, places)
        size, differences = len(group.rows), seen.shifts or seen.combination
        where = f" where {whole.settings.by} is {scope.stratum.name}" if whole.strata else ""
        at = "at " if as_spectrum(analysis) else ""
        gist = _gist(seen, [at + name for name in names])
        first = f"{counted(size, whole.table.noun)}{where}, {gist}."
        if seen.copies:
            values = set(scope.numbers[group.rows[0]].tolist())
            same = f", in which every number is {number(*values)}" if len(values) == 1 else ""
            first = f"{size:,} copies of one row{where}{same}."
            differences = () if same else differences
        typical = _medians(differences, names)
        sentences = [first, typical, *_company(scope, seen, size, times)]
        columns = tuple(names[each.column] for each in seen.shifts or seen.combination)
        description = " ".join(filter(None, sentences))
        is_wide = not scope.can_check_cells and group is not heap
        absorbs = is_wide or bool(suspect[group.rows].mean() > 0.5)
        own = rows[group.rows]
        heap_in = int(np.abs(group.shifts).argmax()) if group is heap else None
        yield RowGroup(
            own, scope.stratum.name, gist, description, columns, absorbs, typical, heap_in
        )


def _known_groups(
    analysis: Analysis, overall: Overall, judged: Mask, flagged: Mask
) -> Iterator[RowGroup]:
    """Each in its place, even with no row here."""
    free = judged.copy()
    for group in overall.groups:
        rows = np.flatnonzero(free if isinstance(group.outline, Side) else free & flagged)
        rows = rows[group.outline.holds(analysis.rows.values[rows])]
        yield RowGroup(rows, "", group.gist, "", (), group.absorbs)
        free[rows] = False


def _gist(seen: Traits, names: Sequence[str]) -> str:
    if seen.copies:
        return "all copies of one row"
    differences = seen.shifts or seen.combination
    clauses = []
    for side in dict.fromkeys(each.size > 0 for each in differences):
        own = [each for each in differences if (each.size > 0) == side]
        far = "far " if min(abs(each.size) for each in own) >= _FAR else ""
        columns = [names[each.column] for each in own]
        if columns[0].startswith("at "):
            columns = [f"values {columns[0]}", *(name[3:] for name in columns[1:])]
        clauses.append(f"{far}{'higher' if side else 'lower'} {listed(columns)}")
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


def _company(scope: Scope, seen: Traits, size: int, times: Clock | None) -> Iterator[str]:
    """The category, the run of rows and the stretch of time that the group coincides with."""

    def of_them(members: int) -> str:
        return "All" if members == size else f"{members:,} of them"

    rows = scope.stratum.rows
    if shared := seen.level:
        column, level = scope.categories.name(shared.category, shared.level)
        others = f"{shared.rows - shared.members:,}" if shared.rows > shared.members else "no"
        verb = "does 1 other row" if others == "1" else f"do {others} other rows"
        yield f"{of_them(shared.members)} have {column} {level}, as {verb}."
    if times and (period := seen.period):
        first, last = (times.stamp(rows[each]) for each in (period.first, period.last))
        yield f"{of_them(period.members)} date from {first}" + f" to {last}" * (first != last) + "."
    elif run := seen.run:
        yield f"{of_them(run.members)} lie in rows {rows[run.first] + 1} to {rows[run.last] + 1}."
