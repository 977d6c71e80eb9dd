"""Values in time order: which leave their neighbours and come back, and which these bear out."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import at_most

_REACH = 6  # the steps on either side that say how a series moves just there
_LONGEST_RUN = 12
_LEAST_LIMIT, _TAIL, _BEYOND_TAIL = 5.0, 0.97, 2.5
_AT_AN_END, _IN_A_RUN = 1.4, 2.0  # times the limit
_FEWEST_SHARING, _MOST_COMPARED = 4, 20_000
_WALK, _STEEP, _JUMP = 60, 3.0, 10.0


class Excursions(NamedTuple):
    """Runs of values that leave their series' course, and come back if the series goes on."""

    first: Indices
    last: Indices
    size: Floats  #: in local steps; 0 for a run that does not leave and come back
    offset: Floats  #: from the course
    step: Floats  #: the local one

    def where(self, chosen: Mask) -> "Excursions":
        parts: list[np.ndarray] = [each[chosen] for each in self]
        return Excursions(*parts)


@dataclass(frozen=True)
class Habit:
    """How a column moves from row to row."""

    shift: float | None  #: where it moves by ratios, what is added before the logarithm
    least_step: float
    limit: float  #: in local steps

    @classmethod
    def learn(cls, track: "Track", resolution: float) -> "Habit":
        shift = None
        low, small = np.quantile(track.values, [0.02, 0.1])
        if low >= 0 and small > 0:
            nears_zero = low < max(10 * resolution, small / 20) or not track.values.all()
            logged = track.scaled(own := float(max(resolution, low)) * bool(nears_zero))
            stretch = np.mean(logged.values)  # of the logarithm, to compare the two likelihoods
            shift = own if np.log(logged.bend) + stretch < np.log(track.bend) else None
        track, places = track.scaled(shift), np.arange(len(track.values))
        if shift is not None:
            resolution /= np.exp(np.median(track.values))
        each = track.excursions(places, places, tiny := 1e-6 * resolution)
        least = max(np.median(each.step[each.step > tiny].tolist() or 0), resolution)
        sizes = (each.size * np.minimum(each.step / least, 1))[track.is_inner]
        tail = np.quantile(np.nan_to_num(sizes), _TAIL, method="lower") if len(sizes) else 0
        return cls(shift, float(least), float(max(_LEAST_LIMIT, _BEYOND_TAIL * tail)))

    def unscaled(self, values: Floats) -> Floats:
        return values if self.shift is None else np.exp(values.clip(max=700)) - self.shift


