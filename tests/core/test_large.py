"""The short cuts of large tables change no verdict."""

import os
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fir_core import fit_detmcd, fit_fir, fit_pca, simulate
from fir_core.methods import detmcd
from fir_core.numerics import pca, rows, threads
from fir_core.preparing.prepared import prepare


def factors(rng):
    values = rng.normal(size=(640, 5)) * [9, 7, 5, 3, 2] @ rng.normal(size=(5, 700))
    values += rng.normal(size=values.shape)
    values[:30] += 0.4 * rng.normal(size=(30, 700))
    return values


TABLES = {
    "factors": factors,
    "towering": lambda rng: simulate(900, 620, kind="cluster", distance=50).X,
}


@pytest.mark.slow
@pytest.mark.parametrize("limits", ["classical", "calibrated"])
@pytest.mark.parametrize("name", TABLES)
def test_the_leading_axes_give_the_verdicts_of_all_axes(name, limits, monkeypatch):
    X = TABLES[name](np.random.default_rng(0))
    whole = fit_pca(X, limits=limits)
    monkeypatch.setattr(pca, "_LEADING_FROM", 500)
    assert prepare(X).leading
    quick = fit_pca(X, limits=limits)
    assert_array_equal(quick.flagged, whole.flagged)
    assert_allclose(quick.explained, whole.explained, rtol=1e-6)
    assert_allclose(quick.severity, whole.severity, rtol=1e-4 if limits == "classical" else 0.02)


@pytest.mark.slow
def test_all_axes_are_found_where_they_are_needed(monkeypatch):
    X = factors(np.random.default_rng(0))
    many, covariance = fit_pca(X, n_components=60), fit_fir(X).covariance
    monkeypatch.setattr(pca, "_LEADING_FROM", 500)
    assert_allclose(fit_pca(X, n_components=60).variances, many.variances)
    assert_allclose(fit_fir(X).covariance, covariance, atol=1e-9)
    low_rank = X[:, :100] @ X[:100]
    assert prepare(low_rank).rank == 100


def test_a_wide_table_of_very_unequal_axes_keeps_its_digits():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 6000)) + 1e6 * np.outer(rng.normal(size=40), rng.normal(size=6000))
    found = pca.classical_pca(X)
    assert_allclose(found.singular_values, np.linalg.svdvals(X - X.mean(axis=0))[:39], rtol=1e-8)
    assert_allclose(found.axes.T @ found.axes, np.eye(39), atol=1e-10)


def test_threads_change_no_digit_and_single_precision_no_subset(monkeypatch):
    X = simulate(6000, 20, kind="cluster").X
    subset = fit_detmcd(X).subset
    monkeypatch.setattr(rows, "_SHARED_FROM_CELLS", 1000)
    monkeypatch.setattr(rows, "_SHARED_BLOCK_CELLS", 5000)
    monkeypatch.setattr(detmcd, "_SINGLE_FROM", 0)
    results = []
    for count in ("1", "2"):
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        results.append(fit_pca(X, scaling="robust").severity)
    assert_array_equal(*results)
    assert_array_equal(fit_detmcd(X).subset, subset)


def test_fits_at_the_same_time_divide_the_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    started, done = threading.Event(), threading.Event()

    @threads.one_blas_thread()
    def other_fit():
        started.set()
        done.wait()

    assert threads.free_threads() == 4
    assert set(threads.threaded_map(lambda _: threads.free_threads(), range(9))) == {1}
    (other := threading.Thread(target=other_fit)).start()
    started.wait()
    shared = threads.free_threads()
    done.set()
    other.join()
    assert (shared, threads.free_threads()) == (2, 4)
