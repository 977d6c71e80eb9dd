import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.covariance import MinCovDet
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from fir_core import RobustCovariance, RobustPCA, fit_fir, fit_pca, simulate
from fir_core.methods.table import METHODS
from tests.core.data import PLANTED, ROBUST, normal, planted


# One check needs a flagged row in clean data, hence the level.
@pytest.mark.slow
@estimator_checks.parametrize_with_checks([RobustPCA(level=0.9), RobustCovariance()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_scikit_learns_checks_of_feature_names():
    estimator_checks.check_dataframe_column_names_consistency("RobustPCA", RobustPCA())
    estimator_checks.check_dataframe_column_names_consistency("Covariance", RobustCovariance())
    estimator_checks.check_transformer_get_feature_names_out_pandas("RobustPCA", RobustPCA())


@pytest.mark.parametrize("method", METHODS)
def test_robust_pca_agrees_with_fit_pca(method):
    X = planted(150, 5)
    X[40, 1], X[41], X[42, 0] = np.nan, np.nan, 1e300
    result = fit_pca(X, method, scaling="robust")
    model = pickle.loads(pickle.dumps(RobustPCA(method=method, scaling="robust").fit(X)))
    assert_array_equal(model.predict(X) == -1, result.flagged)
    assert_allclose(model.score_samples(X), -result.severity)
    assert_allclose(model.transform(X), result.scores, atol=1e-12)


def test_new_rows_may_have_gaps_when_the_training_rows_had_none():
    X = planted(300, 6)
    model = RobustPCA().fit(X[20:])
    new = X[:20].copy()
    new[:, 0] = np.nan
    assert set(PLANTED) <= set(np.flatnonzero(model.predict(new) == -1))
    assert (model.predict(new) == 1).sum() >= 14


def test_inverse_transform_undoes_the_scaling():
    X = normal(100, 3) * [1, 100, 0.01] + 7
    model = RobustPCA(3, scaling="robust").fit(X)
    assert_allclose(model.inverse_transform(model.transform(X)), X)
    with pytest.raises(ValueError, match="3 columns"):
        model.inverse_transform(X[:, :2])


def test_a_pipeline_of_data_frames():
    frame = pd.DataFrame(normal(200, 5), columns=list("abcde"))
    pipeline = make_pipeline(RobustPCA(2), LinearRegression()).set_output(transform="pandas")
    assert pipeline.fit(frame, frame["a"]).score(frame, frame["a"]) > 0.5
    assert list(pipeline[0].feature_names_in_) == list("abcde")
    assert list(pipeline[1].feature_names_in_) == ["robustpca0", "robustpca1"]


@pytest.mark.parametrize("assume_centered", [False, True])
@pytest.mark.parametrize("method", ROBUST)
def test_robust_covariance_stands_in_for_mincovdet(method, assume_centered):
    data = simulate(400, 3, kind="cluster")
    options = {"assume_centered": assume_centered, "support_fraction": 0.75, "random_state": 0}
    ours = RobustCovariance(method=method, **options).fit(data.X)
    theirs = MinCovDet(**options).fit(data.X)
    for name in (name for name in vars(theirs) if name.endswith("_")):
        assert np.shape(getattr(ours, name)) == np.shape(getattr(theirs, name)), name
    assert not ours.support_[data.outliers].any()
    assert ours.location_.any() != assume_centered
    assert_allclose(ours.location_, theirs.location_, atol=0.1)
    assert_allclose(ours.covariance_, theirs.covariance_, rtol=0.2)
    assert_allclose(ours.dist_, ours.mahalanobis(data.X))


def test_scikit_learns_forms_of_argument():
    X = normal(50, 2)
    assert RobustCovariance(support_fraction=1.0, random_state=None).fit(X).raw_support_.all()
    assert RobustPCA(random_state=np.random.RandomState(0)).fit(X).n_components_ == 2
    for name, value in [("support_fraction", 0.2), ("method", "cpca"), ("random_state", -1)]:
        with pytest.raises(ValueError, match=name):
            RobustCovariance(**{name: value}).fit(X)


def masked(X):
    """Wild numbers lie under the mask, in so many rows that no method could ignore them."""
    mask = np.zeros(X.shape, dtype=bool)
    mask[: 2 * len(X) // 5, 0] = True
    return np.ma.array(np.where(mask, -9999, X), mask=mask), np.where(mask, np.nan, X)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_masked_cells_are_gaps(dtype):
    hidden, holed = masked(normal(200, 4).astype(dtype))
    pca, result = RobustPCA().fit(hidden), fit_pca(hidden)
    assert_allclose(pca.location_, result.center)
    assert_array_equal(pca.predict(hidden) == -1, result.flagged)
    assert_allclose(pca.transform(hidden), result.scores, atol=1e-9)

    covariance = RobustCovariance().fit(hidden)
    assert_allclose(covariance.location_, fit_fir(holed).location)
    assert_allclose(covariance.mahalanobis(hidden), covariance.dist_)
    assert covariance.dist_.max() < 30
    assert covariance.score(hidden) == covariance.score(holed) > -20


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize("n", [5, 20, 50])
def test_a_singular_covariance_gives_real_distances(method, n):
    fit = RobustCovariance(method=method).fit(np.eye(n))
    for distances in (fit.dist_, fit.mahalanobis(np.eye(n))):
        assert np.isfinite(np.sqrt(distances)).all()


def test_a_row_that_breaks_an_exact_rule_is_the_furthest():
    parts = normal(100, 3)
    X = np.column_stack([parts, parts.sum(axis=1)])
    X[7, 3] += 0.1
    assert RobustCovariance().fit(X).dist_.argmax() == 7


def test_distances_agree_with_the_precision():
    X = normal(100, 3)
    fit = RobustCovariance().fit(X)
    centred = X - fit.location_
    assert_allclose(fit.dist_, np.einsum("ij,jk,ik->i", centred, fit.precision_, centred))
