"""Odd values that the rows most like theirs bear out: there the prediction is off, not the cell."""

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.model import CellModel
from fir_core.numerics.rows import at_most, spans

_SAMPLE_ROWS, _AT_ONCE = 3000, 500
_NEAREST, _WITNESSES = 10, 2
_NEARLY = 0.6  # of a cell's error, that a witness has too
_UNLIKE = 2.0  # the squared distance in a column that has a gap, or another label


def in_company(
    model: CellModel,
    numbers: Floats,
    categories: Indices,
    cells: tuple[Indices, Indices],
    sound: Indices,
) -> Mask:
    """Mark those of these cells that some of the nearest `sound` rows miss in the same way.

    A cell that is borne out is a witness in turn, so a trail is followed for as long as it has no
    break. Wrong cells that only have each other's company stay unmarked, however many they are.
    """
    sound = at_most(sound, _SAMPLE_ROWS)
    if len(sound) <= _NEAREST:
        return np.zeros(len(cells[0]), dtype=bool)
    rows = np.concatenate([cells[0], sound])
    numbers, slots = model.to_check(numbers[rows], categories[rows]), categories[rows]
    impossible = model.columns.impossible(numbers)
    shaped = model.columns.apply(numbers)
    errors = model.law.residuals(shaped, model.levels.slots(slots)).errors
    is_right = np.arange(len(rows)) >= len(cells[0])
    for j in np.unique(cells[1]).tolist():
        own = np.flatnonzero((cells[1] == j) & ~impossible[: len(cells[0]), j])
        known = np.flatnonzero(~np.isnan(shaped[len(cells[0]) :, j])) + len(cells[0])
        others = np.concatenate([at_most(own, _SAMPLE_ROWS), known])
        if not len(own) or len(known) <= _NEAREST:
            continue
        places = np.delete(shaped, j, axis=1)
        near = np.vstack(
            [_nearest(places, slots, own[span], others) for span in spans(len(own), _AT_ONCE)]
        )
        error = errors[own, j, None]
        agrees = errors[near, j] * error >= _NEARLY * error**2
        while (new := ~is_right[own] & ((agrees & is_right[near]).sum(axis=1) >= _WITNESSES)).any():
            is_right[own[new]] = True
    return is_right[: len(cells[0])]


def _nearest(places: Floats, labels: Indices, rows: Indices, others: Indices) -> Indices:
    """Give the nearest of the others for each row. A row is no neighbour of its own."""
    has, at = (~np.isnan(places[rows])).astype(float), np.nan_to_num(places[rows])
    have, theirs = (~np.isnan(places[others])).astype(float), np.nan_to_num(places[others])
    left = np.hstack([at**2 + _UNLIKE * has, -2 * at, has])
    distances = left @ np.hstack([have, theirs, theirs**2 - 3 * _UNLIKE * have]).T
    distances += _UNLIKE * have.sum(axis=1)
    for column in labels.T:
        distances += _UNLIKE * (column[rows, None] != column[others])
    distances[rows[:, None] == others] = np.inf
    return others[np.argpartition(distances, _NEAREST, axis=1)[:, :_NEAREST]]
