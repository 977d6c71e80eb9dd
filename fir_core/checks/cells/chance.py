"""How much of a list of suspects a clean table would give too."""

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.checks.cells.scores import LIMIT, allowance, log_p
from fir_core.numerics import special

_FALSE_ALARM, _FALSE_SHARE = 0.05, 0.5
_DEGREES = 50  # an error is divided by a width that varies with its row, which lengthens the tail
_DEVIATIONS = np.linspace(3 * LIMIT, 0, 200)
_LARGE_YET_ORDINARY = special.normal_quantile(0.95)  # a deviation of 1, in standard deviations


def beyond_chance(listed: Floats, n: int, p: int, tables: int = 1, mended: int = 0) -> Mask:
    """Which of these `log_p`, the lowest of n rows of p cells, are not just a normal law's tail.

    It is Benjamini and Hochberg's rule, twice: none, unless one of so many clean `tables` would
    seldom look this bad; and then those from the worst on, while under half can be chance.
    Rows that were `mended` count as the first of the list, and show that the table is not clean.
    """
    deviations = np.interp(listed, log_p(_DEVIATIONS), _DEVIATIONS)
    order = np.argsort(-deviations)
    by_chance = n * p * both_tails(_LARGE_YET_ORDINARY * allowance(p) * deviations[order])
    shares = by_chance / (mended + np.arange(1, len(order) + 1))
    kept = np.zeros(len(order), dtype=bool)
    if (shares <= (_FALSE_SHARE if mended else _FALSE_ALARM / tables)).any():
        kept[order[: np.flatnonzero(shares <= _FALSE_SHARE)[-1] + 1]] = True
    return kept


def chance_cutoff(wrong: float, n: int, p: int) -> float:
    """The `log_p` at which `beyond_chance` would stop, in n rows of which so many are `wrong`."""
    by_chance = n * p * both_tails(_LARGE_YET_ORDINARY * allowance(p) * _DEVIATIONS)
    allowed = by_chance <= max(_FALSE_ALARM, _FALSE_SHARE * wrong)
    return float(log_p(_DEVIATIONS[allowed].min(initial=_DEVIATIONS[0])))


def both_tails(t: Floats) -> Floats:
    """Of the t law. For even degrees that is a short sum, which spares the wait for scipy."""
    steps, squared_cosine = np.arange(1, _DEGREES // 2), _DEGREES / (_DEGREES + t**2)
    terms = np.cumprod(np.r_[1, 1 - 0.5 / steps])
    return np.maximum(1 - np.sqrt(1 - squared_cosine) * np.polyval(terms[::-1], squared_cosine), 0)
