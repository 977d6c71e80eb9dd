"""scikit-learn estimators: thin layers over the package's functions."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import pinvh
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    OutlierMixin,
    TransformerMixin,
)
from sklearn.covariance import EmpiricalCovariance
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from fir_core._api import estimate
from fir_core._checks import as_table, check_choice, check_count, check_flag, check_range
from fir_core._judge import check_judging, judge
from fir_core._limits import Distances, measure
from fir_core._model import fit_model
from fir_core._options import METHODS, MIN_ROWS, FitOptions
from fir_core._prepare import complete_recipe, follow_recipe, prepare
from fir_core._threads import one_blas_thread
from fir_core._types import Floats, Mask

_FLOATS = (np.float64, np.float32)  # single precision is kept, since it says how cells were rounded
_SQUARABLE = 1e120


class RobustPCA(ClassNamePrefixFeaturesOutMixin, OutlierMixin, TransformerMixin, BaseEstimator):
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
        alpha: float = 0.75,
        level: float = 0.975,
        scaling: str = "none",
        h: int | None = None,
        batch_size: int | None = None,
        guard: bool = True,
        random_state: Any = 0,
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

    @one_blas_thread()
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        check_choice("method", self.method, METHODS)
        check_judging(self.n_components, self.level)
        seed = _as_seed(self.random_state)
        options = FitOptions(self.alpha, self.h, self.batch_size, self.guard, seed)
        table = self._validate(X, ensure_min_samples=MIN_ROWS)
        prepared = prepare(table, scaling=self.scaling, options=options)
        self._model = fit_model(prepared, self.method, options=options)
        self._recipe = complete_recipe(prepared)
        result = judge(self._model, prepared, n_components=self.n_components, level=self.level)
        self.result_ = result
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
        distances, judged = self._measure(X)
        return np.where(judged[:, None], distances.scores, 0)

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """The rows, in the original units, that have these scores and lie on the components."""
        check_is_fitted(self)
        scores = check_array(X, dtype=np.float64)
        if scores.shape[1] != self.n_components_:
            raise ValueError(f"X must have {self.n_components_} columns, not {scores.shape[1]}.")
        return self.location_ + scores @ self.components_ * self.scale_

    def score_samples(self, X: ArrayLike) -> Floats:
        """Minus each row's severity: the lower, the more unusual. 0 for a row not judged."""
        distances, judged = self._measure(X)
        return np.where(judged, -self.result_._limits.severity(distances), 0)

    def decision_function(self, X: ArrayLike) -> Floats:
        """Negative for an outlier."""
        return self.score_samples(X) - self.offset_

    def predict(self, X: ArrayLike) -> NDArray[np.int_]:
        """−1 for an outlier, 1 for any other row."""
        return np.where(self.decision_function(X) < 0, -1, 1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _validate(self, X: ArrayLike, **checks: Any) -> Floats:
        return validate_data(self, X, dtype=_FLOATS, ensure_all_finite="allow-nan", **checks)

    @one_blas_thread()
    def _measure(self, X: ArrayLike) -> tuple[Distances, Mask]:
        check_is_fitted(self)
        values, judged, _ = follow_recipe(self._recipe, as_table(self._validate(X, reset=False)))
        return measure(self._model, self.n_components_, values), judged


class RobustCovariance(EmpiricalCovariance):
    """Robust location and covariance, to use in place of `MinCovDet`.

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
        check_choice("method", self.method, METHODS[1:])
        check_flag("assume_centered", self.assume_centered)
        table = validate_data(self, X, dtype=_FLOATS, ensure_min_samples=MIN_ROWS)
        n = len(table)
        # A table with its mirror image is centred on 0 and has the same scatter about 0.
        fitted = np.vstack([table, -table]) if self.assume_centered else table
        found = estimate(fitted, self.method, self._options(len(fitted)))
        uncentred = not self.assume_centered
        self.raw_location_ = found.raw_location * uncentred
        self.raw_covariance_ = found.raw_covariance
        self.raw_support_ = np.isin(np.arange(n), found.subset)
        self.location_ = found.location * uncentred
        self.support_ = np.isin(np.arange(n), found.kept)
        self.covariance_ = found.covariance
        self.precision_ = pinvh(found.covariance) if self.store_precision else None
        centred = np.clip(table - self.location_, -_SQUARABLE, _SQUARABLE)
        self.dist_ = np.einsum("ij,ij->i", centred @ self.get_precision(), centred)
        return self

    def _options(self, n: int) -> FitOptions:
        seed = _as_seed(self.random_state)
        if self.support_fraction is None:
            return FitOptions(seed=seed)
        if self.support_fraction == 1:
            return FitOptions(h=n, seed=seed)
        check_range("support_fraction", self.support_fraction, 0.5, 1)
        return FitOptions(alpha=self.support_fraction, seed=seed)


def _as_seed(random_state: Any) -> int:
    """A seed from any of scikit-learn's forms of `random_state`."""
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**31 - 1))
    check_count("random_state", random_state, 0)
    return int(random_state)
