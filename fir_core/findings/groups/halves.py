"""A column that falls into two heaps, of which the fit has left out neither.

No fit can leave out half of the rows, and with many columns it may take in both heaps of one.
"""

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.findings.groups.finding import Group
from fir_core.numerics.modes import column_splits
from fir_core.numerics.rows import at_most, median, median_with_gaps

SAMPLE_ROWS, _FEWEST_ROWS = 2000, 12
_MOST_COLUMNS = 1000  # among more, some column is in two heaps by chance
_LEAST_SHARE = 0.2
_FEWEST_VALUES = 8  # with fewer, they are the settings of an experiment, or codes
_RATIO = 30  # between the heaps' medians, from which a logarithm may show them


def absorbed_heap(numbers: Floats, values: Floats, judged: Mask, grouped: Mask) -> Group | None:
    """Find the smaller heap of such a column, unless the `grouped` rows account for either heap.

    `numbers` are in the user's units, with gaps, and `values` are the prepared ones.
    """
    sample = at_most(np.flatnonzero(judged), SAMPLE_ROWS)
    if len(sample) < _FEWEST_ROWS or numbers.shape[1] > _MOST_COLUMNS:
        return None
    found = []
    for column in range(numbers.shape[1]):
        if (cut := _cut(numbers[sample, column])) is None:
            continue
        cells = numbers[:, column]
        heaps = sorted((judged & (cells > cut), judged & (cells <= cut)), key=np.count_nonzero)
        if all(grouped[heap].mean() < 0.5 for heap in heaps):
            rows, others = (np.flatnonzero(heap & ~grouped) for heap in heaps)
            found.append(_as_group(rows, others, column, numbers, values))
    return max(found, key=lambda group: np.abs(group.shifts).max(), default=None)


def _cut(cells: Floats) -> float | None:
    """A number between the column's two heaps, if it has two."""
    cells = cells[~np.isnan(cells)]
    if len(cells) < _FEWEST_ROWS or len(np.unique(cells)) < min(_FEWEST_VALUES, len(cells)):
        return None
    scales = [cells, np.log(cells)] if cells.min() > 0 else [cells]
    for scale, heap in column_splits(np.column_stack(scales), _LEAST_SHARE):
        low, high = sorted((cells[heap], cells[~heap]), key=np.min)
        if not scale:
            return float(low.max() / 2 + high.min() / 2)
        if median(high) > _RATIO * median(low):
            return float(np.sqrt(low.max()) * np.sqrt(high.min()))
    return None


def _as_group(
    rows: Indices, others: Indices, column: int, numbers: Floats, values: Floats
) -> Group:
    inside, outside = (at_most(each, SAMPLE_ROWS) for each in (rows, others))
    center = median(values[outside].T)
    offset = median(values[inside, column]) - center[column]
    spread = max(values[outside, column].std(), values[inside, column].std(), 1e-9)
    along = np.eye(1, len(center), column)[0] / spread
    return Group(
        rows=rows,
        copies=False,
        center=center,
        direction=along * np.sign(offset),
        usual=median_with_gaps(numbers[outside].T),
        shifts=along * offset,
        residuals=np.zeros(len(center)),
    )
