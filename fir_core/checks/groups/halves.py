"""Rows that fall into two heaps, of which the fit has left out neither in full.

No fit can leave out half of the rows, and one may take in a population that lies close by.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.groups.finding import Group
from fir_core.numerics.modes import column_splits, valley, without_ties
from fir_core.numerics.rows import at_most, median, median_with_gaps
from fir_core.numerics.scales import mad

SAMPLE_ROWS, _FEWEST_ROWS = 2000, 12
_MOST_COLUMNS = 1000  # among more, some column is in two heaps by chance
_MOST_COLUMNS_WITH_VALLEYS, _ROWS_A_COLUMN = 100, 5
_LEAST_SHARE = 0.2
_FEWEST_VALUES = 8  # with fewer, they are the settings of an experiment, or codes
_RATIO = 30  # between the heaps' medians, from which a logarithm may show them
_APART = 4.5  # standard deviations between the middles of heaps that only a valley parts
_NEARLY_ALL = 0.9


class Split(NamedTuple):
    column: int
    direction: Floats  #: (p): weights of the prepared values
    heaps: tuple[Mask, Mask]  #: the smaller first
    is_clear: bool  #: whether an empty gap parts them, and not only a valley


def absorbed_heap(
    numbers: Floats, values: Floats, judged: Mask, groups: Sequence[Group] = ()
) -> tuple[Group | None, list[Group]]:
    """Find the smaller of two heaps that the `groups` do not account for.

    `numbers` are in the user's units, with gaps, and `values` are the prepared ones. The groups
    come back without those that are only a part of that heap.
    """
    for split in splits(numbers, values, judged):
        smaller, larger = split.heaps
        others = [group for group in groups if not _is_part(group, smaller, split.column)]
        grouped, elsewhere = (_members(each, len(judged)) for each in (groups, others))
        if grouped[larger].mean() > 0.5 or elsewhere[smaller].mean() > 0.5:
            continue
        # A valley is less sure of its rows than a group that has nearly all of them.
        if grouped[smaller].mean() >= (1 if split.is_clear else _NEARLY_ALL):
            continue
        rows, rest = (np.flatnonzero(heap & ~elsewhere) for heap in split.heaps)
        return _as_group(rows, rest, split, numbers, values), others
    return None, list(groups)


def splits(numbers: Floats, values: Floats, judged: Mask) -> Iterator[Split]:
    """Give each way in which the judged rows are two heaps, the plainest first."""
    sample, p = at_most(np.flatnonzero(judged), SAMPLE_ROWS), numbers.shape[1]
    if len(sample) < _FEWEST_ROWS or p > _MOST_COLUMNS:
        return
    measured = [j for j in range(p) if _has_many_values(numbers[sample, j])]
    for column in measured:
        if (cut := _across_gap(numbers[sample, column])) is not None:
            heaps = _heaps(numbers[:, column], cut, judged)
            yield Split(column, np.eye(1, p, column)[0], heaps, is_clear=True)
    if measured and p <= _MOST_COLUMNS_WITH_VALLEYS:
        found = sorted(_across_valleys(values[sample], measured), key=lambda each: -each[0])
        for _, column, direction, cut in found:
            known = judged & ~np.isnan(numbers[:, column])
            places = values @ direction
            if 0 < np.count_nonzero(places[known] > cut) < known.sum():  # or one heap is its gaps
                yield Split(column, direction, _heaps(places, cut, known), is_clear=False)


def _has_many_values(cells: Floats) -> bool:
    cells = cells[~np.isnan(cells)]
    return len(cells) >= _FEWEST_ROWS and len(np.unique(cells)) >= _FEWEST_VALUES


def _across_gap(cells: Floats) -> float | None:
    """A number in the wide gap between the column's two heaps, if it has one."""
    cells = cells[~np.isnan(cells)]
    scales = [cells, np.log(cells)] if cells.min() > 0 else [cells]
    for scale, heap in column_splits(np.column_stack(scales), _LEAST_SHARE):
        low, high = sorted((cells[heap], cells[~heap]), key=np.min)
        if not scale:
            return float(low.max() / 2 + high.min() / 2)
        if median(high) > _RATIO * median(low):
            return float(np.sqrt(low.max()) * np.sqrt(high.min()))
    return None


