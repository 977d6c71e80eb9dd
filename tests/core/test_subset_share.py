"""The automatic α, and the defaults of the library's functions."""

import numpy as np
import pytest

from fir_core import RobustCovariance, RobustPCA, fit_fir, fit_pca
from fir_core.methods.table import METHODS
from tests.core.data import ROBUST, normal, planted


def with_other_unit(n, p, count, seed=0):
    X = 50 + normal(n, p, seed)
    X[:count, 0] *= 1000
    return X


def was_lowered(result):
    return any("α = 0.5" in note for note in result.notes)


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize(
    ("n", "p", "count"), [(24, 3, 9), (300, 5, 105), (300, 5, 135), (9000, 8, 4000), (40, 200, 14)]
)
def test_a_second_population_is_flagged(n, p, count, method):
    result = fit_pca(with_other_unit(n, p, count), method, scaling="robust")
    assert result.strong[:count].all()
    assert result.flagged[count:].mean() < 0.15
    assert f"About {count / n:.0%}"[:7] in " ".join(result.notes)


def test_so_it_is_with_gaps_and_by_the_estimator():
    X = with_other_unit(300, 5, 105)
    X[::9, 2] = np.nan
    labels = RobustPCA().fit_predict(X)
    assert (labels[:105] == -1).all()
    assert (labels[105:] == 1).mean() > 0.85


def test_a_population_that_differs_a_little_in_every_column_is_flagged():
    X = np.random.default_rng(0).normal(size=(400, 12))
    X[:150] += 3
    assert fit_pca(X).flagged[:150].mean() > 0.95
    assert fit_pca(X, alpha=0.75).flagged[:150].mean() < 0.2


def test_a_share_or_a_size_that_is_named_is_kept():
    X = with_other_unit(300, 5, 105)
    assert not was_lowered(fit_pca(X, alpha=0.75))
    assert not was_lowered(fit_pca(X, h=225))
    assert len(fit_fir(X).subset) == RobustCovariance().fit(X).raw_support_.sum() == 225


LAWS = {
    "normal": lambda X, rng: X,
    "log-normal": lambda X, rng: np.exp(X / 4),
    "t4": lambda X, rng: X / np.sqrt(rng.chisquare(4, (len(X), 1)) / 4),
    "ratings": lambda X, rng: np.clip(np.round(X / 4), -2, 2),
    "many zeros": lambda X, rng: np.exp(X / 4) * (rng.random(X.shape) > 0.3),
    "a yes or no": lambda X, rng: np.column_stack([X, rng.random(len(X)) < 0.35]),
    "a fifth apart": lambda X, rng: X + 40 * (np.arange(len(X)) % 5 == 0)[:, None],
}


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("shape", [(40, 3), (100, 15), (300, 5)])
def test_other_tables_are_fitted_as_at_three_quarters(law, shape):
    for seed in range(4):
        X = LAWS[law](normal(*shape, seed), np.random.default_rng(seed))
        automatic, usual = (fit_pca(X, scaling="robust", alpha=alpha) for alpha in (None, 0.75))
        assert (automatic.severity == usual.severity).all()


def test_clean_new_rows_pass_a_wide_reference():
    X = normal(460, 700)
    assert (RobustPCA().fit(X[:60]).predict(X[60:]) == -1).mean() < 0.1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(40, 5), (30, 200)])
def test_fitted_rows_keep_their_verdicts_and_their_coordinates(method, shape):
    X = planted(*shape)
    result, model = fit_pca(X, method), RobustPCA(method=method).fit(X)
    assert (model.score_samples(X[::-2]) == -result.severity[::-2]).all()
    assert result.scores == pytest.approx((X - result.center) @ result.loadings)
    assert model.transform(X) == pytest.approx(result.scores)
