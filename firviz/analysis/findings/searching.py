"""Run every check, and settle what each row is reported as."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fir_core.arrays import Floats
from fir_core.findings.cells import THRESHOLD
from fir_core.findings.cells.chance import beyond_chance
from fir_core.notes import Note
from fir_core.progress import Progress, part
from firviz.analysis.clock import Clock
from firviz.analysis.departures import Departure, departures, is_judged_by_reference, is_new_group
from firviz.analysis.findings.episodes import RowEpisode
from firviz.analysis.findings.grouping import RowGroup, groups_in
from firviz.analysis.findings.labels import misspelt_labels, wrong_by_labels, wrong_labels
from firviz.analysis.findings.lone_cells import lone_cells
from firviz.analysis.findings.numbers import NumberCheck, spike_suspects, wide_log_p, wide_suspects
from firviz.analysis.findings.scope import Categories, Scope
from firviz.analysis.findings.suspect_cell import SuspectCell
from firviz.analysis.findings.time_notes import time_notes
from firviz.analysis.findings.timeline import Timeline, Watched, Watcher
from firviz.analysis.habits import habits_of
from firviz.analysis.results import Analysis, Rows

#: For each `list_length`, how much likelier than at the default a listed cell may be, as a log.
_LENGTHS = {1: -4.6, 2: -2.3, 3: 0.0, 4: 1.2, 5: 2.2}
_PLAINLY_OVER = 1.25  # times the limit of a timeline, which a few normal rows pass


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the checks found, before anyone has reviewed it."""

    suspects: Mapping[int, tuple[SuspectCell, ...]]  # by row, from 0; the worst first
    groups: tuple[RowGroup, ...]  # the largest first
    order: Rows  # the rows that are judged or suspect, the most suspect first
    clock: Clock | None = None
    timelines: tuple[Timeline, ...] = ()  # one for each fit
    notes: tuple[Note, ...] = ()  # on those
    departures: tuple[Departure, ...] = ()  # but for those that an episode tells of
    new_groups: tuple[RowGroup, ...] = ()  # of `groups`, those that the reference has nothing like


@dataclass
class _Found:
    log_p: Floats  # infinite for a row that is not judged
    cells: list[SuspectCell] = field(default_factory=list)
    groups: list[RowGroup] = field(default_factory=list)
    checks: list[NumberCheck] = field(default_factory=list)


def search(analysis: Analysis, progress: Progress) -> Evidence:
    threshold = THRESHOLD + _LENGTHS[analysis.settings.list_length]
    categories, parts = Categories.of(analysis), analysis.parts
    found = _Found(np.full(analysis.table.n_rows, np.inf))
    watcher, timelines = Watcher(analysis) if analysis.settings.time else None, []
    has_reference = is_judged_by_reference(analysis)
    habits = habits_of(analysis) if watcher or has_reference else []
    new_groups: list[RowGroup] = []
    strays = [cell for cell in wrong_by_labels(analysis, categories) if cell.log_p < threshold]
    for i, stratum in enumerate(parts):
        report = part(progress, 0.9 * i / len(parts), 0.9 * (i + 1) / len(parts))
        scope = Scope(stratum, categories, threshold)
        if watched := watcher.watch(stratum, habits[i]) if watcher else None:
            scope = replace(scope, calm=watched.calm, stuck=watched.stuck)
            timelines.append(watched.timeline)
        known = len(found.groups)
        _search_one_fit(scope, analysis, watched, strays, found, report)
        if has_reference:
            own = found.groups[known:]
            new_groups += (g for g in own if is_new_group(stratum, habits[i], g.rows, g.columns))

    plain = [*lone_cells(analysis, found.checks, threshold), *misspelt_labels(analysis, categories)]
    unlisted = set() if analysis.reference else {row - 1 for row in analysis.settings.leave_out}
    wild = [cell.row for cell in plain if cell.kind == "number"]
    for group in found.groups:
        if 2 * np.isin(group.rows, wild).sum() > len(group.rows):
            members = set(group.rows.tolist())
            plain = [cell for cell in plain if cell.kind != "number" or cell.row not in members]
    by_row: dict[int, dict[str | None, SuspectCell]] = {}
    for cell in (each for each in [*plain, *found.cells] if each.row not in unlisted):
        by_row.setdefault(cell.row, {}).setdefault(cell.column, cell)
        found.log_p[cell.row] = min(found.log_p[cell.row], cell.log_p)

    order = np.argsort(found.log_p)[: np.isfinite(found.log_p).sum()]
    rows = sorted(by_row, key=lambda row: (min(c.log_p for c in by_row[row].values()), row))
    suspects = {row: tuple(sorted(by_row[row].values(), key=lambda c: c.log_p)) for row in rows}
    by_size = sorted(found.groups, key=lambda group: -len(group.rows))
    groups = tuple(found.groups if analysis.overall else by_size)
    told = [each for timeline in timelines for each in timeline.episodes]
    found_here = departures(analysis, habits) if has_reference else ()
    untold = tuple(each for each in found_here if not _is_told(each, told, new_groups))
    evidence = Evidence(suspects, groups, order, departures=untold, new_groups=tuple(new_groups))
    if not watcher:
        return evidence
    notes = time_notes(analysis, watcher.clock, timelines)
    return replace(evidence, clock=watcher.clock, timelines=tuple(timelines), notes=notes)


