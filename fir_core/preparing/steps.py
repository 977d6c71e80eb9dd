"""The steps that spectra and counts can take before a fit. Each works on a row at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from fir_core.arrays import Floats, Indices
from fir_core.numerics.rows import median, spans
from fir_core.validation import Unfittable

_ASYMMETRY, _BASELINE_ROUNDS = 0.01, 50
_ROUNDING = 1e-13  # of a row's largest value; a smaller spread must not be scaled up


@dataclass(frozen=True)
class Parameter:
    title: str
    default: float | None  #: None where it must be given
    low: float = -1e12
    high: float = 1e12
    whole: bool = False
    odd: bool = False  #: whether the page's box goes from `low` in steps of two

    @property
    def metavar(self) -> str:
        return self.title.split()[0].upper()

    @property
    def need(self) -> str:
        return f"a {'whole ' * self.whole}number from {self.low:g} to {self.high:g}"

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high and not (self.whole and value % 1)


@dataclass(frozen=True)
class PreprocessingStep:
    """One of `select` and `apply` is given. Each gets the step's parameters last."""

    title: str  #: it and the words may hold the `noun` for what is counted
    words: str  #: what was done, with the parameters and the count of columns `kept`
    of_counts: bool = False
    parameters: tuple[Parameter, ...] = ()
    select: Callable[..., Indices] | None = None  #: of rows and positions: the columns that stay
    learn: Callable[[Floats], Floats] | None = None  #: what `apply` then gets after the rows
    apply: Callable[..., Floats] | None = None
    is_local: bool = False  #: whether it takes neighbouring columns for neighbouring wavelengths

    @property
    def needs_rows(self) -> bool:
        """Whether what it does depends on the rows that it learns from."""
        return self.learn is not None or self.select is _expressed


def _within(rows: Floats, positions: Floats, start: float, end: float) -> Indices:
    kept = np.flatnonzero((positions >= min(start, end)) & (positions <= max(start, end)))
    if len(kept) < min(5, len(positions)):
        raise Unfittable(
            f"the range from {start:g} to {end:g} holds under five of its wavelengths, which run "
            f"from {positions.min():g} to {positions.max():g}"
        )
    return kept


def _snv(rows: Floats) -> Floats:
    spreads = rows.std(axis=1, keepdims=True)
    is_flat = spreads <= _ROUNDING * np.abs(rows).max(axis=1, keepdims=True)
    return (rows - rows.mean(axis=1, keepdims=True)) / np.where(is_flat, np.inf, spreads)