@dataclass(frozen=True, eq=False)
class Track:
    """One column's values, series after series and each in time order."""

    values: Floats
    times: Floats
    series: Indices

    def without_gaps(self, rows: Indices) -> tuple["Track", Indices]:
        """Drop the gaps, from the values and from their rows. Squares must not overflow."""
        if (known := np.abs(self.values) < 1e150).all():
            return self, rows
        return Track(self.values[known], self.times[known], self.series[known]), rows[known]

    def scaled(self, shift: float | None) -> "Track":
        """Take logarithms, unless `shift` is None. A value that has none lies far below."""
        if shift is None:
            return self
        values = self.values + shift
        least = np.min(values, where=values > 0, initial=1e300)
        return replace(self, values=np.log(np.maximum(values, least / 10)))

    @cached_property
    def steps(self) -> Floats:
        """The step into each value and out of the last, with NaN at the ends of a series."""
        steps = np.diff(self.values, prepend=np.nan, append=np.nan)
        steps[1:-1][self.series[1:] != self.series[:-1]] = np.nan
        return steps

    @cached_property
    def spans(self) -> Floats:
        """The time that each step takes."""
        return np.where(np.isnan(self.steps), np.nan, np.diff(self.times, prepend=0, append=0))

    @cached_property
    def is_inner(self) -> Mask:
        return ~np.isnan(np.diff(self.steps))

    @property
    def bend(self) -> float:
        """How much one step differs from the next, without the few largest differences."""
        bends = np.sort(np.abs(np.diff(self.steps))[self.is_inner])
        return float(bends[: 1 + int(0.93 * len(bends))].sum() / max(len(bends), 1)) or 1e-300

    @property
    def roughness(self) -> float:
        """The mean step in rank, over that between two rows at random: 1 where order is idle."""
        _, places, counts = np.unique(self.values, return_inverse=True, return_counts=True)
        ranks = (counts.cumsum() - counts / 2)[places]
        steps = np.abs(np.diff(ranks))[np.diff(self.series) == 0]
        if len(counts) < 2 or not len(steps):
            return 1.0
        weights = 2 * np.arange(n := len(ranks)) - n + 1
        return float(steps.mean() / (2 * (weights * np.sort(ranks)).sum() / n / (n - 1)))

    def excursions(self, first: Indices, last: Indices, least_step: float) -> Excursions:
        """Measure these runs by the steps around them, leaving out their own."""
        reach = np.arange(1, _REACH + 1)
        around = np.hstack([first[:, None] - reach[::-1], last[:, None] + 1 + reach])
        around = around.clip(0, len(self.values))
        is_own = np.append(self.series, -1)[around] == self.series[first, None]
        steps, spans = np.where(is_own, self.steps[around], np.nan), self.spans[around]
        slopes, usual = steps / spans, _quantile(spans + 0 * steps, 0.5)
        drift = _quantile(slopes, 0.5)
        step = _quantile(np.abs(steps - drift[:, None] * spans), 0.75)
        # Along a curve, each step is like the next, and the nearest ones set the course.
        bend = _quantile(np.abs(np.diff(slopes, axis=1)), 0.75) * usual
        drift = np.where(bend < step, _quantile(slopes[:, _REACH - 2 : _REACH + 2], 0.5), drift)
        step = np.maximum(np.fmin(step, bend), least_step)
        away, back = (self.steps[at] - drift * self.spans[at] for at in (first, last + 1))
        before, after = self.spans[first], self.spans[last + 1]
        # More can happen in a gap of the record.
        sizes = [x / np.maximum(t / usual, 1) for x, t in ((away, before), (-back, after))]
        size = np.where(away * back > 0, 0, np.fmin(*np.abs(sizes)))
        offset = (away * after - back * before) / (before + after)
        offset = np.where(np.isnan(away), -back, np.where(np.isnan(back), away, offset))
        with np.errstate(divide="ignore", invalid="ignore"):
            size = np.where(np.isfinite(steps).sum(axis=1) >= 2, size / step, 0)
        return Excursions(first, last, np.nan_to_num(size), offset, step)

    def slips(self, habit: Habit) -> Excursions:
        """Find the values and short runs that leave their neighbours. `size` is over the limit."""
        steps, least = self.steps, habit.limit * habit.least_step
        bends = np.abs(np.diff(steps))
        is_end = np.isnan(bends)
        beside_a_bend = np.convolve(bends > least / 2, [1, 0, 1])[1:-1] > 0
        lone = np.flatnonzero((is_end & beside_a_bend) | (bends > 2 * least))
        big = np.flatnonzero(np.abs(steps) > _IN_A_RUN * least)
        ahead = (big[:, None] + np.arange(2, _LONGEST_RUN + 1)).clip(max=len(self.values))
        undoes = np.abs(steps[ahead] / steps[big, None] + 1) < 0.4
        undoes &= np.append(self.series, -1)[ahead] == self.series[big, None]
        ends = ahead[np.arange(len(big)), undoes.argmax(axis=1)] - 1
        runs = undoes.any(axis=1)
        first, last = np.append(lone, big[runs]), np.append(lone, ends[runs])
        found = self.excursions(first, last, habit.least_step)
        stricter = np.where(last > first, _IN_A_RUN, np.where(is_end[first], _AT_AN_END, 1))
        found = found._replace(size=found.size / stricter / habit.limit)
        return self._without_bystanders(found.where(found.size > 1))

    def _without_bystanders(self, found: Excursions) -> Excursions:
        """Drop the sound values between two slips, or between a slip and the end of the series."""
        at_end = np.isnan(self.steps[found.first] + self.steps[found.last + 1])
        keep, taken = np.zeros(len(at_end), dtype=bool), set[int]()
        # A step belongs to one slip, and the shortest and earliest have the first choice.
        for i in np.lexsort((found.first, found.last - found.first, at_end)).tolist():
            own = set(range(found.first[i], found.last[i] + 2))
            if taken.isdisjoint(own):
                keep[i] = True
                taken |= {each for each in own if not np.isnan(self.steps[each])}
        return found.where(keep)

    def are_shared(self, found: Excursions) -> Mask:
        """Tell whether the other series move like this at the same time, as in a bad year."""
        times = self.times[found.first]
        at = at_most(np.flatnonzero(np.isin(self.times, times)), _MOST_COMPARED)
        at = np.union1d(at, found.first)
        moves = np.nan_to_num(self.excursions(at, at, 1).offset)
        order = np.lexsort((moves, self.times[at]))
        ticks, starts, counts = np.unique(
            self.times[at][order], return_index=True, return_counts=True
        )
        medians = np.where(counts >= _FEWEST_SHARING, moves[order][starts + counts // 2], 0)
        return medians[ticks.searchsorted(times)] / found.offset > 0.2

    def bears_out(self, places: Indices, expected: Floats) -> Mask:
        """Tell whether values that are far from what was expected got there step by step."""
        is_in_line, is_right = self._lead_up_to(places, expected)
        if is_in_line.any() and not is_in_line.all():  # a slip in a flood must not cut it in two
            kept = np.delete(np.arange(len(self.values)), places[~is_in_line])
            rest = Track(self.values[kept], self.times[kept], self.series[kept])
            at = kept.searchsorted(places[is_in_line])
            is_right[is_in_line] |= rest._lead_up_to(at, expected[is_in_line])[1]
        return is_right & ~self._is_stuck(places)

    def _lead_up_to(self, places: Indices, expected: Floats) -> tuple[Mask, Mask]:
        """Tell whether each value is in line with the next ones, and also reached with no jump."""
        value, miss = self.values[places], np.abs(self.values[places] - expected)
        sides = [self._walk(places, way * np.arange(_WALK + 1)) for way in (-1, 1)]
        steps = np.abs([np.diff(side, axis=1) for side in sides])
        local = np.fmax(*(_quantile(side[:, 1 : _REACH + 1], 0.5) for side in steps))
        near = [side[:, 1] for side in sides]
        beyond = np.maximum(value - np.fmax(*near), np.fmin(*near) - value)
        is_in_line = (beyond < 0.35 * miss) & (beyond <= _JUMP * local)
        unbroken, returns = [], []
        for side, size in zip(sides, steps, strict=True):
            left = (side - expected[:, None]) * np.sign(value - expected)[:, None]
            is_steep = size > np.minimum(_STEEP * local[:, None], np.abs(side[:, 1:]) / 2)
            breaks = (left[:, 1:] < 0.4 * left[:, :-1]) & is_steep | (size > _JUMP * local[:, None])
            is_cut = np.logical_or.accumulate(breaks & (size > miss[:, None] / 2), axis=1)
            unbroken.append(~is_cut[:, -1])
            returns.append(((left[:, 1:] < miss[:, None] / 4) & ~is_cut).any(axis=1))
        is_gradual = np.all(unbroken, axis=0) | np.any(returns, axis=0)
        return is_in_line, is_in_line & is_gradual

    def _walk(self, places: Indices, offsets: Indices) -> Floats:
        at = (wanted := places[:, None] + offsets).clip(0, len(self.values) - 1)
        is_own = (at == wanted) & (self.series[at] == self.series[places, None])
        return np.where(is_own, self.values[at], np.nan)

    def _is_stuck(self, places: Indices) -> Mask:
        """Tell whether a value is repeated more often than its column's habit explains."""
        is_tied = self.steps[:-1] == 0
        runs = np.cumsum(~is_tied)
        repeats = np.bincount(runs)[runs[places]] - 1
        share = (is_tied.sum() - repeats) / np.maximum(np.isfinite(self.steps).sum() - repeats, 1)
        return (repeats >= 2) & (share**repeats < 0.001)


def _quantile(values: Floats, share: float) -> Floats:
    """Of each row's numbers. NumPy's own goes row by row where there are gaps."""
    ordered, rows = np.sort(values, axis=1), np.arange(len(values))
    place = share * np.maximum(np.count_nonzero(~np.isnan(values), axis=1) - 1, 0)
    return (
        ordered[rows, np.floor(place).astype(int)] + ordered[rows, np.ceil(place).astype(int)]
    ) / 2