def _is_told(departure: Departure, episodes: list[RowEpisode], groups: list[RowGroup]) -> bool:
    """Whether episodes of the same columns, or groups, account for most of its rows."""
    named = set(departure.columns)
    rows = [each.rows for each in episodes if named <= set(each.columns)]
    rows += [each.rows for each in groups if departure.kind == "far"]
    if departure.kind in ("absent", "skipped") or not rows:
        return False
    return bool(np.isin(departure.rows, np.concatenate(rows)).mean() > 0.5)


def _search_one_fit(
    scope: Scope,
    whole: Analysis,
    watched: Watched | None,
    strays: list[SuspectCell],
    found: _Found,
    progress: Progress,
) -> None:
    """`strays` are the labels of `by` that put a row into the wrong fit, this one or another."""
    rows, judged = scope.stratum.rows, scope.analysis.rows.judged
    check = None
    if scope.can_check_cells:
        check = NumberCheck.learn(scope, progress=part(progress, 0, 0.7))
        found.checks.append(check)
    log_p = check.scores.log_p if check else wide_log_p(scope)
    found.log_p[rows[judged]] = log_p[judged]
    flagged = scope.analysis.lead.result.flagged
    if watched:  # an episode accounts for its rows, and in time only its own limit holds
        judged = judged & ~watched.alarmed
        flagged = flagged & judged & (watched.excess > 1)
        log_p = log_p if check else np.where(watched.excess > _PLAINLY_OVER, log_p, 0)
    # Their numbers are right, so they are neither blamed nor made a group of.
    astray = judged & np.isin(rows, [cell.row for cell in strays])
    own = set(rows[astray].tolist())
    found.cells += [cell for cell in strays if cell.row in own]
    judged, flagged = judged & ~astray, flagged & ~astray
    listed = judged & (log_p < scope.threshold)
    if check and watched:
        values, blamed = scope.analysis.rows.values, check.scores.column
        listed[watched.fringe(np.flatnonzero(listed), values, blamed)] = False
    if check and scope.threshold <= THRESHOLD:  # a longer list is asked for despite chance
        shape = int(judged.sum()), len(check.names)
        if whole.overall:
            listed &= log_p < whole.overall.cutoff
        else:
            listed[listed] = beyond_chance(log_p[listed], *shape, tables=len(whole.strata) or 1)

    absorbed = np.zeros(len(rows), dtype=bool)
    for group in groups_in(scope, whole, log_p < THRESHOLD, judged, flagged):
        found.groups.append(group)
        absorbed[scope.stratum.places(group.rows)[1]] = group.absorbs
    listed &= ~absorbed
    progress(0.8)

    # A wrong label makes its row's numbers look wrong too.
    for cell in wrong_labels(scope):
        place = rows.searchsorted(cell.row)
        if cell.log_p < scope.threshold and judged[place] and not absorbed[place]:
            found.cells.append(cell)
            listed[place] = False
    for cell in spike_suspects(scope, judged):
        found.cells.append(cell)
        listed[rows.searchsorted(cell.row)] = False
    if check:
        found.cells += check.suspects(
            np.flatnonzero(listed), check.scores.column[listed], log_p[listed]
        )
    else:
        found.cells += wide_suspects(scope, listed, log_p)
