"""Saves a read. The pass for the moments settles the plainly regular rows, and holds the others.

The check for wrong cells and the rules come from the sample, so only a row that is near a limit
or beyond it has to wait for the fit of all rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import add

import numpy as np
import pyarrow as pa
from dask.delayed import Delayed

from fir_core.arrays import Floats, Mask
from fir_core.checks.groups.outline import Side
from firviz.checks.inputs import KnownGroup
from firviz.checks.rules.rule import RuleOutcome
from firviz.model.analysis import Analysis, Rows
from firviz.parts.judges import UNUSUAL, ByModel, levels_in
from firviz.parts.passes import Batch
from firviz.parts.reading.batches import in_batches
from firviz.parts.sampling import Sample
from firviz.parts.tally import counts_of

ROOM_A_WORKER = 2**28  # bytes
_MOST_HELD = 0.4  # of the rows, since each is searched twice
_DRIFT, _WIDEST_MARGIN = 15, 0.5  # the first over √(rows) is well above a severity's error
_USED_MARGIN = 0.75
_NEARLY_EQUAL = 0.8  # the first variance that is left out, over the last that is kept


@dataclass(frozen=True)
class Settled:
    """The counts of the rows that need no second look, and the rules' counts on all rows."""

    counts: np.ndarray  # as a `Tally` has them
    rules: tuple[RuleOutcome, ...]

    def __add__(self, other: "Settled") -> "Settled":
        return Settled(self.counts + other.counts, tuple(map(add, self.rules, other.rules)))


@dataclass(frozen=True)
class HeldRows:
    """Those of one piece."""

    rows: Rows
    cells: pa.Table

    def __add__(self, other: "HeldRows") -> "HeldRows":
        return HeldRows(np.r_[self.rows, other.rows], pa.concat_tables([self.cells, other.cells]))

    def __iter__(self) -> Iterator[tuple[Rows, pa.Table]]:
        start = 0
        for cells in in_batches(self.cells.combine_chunks()):
            yield self.rows[start : (start := start + len(cells))], cells

    def __sizeof__(self) -> int:
        """Dask goes by this when it moves results to disk."""
        return self.rows.nbytes + self.cells.nbytes


@dataclass(frozen=True)
class Held:
    pieces: Sequence[Delayed]  # each one's `HeldRows`, which stay on its worker
    settled: Settled


@dataclass(frozen=True)
class Sieve:
    judge: ByModel  # by the sample's fit
    edges: Floats  # by level, the severity above which a row is held

    @classmethod
    def of(cls, judge: ByModel, searched: Analysis, sample: Sample, room: int) -> "Sieve | None":
        """Return None where too many rows would be held, or the fit may well move too far."""
        if any(_may_turn(each.analysis) for each in searched.parts):
            return None
        sizes = np.array([len(each.rows) for each in searched.parts])
        edges = np.r_[1 - np.minimum(_DRIFT / np.sqrt(sizes), _WIDEST_MARGIN), 1]
        heaps = [each for each in judge.overall.groups if isinstance(each.outline, Side)]
        held = sample.weights[searched.severity > edges[levels_in(searched)]].sum()
        row_bytes = sample.cells.nbytes / len(sample.cells)
        if heaps or held > min(_MOST_HELD * sample.weights.sum(), room / row_bytes):
            return None
        # Odd rows are held in any case. As a group, they are spared the search for a cause.
        groups = tuple(KnownGroup(each.name, None, "", absorbs=True) for each in searched.parts)
        return cls(replace(judge, overall=replace(judge.overall, groups=groups)), edges)

    def sift(self, batch: Batch, analysis: Analysis) -> tuple[Settled, HeldRows]:
        findings, levels, n = self.judge.findings(analysis), levels_in(analysis), len(batch.rows)
        is_held: Mask = ((findings.codes >= UNUSUAL) | (analysis.severity > self.edges[levels]))[:n]
        is_held[0] = True  # so that every piece with rows writes its file
        if known := self.judge.known:
            is_held[known.among(batch)] = True
        held, rest = np.flatnonzero(is_held), np.flatnonzero(~is_held)
        counts = counts_of(self.judge.model, levels[rest], findings.codes[rest])
        settled = Settled(counts, findings.evidence.rules)
        return settled, HeldRows(batch.rows[held], batch.cells.take(held))

    def was_safe(self, level: int, before: Floats, after: Floats) -> bool:
        """Tell from the sample's severities whether a new fit leaves the settled rows regular."""
        edge = self.edges[level]
        return bool(after[before <= edge].max(initial=0) < edge + _USED_MARGIN * (1 - edge))


def _may_turn(analysis: Analysis) -> bool:
    detector = analysis.fit().detector
    variances, k = detector.bulk.variances, detector.n_components
    return k < len(variances) and variances[k] > _NEARLY_EQUAL * variances[k - 1]
