"""scikit-learn estimators: thin layers over the package's functions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import pinvh
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    OneToOneFeatureMixin,
    OutlierMixin,
    TransformerMixin,
)
from sklearn.covariance import EmpiricalCovariance, empirical_covariance, log_likelihood
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from fir_core.arrays import Floats
from fir_core.detector import check_judging, set_limits
from fir_core.functions import estimate_of, with_plain_scores
from fir_core.judging.distances import measure
from fir_core.judging.result import PCAResult
from fir_core.methods.model import fit_model
from fir_core.methods.options import MIN_ROWS, USUAL_ALPHA, FitOptions
from fir_core.methods.table import METHODS
from fir_core.numerics.threads import one_blas_thread
from fir_core.preparing.gaps import learn_filler
from fir_core.preparing.prepared import prepare
from fir_core.preparing.preprocessing import Preprocessing, parse_steps, positions_of
from fir_core.preparing.ties import fingerprints
from fir_core.progress import silent
from fir_core.validation import check_choice, check_count, check_flag, check_range

_FLOATS = (np.float64, np.float32)  # single precision is kept, since it says how cells were rounded
_SQUARABLE = 1e120


class _TakesGaps(BaseEstimator):
    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags


class RobustPCA(ClassNamePrefixFeaturesOutMixin, OutlierMixin, TransformerMixin, _TakesGaps):
    """Robust PCA as a transformer and an outlier detector. NaN marks a gap.

    The parameters are those of `fit_pca`; `random_state` is its `seed`.

    Attributes
    ----------
    components_ : (k × p) orthonormal axes of the scaled columns.
    explained_variance_, explained_variance_ratio_ : (k) along those axes.
    location_ : (p) the centre, in the units of X.
    scale_ : (p) what each column is divided by.
    n_components_ : k.
    score_cutoff_, orthogonal_cutoff_ : the limits on the two distances.
    offset_ : −1, the `score_samples` of a row that is just on a limit.
    result_ : the `PCAResult` for the training rows.
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        method: str = "fir",
        alpha: float | None = None,
        level: float = 0.975,
        scaling: str = "none",
        h: int | None = None,
        batch_size: int | None = None,
        guard: bool = True,
        random_state: Any = 0,
        limits: str = "calibrated",
    ) -> None:
        self.n_components = n_components
        self.method = method
        self.alpha = alpha
        self.level = level
        self.scaling = scaling
        self.h = h
        self.batch_size = batch_size
        self.guard = guard
        self.random_state = random_state
        self.limits = limits

    @one_blas_thread()
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        check_choice("method", self.method, METHODS)
        check_judging(self.n_components, self.level, self.limits)
        seed = _as_seed(self.random_state)
        options = FitOptions(self.alpha, self.h, self.batch_size, self.guard, seed)
        table = _validated(self, X, ensure_min_samples=MIN_ROWS)
        prepared = prepare(table, scaling=self.scaling, options=options)
        if self.method != "fir" and not prepared.filler:  # new rows may have gaps
            prepared = replace(prepared, filler=learn_filler(prepared, options))
        model = fit_model(prepared, self.method, options)
        self._detector, result = set_limits(
            model, prepared, self.n_components, self.level, limits=self.limits
        )
        self.result_ = with_plain_scores(result, prepared)
        self._fitted_prints, self._fitted_rows = np.unique(_prints(table), return_index=True)
        self.components_ = result.loadings.T
        self.explained_variance_ = result.variances
        self.explained_variance_ratio_ = result.explained
        self.location_ = result.offset + result.scale * result.center
        self.scale_ = result.scale
        self.n_components_ = self._n_features_out = result.n_components
        self.score_cutoff_ = result.score_cutoff
        self.orthogonal_cutoff_ = result.orthogonal_cutoff
        self.offset_ = -1.0
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """The rows' scores (n × k); 0 for a row not judged."""
        check_is_fitted(self)
        return self._judge(_validated(self, X, reset=False)).scores

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """The rows, in the original units, that have these scores and lie on the components."""
        check_is_fitted(self)
        scores = check_array(_unmasked(X), dtype=np.float64)
        if scores.shape[1] != self.n_components_:
            raise ValueError(f"X must have {self.n_components_} columns, not {scores.shape[1]}.")
        return self.location_ + scores @ self.components_ * self.scale_

    def score_samples(self, X: ArrayLike) -> Floats:
        """Minus each row's severity: the lower, the more unusual. 0 for a row not judged."""
        check_is_fitted(self)
        table = _validated(self, X, reset=False)
        severity, prints = self._judge(table).severity, _prints(table)
        # A row lies nearer to a fit that it helped to make, so it keeps the verdict that it got.
        places = self._fitted_prints.searchsorted(prints).clip(max=len(self._fitted_prints) - 1)
        known = self._fitted_prints[places] == prints
        severity[known] = self.result_.severity[self._fitted_rows[places[known]]]
        return 0 - severity

    def decision_function(self, X: ArrayLike) -> Floats:
        """Negative for an outlier."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int_]:
        """−1 for an outlier, 1 for any other row."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def _judge(self, table: Floats) -> PCAResult:
        return self._detector.judge(self._detector.prepare(table))


