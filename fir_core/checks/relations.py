"""Proposes exact relations among the columns of a sample of rows, for a caller to confirm."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import median_with_gaps
from fir_core.numerics.threads import one_blas_thread

_ROUNDS, _STILL_FALLING, _RIDGE, _FINEST = 12, 0.8, 1e-13, 1e-9
_CLOSE = 0.15  # of a column's spread: a relation that leaves more is no exact one
_NEEDED, _ROUNDED_WITHIN = 6, 4  # standard errors
_MOST_TOTALS, _RUN_ROWS, _FEW_VALUES = 100, 40, 4


class Proposal(NamedTuple):
    """A target that is a weighted sum of other columns, give or take a constant."""

    target: int
    weights: dict[int, float]


def runs(sample: Floats, slack: Floats) -> Iterator[Proposal]:
    """Find the columns that add up their neighbours on one side. `slack` is each one's rounding."""
    sample, p = sample[:: max(1, len(sample) // _RUN_ROWS)], sample.shape[1]
    before = np.column_stack([np.zeros(len(sample)), np.nancumsum(sample, axis=1)])
    room, edges = np.append(0, np.cumsum(slack)), np.arange(p + 1)
    for j in (j for j in range(p) if min(j, p - j) < _MOST_TOTALS):
        own, near = sample[:, [j]], np.where(edges <= j, j, j + 1)
        if len(np.unique(own)) <= _FEW_VALUES:
            continue
        sums = np.sign(edges - near) * (before - before[:, near])
        misses = np.abs(sums - own) - _FINEST * np.abs(own)
        for allowed in (0, np.abs(room - room[near]) + slack[j]):
            counts = ((misses <= allowed) & (own != 0)).sum(axis=0) * (np.abs(edges - near) > 1)
            if 2 * counts.max() <= np.count_nonzero(np.abs(own) > 0):
                continue
            # The longest of the best, since a part that was 0 so far may not stay so.
            edge = int(np.argmax((counts == counts.max()) * np.abs(edges - near)))
            yield Proposal(j, dict.fromkeys(range(*sorted((edge, int(near[edge])))), 1.0))
            break


@one_blas_thread()
def weighted_sums(sample: Floats, slack: Floats, n_parts: int) -> list[Proposal]:
    """Find the columns that follow from earlier ones among the first `n_parts`, in most rows.

    A gap counts as the usual value in a part, so columns with many gaps should come last.
    """
    known, p = ~np.isnan(sample), sample.shape[1]
    centred = np.nan_to_num(sample - median_with_gaps(sample.T))
    spread = median_with_gaps(np.where(centred == 0, np.nan, np.abs(centred)).T)
    spread = np.nan_to_num(spread, nan=1.0)
    rows = np.column_stack([np.ones(len(sample)), centred / spread])
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)  # so that no wild row has much leverage
    uses = np.tri(p, p + 1, dtype=bool) & (np.arange(p + 1) <= n_parts)
    uses &= np.arange(p + 1) < known.sum(axis=0)[:, None] // 2
    # One that is mostly one value follows from anything.
    targets = np.flatnonzero(2 * np.count_nonzero(centred, axis=0) > known.sum(axis=0))
    slack, found = np.nan_to_num(slack / spread), []
    for j, errors, slopes in sorted(_close_fits(rows, known, uses, targets), key=lambda f: f[0]):
        usual = np.median(errors[known[:, j]] / rows[known[:, j], 0])
        if usual > min(_CLOSE, slack[j] + np.hypot.reduce(slopes[1:] * slack) + _FINEST):
            continue
        on = known[:, j] & (errors <= 5 * np.median(errors[known[:, j]]) + _FINEST)
        parts, slopes, doubts = _needed(rows[on], j + 1, np.flatnonzero(uses[j]))
        if len(parts):
            uses[:, j + 1] = False  # or later relations could be put in several ways
            units = spread[j] / spread[parts - 1]
            weights = map(simplest, slopes * units, _ROUNDED_WITHIN * doubts * units)
            found.append(Proposal(j, dict(zip((parts - 1).tolist(), weights, strict=True))))
    return found


def simplest(value: float, leeway: float) -> float:
    """Round to the fewest significant digits that stay within the leeway."""
    roundings = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 13)))
    return next((each for each in roundings if abs(each - value) <= leeway), roundings[-1])


def _close_fits(
    rows: Floats, known: Mask, uses: Mask, targets: Indices
) -> Iterator[tuple[int, Floats, Floats]]:
    """Regress each target on the columns it uses, all at once, with ever less weight on misfits.

    Gives the errors and slopes of those that come close.
    """
    size, weights = rows.shape[1], known.T[targets] * 1.0
    pairs = (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1)
    ridge, before = _RIDGE * len(rows) * np.eye(size), np.full(len(targets), np.inf)
    for turn in range(_ROUNDS):
        if not len(targets):
            return
        gram, own = (weights @ pairs).reshape(-1, size, size), uses[targets]
        right = (gram[np.arange(len(targets)), targets + 1] * own)[:, :, None]
        slopes = np.linalg.solve(gram * own[:, :, None] * own[:, None, :] + ridge, right)[:, :, 0]
        errors = np.abs(rows.T[targets + 1] - slopes @ rows.T)
        usual = median_with_gaps(np.where(known.T[targets], errors, np.nan))
        is_done = (usual > _STILL_FALLING * before) | (usual < _FINEST) | (turn == _ROUNDS - 1)
        for at in np.flatnonzero(is_done & (usual < _CLOSE)).tolist():
            yield int(targets[at]), errors[at], slopes[at]
        targets, before = targets[~is_done], usual[~is_done]
        weights = known.T[targets] / (1 + (errors[~is_done] / before[:, None]) ** 2)


def _needed(rows: Floats, target: int, parts: Indices) -> tuple[Indices, Floats, Floats]:
    """Drop the parts that the target can do without. Gives the rest, their slopes and errors."""
    while len(parts) > 1:
        own = rows[:, parts]
        inverse = np.linalg.solve(own.T @ own + _RIDGE * np.eye(len(parts)), own.T)
        slopes = inverse @ rows[:, target]
        errors = rows[:, target] - own @ slopes
        noise = np.sqrt(errors @ errors / max(len(rows) - len(parts), 1)) + _FINEST
        doubts = noise * np.linalg.norm(inverse, axis=1)
        need = np.abs(slopes[1:]) / np.maximum(doubts[1:], 1e-300)
        if need.min() >= _NEEDED:
            return parts[1:], slopes[1:], doubts[1:]
        parts = parts[np.append(True, need > max(need.min(), 2))]
    return parts[:0], np.empty(0), np.empty(0)
