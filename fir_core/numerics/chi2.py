"""The χ² distribution, from scipy.special: scipy.stats takes half a second to import."""

from fir_core.numerics import special


def quantile(degrees: int, probability: float) -> float:
    return float(special.chdtri(degrees, 1 - probability))


def cdf(degrees: int, value: float) -> float:
    return float(special.chdtr(degrees, value))