class RobustCovariance(EmpiricalCovariance, _TakesGaps):
    """Robust location and covariance, to use in place of `MinCovDet`. NaN marks a gap.

    Parameters
    ----------
    method : "fir", "fdb" or "detmcd".
    support_fraction : the share of the rows in the raw estimate, from 0.5 to 1; None for 0.75.
    store_precision : whether to keep the inverse of the covariance.
    assume_centered : take the location to be 0, and measure scatter about it.
    random_state : fixes the directions of the projection depth.

    Attributes
    ----------
    location_, covariance_, precision_ : the reweighted estimate.
    raw_location_, raw_covariance_ : the mean and sample covariance of the subset.
    support_, raw_support_ : (n) masks of the rows behind each.
    dist_ : (n) the squared Mahalanobis distances of the training rows.
    """

    def __init__(
        self,
        *,
        method: str = "fir",
        support_fraction: float | None = None,
        store_precision: bool = True,
        assume_centered: bool = False,
        random_state: Any = 0,
    ) -> None:
        super().__init__(store_precision=store_precision, assume_centered=assume_centered)
        self.method = method
        self.support_fraction = support_fraction
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        check_choice("method", self.method, [key for key in METHODS if METHODS[key].robust])
        check_flag("assume_centered", self.assume_centered)
        table = _validated(self, X, ensure_min_samples=MIN_ROWS)
        n = len(table)
        # A table with its mirror image is centred on 0 and has the same scatter about 0.
        fitted = np.vstack([table, -table]) if self.assume_centered else table
        options = self._options(len(fitted))
        prepared = prepare(fitted, options=options, merge_copies=False)
        model = fit_model(prepared, self.method, options).with_every_axis(prepared)
        self._detector, _ = set_limits(model, prepared, 1, limits="classical")
        found = estimate_of(model, prepared)
        uncentred = not self.assume_centered
        self.raw_location_ = found.raw_location * uncentred
        self.raw_covariance_ = found.raw_covariance
        self.raw_support_ = np.isin(np.arange(n), found.subset)
        self.location_ = found.location * uncentred
        self.support_ = np.isin(np.arange(n), found.kept)
        self.covariance_ = found.covariance
        self.precision_ = pinvh(found.covariance) if self.store_precision else None
        self.dist_ = self._squared_distances(table)
        return self

    def mahalanobis(self, X: ArrayLike) -> Floats:
        """Squared Mahalanobis distances. A row off the plane of an exact fit gets a vast one."""
        check_is_fitted(self)
        return self._squared_distances(_validated(self, X, reset=False))

    def score(self, X_test: ArrayLike, y: object = None) -> float:
        """The log-likelihood of the rows under the estimate."""
        check_is_fitted(self)
        filled = self._filled(_validated(self, X_test, reset=False))
        return log_likelihood(
            empirical_covariance(filled - self.location_, assume_centered=True),
            self.get_precision(),
        )

    @one_blas_thread()
    def _squared_distances(self, table: Floats) -> Floats:
        # Along the axes, and not through the precision, whose rounding can make a square negative.
        bulk = replace(self._detector.bulk, center=self.location_)
        distances = measure(bulk, 1, np.clip(self._filled(table), -_SQUARABLE, _SQUARABLE))
        off = np.minimum(distances.off_plane / self._detector.limits.off_plane, _SQUARABLE)
        return distances.full**2 + np.where(off > 1, off**2, 0)

    def _filled(self, table: Floats) -> Floats:
        gaps = np.isnan(table)
        return np.where(gaps, self._detector.prepare(table).values, table) if gaps.any() else table

    def _options(self, n: int) -> FitOptions:
        seed = _as_seed(self.random_state)
        if self.support_fraction is None:
            return FitOptions(USUAL_ALPHA, seed=seed)
        if self.support_fraction == 1:
            return FitOptions(h=n, seed=seed)
        check_range("support_fraction", self.support_fraction, 0.5, 1)
        return FitOptions(alpha=self.support_fraction, seed=seed)


class Preprocessor(OneToOneFeatureMixin, TransformerMixin, _TakesGaps):
    """The preprocessing of spectra or of counts, as a transformer. NaN marks a gap, and stays.

    Parameters
    ----------
    steps : in order, as a list or with commas between, such as "range:900:1000,snv,derivative:2".
    wavelengths : (p) for "range". By default the numbers in the columns' names, or else 1 to p.
    """

    def __init__(
        self, steps: str | Sequence[str] = "snv", *, wavelengths: ArrayLike | None = None
    ) -> None:
        self.steps = steps
        self.wavelengths = wavelengths

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        try:
            operations = parse_steps(self.steps)
        except ValueError as need:
            raise ValueError(f"steps must be {need}, not {self.steps!r}.") from None
        table = _validated(self, X).astype(float, copy=False)
        if self.wavelengths is None:
            positions = positions_of(getattr(self, "feature_names_in_", [""] * table.shape[1]))
        elif (positions := np.asarray(self.wavelengths, dtype=float)).shape != table.shape[1:]:
            raise ValueError(f"wavelengths must be {table.shape[1]} numbers, one for each column.")
        self._preprocessing = Preprocessing.learn(table, operations, positions)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        return self._preprocessing.apply(_validated(self, X, reset=False).astype(float))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[np.object_]:
        """Of the columns that the steps leave."""
        return super().get_feature_names_out(input_features)[self._preprocessing.kept]


def _prints(table: Floats) -> NDArray[np.uint64]:
    return fingerprints(table.astype(float, copy=False), np.arange(len(table)), silent)


def _validated(estimator: BaseEstimator, X: ArrayLike, **checks: Any) -> Floats:
    return validate_data(
        estimator, _unmasked(X), dtype=_FLOATS, ensure_all_finite="allow-nan", **checks
    )


def _unmasked(X: ArrayLike) -> ArrayLike:
    """With NaN for masked cells: scikit-learn would read what lies under the mask."""
    return np.where(X.mask, np.nan, X.data) if isinstance(X, np.ma.MaskedArray) else X


def _as_seed(random_state: Any) -> int:
    """A seed from any of scikit-learn's forms of `random_state`."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    check_count("random_state", random_state, 0)
    return int(random_state)
