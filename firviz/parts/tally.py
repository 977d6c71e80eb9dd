"""The last pass: judge each piece, write its rows, and count what was found."""

from collections import Counter
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from operator import add
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fir_core.arrays import Floats
from firviz.atomic import atomic_path
from firviz.checks.rules.rule import RuleOutcome
from firviz.errors import UserError
from firviz.export.fields import free_name
from firviz.model.analysis import Rows
from firviz.model.model import Model
from firviz.parts.census import Census
from firviz.parts.judges import Judge, Verdicts, with_numbers
from firviz.parts.passes import Batch, Stretch
from firviz.result.cards import RowCells
from firviz.result.counts import Tier, by_tier
from firviz.result.findings import FINDINGS
from firviz.tables.conventions import Conventions

MOST_WORST = 1000


@dataclass(frozen=True)
class Tally:
    counts: np.ndarray  # as `counts_of` gives them
    group_sizes: Counter[int]  # by the groups' numbers
    flags: np.ndarray  # by level
    strong: int
    rows: Rows  # the worst, from the very worst; counted across the parts
    order: Floats
    cells: pa.Table  # of those rows, as they came
    findings: tuple[RowCells, ...]  # of those rows, by their numbers in a batch; see `suspect_rows`
    census: Census | None  # where there is a reference
    suspects: Counter[Tier]
    rules: tuple[RuleOutcome, ...]

    @classmethod
    def of(cls, model: Model, batch: Batch, verdicts: Verdicts, census: Census | None) -> "Tally":
        fields, worst = verdicts.fields, _lowest(verdicts.order)
        places, flagged = verdicts.rows[worst], verdicts.rows[fields["fir_flagged"].to_numpy()]
        return cls(
            counts_of(model, verdicts.levels, verdicts.codes),
            Counter(fields["group"].drop_null().to_numpy().tolist()),
            flags=np.bincount(verdicts.levels[flagged], minlength=len(model.fits)),
            strong=pc.sum(fields["fir_strong"], min_count=0).as_py(),
            rows=batch.rows[places],
            order=verdicts.order[worst],
            cells=batch.cells.take(places),
            findings=tuple(verdicts.cells.get(place, ()) for place in places.tolist()),
            census=census,
            suspects=by_tier([cell for own in verdicts.cells.values() for cell in own]),
            rules=verdicts.rules,
        )

    def __add__(self, other: "Tally") -> "Tally":
        order = np.concatenate([self.order, other.order])
        worst, findings = _lowest(order), self.findings + other.findings
        return Tally(
            self.counts + other.counts,
            self.group_sizes + other.group_sizes,
            self.flags + other.flags,
            self.strong + other.strong,
            np.concatenate([self.rows, other.rows])[worst],
            order[worst],
            pa.concat_tables([self.cells, other.cells]).take(worst),
            tuple(findings[at] for at in worst),
            self.census and other.census and self.census + other.census,
            self.suspects + other.suspects,
            tuple(map(add, self.rules, other.rules)),
        )

    @property
    def flagged(self) -> int:
        return int(self.flags.sum())

    @property
    def suspect_rows(self) -> dict[int, RowCells]:
        """The cells of those of the worst rows that are not merely far out."""
        pairs = zip(self.rows.tolist(), self.findings, strict=True)
        return {row: tuple(replace(cell, row=row) for cell in own) for row, own in pairs if own}

    def count(self, finding: str) -> int:
        return int(self.counts[:, FINDINGS.index(finding)].sum())


def counts_of(model: Model, levels: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Count rows by their fit, with those that have none last, and by each of `FINDINGS`."""
    shape = len(model.fits) + 1, len(FINDINGS)
    return np.bincount(levels * shape[1] + codes, minlength=np.prod(shape)).reshape(shape)


def judge_stretch(
    model: Model,
    conventions: Conventions,
    folder: Path | None,
    judge: Judge,
    has_reference: bool,
    stretch: Stretch,
    held: Iterable[tuple[Rows, pa.Table]] | None = None,
) -> Tally | None:
    """It may run twice, if a worker is lost, and then writes the same file again."""
    total, writer = None, None
    with ExitStack() as stack:
        for batch in stretch.batches(conventions, held):
            verdicts = judge(batch)
            census = Census.of(model, batch.table, verdicts) if has_reference else None
            tally = Tally.of(model, batch, verdicts, census)
            total = total + tally if total else tally
            if folder:
                cells = with_numbers(batch.cells, batch.table, model.columns)
                rows = rows_with_verdicts(batch.rows, cells, verdicts)
                writer = writer or _open(stack, folder / part_name(stretch.number), rows.schema)
                writer.write_table(rows)
    return total


def rows_with_verdicts(rows: Rows, batch: pa.Table, verdicts: Verdicts) -> pa.Table:
    taken, fields = batch.column_names, verdicts.fields
    return pa.table(
        [rows[verdicts.rows] + 1, *batch.take(verdicts.rows).columns, *fields.columns],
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
