"""Suspect cells: which rows are listed, which cell is blamed, and what is said of it."""

import numpy as np
import pytest

from fir_core.checks import cells
from fir_core.checks.cells import THRESHOLD, CellModel, LoneColumn, explain, predict
from tests.core.data import data_set

ROW = 7
#: Height, weight, arm span and a signed balance.
USUAL_ROW = [172.4, 71.3, 175.1, -41.5]


def people(n=400, seed=0):
    rng = np.random.default_rng(seed)
    size = rng.normal(size=(n, 1))
    X = USUAL_ROW + size * [9, 6, 10, 4] + rng.normal(size=(n, 4)) * [1.5, 1.5, 1.5, 1]
    X[ROW] = USUAL_ROW
    return X.round(1)


def listed(X, categories=None):
    return np.flatnonzero(CellModel.learn(X, categories)[1].suspect())


def suspect_of(X, row=ROW):
    model, scores = CellModel.learn(X)
    assert scores.suspect()[row]
    return explain(model, X[[row]], None, scores.column[[row]])[0]


def test_top_gear_lists_the_light_car_and_every_zero_acceleration():
    cars = data_set("topgear")
    names = [*cars.loc[:, "Acceleration":"Height"], "Displacement", "BHP", "Torque"]
    scores = CellModel.learn(cars[names].to_numpy(float))[1]
    for name, value in ("Weight", 210), ("Acceleration", 0):
        wrong = (cars[name] == value).to_numpy()
        assert scores.suspect()[wrong].all()
        assert {names[j] for j in scores.column[wrong]} == {name}
    assert scores.suspect().sum() <= 16


@pytest.mark.parametrize("skew", [lambda X: X, np.exp], ids=["normal", "log-normal"])
def test_a_clean_table_lists_next_to_nothing(skew):
    rng = np.random.default_rng(0)
    assert len(listed(skew(0.6 * (rng.normal(size=(3000, 6)) + rng.normal(size=(3000, 1)))))) < 30


def test_a_value_that_is_usual_in_its_column_is_found_by_the_rest_of_its_row():
    X = people()
    X[ROW, 0] = 186
    assert X[:, 0].max() > 190
    cell = suspect_of(X).cell
    assert (cell.column, cell.value) == (0, 186)
    assert cell.expected == pytest.approx(172.4, abs=0.5)
    assert 165 < cell.low < 172.4 < cell.high < 180


@pytest.mark.parametrize(
    ("column", "written", "kind", "words"),
    [
        (1, 713, cells.MovedPoint, "the decimal point may have moved: 71.3"),
        (1, 17.3, cells.ExchangedDigits, "two digits may be exchanged: 71.3"),
        (0, 1772.4, cells.DoubledDigit, "a digit may be typed twice: 172.4"),
        (3, 41.5, cells.WrongSign, "a minus sign may be lost: -41.5"),
        (1, 157.2, cells.OtherUnit, "it may be in pounds, not kilograms: 71.3"),
        (2, -999, cells.Unknown, "-999 may stand for “unknown”: leave it blank"),
    ],
)
def test_a_usual_slip_gets_its_hint(column, written, kind, words):
    X = people()
    X[ROW, column] = written
    hint = suspect_of(X).cell.hint
    assert (type(hint), hint.column, str(hint)) == (kind, column, words)


def test_no_exchange_of_digits_is_taken_to_have_begun_with_a_zero():
    X = np.random.default_rng(0).normal(53, 2, size=(400, 3)).round(4)
    X[ROW, 0] = 504.575  # and not 054.575
    assert str(suspect_of(X).cell.hint) == "the decimal point may have moved: 50.4575"


def test_exchanged_cells_get_one_hint_that_mends_both():
    X = people()
    X[ROW, :2] = X[ROW, 1::-1]
    hint = suspect_of(X).cell.hint
    assert hint.corrections == {0: 172.4, 1: 71.3}
    assert hint.describe(["height", "weight"]) == "height and weight may be exchanged"


def test_no_hint_is_given_where_no_slip_explains_the_value():
    X = people()
    X[ROW, 1] = 248.6
    assert suspect_of(X).cell.hint is None


def test_a_second_wrong_cell_is_named_and_does_not_spoil_the_expected_value():
    X = people()
    X[ROW, [0, 1]] = 260, 31
    found = suspect_of(X)
    expected = {cell.column: cell.expected for cell in (found.cell, *found.further)}
    assert expected == pytest.approx({0: 172.4, 1: 71.3}, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("p", "count"), [(3, 2), (6, 2), (30, 2), (6, 3), (12, 4)])
@pytest.mark.parametrize("gaps", [False, True])
def test_cells_that_are_wrong_together_do_not_shift_the_blame_to_a_sound_one(p, count, gaps):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X = 50 + rng.normal(size=(300, 1)) + rng.normal(size=(300, p + 1))
        wrong = list(range(1, 1 + count))
        X[:, wrong] = X[:, :1] + 0.2 * rng.normal(size=(300, count))
        X[ROW] = [*[50] * p, np.nan if gaps else 50]
        X[ROW, wrong] += 11
        found = suspect_of(X)
        expected = {cell.column: cell.expected for cell in (found.cell, *found.further)}
        assert expected == pytest.approx(dict.fromkeys(wrong, 50), abs=0.3)