def _median_row(rows: Floats) -> Floats:
    blocks = spans(rows.shape[1], 100_000 // len(rows))
    return np.concatenate([median(np.ascontiguousarray(rows[:, span].T)) for span in blocks])


def _msc(rows: Floats, typical: Floats) -> Floats:
    """Each row is regressed on the typical one, and loses that line's offset and slope."""
    centred = typical - typical.mean()
    slopes = (rows @ centred / (centred @ centred or 1))[:, None]
    slopes[np.abs(slopes) < 1e-12] = 1
    return (rows - rows.mean(axis=1, keepdims=True)) / slopes + typical.mean()


def _derivative(rows: Floats, order: int, window: int, degree: int) -> Floats:
    """Savitzky–Golay, by Legendre polynomials. SciPy's plain powers fail in a long window."""
    from scipy.ndimage import correlate1d  # slow to import

    if not (window % 2 and order <= degree < window <= rows.shape[1]):
        raise Unfittable(
            f"a Savitzky–Golay window must be odd, longer than its degree and at most the "
            f"{rows.shape[1]} wavelengths, and the degree at least that of the derivative; here "
            f"the window is {window} and the degree {degree}"
        )
    half, points = window // 2, np.linspace(-1, 1, window)
    fit = np.linalg.pinv(legendre.legvander(points, degree))
    weights = legendre.legval(points, legendre.legder(fit, order, 1 / half))  # a column a point
    result = correlate1d(rows, weights[:, half], axis=1)
    result[:, :half] = rows[:, :window] @ weights[:, :half]
    result[:, -half:] = rows[:, -window:] @ weights[:, -half:]
    return result


def _without_baseline(rows: Floats, stiffness: float) -> Floats:
    """Asymmetric least squares (Eilers and Boelens, 2005): a stiff curve beneath the peaks."""
    from scipy.linalg import solveh_banded

    if (p := rows.shape[1]) < 3:
        raise Unfittable("a baseline needs at least three wavelengths")
    bands, ones = np.zeros((3, p)), np.ones(p - 2)
    for i, products in enumerate(([1, 4, 1], [-2, -2], [1])):  # of the second differences
        bands[i, : p - i] = 10.0**stiffness * np.convolve(ones, products)
    corrected = np.empty(rows.shape)
    for i, row in enumerate(rows):
        # Solving for what the baseline leaves keeps the row's level out of the rounding error.
        weights, bends = np.ones(p), 10.0**stiffness * np.convolve(np.diff(row, 2), [1, -2, 1])
        for _ in range(_BASELINE_ROUNDS):
            system = np.vstack([bands[0] + weights, bands[1:]])
            corrected[i] = solveh_banded(system, bends, lower=True)
            earlier, weights = weights, np.where(corrected[i] > 0, _ASYMMETRY, 1 - _ASYMMETRY)
            if np.array_equal(earlier, weights):
                break
    return corrected


def _expressed(rows: Floats, positions: Floats, least: float) -> Indices:
    kept = np.flatnonzero(_median_row(rows) >= least)
    if len(kept) < 2:
        raise Unfittable(f"under two of its genes have a median count of {least:g} or more")
    return kept


def _geometric_means(rows: Floats) -> Floats:
    """Of the counts above 0, so that one failed library does not take every gene with it."""
    seen = rows > 0
    logs = sum(np.log(np.where(own, row, 1)) for own, row in zip(seen, rows, strict=True))
    return np.exp(logs / np.maximum(seen.sum(axis=0), 1))


def _by_size_factors(rows: Floats, means: Floats) -> Floats:
    factors = [median(own) if len(own := row[row > 0]) else 1 for row in rows / means]
    return rows / np.array(factors)[:, None]


def _log2(rows: Floats, added: float) -> Floats:
    if (rows < 0).any():
        raise Unfittable("it has negative values, so it holds no counts to take the log of")
    return np.log2(rows + added)


_WINDOW = Parameter("Window", 11, 3, 999, whole=True, odd=True)
_DEGREE = Parameter("Degree", 2, 0, 9, whole=True)

#: By the names that `preprocess` takes, in the order in which they are offered.
PREPROCESSING_STEPS = {
    "range": PreprocessingStep(
        "Range",
        "kept the {kept:,} wavelengths from {0:g} to {1:g}",
        parameters=(Parameter("From", None), Parameter("To", None)),
        select=_within,
    ),
    "snv": PreprocessingStep("SNV", "centred and scaled each spectrum (SNV)", apply=_snv),
    "msc": PreprocessingStep(
        "MSC", "corrected for scatter by the median spectrum (MSC)", learn=_median_row, apply=_msc
    ),
    "smooth": PreprocessingStep(
        "Smoothing",
        "smoothed over {0:g} points (Savitzky–Golay, degree {1:g})",
        parameters=(_WINDOW, _DEGREE),
        apply=lambda rows, window, degree: _derivative(rows, 0, window, degree),
        is_local=True,
    ),
    "derivative": PreprocessingStep(
        "Derivative",
        "took derivative {0:g} over {1:g} points (Savitzky–Golay, degree {2:g})",
        parameters=(Parameter("Order", 1, 1, 4, True), _WINDOW, _DEGREE),
        apply=_derivative,
        is_local=True,
    ),
    "baseline": PreprocessingStep(
        "Baseline",
        "took off a baseline of stiffness {0:g} (asymmetric least squares)",
        parameters=(Parameter("Stiffness", 5, 0, 10),),
        apply=_without_baseline,
        is_local=True,
    ),
    "min-count": PreprocessingStep(
        "Drop rare {noun}s",
        "kept the {kept:,} {noun}s with a median count of {0:g} or more",
        of_counts=True,
        parameters=(Parameter("Median under", 10, 0, 1e9),),
        select=_expressed,
    ),
    "size-factors": PreprocessingStep(
        "Size factors",
        "divided each sample by its median ratio to the {noun}s' geometric means",
        of_counts=True,
        learn=_geometric_means,
        apply=_by_size_factors,
    ),
    "log2": PreprocessingStep(
        "Log₂",
        "took log₂(count + {0:g})",
        of_counts=True,
        parameters=(Parameter("Count plus", 4, 1e-6, 1e6),),
        apply=_log2,
    ),
}
