"""Draws the rows that are searched. With `by`, a rare level gets more than its share."""

from collections import Counter
from dataclasses import dataclass
from functools import partial, reduce
from operator import add

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from fir_core.numerics.rows import drawn
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.model.analysis import Rows
from firviz.model.levels import as_labels
from firviz.model.strata import FEWEST_LEVEL_ROWS
from firviz.parts.passes import Parts, Stretch, summed
from firviz.tables import as_text
from firviz.tables.columns.labels import unique_names

_MOST_LEVELS = 10_000  # with those that are too rare for a fit
_FEWEST_A_LEVEL, _MOST_A_LEVEL = 100, 5_000


@dataclass(frozen=True)
class Sample:
    rows: Rows  # counted across the parts, and sorted
    cells: pa.Table
    weights: Floats  # how many of the table's rows each stands for

    def stands_for(self, places: Rows) -> int:
        return round(self.weights[places].sum())


def draw(parts: Parts, size: int, seed: int, by: str | None, progress: Progress) -> Sample:
    """Draw by the rows' numbers, so that the cuts play no part."""
    rows, headers = drawn(parts.n_rows, size, seed), parts.columns.schema.names
    header = dict(zip(unique_names(headers), headers, strict=True)).get(by or "")
    plan = _Plan(header, size, seed) if header and size < parts.n_rows else None
    own = np.split(rows, rows.searchsorted(parts.starts[1:-1]))
    found: _Drawn = summed(parts.tasks(partial(_draw_from, plan), own), progress)
    cells = pa.concat_tables(found.cells).combine_chunks()
    if found.reserve:
        return found.reserve.top_up(rows, cells)
    return Sample(rows, cells, np.full(size, parts.n_rows / size))


@dataclass(frozen=True)
class _Plan:
    header: str  # of `by`
    size: int
    seed: int

    def levels(self, cells: pa.Table) -> tuple[list[str], Rows]:
        """Return the levels' names, with "" for a gap, and each row's place among them."""
        # Only the sample will show whether “NA” is a level, so it is drawn as one.
        coded = as_labels(as_text(cells[self.header]), "NA").fill_null("").dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy()

    def quota(self, counts: Counter[str]) -> int:
        """Return the rows that each level is due. It can only fall as more rows are counted."""
        levels = sum(count >= FEWEST_LEVEL_ROWS for count in counts.values())
        return int(np.clip(self.size // max(levels, 1), _FEWEST_A_LEVEL, _MOST_A_LEVEL))


@dataclass(frozen=True)
class _Reserve:
    """Each level's rows with the lowest lots, from which a level that is drawn short is filled."""

    plan: _Plan
    counts: Counter[str]  # of all rows, by level
    rows: Rows
    cells: pa.Table

    @classmethod
    def of(
        cls, plan: _Plan, rows: Rows, cells: pa.Table, counts: Counter[str] | None = None
    ) -> "_Reserve":
        names, codes = plan.levels(cells)
        counts = counts or Counter(dict(zip(names, np.bincount(codes).tolist(), strict=True)))
        if len(counts) > _MOST_LEVELS:
            raise UserError(f"“{plan.header}” has too many values to fit within each.")
        order = np.lexsort((_lots(rows, plan.seed), codes))
        ranks = np.arange(len(order)) - codes[order].searchsorted(codes[order])
        kept = order[ranks < plan.quota(counts)]
        return cls(plan, counts, rows[kept], cells.take(kept))

    def __add__(self, other: "_Reserve") -> "_Reserve":
        rows, cells = np.r_[self.rows, other.rows], pa.concat_tables([self.cells, other.cells])
        return _Reserve.of(self.plan, rows, cells, self.counts + other.counts)

    def top_up(self, drawn_rows: Rows, drawn_cells: pa.Table) -> Sample:
        rows, cells = np.r_[drawn_rows, self.rows], pa.concat_tables([drawn_cells, self.cells])
        names, codes = self.plan.levels(cells)
        had = np.bincount(codes[: len(drawn_rows)], minlength=len(names))
        is_short = (had < self.plan.quota(self.counts)) & [bool(name) for name in names]
        wanted = np.flatnonzero(is_short[codes] | (np.arange(len(rows)) < len(drawn_rows)))
        kept = wanted[np.unique(rows[wanted], return_index=True)[1]]
        totals, codes = np.array([self.counts[name] for name in names]), codes[kept]
        weights = totals[codes] / np.bincount(codes)[codes]
        return Sample(rows[kept], cells.take(kept).combine_chunks(), weights)


@dataclass(frozen=True)
class _Drawn:
    cells: list[pa.Table]
    reserve: _Reserve | None

    def __add__(self, other: "_Drawn") -> "_Drawn":
        reserve = self.reserve and other.reserve and self.reserve + other.reserve
        return _Drawn(self.cells + other.cells, reserve)


def _draw_from(plan: _Plan | None, stretch: Stretch, wanted: Rows) -> _Drawn | None:
    def of_batch(rows: Rows, cells: pa.Table) -> _Drawn:
        own = wanted[slice(*wanted.searchsorted([rows[0], rows[-1] + 1]))] - rows[0]
        return _Drawn([cells.take(own)], _Reserve.of(plan, rows, cells) if plan else None)

    found = (of_batch(*each) for each in stretch.cells())
    return reduce(add, found) if stretch.shape.n_rows else None


def _lots(rows: Rows, seed: int) -> np.ndarray:
    """Give each row a number that looks random, and follows from its place alone."""
    lots = rows.astype(np.uint64) + np.random.default_rng(seed).integers(2**63, dtype=np.uint64)
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):  # those of SplitMix64
        lots = (lots ^ (lots >> 30)) * factor
    return lots
