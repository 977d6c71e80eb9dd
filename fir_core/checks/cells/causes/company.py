"""Odd values that the rows most like theirs bear out: there the prediction is off, not the cell."""

from dataclasses import dataclass
from functools import cached_property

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
    residuals = model.law.residuals(shaped, model.levels.slots(slots))
    errors, places = residuals.errors, (np.arange(len(cells[0])), cells[1])
    # Cells that are wrong together predict each other, and any row would share so small a miss.
    misses = np.abs(errors[places]) > residuals.widths(places) * model.scales[cells[1]]
    can_clear = np.isin(cells[0], cells[0][misses]) & ~impossible[places]
    is_right = np.arange(len(rows)) >= len(cells[0])
    space = _Space(shaped, slots)
    for j in np.unique(cells[1]).tolist():
        own = np.flatnonzero((cells[1] == j) & can_clear)
        known = np.flatnonzero(~np.isnan(shaped[len(cells[0]) :, j])) + len(cells[0])
        others = np.concatenate([at_most(own, _SAMPLE_ROWS), known])
        if len(known) <= _NEAREST:
            continue
        if not len(own := own[_within_reach(errors[own, j], errors[known, j])]):
            continue
        near = np.vstack(
            [space.nearest(own[span], others, j) for span in spans(len(own), _AT_ONCE)]
        )
        error = errors[own, j, None]
        agrees = errors[near, j] * error >= _NEARLY * error**2
        while (new := ~is_right[own] & ((agrees & is_right[near]).sum(axis=1) >= _WITNESSES)).any():
            is_right[own[new]] = True
    return is_right[: len(cells[0])]


def _within_reach(errors: Floats, sound: Floats) -> Mask:
    """Mark the errors that could have witnesses if every row were near. A gross slip has none."""
    reached = np.zeros(len(errors), dtype=bool)
    while True:
        ordered = np.sort(np.concatenate([sound, errors[reached]]))
        furthest = np.where(errors > 0, ordered[-_WITNESSES], ordered[_WITNESSES - 1])
        if not (new := ~reached & (furthest * errors >= _NEARLY * errors**2)).any():
            return reached
        reached |= new


@dataclass(frozen=True, eq=False)
class _Space:
    """Rows with gaps and labels, whose squared distances are one product of matrices."""

    places: Floats
    labels: Indices

    @cached_property
    def _terms(self) -> Floats:
        have, at = (~np.isnan(self.places)).astype(float), np.nan_to_num(self.places)
        return np.hstack([have, at, at**2 - 3 * _UNLIKE * have])

    def nearest(self, rows: Indices, others: Indices, without: int) -> Indices:
        """Give each row's nearest others, by all columns but one. None is its own neighbour."""
        has, at, _ = np.hsplit(self._terms[rows], 3)
        has[:, without] = at[:, without] = 0
        weights = np.hstack([at**2 + _UNLIKE * has + _UNLIKE, -2 * at, has])
        weights[:, without] = 0
        # Where the others are most of the rows, picking them first would cost more than it saves.
        if 2 * len(others) > len(self.places):
            distances = (weights @ self._terms.T).take(others, axis=1)
        else:
            distances = weights @ self._terms[others].T
        for column in self.labels.T:
            distances += _UNLIKE * (column[rows, None] != column[others])
        distances[rows[:, None] == others] = np.inf
        return others[np.argpartition(distances, _NEAREST, axis=1)[:, :_NEAREST]]
