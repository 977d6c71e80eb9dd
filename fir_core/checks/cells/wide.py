"""The cells of a table with too few rows for a `CellModel`, which a robust fit has to predict."""

from collections.abc import Iterator, Sequence

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells.causes.slips import likeliest
from fir_core.checks.cells.expected import PLAUSIBLE_SDS, predict_by_fit
from fir_core.checks.cells.prediction import Prediction
from fir_core.checks.cells.scores import PLAUSIBLE
from fir_core.checks.cells.shapes import LOG, PLAIN, Shape, can_bend, gain_of_log
from fir_core.checks.cells.summary import Summary
from fir_core.checks.cells.suspects import WrongCell
from fir_core.detector import Detector
from fir_core.numerics.scales import HUGE

_WORTHWHILE = 0.15
_WILD, _WILD_ROWS = 5.5, 80  # standard deviations, and more where few rows estimate them
_MAD_TO_SD, _NO_MISS = 1.4826, 1e-6
_FAR_OUT, _FEW_CELLS = 3.5, 3


def summaries_of(numbers: Floats) -> tuple[Summary, ...]:
    return tuple(Summary.of(column[~np.isnan(column)].clip(-HUGE, HUGE)) for column in numbers.T)


def skewed_columns(numbers: Floats, summaries: Sequence[Summary]) -> list[int]:
    """Choose the columns to take logarithms of. Few rows tell little, so all columns have a say."""
    gains = {}
    for j, (column, summary) in enumerate(zip(numbers.T, summaries, strict=True)):
        present = column[~np.isnan(column)].clip(-HUGE, HUGE)
        if can_bend(present, summary) and present.min() >= 0:
            gains[j] = gain_of_log(present[~summary.impossible.holds(present)], summary)
    usual = sum(gains.values()) / max(len(gains), 1)
    return [j for j, gain in gains.items() if gain + usual > _WORTHWHILE]


def cell_limits(detector: Detector, numbers: Floats) -> Floats:
    """Learn from fitted rows how far off the components a cell of each column can be by chance."""
    usual = _MAD_TO_SD * np.nanmedian(_misses(detector, numbers), axis=0)
    usual = np.maximum(usual, np.median(usual) / 2) / max(
        1 - detector.n_components / len(numbers), 0.5
    )
    return np.where(usual > _NO_MISS, usual * (_WILD + _WILD_ROWS / len(numbers)), HUGE)


def wildest_cells(detector: Detector, limits: Floats, numbers: Floats) -> Floats:
    """Give each row's greatest miss over its limit. One cell of many hardly moves a distance."""
    return np.fmax.reduce(_misses(detector, numbers) / limits, axis=1, initial=0)


def _misses(detector: Detector, numbers: Floats) -> Floats:
    offsets = detector.prepare(numbers).values - detector.bulk.center
    axes = detector.bulk.axes[:, : detector.n_components]
    return np.where(np.isnan(numbers), np.nan, np.abs(offsets - offsets @ axes @ axes.T))


def blamed_by_fit(
    detector: Detector, summaries: Sequence[Summary], numbers: Floats
) -> Iterator[tuple[int, WrongCell]]:
    """Name the wrong cells of those rows that a few cells account for, each with its row."""
    bulk, preparation = detector.bulk, detector.preparation
    values, gaps = detector.prepare(numbers).values, np.isnan(numbers)
    marks, surprise, wrong = predict_by_fit(bulk.normal, values)
    spreads = np.maximum(np.sqrt(bulk.column_variances()), bulk.normal.conditional_spreads())
    far = np.abs(values - bulk.center) >= _FAR_OUT * spreads
    sizes = np.where(gaps, 0, np.abs(surprise))
    # A fit of so few rows is too sure of itself, so a lesser miss beside a great one may be chance.
    wrong &= (sizes > PLAUSIBLE_SDS) & (2 * sizes > sizes.max(axis=1, keepdims=True))
    wrong[np.count_nonzero(wrong | (far & ~gaps), axis=1) > _FEW_CELLS] = False
    centers, _, highs = marks * preparation.scale + preparation.offset
    for j in np.flatnonzero(wrong.any(axis=0)).tolist():
        rows, shift = np.flatnonzero(wrong[:, j]), preparation.logs.shifts.get(j)
        middle = bulk.center[j] * preparation.scale[j] + preparation.offset[j]
        unit, power = spreads[j] * preparation.scale[j], PLAIN if shift is None else LOG
        prediction = Prediction(
            summaries[j],
            Shape(power, shift or 0.0, summaries[j].step / 2, middle, unit),
            (centers[rows, j] - middle) / unit,
            (highs[rows, j] - centers[rows, j]) / unit / PLAUSIBLE,
        )
        written = numbers[rows, j].clip(-HUGE, HUGE)
        hints, ranges = likeliest(j, written, prediction), prediction.ranges(written).T.tolist()
        for row, value, (expected, low, high), hint in zip(
            rows.tolist(), written.tolist(), ranges, hints, strict=True
        ):
            yield row, WrongCell(j, value, expected, low, high, hint)
