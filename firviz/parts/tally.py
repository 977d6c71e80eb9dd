"""The last pass: judge each piece, write its rows, and count what was found."""

from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, replace
from operator import add
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fir_core.arrays import Floats
from fir_core.checks.groups.finding import MOST_GROUPS
from firviz.atomic import atomic_path
from firviz.checks.rules.rule import RuleOutcome
from firviz.errors import UserError
from firviz.export.fields import free_name
from firviz.model.analysis import Rows
from firviz.model.model import Model
from firviz.parts.census import Census
from firviz.parts.judges import Judge, Verdicts, with_numbers
from firviz.parts.passes import Stretch
from firviz.result.cards import RowCells
from firviz.result.counts import Tier
from firviz.result.findings import FINDINGS
from firviz.tables.conventions import Conventions

MOST_WORST = 1000


@dataclass(frozen=True)
class Tally:
    counts: np.ndarray  # of each of `FINDINGS`
    group_sizes: np.ndarray
    flagged: int
    strong: int
    rows: Rows  # the worst, from the very worst; counted across the parts
    order: Floats
    cells: pa.Table  # of those rows, as they came
    findings: tuple[RowCells, ...]  # of those rows; none for one that is merely far out
    census: Census | None  # where there is a reference
    suspects: Counter[Tier]
    rules: tuple[RuleOutcome, ...]

    @classmethod
    def of(cls, start: int, batch: pa.Table, verdicts: Verdicts, census: Census | None) -> "Tally":
        fields, worst = verdicts.fields, _lowest(verdicts.order)
        return cls(
            np.bincount(verdicts.codes, minlength=len(FINDINGS)),
            np.bincount(fields["group"].drop_null(), minlength=1 + MOST_GROUPS)[1:],
            flagged=pc.sum(fields["fir_flagged"], min_count=0).as_py(),
            strong=pc.sum(fields["fir_strong"], min_count=0).as_py(),
            rows=start + verdicts.rows[worst],
            order=verdicts.order[worst],
            cells=batch.take(verdicts.rows[worst]),
            findings=tuple(
                tuple(replace(cell, row=start + row) for cell in verdicts.cells.get(row, ()))
                for row in verdicts.rows[worst].tolist()
            ),
            census=census,
            suspects=verdicts.suspects,
            rules=verdicts.rules,
        )

    def __add__(self, other: "Tally") -> "Tally":
        order = np.concatenate([self.order, other.order])
        worst, findings = _lowest(order), self.findings + other.findings
        return Tally(
            self.counts + other.counts,
            self.group_sizes + other.group_sizes,
            self.flagged + other.flagged,
            self.strong + other.strong,
            np.concatenate([self.rows, other.rows])[worst],
            order[worst],
            pa.concat_tables([self.cells, other.cells]).take(worst),
            tuple(findings[at] for at in worst),
            self.census and other.census and self.census + other.census,
            self.suspects + other.suspects,
            tuple(map(add, self.rules, other.rules)),
        )

    def count(self, finding: str) -> int:
        return int(self.counts[FINDINGS.index(finding)])


def judge_stretch(
    model: Model,
    conventions: Conventions,
    folder: Path | None,
    stretch: Stretch,
    judge: Judge,
    has_reference: bool,
) -> Tally | None:
    """It may run twice, if a worker is lost, and then writes the same file again."""
    total, writer = None, None
    with ExitStack() as stack:
        for start, batch, table in stretch.tables(conventions):
            verdicts = judge(start, table)
            census = Census.of(model, table, verdicts) if has_reference else None
            tally = Tally.of(start, batch, verdicts, census)
            total = total + tally if total else tally
            if folder:
                rows = rows_with_verdicts(
                    start, with_numbers(batch, table, model.columns), verdicts
                )
                writer = writer or _open(stack, folder / part_name(stretch.number), rows.schema)
                writer.write_table(rows)
    return total


def rows_with_verdicts(start: int, batch: pa.Table, verdicts: Verdicts) -> pa.Table:
    taken, fields = batch.column_names, verdicts.fields
    return pa.table(
        [start + 1 + verdicts.rows, *batch.take(verdicts.rows).columns, *fields.columns],
        [
            free_name("row", taken),
            *taken,
            *(free_name(name, taken) for name in fields.column_names),
        ],
    )


def part_name(number: int) -> str:
    return f"part-{number:06d}.parquet"


def _open(stack: ExitStack, path: Path, schema: pa.Schema) -> pq.ParquetWriter:
    if not path.parent.is_dir():
        raise UserError(
            "A worker cannot see the output's folder; choose one that all of them share."
        )
    texts = [field.name for field in schema if field.type == pa.string()]
    draft = stack.enter_context(atomic_path(path))
    return stack.enter_context(pq.ParquetWriter(draft, schema, use_dictionary=texts))


def _lowest(order: Floats) -> Rows:
    """Ties go to the earlier row, so that the partitions play no part."""
    rows = np.flatnonzero(order < np.inf)
    return rows[np.argsort(order[rows], kind="stable")[:MOST_WORST]]
