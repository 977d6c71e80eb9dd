"""Robust measures of spread. Each takes one sample a row and estimates a normal's σ."""

import math
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.numerics import special
from fir_core.numerics.rows import median

QUARTILE = special.normal_quantile(0.75)
HUGE = 1e300  # values are clipped to this, so that no difference of two overflows

_QN_CONSTANT = 2.21914
_INTERPOLATIONS = 6  # then bisection, which ties cannot stall
_TAU_WEIGHT_CUT, _TAU_LOSS_CUT = 4.5, 3.0


def mad(samples: Floats) -> Floats:
    return median(np.abs(samples - median(samples)[..., None])) / QUARTILE


def fallback_scale(sample: Floats) -> float:
    """For a sample so tied that its scale is 0: the MAD of the values off its median, else 1."""
    deviations = np.abs(sample - median(sample))
    deviations = deviations[deviations > 0]
    return float(median(deviations)) / QUARTILE if len(deviations) else 1.0


def tau(samples: Floats) -> Floats:
    """The τ scale of Yohai and Zamar (1988), with the cuts of Maronna and Zamar (2002)."""
    centred = samples - median(samples)[:, None]
    work = np.abs(centred)
    raw_mad = median(work, shuffle=True)
    centred *= 1 / np.where(raw_mad > np.finfo(raw_mad.dtype).tiny, raw_mad, 1)[:, None]
    np.square(centred, out=work)
    np.subtract(_TAU_WEIGHT_CUT**2, work, out=work)
    weights = np.square(np.maximum(work, 0, out=work), out=work)
    centred -= (np.vecdot(weights, centred) / weights.sum(axis=1))[:, None]
    np.clip(centred, -_TAU_LOSS_CUT, _TAU_LOSS_CUT, out=centred)
    loss = np.vecdot(centred, centred) / samples.shape[1]
    return raw_mad * np.sqrt(loss / _clipped_normal_variance(_TAU_LOSS_CUT * QUARTILE))


def _clipped_normal_variance(cut: float) -> float:
    density = math.exp(-(cut**2) / 2) / math.sqrt(2 * math.pi)
    return 2 * ((1 - cut**2) * float(special.ndtr(cut)) - cut * density + cut**2) - 1


def qn(samples: Floats) -> Floats:
    """Rousseeuw and Croux's Qn: about the first quartile of the gaps between pairs of values."""
    ordered = np.sort(np.clip(samples, -HUGE, HUGE, order="C"), axis=1)
    n = ordered.shape[1]
    ordered -= ordered[:, [n // 2]]
    half = n // 2 + 1
    # The shortest stretch that holds `half` values holds enough pairs, so it bounds the answer.
    bounds = (ordered[:, half - 1 :] - ordered[:, : n - half + 1]).min(axis=1)
    k = half * (half - 1) // 2
    gaps = [_kth_gap(x, k, bound) for x, bound in zip(ordered, bounds.tolist(), strict=True)]
    return _QN_CONSTANT * np.array(gaps)


class _Trial(NamedTuple):
    """How many gaps x[j] − x[i], i < j, are at most `value`: for each i, those with j < ends[i]."""

    value: float
    pairs: int
    ends: Indices

    @classmethod
    def at(cls, x: Floats, value: float) -> "_Trial":
        ends = x.searchsorted(x + value, side="right")
        return cls(value, int(ends.sum()) - len(x) * (len(x) + 1) // 2, ends)


def _kth_gap(x: Floats, k: int, bound: float) -> float:
    """The k-th smallest x[j] − x[i], i < j, of sorted x, given that it is at most `bound`.

    One search counts the gaps up to a trial value. The count is nearly linear in that value, so
    a few interpolations leave about n candidates, and only those are ever formed.
    """
    n = len(x)
    noise = 8 * math.ulp(bound)
    origin = _Trial(0.0, 0, np.arange(1, n + 1))
    low, high = origin, None
    upper, value = bound + noise, bound / 3
    attempts = 0
    while True:
        attempts += 1
        trial = _Trial.at(x, value)
        if trial.pairs < k:
            low = trial
        else:
            high, upper = trial, value
        if upper - low.value <= 2 * noise:  # many gaps tie at the answer
            return (low.value + upper) / 2 if low.value else 0.0
        if high and high.pairs - low.pairs <= 4 * n:
            place = k - low.pairs - 1
            return float(np.partition(_gaps_between(x, low.ends, high.ends), place)[place])
        # Aim a little past k, so that the next trial closes the bracket from the other side.
        aim = k + n if trial is low else k - n
        near, far = (low, high) if high else (origin, low)
        value += (aim - trial.pairs) * (far.value - near.value) / max(far.pairs - near.pairs, 1)
        if attempts > _INTERPOLATIONS or not low.value < value < upper:
            value = (low.value + upper) / 2


def _gaps_between(x: Floats, starts: Indices, ends: Indices) -> Floats:
    """Every x[j] − x[i] with starts[i] ≤ j < ends[i]."""
    counts = ends - starts
    totals = counts.cumsum()
    partners = (ends - totals).repeat(counts) + np.arange(totals[-1])
    return x[partners] - x.repeat(counts)
