"""From the parts to a model of all their rows: search a sample, then reweight over everything."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import add
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from fir_core.checks.cells.chance import chance_cutoff
from fir_core.checks.groups.outline import Outline, Side
from fir_core.detector import Detector, set_limits
from fir_core.merging import Gate, Moments, refit
from fir_core.numerics.rows import at_most, drawn
from fir_core.progress import Progress
from firviz.checks.inputs import GlobalThresholds, KnownGroup
from firviz.errors import UserError
from firviz.kinds import KINDS, TABLE
from firviz.model.analysis import Rows
from firviz.model.model import Model
from firviz.model.stages import Runner, Stage
from firviz.parts.judges import ByModel, Judge, Known, Verdicts
from firviz.parts.passes import Parts, Stretch, summed
from firviz.parts.reading.batches import with_index
from firviz.result import Answer
from firviz.result.request import answer_for
from firviz.settings import ReadOptions, Settings, every_setting
from firviz.storage.sources import Frame, Source
from firviz.tables import Table, table_from_arrow
from firviz.tables.conventions import Conventions

T = TypeVar("T")

SAMPLE_ROWS, _SAMPLE_CELLS, _LEAST_SAMPLE_ROWS = 200_000, 4_000_000, 500
_PLAIN = ReadOptions(kind=TABLE)
_OUTLINE_ROWS = 20_000
_MOST_PASSES, _SETTLED = 5, 0.003  # the share of the sample's verdicts that a pass may change
#: These name single rows, or need all of them at once.
_NOT_FOR_PARTS = (
    *("by", "time", "leave_out", "reference_rows"),
    *("transpose", "pivot", "firmness", "sheet"),
)


@dataclass(frozen=True)
class Learned:
    parts: Parts
    against: Source | None
    sample_rows: Rows
    sample: pa.Table
    answer: Answer  # for the sample
    model: Model
    is_merged: bool  # whether the fit is of all rows

    @property
    def is_whole(self) -> bool:
        return self.answer.analysis.table.n_rows == self.parts.n_rows

    @property
    def conventions(self) -> Conventions:
        """How to read a batch: as the model says, and with the sample's codes for a gap too."""
        assert self.model.origin
        conventions = self.model.origin.conventions
        found = {column.name: column.coded for column in self.answer.analysis.table.columns}
        rules = (
            replace(rule, codes=tuple({*rule.codes, *found.get(rule.name, ())}))
            for rule in conventions.columns
        )
        return replace(conventions, columns=tuple(rules))

    def judge(self, every_row: bool) -> Judge:
        if self.is_whole:
            table = self.answer.analysis.table
            witness = next(table.column(name) for name in self.model.columns if table.has(name))
            return Known(Verdicts.of(self.answer.findings, every_row), witness)
        return ByModel(self.model, self._overall(), every_row)

    def _overall(self) -> GlobalThresholds:
        analysis, findings = self.answer.analysis, self.answer.findings
        detector, n = self.model.fits[0].detectors["fir"], self.parts.n_rows
        numbers, groups = analysis.table.matrix(self.model.columns), []
        for group in findings.groups:
            if group.heap_in is not None:
                rows = at_most(np.flatnonzero(analysis.rows.judged), _OUTLINE_ROWS)
                values, inside = detector.prepare(numbers[rows]).values, np.isin(rows, group.rows)
                outline: Outline | Side = Side.of(values, inside, group.heap_in)
            else:
                members = detector.prepare(numbers[at_most(group.rows, _OUTLINE_ROWS)]).values
                outline = Outline.around(members, detector.bulk)
            groups.append(KnownGroup(outline, group.gist, group.absorbs))
        wrong = sum(cells[0].kind == "number" for cells in findings.suspects.values())
        cutoff = chance_cutoff(wrong * n / len(numbers), n, len(analysis.columns))
        return GlobalThresholds(cutoff, tuple(groups))


