"""What sets some rows apart from the others, as facts for an app to put into words."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.groups.finding import Group
from fir_core.numerics import special
from fir_core.numerics.rows import median_with_gaps
from fir_core.numerics.scales import HUGE, QUARTILE

_MOST_COLUMNS, _MOST_LEVELS = 3, 4
_STANDS_OUT, _WORTH_NAMING = 2.5, 1.5  # in standard deviations: a first column, and a further one
_MANY_COLUMNS, _SAME = 20, 0.9
_MOST, _STRETCH_CHANCE = 0.8, 0.01
_LEAST_GAIN = 0.15  # in a level's share, from the other rows to these
_MIN_REGULAR = 10


@dataclass(frozen=True)
class Difference:
    """How some rows differ in one column. Medians are in the user's units."""

    column: int
    median: float
    regular_median: float  #: for a group that is off in combination, what its other columns suggest
    size: float  #: in robust standard deviations; above 0 where these rows are higher


@dataclass(frozen=True)
class SharedLevels:
    """The levels of a category that are far more common among some rows than among the others."""

    levels: tuple[int, ...]
    members: int  #: how many of these rows have one of them
    rows: int  #: how many of all rows do
    log_p: float


@dataclass(frozen=True)
class Stretch:
    """A range that holds most of a group, and few other rows."""

    first: int  #: the row at its start
    last: int  #: the row at its end
    members: int  #: the group's rows in it
    rows: int  #: all rows in it


@dataclass(frozen=True, eq=False)
class Contrast:
    """Some rows set against others. Each of the last three arrays has an entry for each column."""

    inside: Floats  #: columns × rows, as is the next
    outside: Floats
    medians: Floats
    usual: Floats
    sizes: Floats  #: in robust standard deviations; 0 where a column says nothing of these rows

    @classmethod
    def of(cls, inside: Floats, outside: Floats, group: Group | None = None) -> "Contrast":
        """Compare two samples of rows. For a group, the fit speaks where the others are too few."""
        inside, outside = inside.T.clip(-HUGE, HUGE), outside.T.clip(-HUGE, HUGE)
        medians = median_with_gaps(inside)
        if group and outside.shape[1] < _MIN_REGULAR:
            return cls(inside, inside, medians, group.usual, group.shifts * _known(inside))
        usual = median_with_gaps(outside)
        most = outside if group or outside.shape[1] >= inside.shape[1] else inside
        offsets = np.abs(most - median_with_gaps(most)[:, None])
        spreads = median_with_gaps(offsets) / QUARTILE
        if group:
            usual, sizes = np.where(np.isnan(usual), group.usual, usual), group.shifts.copy()
        else:  # where most rows share a value, take the spread of all rows about it
            both = np.nan_to_num(np.abs(np.hstack([inside, outside]) - usual[:, None]))
            spreads, sizes = np.where(spreads > 0, spreads, 2 * both.mean(axis=1)), 0 * usual
        np.divide(medians - usual, spreads, sizes, where=spreads > np.abs(medians - usual) / HUGE)
        return cls(inside, outside, medians, usual, np.nan_to_num(sizes) * _known(inside))

    def log_p(self) -> Floats:
        """Give each column's log chance that rows drawn at random would be as far to one side."""
        side = np.where(self.sizes < 0, -1.0, 1.0)[:, None]
        inside, outside = np.sort(-side * self.inside), -side * self.outside  # the furthest first
        size, others = ((~np.isnan(each)).sum(axis=1) for each in (inside, outside))
        chances = []
        for members in (size + 1) // 2, size - size // 10:  # half of them, and nearly all
            edge = np.take_along_axis(inside, (members - 1).clip(0)[:, None], axis=1)
            rows = (inside <= edge).sum(axis=1) + (outside <= edge).sum(axis=1)
            chances.append(log_chance(members, size, rows, size + others))
            if len(chances) == 1:
                # Among few rows, ranks cannot show how wide a gap is, and a t test can.
                chances.append(np.where(rows == members, _log_t(inside, outside), 0))
        return np.min(chances, axis=0) + np.log(4)  # two sides, and two edges

    def largest(self, least: float = _WORTH_NAMING) -> tuple[Difference, ...]:
        """Pick the columns of largest size. Among many, one speaks for those that move with it."""
        left, chosen, signs = np.abs(self.sizes), list[int](), np.sign(self.sizes)
        least = max(least, left.max() / 10)
        while len(chosen) < _MOST_COLUMNS and left.max() > (least if chosen else 0):
            chosen.append(column := int(left.argmax()))
            left[column] = 0
            if len(left) > _MANY_COLUMNS:
                left[_correlations(self.outside, column) * signs * signs[column] > _SAME] = 0
        return tuple(
            Difference(j, float(self.medians[j]), float(self.usual[j]), float(self.sizes[j]))
            for j in chosen
        )

    def in_combination(self, group: Group) -> "Contrast | None":
        """Measure a group from what the rest of each row predicts, if that tells more."""
        sizes, strongest = group.residuals * _known(self.inside), np.abs(self.sizes).max()
        tells_more = strongest < _STANDS_OUT and np.abs(sizes).max() > 1.5 * strongest
        sides = np.nan_to_num(np.sign(self.medians - group.suggested))
        if not (tells_more and (sizes := np.abs(sizes) * sides).any()):
            return None
        return replace(self, usual=group.suggested, sizes=sizes)


