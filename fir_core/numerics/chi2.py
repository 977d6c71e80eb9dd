"""The χ² distribution, from scipy.special: scipy.stats takes half a second to import."""

from scipy.special import chdtr, chdtri


def quantile(degrees: int, probability: float) -> float:
    return float(chdtri(degrees, 1 - probability))


def cdf(degrees: int, value: float) -> float:
    return float(chdtr(degrees, value))
