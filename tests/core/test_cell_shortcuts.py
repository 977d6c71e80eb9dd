"""The quick ways to shape, score and blame cells give what the plain ways do."""

from itertools import combinations

import numpy as np
import pytest

from fir_core.checks.cells.blame import cells_to_blame
from fir_core.checks.cells.impossible import CODES, Impossible, Impossibles
from fir_core.checks.cells.law import ConditionalModel
from fir_core.checks.cells.model import CellModel
from fir_core.checks.cells.scores import LIMIT, allowance, log_p
from fir_core.checks.cells.shapes import LOG, PLAIN, ROOT, Shape, Shapes


def best_of_all_sets(row, scatter, bars):
    present = np.flatnonzero(~np.isnan(row)).tolist()

    def cost(blamed):
        rest = [j for j in present if j not in blamed]
        distance = row[rest] @ np.linalg.solve(scatter[np.ix_(rest, rest)], row[rest])
        return distance + (bars[list(blamed)] ** 2).sum()

    sizes = range(min(len(present) - 1, 5) + 1)
    return min((each for size in sizes for each in combinations(present, size)), key=cost)


@pytest.mark.parametrize("p", [1, 2, 4, 7])
def test_the_bound_on_a_second_cell_loses_no_set_that_a_full_search_finds(p):
    rng = np.random.default_rng(p)
    loadings, bars = rng.normal(size=(p, 2)), rng.uniform(2.5, 4, p)
    scatter = loadings @ loadings.T + 0.1 * np.eye(p)
    rows = rng.multivariate_normal(np.zeros(p), scatter, 120)
    rows += 3 * rng.normal(size=rows.shape) * (rng.random(rows.shape) < 0.25)
    rows[:, 1:][rng.random((len(rows), p - 1)) < 0.1] = np.nan
    law = ConditionalModel(np.zeros(p), np.zeros((1, p)), np.linalg.inv(scatter), np.zeros((0, p)))

    blamed = cells_to_blame(rows, law.times_precision, np.diag(law.precision), bars)

    assert [tuple(np.flatnonzero(each)) for each in blamed] == [
        best_of_all_sets(row, scatter, bars) for row in rows
    ]
    assert set(blamed.sum(axis=1)) >= set(range(min(p, 3)))


def test_all_columns_together_rule_out_what_each_does():
    columns = [
        Impossible(-np.inf, ()),
        Impossible(0.0, (999.0, 9999.0)),
        Impossible(-5.0, (-99.0, 99.9)),
        Impossible(0.0, (99.0, 999.9, 99999.0)),
    ]
    values = np.r_[CODES, CODES + 0.5, -5, np.nan, np.inf, -np.inf]
    found = Impossibles(columns, np.array([0, 50, 3, 5000])).hold(np.tile(values[:, None], 4))
    assert found.T.tolist() == [each.holds(values).tolist() for each in columns]


def test_all_columns_together_are_shaped_as_each_is():
    shapes = [Shape(LOG, 2, 0.5, 1, 0.1), Shape(PLAIN, 0, 0, 3, 2), Shape(ROOT), Shape(LOG, 0, 9)]
    values = np.array([-1e300, -400, -1, 0, 0.3, 7, 1e4, 1e300, np.nan])
    shaped = Shapes(shapes).apply(np.tile(values[:, None], 4))
    np.testing.assert_array_equal(shaped.T, [shape.apply(values) for shape in shapes])
    undone = Shapes(shapes).undo(shaped.T.ravel(), np.repeat(np.arange(4), len(values)))
    each = [shape.undo(own) for shape, own in zip(shapes, shaped.T, strict=True)]
    np.testing.assert_array_equal(undone, np.ravel(each))


@pytest.mark.parametrize("p", [2, 5, 12])
def test_scoring_only_the_suspects_loses_none(p):
    rng = np.random.default_rng(p)
    labels = rng.integers(3, size=(3000, 1))
    X = 30 + rng.normal(size=(3000, 2)) @ rng.normal(size=(2, p)) + labels
    X += rng.standard_t(4, X.shape) * rng.uniform(0.2, 2, p)
    X[:, 0] = np.exp(X[:, 0] / 2 - 12)
    model = CellModel.learn(X[:500], labels[:500])[0]
    is_odd = rng.random(X.shape) < 0.1 / p
    X[is_odd] *= rng.choice([0, -1, 1.2, 1.5, 10, np.nan], is_odd.sum())
    labels[::7] = -1

    every, some = model.score(X, labels), model.score_suspects(X, labels)

    bounds = model.most_deviation(model.to_check(X, labels), model.levels.slots(labels))
    assert (log_p(bounds) <= every.log_p + 1e-9).all()
    listed = every.suspect()
    assert (some.suspect() == listed).all() and listed.sum() > 100
    assert (some.column == every.column)[listed].all()
    np.testing.assert_allclose(some.log_p[listed], every.log_p[listed], rtol=1e-9)
    assert np.mean(some.log_p == 0) > 0.5


def test_a_row_is_passed_over_only_if_it_cannot_pay_for_two_wrong_cells():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 1)) + rng.normal(size=(2000, 6))
    model, slots = CellModel.learn(X)[0], np.empty((len(X), 0), dtype=np.intp)
    X[:, :2] += rng.uniform(0, 12, (len(X), 1)) * [1, -1]
    X[::9, 5] = np.nan
    law, bars = model.law, LIMIT * allowance(6) * model.scales
    offsets = model.columns.apply(X) - law.center

    blamed = cells_to_blame(offsets, law.times_precision, np.diag(law.precision), bars)

    distances = np.nansum(offsets * law.times_precision(offsets), axis=1)
    assert (
        distances[blamed.sum(axis=1) > 1].min() > 2 * bars.min() ** 2 > np.quantile(distances, 0.1)
    )
    together = model.wrong_together(X, slots)
    assert not (together & ~blamed).any()
    assert together[(X[:, 0] > 8) & (X[:, 1] < -8), :2].all()
