"""Calibrated limits: those that a clean row meets as often as promised, fitted or new."""

from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.judging.distances import Distances
from fir_core.judging.fine_shape import learn_fine_shape
from fir_core.judging.held_out import HeldOut, hold_out, spare_rows, usable_components
from fir_core.judging.limits import Limits, table_level
from fir_core.methods.model import MethodFit, RobustEstimate
from fir_core.methods.table import METHODS
from fir_core.numerics import chi2, special
from fir_core.numerics.pca import upright
from fir_core.numerics.rows import median
from fir_core.numerics.scales import QUARTILE, mad
from fir_core.preparing.prepared import Prepared

_TAKE_BACK_BELOW_ROWS = 200
_TAKE_BACK_LEVEL = 0.999
_DEGREES_PER_ROW = 0.5  # of the t law that allows for the error of a median and a MAD
_MOST_DEGREES = 1e4  # beyond this a χ² law is as good as normal
_GRID = (np.arange(41) + 0.5) / 41


def calibrate(
    model: MethodFit, prepared: Prepared, n_components: int | None, level: float
) -> tuple[RobustEstimate, Distances, Limits]:
    """The fit to judge by, the table's held-out distances from it, and the limits that they set."""
    bulk, k = model.bulk, model.bulk.components(n_components)
    held = hold_out(bulk, k, prepared, model.kept)
    if prepared.preparation.of_curves:
        distances, rows = held.distances, prepared.fit_rows
        limits = _limits_of_curves(model, held, level, rows)
        if not METHODS[model.method].robust:
            return bulk, distances, limits
        shape, excess = learn_fine_shape(model, prepared, rows[~limits.strong(distances)[rows]])
        return bulk, replace(distances, misshapen=excess), replace(limits, fine_shape=shape)
    # Reweighting drops many good rows of a short table, and they then look worse than new ones.
    if bulk.n < _TAKE_BACK_BELOW_ROWS:
        kept = np.union1d(model.kept, _near_rows(model, prepared, held))
        if len(kept) > len(model.kept) and (refitted := _refit(bulk, k, prepared, kept)):
            bulk, k = refitted, refitted.components(n_components or k)
            held = hold_out(bulk, k, prepared, kept)
    return bulk, held.distances, _limits(replace(model, bulk=bulk), held, level, prepared.fit_rows)


def _near_rows(model: MethodFit, prepared: Prepared, held: HeldOut) -> Indices:
    """The fitted rows that are well within chance, and break no exact rule of the kept rows."""
    bulk, rows = model.bulk, prepared.fit_rows
    near = _limits(model, held, _TAKE_BACK_LEVEL, rows).severity(held.distances) <= 1
    if len(bulk.variances) < held.kept - 1:
        near &= held.distances.off_plane <= bulk.tolerance
        # One row of a group, far only along a minor axis, would mask the others.
        r, m = len(bulk.variances), held.kept
        most = r * (m * m - 1) / (m * (m - r)) * special.fdtri(r, m - r, _TAKE_BACK_LEVEL)
        near &= held.distances.full**2 <= most
    return rows[near[rows]]


def _refit(
    bulk: RobustEstimate, k: int, prepared: Prepared, kept: Indices
) -> RobustEstimate | None:
    fit = prepared.pca(kept)
    if fit.rank < k:  # the rows all coincide
        return None
    consistency = _TAKE_BACK_LEVEL / chi2.cdf(k + 2, chi2.quantile(k, _TAKE_BACK_LEVEL))
    return replace(
        bulk,
        center=fit.mean,
        axes=upright(fit.axes),
        variances=consistency * fit.spreads**2,
        tolerance=prepared.rounding.tolerance(fit),
        rank=max(bulk.rank, fit.rank),
    )


def _limits(model: MethodFit, held: HeldOut, level: float, rows: Indices) -> Limits:
    bulk, distances = model.bulk, held.distances
    levels = np.array([level, table_level(level, bulk.n)])
    orthogonal = np.full(2, np.inf)
    if len(held.reach) < bulk.rank:
        counted = distances.orthogonal[rows[~distances.in_clump[rows]]]
        orthogonal = _orthogonal_limits(counted, _residual_degrees(bulk, held), levels)
        # Rounding must not split rows that tie.
        orthogonal = np.maximum(orthogonal, median(counted) + bulk.tolerance)
    return Limits.with_hidden_rules(model, level, _score_limits(held, levels), orthogonal)


