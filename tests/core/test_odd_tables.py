"""Tables that the paper does not cover."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

from fir_core import fit_detmcd, fit_fdb, fit_fir, fit_pca
from fir_core.methods.table import METHODS
from fir_core.preparing.prepared import prepare
from fir_core.preparing.scaling import SCALINGS
from tests.core.data import PLANTED, ROBUST, assert_finite, normal, planted


def changed(X, where, value):
    X = X.copy()
    X[where] = value
    return X


def with_total(X):
    return np.column_stack([X, X.sum(axis=1)])


def with_gaps(X, share):
    return changed(X, np.random.default_rng(0).random(X.shape) < share, np.nan)


def ratings():
    X = np.clip(np.round(normal(200, 8) / 4 + 3), 1, 5)
    return changed(X, PLANTED, 12 * np.eye(3, 8) + 3)


WRONG_TOTALS = with_total(normal(100, 3))
WRONG_TOTALS[PLANTED, 3] += [0.01, -0.5, 2]

# Each table, in which the PLANTED rows do not belong, and words that its notes must hold.
TABLES = {
    "wide": (planted(30, 120), "leading 6 components"),
    "few rows": (planted(19, 8), "leading 3 components"),
    "collinear": (with_total(planted(80, 4)), "4 independent directions"),
    "constant column": (changed(planted(80, 4), np.s_[:, 1], 0.1), "constant"),
    "exact fit": (WRONG_TOTALS, "exact fit"),
    "copies": (changed(planted(120, 5), np.s_[50:], 1.0), "69 rows repeat"),
    "ratings": (ratings(), "does not apply"),
    "few gaps": (with_gaps(planted(150, 6), 0.03), "complete rows"),
    "many gaps": (with_gaps(planted(150, 8), 0.15), "were filled"),
    "wide with gaps": (with_gaps(planted(30, 120), 0.1), "were filled"),
    "collinear with gaps": (with_gaps(with_total(planted(150, 4)), 0.03), "were filled"),
    "one column": (planted(60, 1), "one column"),
    "1e12": (changed(planted(80, 5), (3, 2), 1e12), "Row 4 has"),
    "1e300": (changed(planted(80, 5), (3, 2), 1e300), "Row 4 has"),
    "largest doubles": (changed(planted(80, 5), ([3, 11], 0), [1.7e308, -1.7e308]), "4 and 12"),
}


@pytest.mark.slow
@pytest.mark.parametrize("scaling", ["none", "robust"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", TABLES)
def test_every_method_gives_verdicts_and_a_note(name, method, scaling):
    X, words = TABLES[name]
    before = X.copy()
    result = fit_pca(X, method, scaling=scaling)
    assert_finite(result)
    assert_array_equal(X, before)
    assert result.flagged.sum() - len(PLANTED) <= len(X) / 5
    if method in ROBUST:
        assert result.flagged[PLANTED].all()
    if method in ROBUST or name != "exact fit":
        assert words in " ".join(result.notes)


@pytest.mark.parametrize("fit", [fit_fir, fit_fdb, fit_detmcd])
@pytest.mark.parametrize("name", TABLES)
def test_every_estimate_of_scatter_is_finite(name, fit):
    assert_finite(fit(TABLES[name][0]))


CELLS = st.sampled_from([0.0, -0.0, 1.0, 2.0, 0.1, -3.5, 1e9, 1e-9, np.nan]) | st.integers(-9, 9)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    X=arrays(float, st.tuples(st.integers(5, 25), st.integers(1, 6)), elements=CELLS),
    scaling=st.sampled_from(list(SCALINGS)),
)
def test_small_tied_tables_get_a_result_or_a_plain_refusal(X, scaling):
    try:
        prepare(X, scaling=scaling)
    except ValueError as error:
        assert any(cause in str(error) for cause in ("5 rows", "all the same", "is empty"))
        return
    for method in METHODS:
        result = fit_pca(X, method, scaling=scaling)
        assert_finite(result)
        assert not (result.strong & ~result.flagged).any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("p", [1, 2, 40])
def test_five_rows_are_enough(method, p):
    result = fit_pca(normal(5, p), method)
    assert_finite(result)
    assert 0 <= result.expected_by_chance < 2.5


@pytest.mark.parametrize("method", ROBUST)
def test_a_table_that_is_nearly_all_one_row(method):
    X = changed(np.full((40, 3), 0.1), PLANTED, np.eye(3))
    assert list(np.flatnonzero(fit_pca(X, method).flagged)) == PLANTED


@pytest.mark.parametrize("method", ROBUST)
@pytest.mark.parametrize("seed", range(8))
def test_a_large_error_in_a_total_does_not_mask_small_ones(method, seed):
    X = with_total(normal(200, 4, seed))
    X[:6, 4] += [9, -0.9, 0.09, 0.01, -0.001, 0.0001]
    result = fit_pca(X, method, scaling="robust")
    assert result.strong[:6].all()
    assert result.strong[6:].sum() <= 2


def test_a_wild_cell_leaves_the_other_verdicts_alone():
    X = planted(200, 6)
    wild = fit_pca(changed(X, (3, 0), 1e300))
    assert np.count_nonzero(wild.flagged != fit_pca(X).flagged) <= 2


def test_copies_share_the_verdict_of_the_distinct_rows():
    X = planted(60, 4)
    rows = np.concatenate([np.arange(60), np.full(70, 3), np.full(5, 8)])
    expected = fit_pca(X, scaling="robust").severity[rows]
    assert_allclose(fit_pca(X[rows], scaling="robust").severity, expected)


def test_distinct_rows_of_small_integers_are_never_taken_for_copies():
    X = np.random.default_rng(0).integers(0, 4, (60_000, 8))
    assert len(prepare(X).fit_rows) == len(np.unique(X, axis=0))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scaling", ["none", "robust"])
def test_rounding_in_a_total_is_not_flagged(method, scaling):
    parts = normal(200, 3).round(2) + 50
    exact = fit_pca(with_total(parts), method, scaling=scaling)
    for stored in (with_total(parts) + 1e9, with_total(parts.astype(np.float32))):
        assert_array_equal(fit_pca(stored, method, scaling=scaling).kinds, exact.kinds)


@pytest.mark.parametrize(("shape", "share"), [((300, 8), 0.03), ((300, 8), 0.2), ((50, 200), 0.1)])
def test_filled_cells_are_near_the_truth(shape, share):
    X = normal(*shape)
    holed = with_gaps(X, share)
    prepared, gaps = prepare(holed), np.isnan(holed)
    assert_array_equal(prepared.values[~gaps], X[~gaps])
    assert (prepared.values - X)[gaps].std() < 0.55 * X.std()


def test_a_wide_table_never_needs_a_square_matrix():
    X = with_gaps(normal(20, 8000), 0.01)
    tracemalloc.start()
    for method in METHODS:
        fit_pca(X, method, scaling="robust")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8000**2 * 8 / 20
