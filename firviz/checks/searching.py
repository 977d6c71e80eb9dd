"""The table of checks, and the search that runs them and settles what each row is reported as."""

from collections.abc import Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fir_core.notes import Note
from fir_core.progress import Progress, part, silent
from firviz.checks.borne_out import BORNE_OUT, series_notes
from firviz.checks.categories import CATEGORIES
from firviz.checks.cells.company import COMPANY
from firviz.checks.cells.formula_cells import FORMULA_CELLS
from firviz.checks.cells.implied import IMPLIED
from firviz.checks.cells.labels import BY_LABELS, LABELS
from firviz.checks.cells.lone_cells import LONE_COLUMNS
from firviz.checks.cells.numbers import NUMBERS, cell_checks
from firviz.checks.cells.recurring import with_recurring_hints
from firviz.checks.cells.spikes import SPIKES
from firviz.checks.cells.tails import TAILS, passed_over
from firviz.checks.cells.typed_columns import TYPED_COLUMNS
from firviz.checks.cells.unfitted import UNFITTED
from firviz.checks.check import Check, Learner
from firviz.checks.departures import DEPARTURES, Departure
from firviz.checks.groups import GROUPS, RowGroup
from firviz.checks.habits import HABITS, watched_columns
from firviz.checks.inputs import FitInputs, GlobalThresholds, Groundwork, TableInputs
from firviz.checks.panel import LAYOUT, Panel, panel_of
from firviz.checks.rules.arithmetic.bounds import ORDER, WALLS
from firviz.checks.rules.arithmetic.curves import CURVES
from firviz.checks.rules.arithmetic.off_plane import OFF_PLANE
from firviz.checks.rules.arithmetic.repeats import REPEATS
from firviz.checks.rules.arithmetic.steps import STEPS
from firviz.checks.rules.arithmetic.sums import SUMS
from firviz.checks.rules.arithmetic.totals import TOTALS
from firviz.checks.rules.expected import DATE_ORDERS, EXPECTED
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.rules.text.debris import DEBRIS, PLAIN_NUMBERS
from firviz.checks.rules.text.forms import FORMS
from firviz.checks.rules.text.keys import KEYS
from firviz.checks.rules.text.ranges import RANGES
from firviz.checks.rules.text.spellings import SPELLINGS
from firviz.checks.rules.text.unique import UNIQUE_KEYS, UNIQUE_ROWS
from firviz.checks.rules.time.date_steps import DATE_STEPS
from firviz.checks.rules.time.near_dates import NEAR_DATES
from firviz.checks.rules.time.real_dates import REAL_DATES
from firviz.checks.rules.time.series import SERIES
from firviz.checks.samples import EMPTY_SAMPLES, REPLICATES
from firviz.checks.suspect_cell import SuspectCell
from firviz.checks.time.holes import HOLES
from firviz.checks.time.notes import time_notes
from firviz.checks.time.out_of_cycle import OUT_OF_CYCLES
from firviz.checks.time.timeline import CYCLES, DATE_ORDER, EPISODES, Timeline, clock_of
from firviz.checks.why.band import BAND
from firviz.checks.why.expected import CellCheck
from firviz.model.analysis import Analysis, Rows
from firviz.model.inputs import NothingToFit
from firviz.model.time_index import TimeIndex

#: In the order in which they run. Each sees what the earlier ones found, and on a cell that two
#: of them list, the later one has the last word.
CHECKS: list[Check[Any]] = [
    EPISODES,
    BY_LABELS,
    GROUPS,
    LABELS,
    SPIKES,
    PLAIN_NUMBERS,
    NUMBERS,
    TYPED_COLUMNS,
    REPLICATES,
    EMPTY_SAMPLES,
    LONE_COLUMNS,
    IMPLIED,
    UNFITTED,
    UNIQUE_ROWS,
    UNIQUE_KEYS,
    KEYS,
    FORMS,
    SPELLINGS,
    DATE_STEPS,
    NEAR_DATES,
    SERIES,
    WALLS,
    SUMS,
    STEPS,
    CURVES,
    REPEATS,
    ORDER,
    TOTALS,
    OFF_PLANE,
    REAL_DATES,
    DEBRIS,
    RANGES,
    OUT_OF_CYCLES,
    BORNE_OUT,
    TAILS,
    COMPANY,
    HOLES,
    DEPARTURES,
    EXPECTED,
    FORMULA_CELLS,
]
_SHARED: list[Learner[Any]] = [CATEGORIES, HABITS, CYCLES, DATE_ORDER, DATE_ORDERS, LAYOUT, BAND]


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
    clock: TimeIndex | None = None
    notes: tuple[Note, ...] = ()  # on the series, the timelines, and what is not listed
    panel: Panel | None = None
    ignored: tuple[str, ...] = ()  # those of `ignore` that name a column or a rule
    key: tuple[str, ...] = ()  # several columns that together tell the rows apart


