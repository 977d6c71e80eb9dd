"""Finds the columns that are worked out from others, as a total or a ratio is."""

import numpy as np

from fir_core.arrays import Floats, Mask

_EXACT = 0.1  # of a column's spread that the others leave open: for rounding, and a ratio's bend
_SAME_RELATION = 3.0  # times the least such share


def derived_columns(precision: Floats) -> Mask:
    """Mark the last column of each exact relation, given the columns' precision matrix."""
    precision, variances = precision.copy(), np.diag(np.linalg.inv(precision))
    derived = np.zeros(len(precision), dtype=bool)
    while len(rest := np.flatnonzero(~derived)) > 1:
        slack = (np.diag(precision)[rest] * variances[rest]) ** -0.5
        if slack.min() >= _EXACT:
            break
        # Not a small part of a total: without it, the rest would still fix one another.
        last = rest[slack < min(_SAME_RELATION * slack.min(), _EXACT)][-1]
        precision -= np.outer(precision[last], precision[last]) / precision[last, last]
        derived[last] = True
    return derived
