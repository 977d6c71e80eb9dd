"""Sets each cell of a row against its column, and against the value that is expected of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells import CellModel, predict, predict_by_fit
from firviz.checks.why.band import regular_band
from firviz.checks.why.residuals import predict_genes
from firviz.kinds import COUNTS
from firviz.model.analysis import Analysis, Rows

OUTLYING_SDS = 2.5  # standard deviations from which a cell is worth naming


class CellCheck(NamedTuple):
    """The model that checked the cells of one fit's rows, with those rows' categories."""

    model: CellModel
    codes: Indices


@dataclass(frozen=True)
class Cells:
    """Rows × columns. Values are in the original units; deviations are 0 at a gap."""

    actual: Floats
    ranges: Floats  # three such: the expected values, and the lowest and highest plausible ones
    surprise: Floats  # standard deviations from the expected value
    extremity: Floats  # standard deviations from the column's centre
    wrong: Mask  # the cells that the expected values do not rely on


def examine(analysis: Analysis, rows: Rows, check: CellCheck | None) -> Cells:
    """Work out what to expect of each cell: by the check for wrong cells, or else by the fit."""
    actual = analysis.values(rows)
    if check:
        ranges, surprise, wrong = predict(check.model, actual, check.codes[rows])
    elif analysis.table.kind == COUNTS:
        ranges, surprise, wrong = predict_genes(analysis, rows)
    else:
        normal, scaled = analysis.fit().detector.bulk.normal, analysis.rows.values[rows]
        marks, surprise, wrong = predict_by_fit(normal, scaled)
        ranges = np.array([analysis.to_original_units(each) for each in marks])
        if analysis.table.traits.is_plain:
            ranges = ranges.clip(*regular_band(analysis).room)
    gaps = np.isnan(actual)
    return Cells(
        actual, ranges, np.where(gaps, 0, surprise), extremities(analysis, rows), wrong & ~gaps
    )


def extremities(analysis: Analysis, rows: Rows) -> Floats:
    """Count each cell's standard deviations from its column's centre; 0 at a gap."""
    bulk = analysis.fit().detector.bulk
    spreads = np.maximum(np.sqrt(bulk.column_variances()), bulk.normal.conditional_spreads())
    offsets = analysis.rows.values[rows] - bulk.center
    return np.where(np.isnan(analysis.values(rows)), 0, offsets / spreads)
