"""Learning a law from rows of which some are wrong: start from FIR, then refit and trim."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.law import DEGREES, ConditionalModel, Leverage, Residuals
from fir_core.checks.cells.levels import Levels
from fir_core.checks.cells.summary import quantiles
from fir_core.methods.model import fit_model
from fir_core.methods.options import MIN_ROWS, FitOptions
from fir_core.methods.reduction import reduce
from fir_core.numerics.rounding import Rounding
from fir_core.numerics.rows import median
from fir_core.preparing.gaps import are_enough
from fir_core.validation import Unfittable

_REFITS = 2
_TRIMMED, _ALWAYS_TRUSTED = 0.05, 3.0
_WILD_SIZE, _WILD_ERROR = 12.0, 3.0  # in a column's usual errors, and in its spreads
_NOISE = 0.01  # added to every column, so that an exact rule leaves a precision
_PRIOR_ROWS = 5.0  # a level of this many rows gets half of its effect
_FAR_APART = 2.0  # effects, in standard deviations within a level
_LEVEL_ROWS = 5
_SHARES = 0.6, 0.9, 0.96
_TAIL = 1.3  # the usual ratio of the last two of those quantiles
_NORMAL_SCALE = 1.645
_LEAST_SCALE = 0.7
_CAP = 3.0


@dataclass(frozen=True, eq=False)
class LawFit:
    law: ConditionalModel
    leverage: Leverage
    scales: Floats  #: (p): the size of a large yet ordinary error, in widths


def kept_by_fir(shaped: Floats, options: FitOptions) -> Mask:
    gaps = np.isnan(shaped)
    rows, complete = np.arange(len(shaped)), np.flatnonzero(~gaps.any(axis=1))
    if are_enough(complete, rows, shaped.shape[1]):
        rows = complete
    if len(rows) < MIN_ROWS:
        return np.ones(len(shaped), dtype=bool)
    # The sizes that were asked for belong to the whole table, and this may be a sample of it.
    options = FitOptions(options.alpha, guard=options.guard, seed=options.seed)
    try:
        table = reduce(np.where(gaps, 0, shaped), rows, Rounding())
    except Unfittable:  # the rows are all the same
        return np.ones(len(shaped), dtype=bool)
    return np.isin(np.arange(len(shaped)), fit_model(table, "fir", options).kept)


def learn_law(shaped: Floats, levels: Levels, slots: Indices, trusted: Mask) -> LawFit:
    design, owners = levels.design(slots), levels.owners
    filled = np.where(np.isnan(shaped), 0, shaped)
    law, leverage = _fit(filled, design, trusted, owners)
    residuals = law.residuals(shaped, slots, leverage)
    for _ in range(_REFITS):
        trusted = _trusted(residuals, design)
        filled = np.where(residuals.gaps, residuals.expected(), shaped)
        law, leverage = _fit(filled, design, trusted, owners)
        residuals = law.residuals(shaped, slots, leverage)
    return LawFit(law, leverage, _scales(residuals, trusted))


def _fit(
    filled: Floats, design: Floats, trusted: Mask, owners: Indices
) -> tuple[ConditionalModel, Leverage]:
    """Ridge regression on the levels, and the covariance of what they leave."""
    rows, terms, p = filled[trusted], design[trusted], filled.shape[1]
    penalties = _penalties(rows, terms, owners)
    inverse = np.linalg.inv(terms.T @ terms + np.diag(penalties))
    effects = inverse @ (terms.T @ rows)
    left = rows - terms @ effects
    # Few rows agree on rules by chance, so they are drawn towards unrelated columns.
    noise = _NOISE**2 + max(0, 1 - len(rows) / (3 * p + 6)) ** 2
    scatter = (left.T @ left + (effects.T * penalties) @ effects) / len(rows)
    precision = np.linalg.inv(scatter + noise * np.eye(p)).astype(np.float64)
    center, effects[-1] = effects[-1].copy(), 0
    shifts = effects[:-1] @ precision / np.diag(precision)
    level_variances = np.array(
        [np.mean(shifts[owners == c] ** 2, axis=0) for c in np.unique(owners)]
    )
    leverages = np.minimum(np.einsum("ij,ij->i", design @ inverse, design), 0.99)
    leverage = Leverage(trusted * leverages, trusted / len(rows))
    return ConditionalModel(center, effects, precision, level_variances.reshape(-1, p)), leverage


def _penalties(rows: Floats, terms: Floats, owners: Indices) -> Floats:
    """Levels that lie far apart are shrunk less, or the shrinking would blur their rows."""
    penalties = np.append(np.full(len(owners), _PRIOR_ROWS), 1e-9)
    products, sums = terms.T @ terms, terms.T @ rows
    for _ in range(2):  # the first round's own shrinking hides how far apart they are
        effects = np.linalg.solve(products + np.diag(penalties), sums)
        ratios = effects[:-1] ** 2 / ((rows - terms @ effects).var(axis=0) + _NOISE**2)
        for own in owners == np.unique(owners)[:, None]:
            apart = ratios[own].mean(axis=0).max() / _FAR_APART**2
            penalties[:-1][own] = _PRIOR_ROWS / max(apart, 1)
    return penalties


def _trusted(residuals: Residuals, design: Floats) -> Mask:
    """All but the rows with the worst cells. A level that stands out as a whole is no error."""
    sizes = np.abs(residuals.errors) / np.sqrt(residuals.variances)
    usual = np.maximum(_quantile(sizes, ~residuals.gaps, 0.75) / 1.15, _LEAST_SCALE)
    worst = (sizes / usual).max(axis=1)
    most, nearly_all = quantiles(np.sort(worst), np.array([0.6, 1 - _TRIMMED]))
    # Wild cells stay out however many they are. Many small misses only show that a rule is loose.
    wild = np.abs(residuals.errors).max(axis=1) > _WILD_ERROR
    limits = np.where(wild, min(nearly_all, max(most, _WILD_SIZE)), nearly_all)
    limits = np.maximum(limits, _ALWAYS_TRUSTED)
    beyond, counts = (worst > limits) @ design, design.sum(axis=0)
    for slot in np.flatnonzero((2 * beyond > counts) & (counts >= _LEVEL_ROWS)):
        members = design[:, slot] > 0
        limits[members] = np.maximum(limits[members], 1.5 * median(worst[members]))
    return worst <= limits


def _scales(residuals: Residuals, trusted: Mask) -> Floats:
    rows, columns = np.arange(len(trusted))[:, None], np.arange(residuals.gaps.shape[1])
    sizes = np.abs(residuals.errors) / residuals.widths((rows, columns))
    # A wrong cell spoils the predictions of the others in its row, so those are not counted.
    blamed = residuals.blamed()[:, None] == columns
    counted = ~residuals.gaps & (trusted[:, None] | blamed)
    most, large, tail = (_quantile(sizes, counted, share) for share in _SHARES)
    # A long tail earns more room; the cap holds where very many of a column's cells are wrong.
    found = np.minimum(np.sqrt(large * tail / _TAIL), _CAP * np.maximum(most, 1))
    return np.maximum(found, _NORMAL_SCALE) * (1 + DEGREES / np.maximum(counted.sum(axis=0), 1))


def _quantile(sizes: Floats, counted: Mask, share: float) -> Floats:
    """Of each column's counted cells; 0 if it has none."""
    counts = counted.sum(axis=0)
    ordered = np.sort(np.where(counted, sizes, np.inf).T, axis=1)
    places = (share * np.maximum(counts - 1, 0)).astype(np.intp)
    return np.where(counts > 0, ordered[np.arange(len(counts)), places], 0)
