"""The table of checks, and the search that runs them and settles what each row is reported as."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fir_core.notes import Note
from fir_core.progress import Progress, part, silent
from firviz.analysis.cells import CellCheck
from firviz.analysis.clock import Clock
from firviz.analysis.findings.band import BAND
from firviz.analysis.findings.categories import CATEGORIES
from firviz.analysis.findings.check import Check, Learner
from firviz.analysis.findings.departures import DEPARTURES, Departure
from firviz.analysis.findings.grouping import GROUPS, RowGroup
from firviz.analysis.findings.habits import HABITS, watched_columns
from firviz.analysis.findings.inputs import FitInputs, GlobalThresholds, TableInputs
from firviz.analysis.findings.labels import BY_LABELS, LABELS
from firviz.analysis.findings.lone_cells import LONE_COLUMNS
from firviz.analysis.findings.numbers import NUMBERS, cell_checks
from firviz.analysis.findings.rules.rule import RuleOutcome
from firviz.analysis.findings.rules.spellings import SPELLINGS
from firviz.analysis.findings.spikes import SPIKES
from firviz.analysis.findings.suspect_cell import SuspectCell
from firviz.analysis.findings.time_notes import time_notes
from firviz.analysis.findings.timeline import DATE_ORDER, EPISODES, Timeline, clock_of
from firviz.analysis.findings.unfitted import UNFITTED
from firviz.analysis.inputs import NothingToFit
from firviz.analysis.results import Analysis, Rows

#: In the order in which they run. Each sees what the earlier ones found, and on a cell that two
#: of them list, the later one has the last word.
CHECKS: list[Check[Any]] = [
    EPISODES,
    BY_LABELS,
    GROUPS,
    LABELS,
    SPIKES,
    NUMBERS,
    LONE_COLUMNS,
    UNFITTED,
    SPELLINGS,
    DEPARTURES,
]
_SHARED: list[Learner[Any]] = [CATEGORIES, HABITS, DATE_ORDER, BAND]


def learners() -> list[Learner[Any]]:
    """List all that a model learns: each check's own, and what checks and plots share."""
    return [*_SHARED, *CHECKS]


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the checks found, before anyone has reviewed it."""

    suspects: Mapping[int, tuple[SuspectCell, ...]]  # by row, from 0; the worst first
    groups: tuple[RowGroup, ...]  # the largest first
    order: Rows  # the rows that are judged or suspect, the most suspect first
    timelines: tuple[Timeline, ...]  # one for each fit, where the rows have a time
    departures: tuple[Departure, ...]  # but for those that an episode tells of
    watched: frozenset[str]  # columns that are not fitted, but would be reported if they moved
    rules: tuple[RuleOutcome, ...]
    cell_checks: Mapping[str, CellCheck]  # by the name of the fit; they give the expected values
    clock: Clock | None = None
    notes: tuple[Note, ...] = ()  # on the timelines


def search(
    analysis: Analysis, progress: Progress = silent, overall: GlobalThresholds | None = None
) -> Evidence:
    """Run every check. `overall` is given where the rows are one batch of a larger table."""
    whole, done = TableInputs(analysis, overall), 0.0
    for check in CHECKS:
        turns: list[TableInputs | FitInputs] = [*whole.fits.values()] if check.per_fit else [whole]
        step = check.effort / len(turns) / sum(each.effort for each in CHECKS)
        for inputs in turns:
            whole.progress = part(progress, done, done := done + step)
            whole.progress(0)
            if check.applies(inputs) and inputs.can_learn(check):
                whole.findings += [*check.find(inputs.learned(check), inputs)]

    if not analysis.fits and not any(each.rows for each in whole.found(RuleOutcome)):
        raise NothingToFit("and no rule to be checked by")  # silence would pass for an all-clear
    suspects = _by_row(whole.found(SuspectCell), analysis)
    for row, cells in suspects.items():
        whole.log_p[row] = min(whole.log_p[row], cells[0].log_p)
    groups, timelines = whole.found(RowGroup), whole.found(Timeline)
    evidence = Evidence(
        suspects,
        tuple(groups if overall else sorted(groups, key=lambda group: -len(group.rows))),
        np.argsort(whole.log_p)[: np.isfinite(whole.log_p).sum()],
        tuple(timelines),
        tuple(whole.found(Departure)),
        watched_columns(whole),
        tuple(whole.found(RuleOutcome)),
        cell_checks(whole),
    )
    if not analysis.settings.time:
        return evidence
    clock = whole.once(clock_of)
    return replace(evidence, clock=clock, notes=time_notes(analysis, clock, timelines))


def _by_row(cells: Iterable[SuspectCell], analysis: Analysis) -> dict[int, tuple[SuspectCell, ...]]:
    """Gather the cells of each row that was not dropped, with the worst row and cell first."""
    dropped = set() if analysis.is_new else {row - 1 for row in analysis.settings.leave_out}
    found: dict[int, dict[str | None, SuspectCell]] = {}
    for cell in cells:
        if cell.row not in dropped:
            found.setdefault(cell.row, {})[cell.column] = cell
    rows = {row: sorted(own.values(), key=lambda cell: cell.rank) for row, own in found.items()}
    return {row: tuple(rows[row]) for row in sorted(rows, key=lambda r: (rows[r][0].rank, r))}
