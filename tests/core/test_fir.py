"""FIR against the paper, its trace, and the clump guard."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2
from sklearn.decomposition import IncrementalPCA

from fir_core import fit_fdb, fit_fir, projection_depth, simulate
from fir_core.methods import fir
from fir_core.methods.model import fit_model
from fir_core.preparing.prepared import prepare
from tests.core.data import data_set, normal

SETS = {"A": (200, 5), "B": (300, 20), "C": (400, 50), "D": (1000, 100)}


def algorithm_1(Z, depth, m, h):
    """The paper's loop, line by line, with scikit-learn's incremental PCA."""
    batch = sorted(range(len(Z)), key=lambda i: -depth[i])[:m]
    H = list(batch)
    ipca = IncrementalPCA()
    while len(H) < h:
        ipca.partial_fit(Z[batch])
        scores = ipca.transform(Z)
        box = []
        for j in (0, 1):
            low, high = min(scores[H, j]), max(scores[H, j])
            box.append((low - 0.5 * (high - low), high + 0.5 * (high - low)))
        ranked = []
        for i in set(range(len(Z))) - set(H):
            d = sum((z / s) ** 2 for z, s in zip(scores[i], ipca.singular_values_, strict=True))
            outside = not all(low <= scores[i, j] <= high for j, (low, high) in enumerate(box))
            ranked.append((outside, d, i))
        batch = [i for _, _, i in sorted(ranked)[: min(m, h - len(H))]]
        H += batch
    return sorted(H)


@pytest.mark.parametrize("kind", ["point", "cluster", "radial"])
@pytest.mark.parametrize(("n", "p", "m"), [(200, 5, 10), (150, 2, 3), (300, 20, 37), (90, 3, 50)])
def test_subset_is_the_papers(kind, n, p, m):
    X = simulate(n, p, kind=kind, share=0.3, distance=4).X
    expected = algorithm_1(X, projection_depth(X), m, h=int(0.75 * n))
    assert_array_equal(fit_fir(X, batch_size=m, guard=False).subset, expected)


@pytest.mark.parametrize("name", ["banknotes", "milk", "hbk"])
def test_each_step_is_scikit_learns_incremental_pca(name):
    X = data_set(name).to_numpy()
    fit = fit_fir(X, trace=True)
    points, ipca = fit.trace.coordinates(X), IncrementalPCA()
    for step in fit.steps:
        ipca.partial_fit(points[step.added])
        assert_allclose(step.mean, ipca.mean_, atol=1e-10)
        assert_allclose(step.singular_values, ipca.singular_values_, rtol=1e-8)
        assert_allclose(abs(ipca.components_ @ step.axes), np.eye(X.shape[1]), atol=1e-7)


def test_the_trace_replays_the_run():
    X = simulate(150, 2, kind="cluster", share=0.35).X
    fit = fit_fir(X, trace=True)
    points, run = fit.trace.coordinates(X), fit.trace.runs[-1]
    assert set(run.steps[0].added) == set(np.argsort(-run.depth)[:10])
    free = np.ones(len(X), dtype=bool)
    for step, following in pairwise(run.steps):
        free[step.added] = False
        inside = step.in_box(points)
        order = np.lexsort((step.distances(points), ~inside, ~free))
        assert set(order[: len(following.added)]) == set(following.added)
        assert following.from_outside == np.count_nonzero(~inside[following.added])
        assert (np.diag(step.axes.T @ following.axes) >= 0).all()
    assert any(step.from_outside for step in run.steps)
    assert_array_equal(run.subset, fit.subset)
    assert_array_equal(fit.trace.reweighting.kept, fit.kept)


def test_the_trace_counts_in_input_rows():
    X = normal(100, 3)
    X[:10, 0] = np.nan
    prepared = prepare(X, leave_out=[50])
    model = fit_model(prepared, "fir", trace=True)
    assert_array_equal(model.trace.runs[0].rows, np.setdiff1d(np.arange(10, 100), [50]))
    assert_array_equal(model.trace.runs[0].subset, model.subset)
    points = model.trace.coordinates(prepared.values)
    assert_allclose(model.trace.runs[0].steps[-1].mean, points[model.subset].mean(axis=0))


@pytest.mark.parametrize("X", [normal(6000, 8), np.random.default_rng(0).normal(size=(6000, 8))])
def test_screening_finds_the_deepest_rows_of_a_long_table(X):
    fit = fit_fir(X, trace=True)
    assert set(fit.steps[0].added) == set(np.argsort(-projection_depth(X))[:300])
    assert_array_equal(fit.subset, fit_fir(X).subset)


LONG_TABLES = {
    "point": simulate(6000, 12).X,
    "two groups, which overflow the box": simulate(6000, 2, kind="cluster", share=0.4).X,
    "heavy tails": np.random.default_rng(0).standard_cauchy((6000, 3)),
    "skew": np.random.default_rng(0).lognormal(size=(6000, 6)),
}


@pytest.mark.parametrize(("alpha", "batch"), [(0.75, None), (0.999, None), (0.75, 20)])
@pytest.mark.parametrize("name", LONG_TABLES)
def test_screening_leaves_every_step_as_it_was(name, alpha, batch, monkeypatch):
    screened = fit_fir(LONG_TABLES[name], alpha=alpha, batch_size=batch, trace=True)
    monkeypatch.setattr(fir, "_SCREEN_FROM_ROWS", 10**9)
    plain = fit_fir(LONG_TABLES[name], alpha=alpha, batch_size=batch, trace=True)
    for ours, theirs in zip(screened.steps, plain.steps, strict=True):
        assert_array_equal(ours.added, theirs.added)
        assert ours.from_outside == theirs.from_outside


def test_raw_and_reweighted_estimates():
    X = simulate(200, 4, kind="cluster").X
    fit = fit_fir(X)
    assert (len(fit.subset), fit.steps) == (150, None)
    assert_allclose(fit.raw_location, X[fit.subset].mean(axis=0))
    assert_allclose(fit.raw_covariance, np.cov(X[fit.subset].T))
    centred = X - fit.raw_location
    squared = np.sum(centred @ np.linalg.inv(fit.raw_covariance) * centred, axis=1)
    kept = X[squared / np.median(squared) * chi2.ppf(0.5, 4) <= chi2.ppf(0.975, 4)]
    assert_allclose(fit.location, kept.mean(axis=0))
    assert_allclose(fit.covariance, np.cov(kept.T) * 0.975 / chi2.cdf(chi2.ppf(0.975, 4), 6))


@pytest.mark.parametrize(("asked", "used"), [(None, 10), (1, 4), (20, 20), (500, 74)])
def test_batch_size_stays_between_p_and_h(asked, used):
    fit = fit_fir(normal(100, 3), batch_size=asked, trace=True)
    assert len(fit.steps[0].added) == used
    assert bool(fit.notes) == (asked in (1, 500))


@pytest.mark.slow
@pytest.mark.parametrize("distance", [2, 5, 10])
@pytest.mark.parametrize("name", SETS)
def test_the_guard_keeps_out_forty_percent_point_outliers(name, distance):
    for seed in range(3 if name == "D" else 8):
        data = simulate(*SETS[name], share=0.4, distance=distance, seed=seed)
        assert not data.outliers[fit_fir(data.X, alpha=0.5).subset].any()


@pytest.mark.parametrize("n", [200, 20_000])
def test_a_clump_defeats_fdb_and_the_papers_fir(n):
    data = simulate(n, 5, share=0.4, distance=2)
    assert data.outliers[fit_fdb(data.X, alpha=0.5).subset].any()
    papers = fit_fir(data.X, alpha=0.5, guard=False)
    assert data.outliers[papers.subset].any()
    guarded = fit_fir(data.X, alpha=0.5, trace=True)
    first, second = guarded.trace.runs
    assert guarded.restarted and guarded.trace.density < 0.05 and "clump" in guarded.notes[0]
    assert_array_equal(first.subset, papers.subset)
    assert set(np.flatnonzero(data.outliers)) <= set(guarded.trace.clump)
    assert_array_equal(second.rows, np.setdiff1d(first.rows, guarded.trace.clump))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(20, 3), (50, 1), (200, 2), (200, 5), (300, 20), (4000, 3)])
def test_the_guard_never_fires_on_clean_data(shape):
    assert not any(fit_fir(normal(*shape, seed)).restarted for seed in range(25))
