"""From the parts to a model of all their rows: search a sample, then reweight over everything."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from fir_core.checks.cells.chance import chance_cutoff
from fir_core.checks.groups.outline import Outline, Side
from fir_core.numerics.rows import at_most
from fir_core.progress import Progress
from firviz.checks.inputs import GlobalThresholds, KnownGroup
from firviz.errors import UserError
from firviz.kinds import KINDS, TABLE
from firviz.model.analysis import Stratum
from firviz.model.model import Model
from firviz.model.stages import Runner
from firviz.parts.holding import Held, Sieve
from firviz.parts.judges import ByModel, Judge, Known, levels_in
from firviz.parts.passes import Batch, Parts, run_pass
from firviz.parts.reading.batches import with_index
from firviz.parts.reweighting import Reweighting
from firviz.parts.sampling import Sample, draw
from firviz.result import Answer
from firviz.result.request import answer_for
from firviz.settings import ReadOptions, Settings, every_setting
from firviz.storage.sources import Frame, Source
from firviz.tables import Table, table_from_arrow
from firviz.tables.conventions import Conventions

SAMPLE_ROWS, _SAMPLE_CELLS, _LEAST_SAMPLE_ROWS = 200_000, 4_000_000, 500
_PLAIN = ReadOptions(kind=TABLE)
_OUTLINE_ROWS = 20_000
#: These name single rows, or need all of them at once.
_NOT_FOR_PARTS = ("time", "leave_out", "reference_rows", "transpose", "pivot", "firmness", "sheet")


@dataclass(frozen=True)
class Learned:
    parts: Parts
    against: Source | None
    sample: Sample
    answer: Answer  # for the sample
    model: Model
    is_merged: bool = False  # whether the fit is of all rows
    held: Held | None = None  # the only rows that can stand out, where those are known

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

    @property
    def sampled_levels(self) -> list[Stratum]:
        """The levels that have rows outside the sample."""
        levels = self.answer.analysis.parts
        return [each for each in levels if self.sample.stands_for(each.rows) > len(each.rows)]

    def judge(self, every_row: bool) -> Judge:
        if self.is_whole:
            return Known.of(self.answer.findings, self.sample.rows, self.sample.rows, every_row)
        return self.by_model(every_row)

    def by_model(self, every_row: bool) -> ByModel:
        analysis, findings = self.answer.analysis, self.answer.findings
        overall = GlobalThresholds(dict(self._cutoffs()), tuple(self._groups()))
        first = self.sample.cells.take(analysis.parts[0].rows[:1])
        blank = [
            cells if column.name == analysis.settings.by else pa.nulls(1, cells.type)
            for column, cells in zip(analysis.table.columns, first.columns, strict=False)
        ]
        judge = ByModel(self.model, overall, pa.table(blank, schema=first.schema), every_row)
        sampled = {each.name for each in self.sampled_levels}
        whole = [each.rows for each in analysis.parts if each.name not in sampled]
        if analysis.is_new or not whole:
            return judge
        # A rule that needs other rows was tested on the sample alone, which proves nothing.
        rules = judge(Batch(np.arange(1), first, self.conventions)).rules
        untested = {rule.words for rule in rules if rule.state == "not checked"}
        listed = findings.evidence.suspects.items()
        left = ((row, tuple(c for c in own if c.rule not in untested)) for row, own in listed)
        evidence = replace(findings.evidence, suspects={row: own for row, own in left if own})
        places, findings = np.sort(np.concatenate(whole)), replace(findings, evidence=evidence)
        return replace(judge, known=Known.of(findings, places, self.sample.rows[places], every_row))

    def _cutoffs(self) -> Iterator[tuple[str, float]]:
        analysis, suspects = self.answer.analysis, self.answer.findings.suspects
        levels, fits, weights = levels_in(analysis), self.model.fits, self.sample.weights
        sizes, wrong = np.bincount(levels, weights, len(fits)), np.zeros(len(fits) + 1)
        rows = [row for row, cells in suspects.items() if cells[0].kind == "number"]
        np.add.at(wrong, levels[rows], weights[rows])
        for fit, size, count in zip(fits, sizes, wrong, strict=False):
            # A level that seems clean shares the chance of a false alarm with all others.
            n = round(max(size, weights.max()) * (1 if count else len(fits)))
            yield fit.name, chance_cutoff(count, n, len(analysis.columns))

    def _groups(self) -> Iterator[KnownGroup]:
        analysis, fits = self.answer.analysis, {fit.name: fit for fit in self.model.fits}
        levels = {each.name: each for each in analysis.parts}
        numbers = analysis.table.matrix(self.model.columns)
        for group in self.answer.findings.groups:
            detector, level = fits[group.stratum].detectors["fir"], levels[group.stratum]
            if group.heap_in is not None:
                rows = at_most(level.rows[level.analysis.rows.judged], _OUTLINE_ROWS)
                values, inside = detector.prepare(numbers[rows]).values, np.isin(rows, group.rows)
                outline: Outline | Side = Side.of(values, inside, group.heap_in)
            else:
                members = detector.prepare(numbers[at_most(group.rows, _OUTLINE_ROWS)]).values
                outline = Outline.around(members, detector.bulk)
            yield KnownGroup(group.stratum, outline, group.gist, group.absorbs)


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


def learn(
    parts: Parts, against: Source | None, given: Mapping[str, Any], runner: Runner, room: int = 0
) -> Learned:
    """`room` is how many bytes of rows the workers may hold, to save a read of the parts."""
    n, asked = parts.n_rows, Settings().updated(given)
    size = min(n, SAMPLE_ROWS, max(_SAMPLE_CELLS // len(parts.columns.schema), _LEAST_SAMPLE_ROWS))
    by = None if against else asked.by
    sample = run_pass(runner, "Drawing a sample", partial(draw, parts, size, asked.seed, by))
    answer = answer_for(
        _Sample.of(sample.cells, parts),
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
    learned = Learned(parts, against, sample, answer, answer.model())
    return learned if against or learned.is_whole else _of_all_rows(learned, runner, room)


def _of_all_rows(learned: Learned, runner: Runner, room: int) -> Learned:
    model, judge = learned.model, learned.by_model(every_row=False)
    levels = {each.name: each.analysis for each in learned.sampled_levels}
    reweighting = Reweighting(learned.parts, learned.conventions, judge, levels)
    held = reweighting.run(runner, Sieve.of(judge, learned.answer.analysis, learned.sample, room))
    if not (detectors := {name: own[0] for name, own in reweighting.fits.items()}):
        return learned
    fits = (
        replace(fit, detectors={"fir": replace(detectors[fit.name], notes=())})
        if fit.name in detectors
        else fit
        for fit in model.fits
    )
    k = model.settings.n_components if model.settings.by else detectors[""].n_components
    model = replace(
        model,
        origin=model.origin and replace(model.origin, n_rows=learned.parts.n_rows),
        settings=replace(model.settings, n_components=k),
        fits=tuple(fits),
    )
    return replace(learned, model=model, is_merged=True, held=held)
