import numpy as np
import pandas as pd
import pytest

import firviz
from tests.rules.sheets import found, found_in_new


def schools(n=400, seed=0):
    rng = np.random.default_rng(seed)
    applied, start = rng.integers(50, 900, n), rng.integers(0, 700, n)
    days = pd.date_range("2021-01-01", periods=800).strftime("%d.%m.%Y")
    return pd.DataFrame(
        {
            "passed": (100 * rng.beta(4, 1.3, n)).round(),
            "debt": rng.exponential(20, n).round(1),
            "applied": applied,
            "accepted": (applied * rng.beta(3, 1, n)).round(),
            "height": rng.normal(80, 7, n).round(1),
            "opened": days[start],
            "closed": days[start + rng.integers(0, 60, n)],
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "value", "reason"),
    [
        ("passed", 103, "passed is 103, above the 100 at which its values stop"),
        ("debt", -0.5, "debt is -0.5, below the 0 at which its values stop"),
        ("accepted", 505, "accepted is 505, which is more than applied (500)"),
        ("closed", "02.03.2021", "opened is 04.03.2021, which is after closed (02.03.2021)"),
    ],
)
def test_a_value_just_past_a_bound_goes_first(column, value, reason, tmp_path):
    frame = schools(seed=1)
    frame.loc[9, ["applied", "accepted", "opened", "closed"]] = 500, 480, "04.03.2021", "09.03.2021"
    frame.loc[9, column] = value
    assert next(iter(found(frame).items()))[0] == 9
    for cells in (found(frame, "bound"), found_in_new(frame[:30], schools(), tmp_path, "bound")):
        assert {row: cell["reason"] for row, cell in cells.items()} == {9: reason}


@pytest.mark.parametrize("seed", range(3))
def test_a_tail_is_no_wall(seed):
    rng = np.random.default_rng(seed)
    tails = {
        "bell": rng.normal(75, 9, 1000),
        "frost": rng.normal(11, 4, 1000),
        "skewed": rng.lognormal(3, 0.6, 1000),
        "cycle": 0.5 + 0.48 * np.sin(np.arange(1000) / 8) + rng.normal(0, 0.013, 1000),
        "rain": rng.exponential(0.5, 1000) * (rng.random(1000) < 0.04),
    }
    frame = pd.DataFrame(tails).assign(lower=lambda f: f.bell - rng.normal(8, 3, 1000)).round(3)
    assert not found(frame, "bound")


@pytest.mark.parametrize("spread", [10, 18])
def test_one_value_above_a_hundred_percent_is_listed_however_often_it_recurs(spread):
    frame = schools(150).drop(columns="passed")
    shares = np.random.default_rng(0).normal(72, spread, 150).clip(0, 99).round()
    shares[3::30] = 104
    assert set(found(frame.assign(**{"attendance %": shares}), "bound")) == set(range(3, 150, 30))


def test_an_order_with_many_near_misses_is_no_rule():
    frame = schools(1500)
    frame.loc[:9, "accepted"] = (frame["applied"][:10] * np.linspace(1.02, 1.15, 10)).round()
    assert not found(frame, "bound")
    frame.loc[:9, "accepted"] *= 2
    assert set(found(frame, "bound")) == set(range(10))


def test_the_rules_that_nothing_breaks_are_few():
    rules = firviz.analyse(schools())._answer.findings.evidence.rules
    words = {rule.words for rule in rules}
    assert {"passed is at most 100", "accepted is at most applied"} <= words
    assert sum("at least 0" in each for each in words) == 1
    assert not [each for each in words if "height" in each]


def test_a_mean_lies_between_its_minimum_and_its_maximum():
    frame = schools(100).assign(min_height=lambda f: (f.height / 2).round(1) + f.debt / 50)
    frame = frame.rename(columns={"height": "mean_height"})
    frame.loc[9, "min_height"] = frame.loc[9, "mean_height"] + 1
    assert "more than mean_height" in found(frame, "bound")[9]["reason"]


def test_of_two_dates_out_of_order_the_one_with_a_rare_year_is_mended():
    frame = schools()
    frame.loc[9, ["opened", "closed"]] = "04.03.2021", "09.04.2020"
    cell = found(frame, "bound")[9]
    assert (cell["column"], cell["fix"]) == ("closed", {"closed": "09.04.2021"})


@pytest.mark.parametrize("limit", [100, 360])
def test_a_tail_that_runs_through_a_round_number_is_no_wall(limit):
    rng = np.random.default_rng(0)
    heat = 11 - 10 * np.cos(np.arange(2190) / 58.1) + rng.normal(0, 2.4, 2190)
    water = rng.normal(200 + 18 * (heat - 16).clip(0), 8)
    water *= limit / np.sort(water)[-9]
    summary = firviz.analyse(pd.DataFrame({"water": water.round(), "heat": heat})).summary()
    assert "break" not in summary["headline"]
