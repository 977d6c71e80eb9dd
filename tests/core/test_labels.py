"""Wrong labels: rows whose numbers belong to another level."""

import numpy as np
import pytest

from fir_core.checks.cells import THRESHOLD
from fir_core.checks.labels import LabelModel

WRONG = [5, 50, 100, 150]


def species(n=300, seed=0):
    """Three levels that columns 1 and 3 tell apart, and a second category that means nothing."""
    rng = np.random.default_rng(seed)
    levels = np.arange(n) % 3
    X = 50 + rng.normal(size=(n, 4)) + np.array([[0, 0, 0, 0], [0, 8, 0, 5], [0, -6, 0, 9]])[levels]
    return X, np.column_stack([levels, rng.integers(2, size=n)])


def relabelled(categories):
    categories = categories.copy()
    categories[WRONG, 0] = (categories[WRONG, 0] + 1) % 3
    return categories


def listed(model, X, categories):
    found = model.check(X, categories)
    return sorted(found.rows[found.log_p < THRESHOLD].tolist())


def test_a_wrong_label_is_named_with_the_right_one_and_the_columns_that_show_it():
    X, true = species()
    found = LabelModel.learn(X, relabelled(true)).check(X, relabelled(true))
    assert sorted(found.rows) == WRONG
    assert (found.log_p < THRESHOLD).all()
    assert (found.categories == 0).all()
    assert found.looks_like.tolist() == true[found.rows, 0].tolist()
    assert all(set(pair) & {1, 3} for pair in found.columns.tolist())


def test_right_labels_and_levels_that_overlap_raise_no_doubt():
    X, categories = species()
    model = LabelModel.learn(X, categories)
    assert [category.index for category in model.categories] == [0]
    assert listed(model, X, categories) == []


def test_a_wrong_number_is_not_taken_for_a_wrong_label():
    X, categories = species()
    X[WRONG, 1] *= 10
    assert listed(LabelModel.learn(X, categories), X, categories) == []


def test_new_rows_may_have_gaps_and_levels_not_seen_before():
    model = LabelModel.learn(*species())
    X, categories = species(seed=1)
    categories = relabelled(categories)
    X[::5, 0], X[1], categories[2], categories[3] = np.nan, np.nan, -1, 7
    assert listed(model, X, categories) == WRONG


def test_one_column_is_enough():
    X, true = species()
    X, categories = X[:, [1]] + 10 * np.array([0, 1, -1])[true[:, [0]]], relabelled(true)
    assert listed(LabelModel.learn(X, categories), X, categories) == WRONG


@pytest.mark.parametrize(("n", "categories"), [(15, 2), (300, 0)])
def test_too_few_rows_or_no_category_give_no_doubts(n, categories):
    X, codes = species(n)
    codes = codes[:, :categories]
    assert len(LabelModel.learn(X, codes).check(X, codes).rows) == 0
