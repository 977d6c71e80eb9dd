"""Finds which column of a later version of a table is which of the earlier one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats, Indices, Mask
from firviz.result.previous.fingerprints import Prints, chance_of_agreeing, fingerprints, of_rows
from firviz.tables import Column, Table
from firviz.tables.columns.reasons import COUNTER, IDENTIFIER, INDEX

Pairs = tuple[Indices, Indices]  # rows of the earlier version, and the same rows in the later

_SAMPLE, _SKETCH = 1000, 200
_MOST_RENAMED, _MOST_TRIED = 200, 6
_SAME = 0.8  # of the agreement that chance leaves open, for two names to be one column


@dataclass(frozen=True, eq=False)
class Version:
    """A table's columns, with the fingerprints of their cells."""

    columns: tuple[Column, ...]
    cells: Prints  # a line for each column

    @classmethod
    def of(cls, table: Table) -> "Version":
        columns = table.columns
        cells = np.empty((len(columns), table.n_rows), dtype=np.uint64)
        for line, column in zip(cells, columns, strict=True):
            line[:] = fingerprints(column)
        return cls(columns, cells)

    @cached_property
    def places(self) -> dict[str, int]:
        return {column.name: place for place, column in enumerate(self.columns)}

    @cached_property
    def chance(self) -> Floats:
        return chance_of_agreeing(self.cells)

    @cached_property
    def is_counter(self) -> Mask:
        return np.array(list(map(_counts_rows, self.columns)))


def _counts_rows(column: Column) -> bool:
    """Ids such as 1, 2, 3 are the same in any two tables, and may be given out anew."""
    if column.reason == IDENTIFIER and (values := column.values) is not None:
        return bool(np.fmax.reduce(values) - np.fmin.reduce(values) < 2 * len(values))
    return column.reason in (COUNTER, INDEX)


def equal_rows(old: Prints, new: Prints, most: int = 1) -> Pairs:
    """Pair the rows of each fingerprint that both sides have equally often, and at most `most`."""
    codes = pa.array(np.concatenate([old, new])).dictionary_encode().indices.to_numpy()
    sides = codes[: len(old)], codes[len(old) :]
    counts = [np.bincount(side, minlength=len(codes)) for side in sides]
    is_paired = (counts[0] == counts[1]) & (counts[0] <= most)
    first, second = (np.flatnonzero(is_paired[side]) for side in sides)
    return (
        first[np.argsort(sides[0][first], kind="stable")],
        second[np.argsort(sides[1][second], kind="stable")],
    )


def match_columns(
    old: Version, new: Version, keys: Sequence[Sequence[int]]
) -> tuple[dict[int, int], list[int]]:
    """Map earlier columns to later ones, and list the steady ones, where most rows are as before.

    A name decides, unless the cells of some rows that are surely the same say otherwise.
    """
    named = {j: new.places[name] for name, j in old.places.items() if name in new.places}
    proposed = named | _by_shared_values(old, new, named)
    rows = max(_trials(old, new, named, proposed, keys), key=lambda each: each[0])[1]
    before, after = old.cells[:, rows[0]], new.cells[:, rows[1]]
    if not before.size:
        return named, [j for j in named if not old.is_counter[j]]
    steady = {j: k for j, k in named.items() if np.mean(before[j] == after[k]) >= 0.5}
    loose, free = _others(old, steady.keys()), _others(new, steady.values())
    shares = np.array([(before[j] == after[free]).mean(axis=1) for j in loose])
    shares = shares.reshape(len(loose), len(free))
    for a, b in np.argwhere(1 - shares <= (1 - _SAME) * (1 - old.chance[loose, None])):
        if (shares[a] >= shares[a, b]).sum() == (shares[:, b] >= shares[a, b]).sum() == 1:
            steady[loose[a]] = free[b]
    taken = set(steady.values())
    return {j: k for j, k in named.items() if k not in taken} | steady, sorted(steady)


def _others(version: Version, taken: Iterable[int]) -> list[int]:
    return sorted(set(range(len(version.columns))).difference(taken))[:_MOST_RENAMED]


def _by_shared_values(old: Version, new: Version, named: dict[int, int]) -> dict[int, int]:
    """Propose a partner for each column whose name is gone. Of equal ones, the nearest wins."""
    loose, free = _others(old, named.keys()), _others(new, named.values())
    if not (loose and free):
        return {}
    before = {j: set(np.unique(old.cells[j])[:_SKETCH].tolist()) for j in loose}
    after = {k: set(np.unique(new.cells[k])[:_SKETCH].tolist()) for k in free}
    ranked = sorted(
        (-len(a & b) / len(a | b), abs(j - k), j, k)
        for j, a in before.items()
        for k, b in after.items()
        if a & b
    )
    proposed: dict[int, int] = {}
    for *_, j, k in ranked:
        if j not in proposed and k not in proposed.values():
            proposed[j] = k
    return proposed


def _trials(
    old: Version,
    new: Version,
    named: dict[int, int],
    proposed: dict[int, int],
    keys: Sequence[Sequence[int]],
) -> Iterator[tuple[float, Pairs]]:
    """Pair a sample of rows in several ways, and score each by the cells that then agree."""
    telling = [j for j in proposed if not old.is_counter[j]]
    varied = sorted(proposed, key=lambda j: old.chance[j])[:_MOST_TRIED]
    measured = [j for j in telling if old.columns[j].reason is None]
    ways = [telling, [j for j in telling if j in named], measured, *keys, *([j] for j in varied)]
    step = np.uint64(1 + min(old.cells.shape[1], new.cells.shape[1]) // _SAMPLE)
    yield 0, (np.arange(0), np.arange(0))
    for way in dict.fromkeys(tuple(way) for way in ways if way and proposed.keys() >= set(way)):
        prints = of_rows(old.cells, way), of_rows(new.cells, [proposed[j] for j in way])
        first, second = (np.flatnonzero(each % step == 0) for each in prints)
        a, b = equal_rows(prints[0][first], prints[1][second])
        rows = first[a], second[b]
        after = new.cells[:, rows[1]][[proposed[j] for j in telling]]
        agreeing = (old.cells[:, rows[0]][telling] == after).sum(axis=1)
        yield float(-np.log(old.chance[telling]) @ agreeing), rows
