"""The search among the flagged rows for those that belong together."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.groups.valleys import MIN_GROUP, NEAREST_VALLEY, find_gap, find_valley
from fir_core.checks.groups.whitening import Whitening
from fir_core.methods.model import RobustEstimate
from fir_core.numerics import chi2
from fir_core.numerics.modes import rounding_steps
from fir_core.numerics.rows import at_most, blocks, each_block, median, squared_norms
from fir_core.preparing.preparation import PreparedRows
from fir_core.preparing.ties import fewest_distinct, fingerprints
from fir_core.progress import silent

SAMPLE_ROWS = 2001

_COSINE = 0.7
_MOST_HEAPS, _MOST_TRIES = 6, 16
_SEED_ROWS = 300
_LONG_FROM_ROWS = 50_000
_HEAP = 4  # how many times as often as a regular row a heap of copies is repeated
_LEAP = 1.5
_TINY = 1e-9


class Candidate(NamedTuple):
    rows: Indices
    copies: bool
    towards: Floats | None  #: the whitened direction in which a valley parts the rows, if one does


class GroupSearch:
    """The flagged rows, whitened. Seeds and members are positions among them."""

    def __init__(
        self,
        bulk: RobustEstimate,
        rows: PreparedRows,
        flagged: Mask,
        suspect: Mask,
        numbers: Floats,
    ) -> None:
        self.original, self.repeats = _originals(numbers)
        flagged = flagged | (suspect & (self.repeats >= MIN_GROUP))
        self.clump, self.values = bulk.clump, rows.values
        self.flagged = np.flatnonzero(flagged)
        self.free = np.ones(len(self.flagged), dtype=bool)
        self.whitening = Whitening.of(bulk, self.values[at_most(self.flagged, SAMPLE_ROWS)])
        self.points = np.empty((len(self.flagged), self.values.shape[1]))
        for span, block in blocks(self.values, self.flagged):
            self.points[span] = self.whitening.scale(block - bulk.center)
        self.lengths = np.maximum(np.sqrt(squared_norms(self.points)), _TINY)
        #: The rows that are evidence for a valley or against it. Copies count once.
        self.counted = rows.judged & (self.original == np.arange(len(numbers)))
        self.is_regular = self.counted & ~flagged
        #: For each flagged row, the one among them that stands for its copies, or else itself.
        originals = self.original[self.flagged]
        self.twins = self.flagged.searchsorted(
            np.where(flagged[originals], originals, self.flagged)
        )
        sample = at_most(np.flatnonzero(rows.judged), SAMPLE_ROWS)
        regular = sample[~flagged[sample]]
        self.usual_repeats = float(np.median(self.repeats[regular])) if len(regular) else 1.0
        self.least_repeats = int(self.repeats[sample].min())
        self.steps = rounding_steps(np.sort(self.values[sample], axis=0))

    def candidates(self) -> Iterator[Candidate]:
        """Disjoint sets of rows: heaps of copies, the guard's clump, then those beyond valleys."""
        if len(self.flagged) < MIN_GROUP:
            return
        for members in self._heaps():
            yield self._take(members)
        if self.clump:
            held = [self.clump.holds(block) for _, block in blocks(self.values, self.flagged)]
            if len(members := np.flatnonzero(np.concatenate(held) & self.free)) >= MIN_GROUP:
                yield self._take(members)
        for seed in self._seeds():
            while found := self._parted(seed[self.free[seed]]):
                yield self._take(*found)

    def _take(self, members: Indices, towards: Floats | None = None) -> Candidate:
        rows = self.flagged[members]
        self.free[members] = self.counted[rows] = False
        return Candidate(rows, bool(np.ptp(self.original[rows]) == 0), towards)

    def _heaps(self) -> Iterator[Indices]:
        """Sets of copies that are repeated far more often than regular rows are."""
        originals, repeats = self.original[self.flagged], self.repeats[self.flagged]
        heaped = np.unique(originals[repeats >= max(MIN_GROUP, _HEAP * self.usual_repeats)])
        for original in heaped[np.argsort(-self.repeats[heaped], kind="stable")[:_MOST_HEAPS]]:
            if len(members := np.flatnonzero(originals == original)) >= MIN_GROUP:
                yield members

    def _seeds(self) -> Iterator[Indices]:
        """Sets of rows that lie near one another for their distance, the most promising first."""
        pool = np.flatnonzero(self.free & self.counted[self.flagged])
        if len(pool) > 2 * _SEED_ROWS:  # the furthest, or a small group would be passed over
            furthest = pool[np.argpartition(-self.lengths[pool], _SEED_ROWS)[:_SEED_ROWS]]
            pool = np.union1d(furthest, at_most(pool, _SEED_ROWS))
        points, lengths = self.points[pool], self.lengths[pool]
        # In many dimensions the rows of a group share less of their direction, as do any others.
        least = min(_COSINE, 2.5 / np.sqrt(self.whitening.dimensions))
        near = points @ points.T >= least * np.maximum.outer(lengths, lengths) ** 2
        weights = self.repeats[self.flagged[pool]].astype(np.float32)
        near = near.astype(np.float32)
        for _ in range(_MOST_TRIES):
            weights *= self.free[pool]
            counts = near @ weights
            promise = np.sqrt(counts) * lengths * (counts >= MIN_GROUP - 1) * (weights > 0)
            if not promise.any():
                return
            chosen = near[promise.argmax()] * weights > 0
            yield pool[chosen]
            weights[chosen] = 0

    def _parted(self, seed: Indices) -> tuple[Indices, Floats] | None:
        """The rows in the seed's direction that lie beyond a valley, and that direction."""
        members = seed
        for _ in range(2):  # towards the direction that most rows this far out share
            if len(members):
                places = self._direction(members)[1]
                far = places >= _COSINE * median(places[members])
                members = np.flatnonzero(self._in_line(places) & far)
        if not len(members):
            return None
        if found := self._beyond_valley(*self._direction(members), self._in_line):
            return self._beyond_valley(*self._direction(found[0]), self._in_line)
        if len(members) < 5 * self.points.shape[1]:
            return None
        # A long cloud that lies aslant is parted only in a direction that allows for its shape.
        points = self.points[at_most(members, SAMPLE_ROWS)]
        middle = median(points.T)
        scatter = (points - middle).T @ (points - middle) / len(points)
        towards = np.linalg.solve(np.eye(len(middle)) + scatter, middle).astype(np.float64)
        towards /= max(float(np.linalg.norm(towards)), _TINY)
        return self._beyond_valley(towards, self.points @ towards, lambda _: self.free)

    def _direction(self, members: Indices) -> tuple[Floats, Floats]:
        """The members' mean direction, and each flagged row's place along it.

        A member is placed on the others' direction: in many dimensions, any few rows lie far out
        on their own.
        """
        own = members[self.counted[self.flagged[members]]]
        weights = np.zeros(len(self.points))
        weights[own] = 1 / self.lengths[own]
        total = weights @ self.points
        size = max(float(np.linalg.norm(total)), _TINY)
        places = self.points @ (total / size)
        if len(own) > 1:
            lengths, products = self.lengths[own], places[own] * size
            others = np.maximum(size**2 - 2 * products / lengths + 1, _TINY)
            places[own] = (products - lengths) / np.sqrt(others)
        return total / size, places

    def _in_line(self, places: Floats) -> Mask:
        """The free rows that point this way, or are no further to the side than regular ones."""
        aside = chi2.quantile(int(np.ceil(self.whitening.dimensions)), 0.99)
        near = (places >= _COSINE * self.lengths) | (self.lengths**2 - places**2 <= aside)
        return self.free & near

    def _beyond_valley(
        self, towards: Floats, places: Floats, eligible: Callable[[Floats], Mask]
    ) -> tuple[Indices, Floats] | None:
        direction, is_counted = self.whitening.scale(towards), self.counted[self.flagged]
        places = places[self.twins]  # so that copies stay together
        chosen = eligible(places) & (places > NEAREST_VALLEY)
        distinct = np.sort(places[chosen & is_counted])
        step = float(np.abs(direction * self.steps).max())
        everyone, valley = np.sort(places[is_counted & (places > NEAREST_VALLEY)]), None
        if len(self.values) >= _LONG_FROM_ROWS:  # placing all its rows for every slip is slow
            valley = find_valley(distinct, everyone, step, self._regular_reach)
        if not valley:
            everyone = np.sort(np.concatenate([everyone, self._regular_places(direction)]))
            valley = find_valley(distinct, everyone, step) or find_gap(
                np.sort(places[chosen]), everyone, MIN_GROUP * self.least_repeats
            )
        if not valley:
            return None
        low, high = valley
        members = np.flatnonzero(chosen & (places > (low + high) / 2))
        ordered = np.sort(places[members])[MIN_GROUP - 1 :]
        # Rows far beyond the group are no more part of it than those far before it.
        leaps = np.flatnonzero((ordered[1:] > _LEAP * ordered[:-1]) & (ordered[:-1] >= high))
        if len(leaps):
            members = members[places[members] <= ordered[leaps[0]]]
        return members, towards

    def _regular_places(self, direction: Floats) -> Floats:
        """The places of the counted rows that are not flagged, where a valley could hold them."""
        middle = self.whitening.center @ direction

        def of_block(span: slice, block: Floats) -> Floats:
            places = block @ direction - middle
            return places[self.is_regular[span] & (places > NEAREST_VALLEY)]

        return np.concatenate(each_block(of_block, self.values))

    @cached_property
    def _regular_reach(self) -> float:
        """No row that is not flagged lies further out than this, in any direction."""
        whitener = self.whitening.scale(np.eye(self.values.shape[1]))

        def of_block(span: slice, block: Floats) -> float:
            squares = squared_norms((block - self.whitening.center) @ whitener)
            return squares.max(where=self.is_regular[span], initial=NEAREST_VALLEY**2)

        return float(np.sqrt(max(each_block(of_block, self.values))))


def _originals(numbers: Floats) -> tuple[Indices, Indices]:
    """For each row, one row that stands for all its copies, and how many they are."""
    rows = np.arange(len(numbers))
    if fewest_distinct(numbers, rows) == len(rows):
        return rows, np.ones_like(rows)
    _, which, counts = np.unique(
        fingerprints(numbers, rows, silent), return_inverse=True, return_counts=True
    )
    chosen = np.empty(len(counts), dtype=np.intp)
    chosen[which] = rows
    return chosen[which], counts[which]