def _known(inside: Floats) -> Mask:
    """Tell in which columns these rows are not mostly gaps."""
    return 2 * np.isnan(inside).sum(axis=1) <= inside.shape[1]


def _log_t(inside: Floats, outside: Floats) -> Floats:
    one, other = np.ma.masked_invalid(inside), np.ma.masked_invalid(outside)
    m, n = one.count(axis=1), other.count(axis=1)
    with np.errstate(all="ignore"):
        pooled = (m * one.var(axis=1) + n * other.var(axis=1)) / (m + n - 2)
        t = (one.mean(axis=1) - other.mean(axis=1)) / np.ma.sqrt(pooled * (1 / m + 1 / n))
        return np.log(special.stdtr((m + n - 2).clip(1), t.filled(0)).clip(1e-300))


def log_chance(members: ArrayLike, size: ArrayLike, rows: ArrayLike, total: ArrayLike) -> Floats:
    """Bound the log chance that `size` rows of `total` hold `members` or more of `rows` given ones.

    This is Fisher's exact test, with a geometric series for the terms after the first.
    """
    k, m, r, n = (np.asarray(each, dtype=float) for each in (members, size, rows, total))

    def ways(among: Floats, taken: Floats) -> Floats:
        return -np.log1p(among) - special.betaln(among - taken + 1, taken + 1)

    with np.errstate(all="ignore"):
        ratio = (r - k) * (m - k) / ((k + 1) * (n - r - m + k + 1))
        bound = ways(r, k) + ways(n - r, m - k) - ways(n, m) - np.log1p(-ratio)
    return np.where(np.isfinite(bound) & (k * n > m * r), bound, 0).clip(max=0)


def shared_levels(members: Indices, rows: Indices, log_limit: float) -> SharedLevels | None:
    """Find the few levels that mark some rows best, from each one's count in them and in all rows.

    A level that is named beside the first must have a log chance below the limit.
    """
    size, total = int(members.sum()), int(rows.sum())
    best, own = None, log_chance(members, size, rows, total)
    order = np.argsort(own, kind="stable")[:_MOST_LEVELS]
    for count, level in enumerate(order.tolist(), 1):
        if count > 1 and own[level] > log_limit:
            break
        inside, overall = int(members[order[:count]].sum()), int(rows[order[:count]].sum())
        log_p = float(log_chance(inside, size, overall, total))
        gain = inside / size - (overall - inside) / max(total - size, 1)
        # A further level must earn its words.
        if gain >= _LEAST_GAIN and (not best or log_p < 1.15 * best.log_p):
            best = SharedLevels(tuple(order[:count].tolist()), inside, overall, log_p)
    return best


def _correlations(columns: Floats, column: int) -> Floats:
    offsets = np.nan_to_num(columns - median_with_gaps(columns)[:, None])
    offsets /= np.maximum(np.abs(offsets).max(axis=1, keepdims=True), 1 / HUGE)
    offsets -= offsets.mean(axis=1, keepdims=True)
    offsets /= np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-9)
    return offsets @ offsets[column]


def stretch(rows: Indices, places: Floats) -> Stretch | None:
    """Find the range of `places` that the group fills best, if it holds most of the group."""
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
    if not filled or total == len(everyone) or by_chance > _STRETCH_CHANCE:
        return None
    return Stretch(int(dated[first]), int(dated[last]), members, total)
