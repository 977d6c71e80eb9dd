"""What a worker does with a batch of rows: the calls of a check in memory, by a saved model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import GlobalThresholds
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.searching import search
from firviz.checks.suspect_cell import Peers
from firviz.errors import UserError
from firviz.export.hand_on import finding_fields
from firviz.model.analysis import Analysis, Rows
from firviz.model.levels import levels_of
from firviz.model.model import Model
from firviz.parts.passes import Batch
from firviz.result.cards import RowCells
from firviz.result.findings import FINDINGS, Findings
from firviz.review import Review
from firviz.tables import Column, Table, as_text

UNUSUAL = FINDINGS.index("unusual")
_NO_PEERS = Peers()


@dataclass(frozen=True)
class Verdicts:
    """On the rows of a batch, which are numbered among themselves."""

    codes: np.ndarray  # of `FINDINGS`, for each of them
    levels: np.ndarray  # likewise, as `levels_in` gives them
    rows: Rows  # those that `fields` and `order` are of
    fields: pa.Table
    order: Floats  # the lower, the worse: under 0 for a suspect, and infinite for a regular row
    cells: Mapping[int, RowCells]  # of the suspect rows; a cell's own `row` is not kept up
    rules: tuple[RuleOutcome, ...] = ()  # of a batch that was judged alone

    @classmethod
    def of(cls, findings: Findings, every_row: bool, among: Rows | None = None) -> "Verdicts":
        """Word the verdicts on the rows that stand out, or on every row; or on those `among`."""
        codes, severity = findings.codes, findings.analysis.lead.result.severity
        order = np.divide(1, severity, out=np.full(len(codes), np.inf), where=severity > 1)
        order[list(findings.suspects)] = [cells[0].rank for cells in findings.suspects.values()]
        rows = np.flatnonzero((codes >= UNUSUAL) | every_row)
        rows = rows if among is None else np.intersect1d(rows, among)
        fields = {x.name: x.take(rows) for x in finding_fields(findings) if x.name != "rank"}
        levels, rules = levels_in(findings.analysis), findings.evidence.rules
        found = cls(codes, levels, rows, pa.table(fields), order[rows], findings.suspects, rules)
        return found if among is None else found.at(among)

    def at(self, places: Rows) -> "Verdicts":
        """Return those on some rows, which are sorted, under new numbers."""
        new = np.full(len(self.codes), -1)
        new[places] = np.arange(len(places))
        kept = np.flatnonzero(new[self.rows] >= 0)
        return Verdicts(
            *(self.codes[places], self.levels[places], new[self.rows[kept]]),
            *(self.fields.take(kept), self.order[kept]),
            {int(new[row]): own for row, own in self.cells.items() if new[row] >= 0},
            self.rules,
        )

    def overruled(self, places: Rows, by: "Verdicts") -> "Verdicts":
        """Put other verdicts in the place of those on some rows."""
        codes, gone = self.codes.copy(), set(places.tolist())
        codes[places] = by.codes
        rows = np.r_[self.rows, places[by.rows]]
        kept = np.flatnonzero(np.r_[~np.isin(self.rows, places), np.ones(len(by.rows), bool)])
        kept = kept[rows[kept].argsort()]
        return Verdicts(
            *(codes, self.levels, rows[kept]),
            pa.concat_tables([self.fields, by.fields]).take(kept),
            np.r_[self.order, by.order][kept],
            {row: own for row, own in self.cells.items() if row not in gone}
            | {int(places[row]): own for row, own in by.cells.items()},
            self.rules,
        )


class Judge(Protocol):
    def __call__(self, batch: Batch) -> Verdicts: ...


@dataclass(frozen=True)
class Known:
    """Where the sample has all rows of a fit, its own verdicts stand. They are as if held out."""

    rows: Rows  # counted across the parts
    verdicts: Verdicts
    witness: pa.Table  # one column: a shuffled frame may give its rows in another order each time

    @classmethod
    def of(cls, findings: Findings, places: Rows, rows: Rows, every_row: bool) -> "Known":
        """Keep the findings on some `places` of the sample, which are these `rows` of the table."""
        verdicts, analysis = Verdicts.of(findings, every_row, places), findings.analysis
        cells = {  # without the rows to plot them among, which would be sent to and fro
            row: tuple(replace(cell, peers=_NO_PEERS) for cell in own)
            for row, own in verdicts.cells.items()
        }
        name = next(filter(analysis.table.has, analysis.model.columns))
        witness = pa.table({name: analysis.table.column(name).cells.take(places)})
        return cls(rows, replace(verdicts, cells=cells, rules=()), witness)

    def among(self, batch: Batch) -> Rows:
        return np.flatnonzero(np.isin(batch.rows, self.rows))

    def __call__(self, batch: Batch) -> Verdicts:
        """Give the verdicts on those of the batch's rows that are known."""
        places = self.among(batch)
        own, (name,) = self.rows.searchsorted(batch.rows[places]), self.witness.column_names
        now = batch.table.column(name).cells.take(places)
        if as_text(self.witness[name].take(own)) != as_text(now):
            raise UserError("The rows changed, or came in another order; persist the frame first.")
        return self.verdicts.at(own)


@dataclass(frozen=True)
class ByModel:
    model: Model
    overall: GlobalThresholds
    blank: pa.Table  # one row, with nothing in it but a level of `by` that has a fit
    every_row: bool = False
    known: Known | None = None

    def __call__(self, batch: Batch) -> Verdicts:
        findings = self.findings(self.analysis(batch))
        is_padded = len(findings.codes) > len(batch.rows)
        among = np.arange(len(batch.rows)) if is_padded else None
        verdicts = Verdicts.of(findings, self.every_row, among)
        if self.known and len(places := self.known.among(batch)):
            return verdicts.overruled(places, self.known(batch))
        return verdicts

    def analysis(self, batch: Batch) -> Analysis:
        """A model refuses a table in which no level has a fit, so that gets the blank row last."""
        table, model = batch.table, self.model.of_methods(["fir"])
        if (by := model.settings.by) and not _has_a_fit(table.column(by), model):
            table = batch.conventions.of_batch(pa.concat_tables([batch.cells, self.blank]))
        return model.check(table)

    def findings(self, analysis: Analysis) -> Findings:
        """The groups are those of the whole table, in its order, even of a level that is absent."""
        evidence = search(analysis, overall=self.overall)
        found = {
            each.name: iter([group for group in evidence.groups if group.stratum == each.name])
            for each in analysis.parts
        }
        absent = RowGroup(np.arange(0), "", "", "", (), False)
        groups = (next(found.get(each.stratum, iter(())), absent) for each in self.overall.groups)
        return Findings(analysis, replace(evidence, groups=tuple(groups)), Review())


def levels_in(analysis: Analysis) -> np.ndarray:
    """Give each row's place among the model's fits, or their number where its level has none."""
    names = [fit.name for fit in analysis.model.fits]
    levels = np.full(analysis.table.n_rows, len(names), dtype=np.int16)
    for each in analysis.parts:
        levels[each.rows] = names.index(each.name)
    return levels


def with_numbers(batch: pa.Table, table: Table, fitted: Sequence[str]) -> pa.Table:
    """The batch, with numbers in the fitted columns that came as text."""
    for j, column in enumerate(table.columns):
        if column.name in fitted and batch.schema[j].type == pa.string():
            numbers = pa.array(column.values, from_pandas=True)
            batch = batch.set_column(j, batch.schema[j].name, numbers)
    return batch


def _has_a_fit(by: Column, model: Model) -> bool:
    return not {fit.name for fit in model.fits}.isdisjoint(levels_of(by).names)
