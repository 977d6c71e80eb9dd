"""What becomes of a clump once the guard has found it."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fir_core import RobustPCA, fit_fir, fit_pca, simulate


def clumped(distance=2, seed=0, shape=(200, 5)):
    return simulate(*shape, share=0.4, distance=distance, seed=seed)


@pytest.mark.parametrize("shape", [(200, 5), (300, 20)])
@pytest.mark.parametrize("distance", [2, 3])
@pytest.mark.parametrize("seed", range(8))
def test_a_near_clump_is_flagged_and_the_clean_rows_are_not(shape, distance, seed):
    data = clumped(distance, seed, shape)
    flagged = fit_pca(data.X, alpha=0.5).flagged
    assert flagged[data.outliers].mean() >= 0.95
    assert flagged[~data.outliers].mean() < 0.15


def test_reweighting_never_takes_the_clump_back():
    data = clumped()
    fit = fit_fir(data.X, alpha=0.5, trace=True)
    assert set(np.flatnonzero(data.outliers)) <= set(fit.trace.clump)
    assert not data.outliers[fit.kept].any()
    assert_array_equal(fit.trace.reweighting.kept, fit.kept)
    assert np.linalg.norm(fit.location - data.location) < 0.3


def test_the_clump_has_no_say_in_the_limits():
    data = clumped()
    with_it, without = fit_pca(data.X, alpha=0.5), fit_pca(data.X[~data.outliers])
    assert with_it.orthogonal_cutoff == pytest.approx(without.orthogonal_cutoff, rel=0.1)


def test_a_clump_within_both_limits_is_hidden():
    data = clumped()
    result = fit_pca(data.X, alpha=0.5, level=0.999999)
    assert set(result.kinds[data.outliers]) == {"hidden"}
    assert result.strong[data.outliers].all()


def test_new_rows_that_fall_in_the_clump_are_flagged():
    data = clumped()
    model = RobustPCA(alpha=0.5, level=0.999999).fit(data.X)
    middle = data.X[data.outliers].mean(axis=0)
    assert model.predict([middle, data.location]).tolist() == [-1, 1]