def search(
    analysis: Analysis,
    progress: Progress = silent,
    overall: GlobalThresholds | None = None,
    groundwork: Groundwork | None = None,
) -> Evidence:
    """Run every check. `overall` is given where the rows are one batch of a larger table."""
    with closing(TableInputs(analysis, overall, groundwork)) as whole:
        _run_checks(whole, progress)
        return _evidence(whole)


def _run_checks(whole: TableInputs, progress: Progress) -> None:
    effort, done = sum(each.effort for each in CHECKS), 0.0
    for check in CHECKS:
        turns: list[TableInputs | FitInputs] = [*whole.fits.values()] if check.per_fit else [whole]
        for inputs in turns:
            step = check.effort / len(turns) / effort
            whole.progress = part(progress, done, done := done + step)
            whole.progress(0)
            if check.applies(inputs) and inputs.can_learn(check):
                whole.findings += [*check.find(inputs.learned(check), inputs)]


def _evidence(whole: TableInputs) -> Evidence:
    analysis, overall, ignored = whole.analysis, whole.overall, _drop_ignored(whole)
    if not (analysis.fits or ignored or any(each.rows for each in whole.found(RuleOutcome))):
        raise NothingToFit("and no rule to be checked by")  # silence would pass for an all-clear
    suspects = _by_row(with_recurring_hints(whole.found(SuspectCell), analysis.table), analysis)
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
        notes=(*series_notes(whole), *passed_over(whole)),
        panel=whole.once(panel_of),
        ignored=ignored,
        key=_joint_key(whole),
    )
    if not analysis.settings.time:
        return evidence
    clock = whole.once(clock_of)
    notes = (*evidence.notes, *time_notes(analysis, clock, timelines))
    return replace(evidence, clock=clock, notes=notes)


def _joint_key(whole: TableInputs) -> tuple[str, ...]:
    keys = (rule.key for rule in whole.learned(UNIQUE_KEYS)) if whole.can_learn(UNIQUE_KEYS) else ()
    return next((key for key in keys if key[1:] and all(map(whole.table.has, key))), ())


def _drop_ignored(whole: TableInputs) -> tuple[str, ...]:
    """Take out what was found in the columns of `ignore`. Return its names that are of use here."""
    rules, names = whole.found(RuleOutcome), set(whole.settings.ignore)
    own = {rule.words for rule in rules if rule.is_own}

    def is_ignored(found: object) -> bool:
        if isinstance(found, Departure):
            return bool(found.columns) and found.kind != "absent" and names >= set(found.columns)
        return isinstance(found, SuspectCell) and found.column in names and found.rule not in own

    whole.findings[:] = [each for each in whole.findings if not is_ignored(each)]
    known = {*whole.table.names, *whole.analysis.model.table.names, *(r.words for r in rules)}
    return tuple(name for name in whole.settings.ignore if name in known)


def _by_row(cells: Iterable[SuspectCell], analysis: Analysis) -> dict[int, tuple[SuspectCell, ...]]:
    """Gather the cells of each row that was not dropped, with the worst row and cell first."""
    undropped = analysis.undropped
    found: dict[int, dict[str | None, SuspectCell]] = {}
    for cell in cells:
        if undropped[cell.row]:
            own = found.setdefault(cell.row, {})
            if not cell.column:  # a broken rule says more than that the row is far out
                own.pop(None, None)
            key = cell.column or cell.rule
            own[key] = cell.with_hint_of(own.get(key)).expecting_its_fix()
    rows = {row: sorted(own.values(), key=lambda cell: cell.rank) for row, own in found.items()}
    return {row: tuple(rows[row]) for row in sorted(rows, key=lambda r: (rows[r][0].rank, r))}
