"""A column that is worked out from others repeats a slip, and must not bear it out."""

import numpy as np
import pandas as pd
import pytest

import firviz

DERIVED = {
    "index": "grain / (height / 100) ** 2",
    "ratio": "grain / straw",
    "sum": "grain + straw",
    "product": "grain * moisture",
    "unit": "grain * 2.2046",
}


def plots(formula, factor, seed=3, n=80):
    rng = np.random.default_rng(seed)
    vigour = rng.normal(size=n)
    sizes = {"height": (95, 8, 3), "grain": (60, 7, 5), "straw": (40, 4, 3), "moisture": (14, 0, 1)}
    frame = pd.DataFrame(
        {name: a + b * vigour + c * rng.normal(size=n) for name, (a, b, c) in sizes.items()}
    ).round(1)
    frame.loc[7, "grain"] = round(frame.grain[7] * factor, 1)
    return frame.assign(derived=frame.eval(formula).round(2))


def listed(result):
    return [(each["row"], each["column"]) for each in result.summary()["suspects"]]


@pytest.mark.parametrize("factor", [0.1, 2.5, 10])
@pytest.mark.parametrize("kind", DERIVED)
def test_a_slip_is_listed_though_a_derived_column_follows_it(kind, factor):
    found = listed(firviz.analyse(plots(DERIVED[kind], factor)))
    assert (8, "grain") in found and {row for row, _ in found} == {8}


@pytest.mark.parametrize("kind", DERIVED)
def test_a_derived_column_adds_nothing_to_the_list_of_a_clean_table(kind):
    assert listed(firviz.analyse(plots(DERIVED[kind], 1))) == []


def test_a_saved_model_judges_new_rows_without_the_derived_column(tmp_path):
    formula = DERIVED["index"]
    firviz.analyse(plots(formula, 1, seed=4, n=200)).save_model(tmp_path / "plots.model")
    result = firviz.analyse(plots(formula, 10), against=tmp_path / "plots.model")
    assert (8, "grain") in listed(result)
    assert result.verdicts.expected[7] == pytest.approx(plots(formula, 1).grain[7], rel=0.25)


def test_a_far_row_with_no_cell_to_blame_is_named_and_not_put_down_to_chance():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(200, 1)) + 0.3 * rng.normal(size=(200, 4)))
    assert firviz.analyse(frame).summary()["headline"].startswith("Nothing stands out.")
    frame.loc[7] += 12
    headline = firviz.analyse(frame).summary()["headline"]
    assert headline.startswith("No cell looks wrong.")
    assert headline.endswith("; row 8 is too far out for chance.")
