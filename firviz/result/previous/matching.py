"""Finds the rows of a table again in a later version of it. A row in doubt is left unmatched."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Indices, Mask
from firviz.result.previous.columns import Pairs, Version, equal_rows, match_columns
from firviz.result.previous.fingerprints import Prints, fingerprints, of_rows, place_factors
from firviz.review import Review
from firviz.tables import Table
from firviz.tables.columns.reasons import CONSTANT

_FEWEST_SHARED = 0.05  # of the smaller version's rows
_MOST_REPEATS = 0.05  # of a key's values; a label that recurs more often names no row
_BEYOND_CHANCE = math.log(100)
_MOST_NEAR_COLUMNS = 60


@dataclass(frozen=True, eq=False)
class Match:
    """How two versions of a table correspond. Rows count from 0."""

    rows: Indices  # for each earlier row, the later one; -1 for none
    in_doubt: Mask  # of the earlier rows: unmatched, though one or more later rows may be it
    names: dict[str, str]  # of the earlier columns that are still there, in the later version
    added: tuple[str, ...]
    share: float  # of the smaller version's rows that the other has too; 0 if they are unrelated


class Matcher:
    """Compares a table, both as it was read and as its review left it, with a later version.

    `keys` are sets of columns that should each name a row.
    """

    def __init__(
        self, earlier: Table, review: Review, later: Table, keys: Sequence[Sequence[str]] = ()
    ) -> None:
        self._old, self._new = old, new = Version.of(earlier), Version.of(later)
        known = [[old.places[n] for n in key] for key in keys if old.places.keys() >= set(key)]
        self._partner, self._steady = match_columns(old, new, known)
        self._left = np.ones(earlier.n_rows, dtype=bool), np.ones(later.n_rows, dtype=bool)
        self._rows = np.full(earlier.n_rows, -1)
        self._kept = ~np.isin(np.arange(earlier.n_rows) + 1, review.left_out)
        mended = {name for cells in review.corrections.values() for name in cells}
        self._mended, corrected = (
            old.cells.copy() if mended else old.cells,
            review.applied_to(earlier),
        )
        for name in mended & old.places.keys():
            self._mended[old.places[name]] = fingerprints(corrected.column(name))

        singles = {key[0] for key in known if len(key) == 1}
        self._renumbered = [
            j for j in self._steady if (old.is_counter[j] or j in singles) and self._has_shifted(j)
        ]
        self._steady = [j for j in self._steady if j not in self._renumbered]
        known += ([j] for j in self._steady if old.is_counter[j])
        steady = [key for key in known if key and set(key) <= set(self._steady)]
        self._keys = [key for key in steady if _repeats(of_rows(old.cells, key)) <= _MOST_REPEATS]

    def match(self, wanted: Sequence[int] = ()) -> Match:
        """Match all rows by contents and by key, and the `wanted` ones by most of their cells."""
        old, new = self._old, self._new
        names = {old.columns[j].name: new.columns[k].name for j, k in self._partner.items()}
        added = tuple(sorted(new.places.keys() - names.values()))
        doubt = np.zeros(len(self._rows), dtype=bool)
        if not self._has_enough_columns():
            return Match(self._rows, doubt, names, added, 0)
        prints = []
        for way in (self._steady, *self._keys):
            after = self._later(way)
            # The later version may descend from the file as it was, or from the corrected one.
            for cells, is_there in ((old.cells, True), (self._mended, self._kept)):
                prints.append((before := of_rows(cells, way), after))
                if way is self._steady:
                    self._by_contents(before, after, self._left[0] & is_there)
                else:
                    self._by_key(before, after, self._left[0] & is_there & (before != 0), way)
        self._by_most_cells(np.array(wanted, dtype=np.intp))
        for before, after in prints:
            doubt |= self._left[0] & (before != 0) & _among(before, after[self._left[1]])
        return Match(self._rows, doubt, names, added, self._share(*prints[0]))

    def changes(self, rows: Indices) -> Iterator[tuple[set[str], set[str]]]:
        """Give for each matched row the columns that have changed, and those that were mended.

        Both go by their earlier names. A cell that holds its correction is mended, not changed.
        """
        columns = np.array(list(self._partner), dtype=np.intp)
        names = np.array([self._old.columns[j].name for j in columns], dtype=object)
        after = self._new.cells[:, self._rows[rows]][self._partners(columns)]
        differs = self._old.cells[np.ix_(columns, rows)] != after
        is_mended = differs & (self._mended[np.ix_(columns, rows)] == after)
        for changed, mended in zip((differs & ~is_mended).T, is_mended.T, strict=True):
            yield set(names[changed]), set(names[mended])

    def incidental(self) -> set[str]:
        """Name the columns that say nothing of a row: its place, say, or the day of the export."""
        unsteady = (self._old.columns[j] for j in self._partner.keys() - set(self._steady))
        return {c.name for c in unsteady if c.is_name or c.reason == CONSTANT}

    def _partners(self, columns: Sequence[int] | Indices) -> list[int]:
        return [self._partner[j] for j in columns]

    def _later(self, columns: Sequence[int]) -> Prints:
        return of_rows(self._new.cells, self._partners(columns))

    def _has_enough_columns(self) -> bool:
        """Row numbers and a few categories are alike in many a table."""
        is_counter = self._old.is_counter
        fewest = min(np.sum(~is_counter), np.sum(~self._new.is_counter))
        has_key = any(not is_counter[key].all() for key in self._keys)
        steady = np.sum(~is_counter[self._steady])
        return bool(
            steady and 2 * len(self._partner) >= fewest and (has_key or 3 * steady > fewest)
        )

    def _has_shifted(self, column: int) -> bool:
        """Tell whether a column numbers the rows anew, so that its values pass to other rows."""
        others = [j for j in self._steady if j != column and not self._old.is_counter[j]]
        a, b = equal_rows(of_rows(self._old.cells, others), self._later(others))
        before, after = self._old.cells[column], self._new.cells[self._partner[column]]
        passed_on = np.sum(_among(after[b][before[a] != after[b]], before))
        # Among rows of few values, some are equal by chance.
        by_chance = len(before) * np.prod(self._old.chance[others]) * len(after)
        return bool(by_chance < len(a) and passed_on >= (1 if self._old.is_counter[column] else 3))

    def _take(self, pairs: Pairs) -> None:
        self._rows[pairs[0]] = pairs[1]
        self._left[0][pairs[0]] = self._left[1][pairs[1]] = False

    def _by_contents(self, before: Prints, after: Prints, is_open: Mask) -> None:
        """Pair equal rows. Copies go in their order, if nothing in the later version parts them."""
        first, second = np.flatnonzero(is_open), np.flatnonzero(self._left[1])
        a, b = equal_rows(before[first], after[second], most=len(first))
        a, b = first[a], second[b]
        is_copy = after[b][1:] == after[b][:-1]
        numbering = {*np.flatnonzero(self._new.is_counter), *self._partners(self._renumbered)}
        if is_copy.any():
            whole = of_rows(self._new.cells, sorted({*self._new.places.values()} - numbering))[b]
            is_sure = ~_among(after[b], after[b][1:][is_copy & (whole[1:] != whole[:-1])])
            a, b = a[is_sure], b[is_sure]
        self._take((a, b))

    def _by_key(self, before: Prints, after: Prints, is_open: Mask, key: Sequence[int]) -> None:
        """Pair rows with one key, unless so much differs that it may have gone to another row."""
        first, second = np.flatnonzero(is_open), np.flatnonzero(self._left[1])
        a, b = equal_rows(before[first], after[second])
        a, b = first[a], second[b]
        others = [j for j in self._steady if j not in key]
        weights, agrees = -np.log(self._old.chance[others]), self._agreeing(others, (a, b))
        needed = weights.sum() * (1 / 2 if self._old.is_counter[key].all() else 1 / 4)
        is_sure = ((~agrees).sum(axis=0) <= 1) | (weights @ agrees >= needed)
        self._take((a[is_sure], b[is_sure]))

    def _by_most_cells(self, wanted: Indices) -> None:
        """Pair rows of which a cell or a few have changed, where the rest single them out."""
        steady, weights = self._steady, -np.log(self._old.chance[self._steady])
        is_key = np.isin(steady, self._keys[0] if self._keys else [])
        for before, after in self._parts_of_rows():
            if not len(wanted := wanted[self._left[0][wanted]]):
                return
            first, second = (np.flatnonzero(_among(x, before[wanted])) for x in (before, after))
            a, b = equal_rows(before[first], after[second])
            agrees = self._agreeing(steady, (a := first[a], b := second[b]))
            tries = math.log(max(1, int(self._left[0].sum()) * int(self._left[1].sum())))
            is_sure = self._left[0][a] & self._left[1][b] & agrees[is_key].all(axis=0)
            is_sure &= weights @ agrees >= max(tries + _BEYOND_CHANCE, 0.45 * weights.sum())
            is_sure &= (~agrees).sum(axis=0) <= max(1, len(steady) // 4)
            self._take((a[is_sure], b[is_sure]))

    def _parts_of_rows(self) -> Iterator[tuple[Prints, Prints]]:
        """Yield the fingerprints of the rows without each column, and then of each column alone."""
        wholes = of_rows(self._old.cells, self._steady), self._later(self._steady)
        placed = zip(self._steady, place_factors(len(self._steady)), strict=True)
        varied = sorted(placed, key=lambda each: self._old.chance[each[0]])[:_MOST_NEAR_COLUMNS]
        lines = [(self._old.cells[j], self._new.cells[self._partner[j]], f) for j, f in varied]
        for before, after, factor in lines:
            yield wholes[0] - factor * before, wholes[1] - factor * after
        yield from (line[:2] for line in lines)

    def _agreeing(self, columns: Sequence[int], pairs: Pairs) -> Mask:
        own = np.ix_(np.array(columns, dtype=np.intp), pairs[0])
        after = self._new.cells[np.ix_(np.array(self._partners(columns), dtype=np.intp), pairs[1])]
        return (self._old.cells[own] == after) | (self._mended[own] == after)

    def _share(self, before: Prints, after: Prints) -> float:
        """Where rows repeat by chance, two unrelated tables share many, so more are asked for."""
        shared = min(
            np.sum(~self._left[0] | _among(before, after)),
            np.sum(~self._left[1] | _among(after, before)),
        )
        share = float(shared / min(len(before), len(after)))
        return share if share >= min(_FEWEST_SHARED + 4 * _repeats(before), 0.9) else 0


def _repeats(prints: Prints) -> float:
    """Give the share of the rows that repeat an earlier one, apart from the blank ones."""
    filled = prints[prints != 0]
    return float(1 - pc.count_distinct(pa.array(filled)).as_py() / max(len(filled), 1))


def _among(prints: Prints, others: Prints) -> Mask:
    return np.asarray(pc.is_in(pa.array(prints), pa.array(others)))
