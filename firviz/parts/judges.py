"""What a worker does with a batch of rows: the calls of a check in memory, by a saved model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from firviz.checks.inputs import GlobalThresholds
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.searching import search
from firviz.checks.suspect_cell import Peers
from firviz.errors import UserError
from firviz.export.hand_on import finding_fields
from firviz.model.analysis import Rows
from firviz.model.model import Model
from firviz.result.cards import RowCells
from firviz.result.counts import Tier, by_tier
from firviz.result.findings import FINDINGS, Findings
from firviz.review import Review
from firviz.tables import Column, Table, as_text

SUSPECT, _UNUSUAL = FINDINGS.index("suspect"), FINDINGS.index("unusual")
_NO_PEERS = Peers()


@dataclass(frozen=True)
class Verdicts:
    """On some rows that follow one another."""

    codes: np.ndarray  # of `FINDINGS`, for each of them
    rows: Rows  # those that `fields` and `order` are of
    fields: pa.Table
    order: Floats  # the lower, the worse: under 0 for a suspect, and infinite for a regular row
    suspects: Counter[Tier] = field(default_factory=Counter)  # of a batch that was judged alone
    rules: tuple[RuleOutcome, ...] = ()  # likewise
    cells: Mapping[int, RowCells] = field(default_factory=dict)  # of the suspect rows

    @classmethod
    def of(cls, findings: Findings, every_row: bool) -> "Verdicts":
        codes, severity = findings.codes, findings.analysis.lead.result.severity
        order = np.divide(1, severity, out=np.full(len(codes), np.inf), where=severity > 1)
        order[list(findings.suspects)] = [cells[0].rank for cells in findings.suspects.values()]
        rows = np.flatnonzero((codes >= _UNUSUAL) | every_row)
        fields = {x.name: x.take(rows) for x in finding_fields(findings) if x.name != "rank"}
        found = by_tier(findings.cells), findings.evidence.rules
        cells = {  # without the rows to plot them among, which would be sent to and fro
            row: tuple(replace(cell, peers=_NO_PEERS) for cell in own)
            for row, own in findings.suspects.items()
        }
        return cls(codes, rows, pa.table(fields), order[rows], *found, cells)

    def between(self, start: int, end: int) -> "Verdicts":
        low, high = self.rows.searchsorted([start, end])
        fields = self.fields.take(np.arange(low, high))
        cells = {row - start: own for row, own in self.cells.items() if start <= row < end}
        rows, order = self.rows[low:high] - start, self.order[low:high]
        return Verdicts(self.codes[start:end], rows, fields, order, cells=cells)


class Judge(Protocol):
    def __call__(self, start: int, table: Table) -> Verdicts: ...


@dataclass(frozen=True)
class ByModel:
    model: Model
    overall: GlobalThresholds
    every_row: bool

    def __call__(self, start: int, table: Table) -> Verdicts:
        analysis = self.model.of_methods(["fir"]).check(table)
        findings = Findings(analysis, search(analysis, overall=self.overall), Review())
        return Verdicts.of(findings, self.every_row)


@dataclass(frozen=True)
class Known:
    """Where the sample is the whole table, its own verdicts stand."""

    verdicts: Verdicts
    witness: Column  # of the sample: a shuffled frame may give its rows in another order each time

    def __call__(self, start: int, table: Table) -> Verdicts:
        before = self.witness.cells.slice(start, table.n_rows)
        if as_text(before) != as_text(table.column(self.witness.name).cells):
            raise UserError("The rows changed, or came in another order; persist the frame first.")
        return self.verdicts.between(start, start + table.n_rows)


def with_numbers(batch: pa.Table, table: Table, fitted: Sequence[str]) -> pa.Table:
    """The batch, with numbers in the fitted columns that came as text."""
    for j, column in enumerate(table.columns):
        if column.name in fitted and batch.schema[j].type == pa.string():
            numbers = pa.array(column.values, from_pandas=True)
            batch = batch.set_column(j, batch.schema[j].name, numbers)
    return batch
