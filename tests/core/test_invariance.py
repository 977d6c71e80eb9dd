import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import ortho_group

from fir_core import fit_fdb, fit_fir, fit_pca, simulate
from fir_core.methods.table import METHODS
from tests.core.data import planted

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)
tables = st.builds(
    simulate,
    st.integers(20, 1000),
    st.integers(2, 12),
    kind=st.sampled_from(["point", "cluster", "radial"]),
    share=st.sampled_from([0, 0.1, 0.4]),
    distance=st.sampled_from([2, 10]),
    seed=st.integers(0, 1000),
).map(lambda data: data.X)


@pytest.mark.slow
@pytest.mark.parametrize("fit", [fit_fir, fit_fdb])
@seeded
@given(X=tables, exponent=st.floats(-12, 12), seed=st.integers(0, 1000))
def test_rotation_shift_unit_and_shuffle_leave_the_subset(fit, X, exponent, seed):
    rng, (n, p) = np.random.default_rng(seed), X.shape
    order, rotation = rng.permutation(n), ortho_group.rvs(p, random_state=rng)
    shift, unit = 100 * rng.standard_normal(p), 10**exponent
    before, after = fit(X), fit((X[order] @ rotation + shift) * unit)
    assert_array_equal(np.sort(order[after.subset]), before.subset)
    assert_allclose(after.location / unit, before.location @ rotation + shift, atol=1e-9)
    assert_allclose(
        after.covariance / unit**2, rotation.T @ before.covariance @ rotation, atol=1e-8
    )


@settings(seeded, max_examples=20)
@given(X=tables, method=st.sampled_from(list(METHODS)))
def test_every_run_gives_the_same_result(X, method):
    first, second = fit_pca(X, method), fit_pca(X.copy(), method)
    assert_array_equal(first.scores, second.scores)
    assert_array_equal(first.severity, second.severity)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("shift", "unit"), [(1e9, 1), (0, 1e-12), (0, 1e12), (0, 1e-80)])
def test_verdicts_do_not_depend_on_magnitude(method, shift, unit):
    X = planted(120, 5)
    assert_array_equal(fit_pca(X * unit + shift, method).kinds, fit_pca(X, method).kinds)


@pytest.mark.parametrize("scaling", ["robust", "standard"])
def test_scaling_removes_each_columns_unit(scaling):
    X = planted(120, 5)
    rescaled = fit_pca(X * [1e-200, 1e-9, 1, 1e9, 1e200], scaling=scaling)
    assert_allclose(rescaled.severity, fit_pca(X, scaling=scaling).severity)


def test_a_long_tables_sample_ignores_row_order():
    X = planted(6000, 4)
    order = np.random.default_rng(0).permutation(len(X))
    assert_array_equal(np.sort(order[fit_fdb(X[order]).subset]), fit_fdb(X).subset)
