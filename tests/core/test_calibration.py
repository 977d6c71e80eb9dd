"""Calibrated limits: clean rows are flagged as often as promised, fitted or new."""

import numpy as np
import pytest

from fir_core import RobustPCA, fit_pca
from fir_core.detector import set_limits
from fir_core.judging.held_out import hold_out
from fir_core.methods.model import fit_model
from fir_core.methods.table import METHODS
from fir_core.preparing.prepared import prepare
from tests.core.data import PLANTED, assert_finite, normal, planted


def rates(n, p, scaling, limits):
    """The shares of fitted and of new rows that are flagged."""
    found = []
    for seed in range(1500 // n):
        X = normal(n + 40, p, seed)
        prepared = prepare(X[:n], scaling=scaling)
        detector, own = set_limits(fit_model(prepared, "fir"), prepared, limits=limits)
        found.append([own.flagged.mean(), detector.judge(detector.prepare(X[n:])).flagged.mean()])
    return np.mean(found, axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("scaling", ["none", "robust"])
@pytest.mark.parametrize(("n", "p"), [(20, 6), (50, 13), (100, 10), (30, 500), (60, 700)])
def test_about_one_clean_row_in_twenty_is_flagged(n, p, scaling):
    assert rates(n, p, scaling, "calibrated") == pytest.approx([0.055, 0.055], abs=0.025)


def test_classical_limits_flag_far_more_new_rows_of_a_short_table():
    assert rates(20, 6, "none", "classical")[1] > 0.15


def test_the_noise_of_robust_scales_does_not_flood_a_short_wide_table():
    rng, found = np.random.default_rng(0), []
    for X in rng.normal(size=(40, 52, 1000)):
        model = RobustPCA(scaling="robust", limits="calibrated").fit(X[:12])
        found.append(model.predict(X[12:]) < 0)
    assert np.mean(found) < 0.12


def test_held_out_distances_are_those_of_a_fit_without_the_row():
    X = normal(25, 6)
    prepared = prepare(X)
    model = fit_model(prepared, "cpca")
    held = hold_out(model.bulk, 2, prepared, model.kept).distances
    for row in range(len(X)):
        others = RobustPCA(2, method="cpca").fit(np.delete(X, row, axis=0))
        scores = others.transform(X[[row]])
        off = np.linalg.norm(X[row] - others.inverse_transform(scores))
        along = np.linalg.norm(scores / np.sqrt(others.explained_variance_))
        along *= np.sqrt(24 / 23)  # the scatter keeps the divisor of all 25 rows
        assert (held.score[row], held.orthogonal[row]) == pytest.approx((along, off), rel=0.01)


@pytest.mark.parametrize("method", ["fir", "fdb", "detmcd"])
@pytest.mark.parametrize(("n", "p"), [(40, 5), (30, 200), (2000, 5)])
def test_outliers_stay_strong(n, p, method):
    assert fit_pca(planted(n, p), method=method, limits="calibrated").strong[PLANTED].all()


@pytest.mark.parametrize("method", METHODS)
def test_gaps_copies_and_one_column_are_judged(method):
    X = normal(40, 4)
    X[::9, 1], X[30:] = np.nan, X[1]
    for table in X, X[:, :1]:
        result = fit_pca(table, method=method, limits="calibrated")
        assert_finite(result)
        assert (result.severity[30:] == result.severity[1]).all()


def test_the_default_is_calibrated_and_an_unknown_rule_is_refused():
    X = planted(40, 5)
    assert (fit_pca(X).severity == fit_pca(X, limits="calibrated").severity).all()
    with pytest.raises(ValueError, match="limits must be"):
        fit_pca(X, limits="exact")
