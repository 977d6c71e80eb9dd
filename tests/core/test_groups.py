"""Groups among the flagged rows, and what is said to set them apart."""

import numpy as np
import pytest
from scipy.stats import hypergeom

from fir_core import simulate
from fir_core.checks.groups import find_groups, search
from fir_core.checks.groups.description import Contrast, log_chance, shared_levels, stretch
from fir_core.detector import set_limits
from fir_core.judging.limits import LIMIT_RULES
from fir_core.methods.model import fit_model
from fir_core.methods.options import FitOptions
from fir_core.preparing.prepared import prepare
from tests.core.data import data_set, normal


def fit(X, limits="classical"):
    prepared = prepare(X, scaling="robust")
    detector, result = set_limits(fit_model(prepared, "fir"), prepared, limits=limits)
    return detector, prepared, result


def members(X, limits="classical", suspect=None):
    return [group.rows.tolist() for group in find_groups(*fit(X, limits), X, suspect)]


def only_group(X):
    detector, rows, result = fit(X)
    (group,) = find_groups(detector, rows, result, X)
    return group, Contrast.of(X[group.rows], X[~result.flagged], group)


def noise(n=300, p=5):
    return 50 + np.random.default_rng(0).normal(size=(n, p))


@pytest.mark.parametrize("limits", LIMIT_RULES)
@pytest.mark.parametrize(
    ("name", "p", "size", "known"),
    [
        ("octane", 226, 6, [24, 25, 35, 36, 37, 38]),
        ("hbk", 3, 14, range(14)),
        ("banknotes", 6, 15, [10, 15, 37, 47, 59, 60, 61, 66, 67, 70, 79, 81, 86, 91, 93]),
    ],
)
def test_the_known_groups_are_found_exactly(name, p, size, known, limits):
    frame = data_set(name).select_dtypes("number")
    X = (frame.iloc[:, -p:] if name == "octane" else frame.iloc[:, :p]).to_numpy(float)
    assert len(known) == size
    assert members(X, limits) == [list(known)]


@pytest.mark.parametrize("limits", LIMIT_RULES)
def test_the_philips_data_have_the_known_group_and_one_of_three_stretches(limits):
    other, known = members(data_set("philips").to_numpy(float), limits)
    assert known == list(range(490, 565))
    assert np.isin(other, np.r_[0:6, 86:174, 438:486]).mean() > 0.98


@pytest.mark.slow
@pytest.mark.parametrize("law", ["normal", "log-normal", "t4"])
def test_a_long_tail_is_no_group(law):
    rng, found = np.random.default_rng(0), 0
    for seed in range(20):
        X = normal(300, 5, seed)
        tails = np.sqrt(rng.chisquare(4, (300, 1)) / 4)
        found += len(members({"normal": X, "log-normal": np.exp(X / 5), "t4": X / tails}[law]))
    assert found <= 1


def test_two_groups_are_told_apart_and_the_larger_comes_first():
    X = noise()
    X[:10, :2] += 9
    X[100:130, 2:4] -= 9
    assert members(X) == [list(range(100, 130)), list(range(10))]


def test_all_zero_rows_are_one_group_of_copies():
    X = np.vstack([noise(), np.zeros((70, 5))])
    assert members(X) == [list(range(300, 370))]
    assert only_group(X)[0].copies


def test_copies_of_a_suspect_row_are_a_group_even_if_not_flagged():
    X = np.vstack([noise(), np.full((70, 5), 50.0)])
    assert members(X) == []
    assert members(X, suspect=np.arange(370) >= 300) == [list(range(300, 370))]


def test_the_clump_that_the_guard_sets_aside_is_a_group():
    data = simulate(200, 5, share=0.4, distance=2)
    prepared = prepare(data.X)
    detector, result = set_limits(fit_model(prepared, "fir", FitOptions(alpha=0.5)), prepared)
    assert detector.bulk.clump
    (group,) = find_groups(detector, prepared, result, data.X)
    assert data.outliers[group.rows].sum() == 80
    assert len(group.rows) <= 84


def test_scattered_slips_in_one_column_are_no_group():
    X = noise()
    X[::20, 1] *= 10
    assert members(X) == []


def test_a_long_table_has_the_same_groups_without_placing_its_regular_rows(monkeypatch):
    X = noise(6000)
    X[:150, 0] += 6.5  # so near that only the regular rows can show its valley
    X[200:260, 1:3] += 40
    X[300::100, 3] *= 10
    placing_all = members(X)
    assert [len(rows) for rows in placing_all] == [pytest.approx(150, abs=3), 60]
    monkeypatch.setattr(search, "_LONG_FROM_ROWS", 0)
    assert members(X) == placing_all


def test_groups_are_found_among_new_rows_with_gaps_and_in_one_column():
    detector, new = fit(simulate(300, 5, share=0).X)[0], simulate(300, 5, share=0).X
    new[:20] += 30
    new[::7, 2] = np.nan
    rows = detector.prepare(new)
    (group,) = find_groups(detector, rows, detector.judge(rows), new)
    assert group.rows.tolist() == list(range(20))
    places = group.project(rows.values)
    assert places[:20].min() > 2 * places[20:].max()

    X = noise(p=1)
    X[:20] += 12
    assert members(X) == [list(range(20))]


def test_a_group_is_told_by_its_columns_its_level_its_run_and_its_period():
    X = noise()
    X[100:130] += [0, 12, 0, -7, 0]
    group, contrast = only_group(X)
    shifts = contrast.largest()
    assert [d.column for d in shifts] == [1, 3] and not contrast.in_combination(group)
    assert [d.median - d.regular_median for d in shifts] == pytest.approx([12, -7], abs=0.5)
    shared = shared_levels(np.array([0, 0, 30]), np.array([135, 135, 30]), -7)
    assert (shared.levels, shared.members, shared.rows) == ((2,), 30, 30)
    run, period = (stretch(group.rows, way * np.arange(300.0)) for way in (1, -1))
    assert (run.first, run.last, period.first, period.last) == (100, 129, 129, 100)


def test_a_scattered_group_coincides_with_nothing():
    X = noise()
    X[::10, :2] += 9
    group, _ = only_group(X)
    level = shared_levels(np.bincount(group.rows % 3), np.full(3, 100), -7)
    assert (level, stretch(group.rows, np.arange(300.0)), group.copies) == (None, None, False)


@pytest.mark.parametrize("counts", [(3, 3, 245, 2930), (70, 160, 320, 2930), (9, 12, 12, 24)])
def test_the_chance_of_an_overlap_is_a_close_bound_on_fishers_test(counts):
    members, size, rows, total = counts
    exact = hypergeom.logsf(members - 1, total, rows, size)
    assert exact - 1e-6 <= log_chance(*counts) <= exact + 0.1
    assert log_chance(0, size, rows, total) == 0


def test_a_group_that_is_usual_in_each_column_is_described_by_their_combination():
    rng = np.random.default_rng(0)
    X = 50 + rng.normal(size=(300, 1)) + 0.1 * rng.normal(size=(300, 3))
    X[:30] += [0.9, -0.9, 0]
    group, contrast = only_group(X)
    combination = contrast.in_combination(group).largest()
    assert {d.column: d.size > 0 for d in combination[:2]} == {0: True, 1: False}
