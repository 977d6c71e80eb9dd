from dataclasses import fields, is_dataclass, replace
from numbers import Real

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fir_core import fit_pca, simulate
from fir_core.detector import set_limits
from fir_core.methods.model import fit_model
from fir_core.methods.options import FitOptions
from fir_core.methods.table import METHODS
from fir_core.notes import Note
from fir_core.preparing.prepared import prepare
from tests.core.data import PLANTED, normal, planted


def fitted(X, method="fir", **arguments):
    prepared = prepare(X, **arguments)
    return fit_model(prepared, method), prepared


def test_each_kind_of_row():
    X = np.random.default_rng(0).normal(size=(400, 4)) * [10, 8, 1, 0.01]
    X[:5] = [[0, 0, 0, 0], [60, 0, 0, 0], [0, 0, 9, 0], [60, 0, 9, 0], [0, 0, 0, 0.5]]
    X[5, 1:] = np.nan
    result = fit_pca(X, n_components=2)
    kinds = ["regular", "good leverage", "orthogonal", "bad leverage", "hidden", "not judged"]
    assert list(result.kinds[:6]) == kinds
    assert list(result.flagged[:6]) == list(result.strong[:6]) == [0, 1, 1, 1, 1, 0]
    assert result.score_distances[5] == result.orthogonal_distances[5] == 0
    assert_array_equal(result.flagged, result.severity > 1)
    assert 5 <= result.flagged.sum() - result.strong.sum() <= 35
    assert fit_pca(X, "cpca", n_components=2).kinds[4] == "regular"


def test_scores_and_distances_follow_from_the_loadings():
    X = planted(100, 6)
    result = fit_pca(X, n_components=3, scaling="robust", limits="classical")
    assert_allclose(result.offset, np.median(X, axis=0))
    assert_allclose(result.scale, 1.4826 * np.median(abs(X - result.offset), axis=0), rtol=1e-5)
    centred = (X - result.offset) / result.scale - result.center
    assert_allclose(result.scores, centred @ result.loadings)
    assert_allclose(result.score_distances**2, (result.scores**2 / result.variances).sum(axis=1))
    rest = centred - result.scores @ result.loadings.T
    assert_allclose(result.orthogonal_distances, np.linalg.norm(rest, axis=1))


@pytest.mark.parametrize(
    ("spreads", "k"),
    [([1], 1), ([9, 1], 2), ([9, 1, 1], 2), ([1, 1, 1], 2), ([5, 5, 5, 1, 1], 3), ([1] * 30, 10)],
)
def test_default_components(spreads, k):
    result = fit_pca(np.random.default_rng(0).normal(size=(600, len(spreads))) * spreads)
    assert result.n_components == k
    assert result.has_orthogonal == (k < len(spreads))


def test_components_that_span_the_data_leave_no_orthogonal_distance():
    result = fit_pca(normal(600, 3), n_components=50)
    assert result.n_components == 3
    assert result.explained.sum() == pytest.approx(1)
    assert result.orthogonal_cutoff == result.orthogonal_distances.max() == 0
    assert result.expected_by_chance == pytest.approx(600 * 0.025)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(200, 3), (300, 12), (1200, 6)])
def test_clean_tables_have_three_to_nine_percent_flagged(method, shape):
    shares = [fit_pca(normal(*shape, seed), method).flagged.mean() for seed in range(6)]
    assert 0.03 < np.mean(shares) < 0.09


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(20, 6), (50, 13), (800, 5)])
@pytest.mark.parametrize("limits", ["classical", "calibrated"])
def test_the_chance_count_is_what_clean_tables_give(shape, limits):
    results = [fit_pca(normal(*shape, seed), limits=limits) for seed in range(40)]
    seen = np.mean([result.flagged.sum() for result in results])
    assert results[0].expected_by_chance == pytest.approx(seen, rel=0.3)


