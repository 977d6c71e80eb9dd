"""The building blocks, each against a plain calculation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from fir_core import fit_detmcd, fit_fdb, projection_depth, qn, simulate
from fir_core.checks.cells.chance import both_tails
from fir_core.methods import detmcd
from fir_core.methods.depth import random_directions
from fir_core.numerics.pca import classical_pca
from fir_core.numerics.rows import at_most
from fir_core.numerics.scales import tau
from tests.core.data import normal, planted

SAMPLES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "ratings": lambda rng, n: rng.integers(1, 6, n).astype(float),
    "rounded": lambda rng, n: rng.normal(200, 1, n).round(1),
    "two groups": lambda rng, n: rng.normal(size=n) + 1000 * (rng.random(n) < 0.5),
    "mostly zero": lambda rng, n: rng.normal(size=n) * (rng.random(n) < 0.5),
    "one huge": lambda rng, n: np.append(rng.normal(size=n), -1.7e308),
}


@pytest.mark.parametrize("name", SAMPLES)
@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(n=st.integers(2, 300), seed=st.integers(0, 1000))
def test_qn_is_an_order_statistic_of_all_gaps(name, n, seed):
    x = SAMPLES[name](np.random.default_rng(seed), n)
    gaps = np.sort(abs(x[:, None] - x)[np.triu_indices(len(x), 1)])
    half = len(x) // 2 + 1
    assert qn(x) == pytest.approx(2.21914 * gaps[half * (half - 1) // 2 - 1], rel=1e-11, abs=0)


def test_scales_estimate_a_normals_deviation():
    x = np.random.default_rng(0).normal(5, 3, 200_000)
    assert qn(x) == pytest.approx(3, rel=0.01)
    assert tau(x[None])[0] == pytest.approx(3, rel=0.01)


def test_depth_follows_its_definition():
    X = planted(101, 4)
    space = classical_pca(X)
    Z = space.scores(X)
    Z *= np.sign(np.sum(Z**3, axis=0))
    projected = Z @ random_directions(4, seed=7).T
    deviations = abs(projected - np.median(projected, axis=0))
    outlyingness = (deviations / np.median(deviations, axis=0)).max(axis=1)
    depth = projection_depth(X, seed=7)
    assert_allclose(depth, 1 / (1 + outlyingness), rtol=1e-5)
    assert set(fit_fdb(X, seed=7).subset) == set(np.argsort(-depth)[:75])
    assert not np.allclose(depth, projection_depth(X, seed=8))


@pytest.mark.parametrize("smallest", [0.1, 1e-3, 1e-5, 1e-8])
@pytest.mark.parametrize("shape", [(9000, 6), (40, 6), (7, 50)])
def test_classical_pca_keeps_the_digits_of_an_svd(shape, smallest):
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(shape[1], 6)))[0]
    X = rng.normal(size=(shape[0], 6)) * np.geomspace(1, smallest, 6) @ axes.T + 3
    pca = classical_pca(X)
    expected = np.linalg.svd(X - X.mean(axis=0), compute_uv=False)[:6]
    assert_allclose(pca.singular_values, expected, rtol=1e-6)
    assert_allclose(pca.axes.T @ pca.axes, np.eye(6), atol=1e-8)


def test_detmcd_on_a_sample_ends_near_detmcd_on_all_rows(monkeypatch):
    X = simulate(6000, 4, kind="cluster", share=0.2).X
    whole = fit_detmcd(X)
    monkeypatch.setattr(detmcd, "CONTEST_ROWS", 1500)
    sampled = fit_detmcd(X)
    assert len(sampled.subset) == len(whole.subset)
    assert len(np.setdiff1d(sampled.subset, whole.subset)) < 45


@pytest.mark.parametrize(
    ("n", "p", "alpha", "h"), [(100, 3, 0.57, 57), (100, 9, 0.5, 55), (10, 1, 0.99, 9)]
)
def test_subset_size(n, p, alpha, h):
    assert len(fit_fdb(normal(n, p), alpha=alpha).subset) == h


def test_simulated_rows_follow_the_paper():
    G = np.full((4, 4), 0.75) + 0.25 * np.eye(4)
    y = {}
    for kind in ("point", "cluster", "radial"):
        data = simulate(20_000, 4, kind=kind, share=0.4, distance=3)
        assert data.outliers.sum() == 8000
        assert_allclose(data.covariance, G @ G)
        assert_allclose(np.cov(data.X[~data.outliers].T), G @ G, rtol=0.05)
        y[kind] = data.X[data.outliers] @ np.linalg.inv(G)
    point = y["point"].mean(axis=0)
    assert_allclose([np.linalg.norm(point), point.sum()], [6, 0], atol=0.01)
    assert_allclose(y["point"].std(axis=0), 0.01, rtol=0.05)
    assert_allclose(y["cluster"].mean(axis=0), 3 * 4**-0.25, rtol=0.05)
    assert_allclose(y["radial"].var(axis=0), 5, rtol=0.05)


def test_the_low_rank_simulation():
    data = simulate(300, 10, kind="low-rank")
    assert np.linalg.matrix_rank(data.X[~data.outliers]) == 2
    assert data.X[data.outliers].mean() == pytest.approx(20 * np.sqrt(2 / np.pi), rel=0.1)
    assert_array_equal(data.X, simulate(300, 10, kind="low-rank").X)


def test_the_short_sum_gives_the_t_laws_tails():
    t = np.linspace(0, 8, 50)
    np.testing.assert_allclose(both_tails(t), 2 * stats.t.sf(t, 50), rtol=1e-5)


@pytest.mark.parametrize("n", [12_000, 20_000, 100_000])
def test_a_sample_has_its_share_of_a_simulations_outliers(n):
    outliers = simulate(n, 2, seed=0).outliers
    assert outliers[at_most(np.arange(n), 2501)].mean() == pytest.approx(0.1, abs=0.02)
