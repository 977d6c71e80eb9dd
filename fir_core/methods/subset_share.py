"""The automatic α: 0.75, or 0.5 where a second population is too large for 0.75 to leave out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.methods.options import LOWEST_ALPHA, USUAL_ALPHA, FitOptions
from fir_core.methods.reduction import Reduced, is_wide, reduce
from fir_core.methods.search import Search
from fir_core.methods.table import METHODS
from fir_core.numerics.modes import column_splits, valley, without_ties
from fir_core.numerics.pca import classical_pca
from fir_core.numerics.rounding import Rounding
from fir_core.numerics.rows import at_most, median, squared_norms
from fir_core.progress import silent
from fir_core.validation import Unfittable

_SAMPLE_ROWS, _MOST_AXES = 2000, 100
_FEWEST_ROWS = 20
_LEAST_SHARE, _MOST_SHARE = 0.2, 0.48
_LEFT_OUT, _ABSORBED = 0.1, 0.3  # the most, and the least, of a group's rows that a fit keeps
_ABSORBED_ACROSS_A_GAP = 0.03  # even a few such rows stretch the fit across the gap
_NEAREST_VALLEY, _NARROWEST_VALLEY = 1.5, 0.7  # in standard deviations of the kept rows
_EVEN_UP_TO = 4  # standard deviations; further out, distances count by their logarithm


def absorbed_share(table: Reduced, options: FitOptions) -> float:
    """Find the share of the rows in a group that FIR leaves out at α = 0.5, but keeps at 0.75.

    It is 0 where there is none. Only a valley shows a group: a long tail is left out at 0.5 too.
    """
    rows = at_most(table.fit_rows, _SAMPLE_ROWS)
    if len(rows) < _FEWEST_ROWS:
        return 0
    # Half the rows may share a value, and would pass for a population of their own.
    untied = without_ties(table.values[rows])[1]
    if not (sample := _sample(table, rows, untied)):
        return 0

    def kept(alpha: float) -> Indices:
        trial = replace(options, alpha=alpha, batch_size=None)
        return METHODS["fir"].select(Search(sample, trial, False, silent)).kept

    half = kept(LOWEST_ALPHA)
    splits = column_splits(untied, _LEAST_SHARE)
    groups = [(group, _ABSORBED_ACROSS_A_GAP) for _, group in splits]
    groups += [(group, _ABSORBED) for group in _beyond_valleys(sample, half)]
    groups = [(g, least) for g, least in groups if _kept_of(g, half) < _LEFT_OUT]
    if not groups:
        return 0
    usual = kept(USUAL_ALPHA)
    shares = (float(g.mean()) for g, least in groups if _kept_of(g, usual) >= least)
    return max((share for share in shares if share <= _MOST_SHARE), default=0)


def _kept_of(group: Mask, kept: Indices) -> float:
    return float(group[kept].sum() / group.sum())


def _sample(table: Reduced, rows: Indices, values: Floats) -> Reduced | None:
    if is_wide(len(table.fit_rows), table.rank) or table.rank > _MOST_AXES:
        values = table.space.leading(_MOST_AXES).scores(table.values, rows)
    if not values.size:
        return None
    try:
        return reduce(values, np.arange(len(rows)), Rounding())
    except Unfittable:
        return None


def _beyond_valleys(sample: Reduced, kept: Indices) -> Iterator[Mask]:
    for line in _lines_outward(sample.space.scores(sample.values), kept):
        positions = np.arcsinh(line / _EVEN_UP_TO) * _EVEN_UP_TO
        cut = valley(positions, _LEAST_SHARE, _MOST_SHARE, _NARROWEST_VALLEY)
        if cut and cut > _NEAREST_VALLEY:
            yield positions > cut


def _lines_outward(points: Floats, kept: Indices) -> Iterator[Floats]:
    """Give each row's distance from the kept rows, then its place on the way to the others."""
    fit = classical_pca(points, kept)
    if fit.rank < points.shape[1]:
        return
    whitened = fit.scores(points) / fit.spreads
    lengths, m = np.maximum(np.sqrt(squared_norms(whitened)), 1e-9), len(kept)
    # Rows lie nearer to a fit that they made, which would dig a valley between them and the rest.
    held_out = lengths.copy()
    held_out[kept] /= np.maximum(1 - m * lengths[kept] ** 2 / (m - 1) ** 2, 0.01)
    yield held_out
    others = np.delete(np.arange(len(points)), kept)
    for _ in range(3):  # towards the direction that most of them share
        if len(others) < _LEAST_SHARE * len(points) / 2:
            return
        towards = (whitened[others] / lengths[others, None]).sum(axis=0)
        places = whitened @ towards / np.linalg.norm(towards)
        others = others[places[others] >= 0.7 * median(places[others])]
    yield places
