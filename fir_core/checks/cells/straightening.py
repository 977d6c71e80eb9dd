"""Chooses among each column's shapes the one that the rest of the row predicts best."""

from collections.abc import Sequence

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.cells.law import DEGREES
from fir_core.checks.cells.shapes import Choice, Shape
from fir_core.numerics.rows import at_most

_ROWS, _ROWS_A_COLUMN = 1000, 5
_WILD = 20.0  # in a column's spreads
_REWEIGHTINGS, _RIDGE = 3, 1e-4
_MEDIAN_OF_T, _LEAST_ERROR = 0.74, 1e-3
# The log likelihood by which a shape has to beat the first, and a doubtful one by more.
_CHANGE, _DOUBT = 3.0, 7.0


def straightest(numbers: Floats, design: Floats, choices: Sequence[Choice]) -> tuple[Shape, ...]:
    """Start from each column's first shape, and let each in turn take its likeliest.

    That is Box and Cox's likelihood for a regression on the other columns and on the levels in
    `design`, with errors of a t law.
    """
    shapes, p = [each.usual[0] for each in choices], len(choices)
    complete = np.flatnonzero(~np.isnan(numbers).any(axis=1))
    rows = at_most(complete, max(_ROWS, _ROWS_A_COLUMN * p))
    shaped = np.array([shape.apply(numbers[rows, j]) for j, shape in enumerate(shapes)]).T
    is_tame = (np.abs(shaped) < _WILD).all(axis=1)
    rows, shaped = rows[is_tame], shaped[is_tame]
    if len(rows) < 2 * p + 8:
        return tuple(shapes)
    terms, weights = design[rows], _weights(shaped)
    weighted = terms.T * weights
    effects = np.linalg.solve(weighted @ terms + _RIDGE**2 * np.eye(len(weighted)), weighted)
    shaped -= terms @ (effects @ shaped)
    precision = _precision(shaped, weights)
    for j, (usual, doubtful) in enumerate(choices):
        if not (own := [*usual, *doubtful])[1:]:
            continue
        values = numbers[rows, j]
        tried = np.array([shape.apply(values) for shape in own]).T
        tried -= terms @ (effects @ tried)
        precision -= np.outer(precision[j], precision[j]) / precision[j, j]  # of the others alone
        slopes = precision @ (shaped.T @ (tried * weights[:, None]))
        errors = tried - shaped @ slopes
        sizes = np.median(np.abs(errors), axis=0) / _MEDIAN_OF_T + _LEAST_ERROR
        surprise = (DEGREES + 1) / 2 * np.log1p((errors / sizes) ** 2 / DEGREES).mean(axis=0)
        surprise[1:] += _CHANGE / len(rows)
        surprise[len(usual) :] += _DOUBT / len(rows)
        stretch = np.array([shape.log_slope(values) for shape in own])
        best = int((stretch - np.log(sizes) - surprise).argmax())
        shapes[j], shaped[:, j] = own[best], tried[:, best]
        left = weights @ errors[:, best] ** 2 + _RIDGE * (1 + slopes[:, best] @ slopes[:, best])
        contrast = (np.arange(p) == j) - slopes[:, best]
        precision += np.outer(contrast, contrast) / left
    return tuple(shapes)


def _weights(shaped: Floats) -> Floats:
    """Weigh the rows as a t law does, so that far ones count for little. The weights sum to 1."""
    weights = np.full(len(shaped), 1 / len(shaped))
    for _ in range(_REWEIGHTINGS):
        offsets = shaped - weights @ shaped
        distances = np.einsum("ij,ij->i", offsets @ _precision(offsets, weights), offsets)
        weights = 1 / (DEGREES + distances)
        weights /= weights.sum()
    return weights


def _precision(offsets: Floats, weights: Floats) -> Floats:
    scatter = (offsets.T * weights) @ offsets + _RIDGE * np.eye(offsets.shape[1])
    return np.linalg.inv(scatter).astype(np.float64)