def test_a_tenth_of_a_column_in_another_unit_does_not_mask_itself():
    X = people()
    X[::10, 1] *= 2.2
    assert set(range(0, 400, 10)) <= set(listed(X))


@pytest.mark.parametrize("rule", [np.sum, np.prod])
def test_a_total_or_a_product_of_skewed_columns_is_checked(rule):
    parts = np.exp(np.random.default_rng(0).normal(3, [0.8, 0.5, 0.2], (500, 3))).round(2)
    X = np.column_stack([parts, rule(parts, axis=1)])
    X[:10, 3] *= 1.4
    found = listed(X)
    assert np.count_nonzero(found < 10) >= 9
    assert len(found) <= 14


def test_a_trifle_is_not_listed_however_exact_the_rule():
    X = people()
    X[:, 2] = X[:, 0] + X[:, 1]
    X[ROW, 2] += 0.2
    assert ROW not in listed(X)


@pytest.mark.parametrize(("apart", "miss"), [(10, 10), (100, 20)])
def test_a_category_says_what_to_expect(apart, miss):
    levels = np.arange(300)[:, None] % 3
    X = 50 + np.random.default_rng(0).normal(size=(300, 2)) + levels * [apart, 0]
    X[ROW, 0] += miss
    assert ROW in listed(X, levels)
    assert ROW not in listed(X)


def test_gaps_are_never_blamed_but_can_be_asked_about():
    X = people()
    X[np.random.default_rng(1).random(X.shape) < 0.15] = np.nan
    X[0], X[1], X[ROW] = np.nan, [np.nan, *USUAL_ROW[1:]], [172.4, 713, np.nan, -41.5]
    model, scores = CellModel.learn(X)
    assert (scores.column[0], scores.log_p[0]) == (-1, pytest.approx(0))
    assert (scores.log_p.argmin(), scores.column[ROW]) == (ROW, 1)
    blamed = np.flatnonzero(scores.column >= 0)
    assert not np.isnan(X[blamed, scores.column[blamed]]).any()
    gap = explain(model, X[[1]], None, np.array([0]))[0].cell
    assert 165 < gap.low < 172.4 < gap.high < 180
    assert gap.hint is None


def test_new_rows_are_scored_even_in_a_level_not_seen_before():
    model, _ = CellModel.learn(people(), np.arange(400)[:, None] % 2)
    new, levels = people(50, seed=1), np.arange(50)[:, None] % 4 - 1
    new[ROW, 2] = 150
    scores = model.score(new, levels)
    assert (np.flatnonzero(scores.suspect()).tolist(), scores.column[ROW]) == ([ROW], 2)
    assert predict(model, new, levels).ranges[0, ROW, 2] == pytest.approx(175.1, abs=1)


def test_a_long_table_is_learned_from_a_sample_and_scored_in_full():
    X = people(20_000)
    X[::1000, 1] *= 10
    assert set(CellModel.learn(X)[1].log_p.argsort()[:20]) == set(range(0, 20_000, 1000))


def test_one_column_is_enough():
    X = people()[:, [1]]
    X[ROW] = 713
    assert suspect_of(X).cell.hint.corrected == 71.3


def test_a_wide_table_cannot_be_checked():
    assert cells.can_check_cells(50, 10)
    assert not cells.can_check_cells(49, 10)


def test_a_lone_column_accepts_rare_values_but_not_wild_ones():
    years = np.r_[np.repeat(np.arange(2000.0, 2010), 20), 1985, np.nan, 20005]
    column = LoneColumn.learn(years)
    assert years[column.log_p(years) < THRESHOLD].tolist() == [20005]
    assert column.explain(20005).cell.hint.corrected == 2005


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(30))
def test_odd_columns_give_finite_scores_and_ordered_ranges(seed):
    rng = np.random.default_rng(seed)
    z = rng.normal(size=rng.choice([15, 40, 200]))
    odd = [z, 0 * z, z > 1, np.exp(4 * z), 1e-200 * z, 1e200 * z, np.where(z > 1.5, 1.7e308, z)]
    X = np.column_stack([rng.permutation(odd[j]) for j in rng.choice(7, 1 + seed % 3)]) * 1.0
    X[rng.random(X.shape) < 0.2 * (seed % 2)] = np.nan
    model, scores = CellModel.learn(X)
    rows = np.flatnonzero(scores.column >= 0)
    found = [s.cell for s in explain(model, X[rows], None, scores.column[rows])]
    assert np.isfinite(scores.log_p).all()
    assert all(-np.inf < cell.low <= cell.expected <= cell.high < np.inf for cell in found)