@dataclass(frozen=True)
class _Sample(Frame):
    """Rows that are drawn from all over do not show what each part has shown."""

    decimal: str | None = None

    @classmethod
    def of(cls, rows: pa.Table, parts: Parts) -> "_Sample":
        if names := parts.columns.row_names:
            columns = zip(rows.column_names, table_from_arrow(rows, _PLAIN).columns, strict=True)
            rows = with_index(
                rows,
                [n for n, c in columns if n in names and not c.is_name and c.values is not None],
            )
        return cls(rows, parts.name, decimal=parts.decimal)

    def read(self, reading: ReadOptions, progress: Progress) -> Table:
        return super().read(replace(reading, decimal=self.decimal or reading.decimal), progress)


def check_settings(given: Mapping[str, Any], spell: Callable[[str], str]) -> None:
    """`spell` gives a setting's name as the user wrote it."""
    usual = every_setting()
    for name in _NOT_FOR_PARTS:
        if given.get(name) not in (None, usual[name].default, []):
            raise UserError(f"{spell(name)} cannot be used with a table in parts.")
    if set(np.atleast_1d(given.get("methods") or "fir").tolist()) != {"fir"}:
        raise UserError("A table in parts is fitted by FIR alone.")
    if (kind := KINDS.get(given.get("kind", TABLE))) and not kind.can_be_in_parts:
        raise UserError(f"{kind.title} cannot be taken in parts; put them in one file.")


def run_pass(runner: Runner, label: str, work: Callable[[Progress], T]) -> T:
    return runner.run(Stage("fit", label, Frame(pa.table({})), (), work, slow=True))


def learn(
    parts: Parts, against: Source | None, given: Mapping[str, Any], runner: Runner
) -> Learned:
    n, seed = parts.n_rows, Settings().updated(given).seed
    size = min(n, SAMPLE_ROWS, max(_SAMPLE_CELLS // len(parts.columns.schema), _LEAST_SAMPLE_ROWS))
    rows = drawn(n, size, seed)
    sample = run_pass(runner, "Drawing a sample", partial(parts.take, rows))
    answer = answer_for(
        _Sample.of(sample, parts),
        against,
        lambda _: given,
        annotations=None,
        methods=["fir"],
        runner=runner,
    )
    analysis = answer.analysis
    check_settings(
        vars(analysis.settings), lambda name: f"A reference that was saved with “{name}”"
    )
    learned = Learned(parts, against, rows, sample, answer, answer.model(), is_merged=False)
    if against or learned.is_whole or not (detector := _fit_all_rows(learned, runner)):
        return learned
    model = learned.model
    model = replace(
        model,
        origin=model.origin and replace(model.origin, n_rows=n),
        settings=replace(model.settings, n_components=detector.n_components),
        fits=(replace(model.fits[0], detectors={"fir": replace(detector, notes=())}),),
    )
    return replace(learned, model=model, is_merged=True)


def _fit_all_rows(learned: Learned, runner: Runner) -> Detector | None:
    """One pass, and more while the verdicts move: near-equal components turn at a touch."""
    analysis = learned.answer.analysis
    lead, (sample, search, _), settings = analysis.fit(), analysis.fir_run(), analysis.settings
    k = lead.result.n_components if lead.validation else settings.asked_components
    detector, flagged, moments = None, lead.result.flagged, None
    for turn in range(_MOST_PASSES):
        if not (gate := Gate.of(search, sample, moments)):
            break
        tasks = learned.parts.tasks(
            partial(_moments, learned.conventions, learned.model.columns, gate, not moments)
        )
        label = "Reweighting all rows" + " again" * bool(turn)
        found: Moments = run_pass(runner, label, partial(summed, tasks))
        moments = replace(found, cells=(moments or found).cells)
        fit = refit(search, sample, moments)
        detector, result = set_limits(*fit, k, settings.level, limits=settings.limits)
        before, flagged = flagged, result.flagged
        if np.mean(before != flagged) < _SETTLED:
            break
    return detector


def _moments(
    conventions: Conventions, columns: Sequence[str], gate: Gate, with_cells: bool, stretch: Stretch
) -> Moments | None:
    tables = (table for *_, table in stretch.tables(conventions))
    moments = (gate.moments(table.matrix(columns), with_cells) for table in tables)
    return reduce(add, moments) if stretch.shape.n_rows else None