def _limits_of_curves(model: MethodFit, held: HeldOut, level: float, rows: Indices) -> Limits:
    """Spectra vary by factors, such as a path's length, and so their distances have long tails.

    Their minor axes hold next to no variance, which leaves no use for the usual hidden rules.
    """
    limits, distances = _limits(model, held, level, rows), held.distances
    rows, levels = rows[~distances.in_clump[rows]], [level, table_level(level, model.bulk.n)]
    steps = special.ndtri(np.array(levels))
    along, off = (_log_normal(d[rows], steps) for d in (distances.score, distances.orthogonal))
    score = np.maximum(along, [limits.score, limits.strong_score]).tolist()
    orthogonal = np.maximum(off, [limits.orthogonal, limits.strong_orthogonal]).tolist()
    return Limits(score[0], orthogonal[0], score[1], orthogonal[1], np.inf, np.inf)


def _log_normal(distances: Floats, steps: Floats) -> Floats:
    """Placed by the upper quartile where that says more than the MAD, unless outliers reach it."""
    if len(logs := np.log(distances[distances > 0])) < 2:
        return np.zeros(len(steps))
    upper = (np.quantile(logs, 0.75) - median(logs)) / QUARTILE
    return np.exp(median(logs) + steps * np.clip(upper, mad(logs), 2 * mad(logs)))


def _score_limits(held: HeldOut, levels: Floats) -> Floats:
    """Hotelling's F law for a new row, shrunk as far as the components only follow noise."""
    reach, m = held.reach, held.kept
    k, spare = len(reach), spare_rows(len(reach), m)
    shrink = float(np.clip(reach.mean(), 1e-12, 1))
    mean = shrink * k * (m * m - 1) / (m * (spare - 2))
    # Satterthwaite's degrees of freedom. The variance of noise is known from many directions.
    first, second = max(reach.sum() ** 2 / (reach @ reach + 1e-300), 1), spare / shrink
    return np.sqrt(mean * (second - 2) / second * special.fdtri(first, second, levels))


def _residual_degrees(bulk: RobustEstimate, held: HeldOut) -> float:
    """The degrees of freedom of the χ² law that is as skewed as a squared orthogonal distance."""
    k = usable_components(len(held.reach), held.kept)
    seen = bulk.variances[k:] / bulk.variances[0]
    if not len(seen):
        return _MOST_DEGREES
    # Noise in more directions than there are rows lifts every variance alike, and adds no skew.
    unseen, total, scatter = max(held.kept - 1 - k - len(seen), 0), seen.sum(), 0.0
    variances = np.pad(seen, (0, unseen))
    if rest := bulk.rest and bulk.rest.times(1 / bulk.variances[0]):  # of which two sums are known
        variances[len(seen) :] = typical = rest.variances.sum() / unseen
        total, scatter = variances.sum(), max(rest.squares - unseen * typical**2, 0)
    # The error of each true component leaves a share of the row's score in the residual.
    errors = np.minimum(held.reach, 1) * total / spare_rows(k, held.kept)
    terms = np.r_[variances - variances.mean(), errors] / total
    second, third = (terms**2).sum() + scatter / total**2, (terms**3).sum()
    return float(np.clip(second**3 / third**2, 1, _MOST_DEGREES)) if third > 0 else _MOST_DEGREES


def _orthogonal_limits(distances: Floats, degrees: float, levels: Floats) -> Floats:
    """Pearson's shifted and scaled χ² law for the squares, placed by their median and MAD."""
    squares, law = distances**2, special.chdtri(degrees, _GRID)
    tails = special.ndtr(-special.stdtrit(_DEGREES_PER_ROW * len(squares), levels))
    steps = (special.chdtri(degrees, np.maximum(tails, 1e-300)) - median(law)) / mad(law)
    return np.sqrt(median(squares) + mad(squares) * np.maximum(steps, 0))