def _across_valleys(
    values: Floats, columns: list[int]
) -> Iterator[tuple[float, int, Floats, float]]:
    """Look at each column alone, and less what the others predict of it.

    Gives how far apart two heaps are, their column, the direction and a cut along it.
    """
    varied, spread = without_ties(values)
    low, high = np.quantile(spread, [0.05, 0.95], axis=0)
    tame = spread[((spread > 2 * low - high) & (spread < 2 * high - low)).all(axis=1)]
    lines = [np.eye(len(varied))]
    if 1 < len(varied) <= len(tame) / _ROWS_A_COLUMN:
        units = np.maximum(tame.std(axis=0), 1e-300)
        precision = np.linalg.inv(np.cov((tame / units).T) + 1e-4 * lines[0])
        lines.append(precision / units)
    for weights in lines:
        for own in np.flatnonzero(np.isin(varied, columns)):
            places = spread @ weights[own]
            if (cut := valley(places, _LEAST_SHARE, 1 - _LEAST_SHARE)) is None:
                continue
            below, above = places[places <= cut], places[places > cut]
            apart = float(2 * (median(above) - median(below)) / (mad(below) + mad(above)))
            if apart >= _APART:
                direction = np.zeros(values.shape[1])
                direction[varied] = weights[own]
                yield apart, int(varied[own]), direction, cut


def _heaps(places: Floats, cut: float, judged: Mask) -> tuple[Mask, Mask]:
    """The smaller first; of two as large, one that is a single value, or else the upper."""
    smaller, larger = sorted(
        (judged & (places > cut), judged & (places <= cut)),
        key=lambda heap: (np.count_nonzero(heap), np.ptp(places[heap]) > 0),
    )
    return smaller, larger


def _is_part(group: Group, heap: Mask, column: int) -> bool:
    """Whether it lies in the heap, and is set apart by the heap's own column."""
    sizes = np.abs([group.shifts, group.residuals])
    by_it = (2 * sizes[:, column] >= sizes.max(axis=1)).any()
    return bool(by_it and heap[group.rows].mean() >= _NEARLY_ALL)


def _members(groups: Sequence[Group], n: int) -> Mask:
    members = np.zeros(n, dtype=bool)
    for group in groups:
        members[group.rows] = True
    return members


def _as_group(rows: Indices, rest: Indices, split: Split, numbers: Floats, values: Floats) -> Group:
    inside, outside = (values[at_most(each, SAMPLE_ROWS)] for each in (rows, rest))
    center = median(outside.T)
    offset = median(inside.T) - center
    spread = max(1e-9, *(float(mad(heap @ split.direction)) for heap in (inside, outside)))
    distance = offset @ split.direction / spread
    sizes = np.eye(1, len(center), split.column)[0] * distance
    j, suggested = split.column, np.full(len(center), np.nan)
    both = at_most(np.concatenate([rows, rest]), SAMPLE_ROWS)
    both = both[~np.isnan(numbers[both, j])]
    if len(both):  # the scale from prepared values to the user's keeps their order
        place = center[j] + offset[j] - distance * spread / split.direction[j]
        suggested[j] = np.interp(place, np.sort(values[both, j]), np.sort(numbers[both, j]))
    return Group(
        rows=rows,
        copies=False,
        center=center,
        direction=split.direction * np.sign(distance) / spread,
        usual=median_with_gaps(numbers[at_most(rest, SAMPLE_ROWS)].T),
        shifts=sizes,
        residuals=sizes * (np.count_nonzero(split.direction) > 1),
        suggested=suggested,
    )
