"""What sets a group apart, as facts for an app to put into words."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.groups.finding import Group
from fir_core.numerics import special
from fir_core.numerics.rows import at_most, median_with_gaps
from fir_core.numerics.scales import HUGE, QUARTILE

_MOST_COLUMNS = 3
_STANDS_OUT, _WORTH_NAMING = 2.5, 1.5  # in standard deviations: a first column, and a further one
_MANY_COLUMNS, _SAME = 20, 0.9
_MOST, _CHANCE = 0.8, 1e-4
_MIN_REGULAR, _SAMPLE_CELLS = 10, 400_000


@dataclass(frozen=True)
class Difference:
    """How a group differs in one column. Medians are in the user's units."""

    column: int
    median: float
    regular_median: float
    size: float  #: in robust standard deviations; above 0 where the group is higher


@dataclass(frozen=True)
class SharedLevel:
    """A level of a category that most of a group has, and few other rows."""

    category: int
    level: int
    members: int  #: the group's rows that have it
    rows: int  #: all rows that have it


@dataclass(frozen=True)
class Stretch:
    """A range that holds most of a group, and few other rows."""

    first: int  #: the row at its start
    last: int  #: the row at its end
    members: int  #: the group's rows in it
    rows: int  #: all rows in it


@dataclass(frozen=True)
class Traits:
    """Columns come largest first. Of `shifts` and `combination`, one at most is filled."""

    copies: bool
    shifts: tuple[Difference, ...]  #: sizes are from the regular rows' median
    combination: tuple[Difference, ...]  #: sizes are from what the rest of the row predicts
    level: SharedLevel | None
    run: Stretch | None  #: in the order of the rows
    period: Stretch | None  #: in the order of time


def traits(
    group: Group, numbers: Floats, regular: Mask, categories: Indices, times: Floats | None = None
) -> Traits:
    """Describe a group. Where too few rows are regular, the fit speaks for them."""
    size = max(_SAMPLE_CELLS // numbers.shape[1], 101)
    inside = numbers[at_most(group.rows, size)].T.clip(-HUGE, HUGE)
    outside = numbers[at_most(np.flatnonzero(regular), size)].T.clip(-HUGE, HUGE)
    medians, usual, sizes = median_with_gaps(inside), group.usual, group.shifts
    if outside.shape[1] >= _MIN_REGULAR:
        centres = median_with_gaps(outside)
        spreads = median_with_gaps(np.abs(outside - centres[:, None])) / QUARTILE
        usual = np.where(np.isnan(centres), usual, centres)
        measurable = spreads > np.abs(medians - usual) / HUGE
        sizes = np.divide(medians - usual, spreads, out=sizes.copy(), where=measurable)
    else:
        outside = inside
    # A column that is mostly gaps in the group was filled by the fit, and says nothing of it.
    known = 2 * np.isnan(inside).sum(axis=1) <= inside.shape[1]

    def largest(sizes: Floats) -> tuple[Difference, ...]:
        return tuple(
            Difference(j, float(medians[j]), float(usual[j]), float(sizes[j]))
            for j in _telling_columns(np.where(known, sizes, 0), outside)
        )

    shifts, combination = largest(sizes), largest(group.residuals)
    strongest = abs(shifts[0].size) if shifts else 0
    combined = strongest < _STANDS_OUT and any(abs(d.size) > 1.5 * strongest for d in combination)
    return Traits(
        copies=group.copies,
        shifts=() if combined else shifts,
        combination=combination if combined else (),
        level=_shared_level(group.rows, categories),
        run=_stretch(group.rows, np.arange(len(numbers), dtype=float)),
        period=None if times is None else _stretch(group.rows, times),
    )


def _telling_columns(sizes: Floats, sample: Floats) -> list[int]:
    """The columns of largest size. Among many columns, one speaks for those that move with it."""
    left, chosen = np.abs(sizes), list[int]()
    least = max(_WORTH_NAMING, left.max() / 10)
    while len(chosen) < _MOST_COLUMNS and left.max() > (least if chosen else 0):
        chosen.append(column := int(left.argmax()))
        left[column] = 0
        if len(sizes) > _MANY_COLUMNS:
            left[
                _correlations(sample, column) * np.sign(sizes) * np.sign(sizes[column]) > _SAME
            ] = 0
    return chosen


def _correlations(columns: Floats, column: int) -> Floats:
    offsets = np.nan_to_num(columns - median_with_gaps(columns)[:, None])
    offsets /= np.maximum(np.abs(offsets).max(axis=1, keepdims=True), 1 / HUGE)
    offsets -= offsets.mean(axis=1, keepdims=True)
    offsets /= np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-9)
    return offsets @ offsets[column]


def _shared_level(rows: Indices, categories: Indices) -> SharedLevel | None:
    """Of the levels that coincide with the group, the one that does so most closely."""
    found = []
    for category, codes in enumerate(categories.T):
        levels, counts = np.unique(codes[rows], return_counts=True)
        level, members = int(levels[counts.argmax()]), int(counts.max())
        if level >= 0 and members >= _MOST * len(rows):
            total = int(np.count_nonzero(codes == level))
            share = (total - members + 1) / (np.count_nonzero(codes >= 0) - members + 1)
            if share <= 1 / 3 and special.bdtrc(members - 1, len(rows), share) < 10 * _CHANCE:
                found.append(SharedLevel(category, level, members, total))
    return max(found, key=lambda f: f.members**2 / f.rows, default=None)


def _stretch(rows: Indices, places: Floats) -> Stretch | None:
    """The range of `places` that the group fills best, if it holds most of the group."""
    dated = rows[np.isfinite(places[rows])]
    least = int(np.ceil(_MOST * len(rows)))
    if len(dated) < least:
        return None
    dated = dated[np.argsort(places[dated], kind="stable")]
    everyone = np.sort(places[np.isfinite(places)])
    starts = everyone.searchsorted(places[dated])
    ends = everyone.searchsorted(places[dated], side="right")
    # A member gains a point and another row loses half of one; each end is the best for itself.
    spare, ranks = len(dated) - least, np.arange(len(dated))
    first = int((starts - 3 * ranks)[: spare + 1].argmax())
    last = first + least - 1 + int((3 * ranks - ends)[first + least - 1 :].argmax())
    members, total = last - first + 1, int(ends[last] - starts[first])
    share = total / len(everyone)
    filled = 2 * members >= total or share <= 0.1
    by_chance = len(rows) * special.bdtrc(members - 2, len(rows) - 1, share)
    if not filled or total == len(everyone) or by_chance > 100 * _CHANCE:
        return None
    return Stretch(int(dated[first]), int(dated[last]), members, total)
