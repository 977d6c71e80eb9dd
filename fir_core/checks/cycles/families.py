"""Columns that move together, whose relation must outlast the taking out of cycles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cycles.dials import (
    Calendar,
    Grid,
)
from fir_core.checks.cycles.medians import middle
from fir_core.checks.cycles.recurring import Recurrence, find_recurrences
from fir_core.checks.cycles.rhythm import (
    Cycle,
)
from fir_core.numerics.normal import Normal
from fir_core.numerics.rows import at_most

FAR = 5.0  #: usual misses
_RELATED, _TWINNED = 0.5, 0.8  # correlations: apart from the cycles, and with them
_FAMILY_ROWS = 2000
_UNALIKE = 0.25  # the standard deviation of the logarithm of the ratio of two scatters


def families_of(misses: Floats, scatter: Floats | None = None) -> Indices:
    """Number the sets of columns that miss their cycles together.

    Given their `scatter` at some times, loosely related ones must also be wild at the same times.
    Water follows the heat only in summer, and gas only in winter.
    """
    correlations = _correlations(misses)
    if scatter is not None:
        logs = np.log(scatter) - np.log(scatter).mean(axis=0)
        products = logs.T @ logs / len(logs)
        apart = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
        correlations[(apart > _UNALIKE**2) & (np.abs(correlations) < _TWINNED)] = 0
    return _families(correlations, _RELATED)


def found_together(
    values: Floats, gaps: Mask, calendar: Calendar, grids: Sequence[Grid], plain: Normal
) -> list[Recurrence]:
    """Seek the cycles of twin columns in their sum and their difference.

    Medians of each alone would blur their relation, and hide a fault in it. A long fault weakens
    it among all rows, and the `plain` fit may hold the nights alone, so the closer one counts.
    """
    p, factor = values.shape[1], plain.axes * np.sqrt(plain.variances)
    views = [(_correlations(in_usual_misses(values)), usual_misses(values))]
    views.append((factor @ factor.T, plain.units))
    twins = _families(np.maximum(*(np.abs(each) for each, _ in views)), _TWINNED)
    turned, back = np.empty(values.shape), np.zeros((p, p))
    for own in (np.flatnonzero(twins == each) for each in np.unique(twins)):
        block = np.ix_(own, own)
        correlations, units = max(views, key=lambda view: np.abs(view[0][block]).sum())
        axes = np.linalg.eigh(correlations[block])[1]
        turned[:, own], back[block] = values[:, own] / units[own] @ axes, axes.T * units[own]
        turned[np.ix_(gaps[:, own].all(axis=1), own)] = np.nan
    found = []
    for each in find_recurrences(turned, calendar, grids)[0]:
        columns = np.flatnonzero(np.isin(twins, twins[each.cycle.columns]))
        table = each.cycle.table @ back[np.ix_(each.cycle.columns, columns)]
        found.append(replace(each, cycle=Cycle(each.cycle.grid, columns, table)))
    return found


def in_usual_misses(rest: Floats) -> Floats:
    return (rest - middle(rest)) / usual_misses(rest)


def usual_misses(rest: Floats) -> Floats:
    """Each column's mean distance from its median, on which the furthest quarter has little say."""
    sizes = np.abs(np.nan_to_num(rest - middle(rest)))
    usual = np.minimum(sizes, 2 * np.quantile(sizes, 0.75, axis=0)).mean(axis=0)
    usual = np.where(usual > 0, usual, sizes.mean(axis=0))
    return np.where(usual > 0, usual, 1)


def _correlations(misses: Floats) -> Floats:
    own = np.nan_to_num(misses[at_most(np.arange(len(misses)), _FAMILY_ROWS)]).clip(-FAR, FAR)
    own -= own.mean(axis=0)
    own /= np.maximum(np.linalg.norm(own, axis=0), 1e-12)
    return own.T @ own


def _families(correlations: Floats, least: float) -> Indices:
    """Number the sets of columns that move together."""
    related = (np.abs(correlations) > least) | np.eye(len(correlations), dtype=bool)
    families = np.arange(len(related))
    while ((lowest := np.where(related, families, len(related)).min(axis=1)) < families).any():
        families = lowest
    return np.unique(families, return_inverse=True)[1]