def test_a_detector_follows_the_components_of_another():
    model, prepared = fitted(planted(100, 5))
    detector, plain = set_limits(model, prepared, 3, limits="classical")
    other = replace(detector, bulk=replace(model.bulk, axes=model.bulk.axes * [-1, 1, 1, -1, 1]))
    _, turned = set_limits(model, prepared, like=other, limits="classical")
    assert_allclose(turned.scores, plain.scores * [-1, 1, 1])
    assert_allclose(turned.loadings, plain.loadings * [-1, 1, 1])


@pytest.mark.parametrize("first_has_gaps", [False, True])
def test_new_rows_meet_the_fitted_limits(first_has_gaps):
    X = planted(200, 5)
    X[50, 0] = np.nan if first_has_gaps else 0
    X[:, 4] = np.exp(X[:, 4] / 10)
    detector, own = set_limits(*fitted(X, scaling="robust", log=[4]), limits="classical")
    new = X[:20].copy()
    new[0, 2], new[1, 2], new[2] = np.nan, 1e300, np.nan
    theirs = detector.judge(detector.prepare(new))
    assert theirs.orthogonal_cutoff == own.orthogonal_cutoff
    assert_allclose(theirs.severity[3:], own.severity[3:20])
    assert list(theirs.kinds[:3]) == ["regular", "bad leverage", "not judged"]
    with pytest.raises(ValueError, match="X has 4 columns"):
        detector.prepare(new[:, :4])


def test_a_detector_is_plain_data_with_none_of_the_rows():
    X = simulate(5_000, 4, share=0.4, distance=2).X
    X[0, 0] = np.nan
    options = FitOptions(alpha=0.5)
    prepared = prepare(X, options=options)
    detector, _ = set_limits(fit_model(prepared, "fir", options, trace=True), prepared)

    def leaves(value):
        if isinstance(value, Note):
            value = [value.text, *value.facts.values()]
        if is_dataclass(value):
            value = [getattr(value, field.name) for field in fields(value)]
        if isinstance(value, list | tuple | dict):
            return [leaf for item in value for leaf in leaves(item)]
        return [value]

    found = leaves(detector)
    assert detector.bulk.clump
    assert all(leaf is None or isinstance(leaf, np.ndarray | Real | str) for leaf in found)
    assert max(map(np.size, found)) == 4 * 4


def test_rows_left_out_are_neither_fitted_nor_judged():
    X = planted(100, 4)
    _, result = set_limits(*fitted(X, "cpca", scaling="standard", leave_out=PLANTED))
    without = fit_pca(np.delete(X, PLANTED, axis=0), "cpca", scaling="standard")
    assert set(result.kinds[PLANTED]) == {"not judged"}
    assert_allclose(np.delete(result.severity, PLANTED), without.severity)


def test_expected_values_are_conditional_means():
    X = normal(200, 4) * [1e-3, 1, 1, 1e3]
    model, _ = fitted(X, "cpca")
    for j in range(4):
        others = np.column_stack([np.ones(200), np.delete(X, j, axis=1)])
        regression = others @ np.linalg.lstsq(others, X[:, j])[0]
        assert_allclose(model.bulk.normal.expected_values(X)[:, j], regression, rtol=1e-6)
        assert model.bulk.normal.conditional_spreads()[j] == pytest.approx(
            (X[:, j] - regression).std(ddof=1)
        )


def test_the_expected_value_of_a_wrong_total_is_the_right_one():
    parts = normal(100, 3)
    X = np.column_stack([parts, parts.sum(axis=1)])
    X[7, 3] += 5
    model, _ = fitted(X)
    assert model.bulk.normal.expected_values(X)[7, 3] == pytest.approx(parts[7].sum(), abs=1e-6)
    assert 0 < model.bulk.normal.conditional_spreads()[3] < 1e-3


def test_expected_values_single_out_the_wrong_cell_of_a_wide_table():
    X = normal(40, 300)
    X[5, 123] += 40
    model, _ = fitted(X)
    surprise = (
        abs(X - model.bulk.normal.expected_values(X)) / model.bulk.normal.conditional_spreads()
    )
    assert surprise[5].argmax() == 123
    assert 0.3 < np.median(surprise) < 1
