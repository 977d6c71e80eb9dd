"""Test whether a row holds the statistic that its label names, such as a minimum or a median."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np

MEANS = "means?|averages?|avg|mittelwert|durchschnitt|moyenne|promedio|média|gemiddelde"


class Match(IntEnum):
    NONE = 0
    ROUGH = 1  # as a summary would be after some rows were edited
    EXACT = 2


def match_of(label: str, own: np.ndarray, columns: Sequence[np.ndarray]) -> Match:
    """Rate how well a row agrees with the statistic of the other rows that its label names."""
    with np.errstate(all="ignore"):
        matches = np.array(
            [
                _match(label.lower(), value, known)
                for value, column in zip(own, columns, strict=True)
                if np.isfinite(value) and len(known := column[np.isfinite(column)]) > 1
            ]
        )
    if not len(matches):
        return Match.NONE
    if np.mean(matches == Match.EXACT) > 0.6:
        return Match.EXACT
    return Match.ROUGH if np.mean(matches >= Match.ROUGH) >= 0.75 else Match.NONE


def rounding_of(values: np.ndarray) -> np.ndarray:
    """Return how far each number may have been rounded: half a unit of its last decimal."""
    decimals = np.sum([np.round(values, places) != values for places in range(9)], axis=0)
    return 0.501 * 10.0**-decimals


def usual_spread(values: np.ndarray) -> float:
    """Return the standard deviation, or twice the MAD if a long tail makes that smaller."""
    return min(values.std(), 2 * float(np.median(np.abs(values - np.median(values)))))


def _match(label: str, value: float, others: np.ndarray) -> Match:
    rounding, sd = float(rounding_of(np.array(value))), others.std(ddof=1)

    def near(targets: Sequence[float], exact: float, rough: float) -> Match:
        """Rate the value against the targets. `exact` and `rough` are leeways beyond rounding."""
        distance = np.abs(value - np.array(targets)).min() - rounding
        return Match(int(distance <= exact) + int(distance <= rough))

    if label.startswith(("min", "max")):
        end, sign = (others.min(), -1) if label.startswith("min") else (others.max(), 1)
        return max(near([end], 0, 0), Match(int(sign * (value - end) > 0)))
    if label.startswith("median") or re.search(MEANS, label):
        centre = np.median(others) if label.startswith("median") else others.mean()
        return near([centre], 0, usual_spread(others) / 2)
    sizes = {
        "sd|std|standard": [sd, others.std()],
        "se": [sd / len(others) ** 0.5],
        "var": [sd**2, others.var()],
        "cv|rsd": [sd / others.mean(), 100 * sd / others.mean()],
        "n|count": [len(others)],
        "range": [np.ptp(others)],
    }
    for start, targets in sizes.items():
        if re.match(start, label):
            return near(targets, 0.002 * abs(value), 0.25 * abs(value))
    # A total: of amounts their sum, and of rates their mean.
    is_beyond = not others.min() <= value <= others.max()
    return max(near([others.sum(), others.mean()], 0, 0), Match(int(is_beyond)))
