"""What a finding expects and hints must suit its column, whatever the column's origin and unit."""

import numpy as np
import pandas as pd
import pytest

import firviz
from fir_core.checks.cells import OtherUnit, WrongCell
from firviz.checks.suspect_cell import Peers, SuspectCell
from tests.helpers import shared_file


def cells(frame):
    return {(c.row, c.column): c for c in firviz.analyse(frame)._answer.findings.cells}


def machines():
    rng = np.random.default_rng(0)
    logs = 3 + rng.normal(size=(300, 1)) + rng.normal(0, 0.3, (300, 4))
    frame = pd.DataFrame(np.exp(logs).round(1), columns=["cache", "memory", "speed", "load"])
    frame.loc[7, "memory"] = 15 * frame.speed[7] + 300
    return frame


CHANGES = [lambda x: 1.8 * x + 32, lambda x: x + 273.15, lambda x: 2.54 * x, lambda x: x - 17.8]


@pytest.mark.parametrize("change", CHANGES, ids=["fahrenheit", "kelvin", "inches", "centred"])
def test_a_change_of_origin_or_unit_leaves_the_list_alone(change):
    frame = machines()
    assert (7, "memory") in (before := set(cells(frame)))
    assert set(cells(frame.assign(cache=change(frame.cache)).round(6))) == before
    assert set(cells(change(frame).round(6))) == before


@pytest.mark.parametrize("name", ["chmin", "estperf"])
def test_the_processors_list_does_not_depend_on_an_origin(name):
    frame = pd.read_csv(shared_file("real/cpus.csv"))
    changed = frame.assign(**{name: (1.8 * frame[name] + 32).round(1)})
    assert {at for at, cell in cells(changed).items() if not cell.rule} == {
        at for at, cell in cells(frame).items() if not cell.rule
    }


@pytest.mark.parametrize("n", [25, 300])
@pytest.mark.parametrize("factor", [1300, -40, 1e9])
def test_a_wild_row_makes_no_wild_expectation(n, factor):
    rng = np.random.default_rng(0)
    values = 7 + 0.3 * rng.normal(size=(n, 1)) + rng.normal(0, 0.1, (n, 8))
    values[:, 4:] = np.exp(3 * values[:, 4:] - 17)
    frame = pd.DataFrame(values, columns=[*"abcdefgh"]).round(2)
    sound = frame.copy()
    frame.iloc[5, [0, 1, 2, 4, 5, 6]] *= factor
    result = firviz.analyse(frame)
    assert result.verdicts.finding[5] == "suspect"
    for each in result.summary()["suspects"]:
        if each["expected"] is not None:
            own = sound[each["column"]]
            assert own.min() / 2 <= each["expected"] <= 1.25 * own.max()
    for said in result.verdicts.reason.dropna().str.findall(r"about (-?[\d,.e+]+)").sum():
        assert 0 < float(said.replace(",", "")) <= 2 * sound.max().max()


def test_a_percentage_is_not_expected_above_100():
    rng = np.random.default_rng(0)
    skill = rng.normal(85, 12, (300, 1)) + rng.normal(0, 3, (300, 3))
    frame = pd.DataFrame(skill, columns=["hours", "points", "passed"]).round(1)
    frame["passed"] = frame.passed.clip(upper=100)
    frame.loc[best := frame.hours.idxmax(), "passed"] = 10.4
    cell = cells(frame)[best, "passed"]
    assert cell.expected == max(cell.plausible) == 100
    assert all(to <= 100 for to in cell.fix.values())


def test_a_sum_offers_no_part_below_nothing():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(20, 60, (200, 3)), columns=["red", "green", "blue"])
    frame["total"] = frame.sum(axis=1)
    frame.loc[9, ["red", "total"]] = 900, 11
    found = [cell for (row, _), cell in cells(frame).items() if row == 9]
    assert found
    assert all(to is None or to >= 0 for c in found for to in (c.expected, *c.fix.values()))


@pytest.mark.parametrize(
    ("name", "written_in", "usual", "meant", "said"),
    [
        ("height", "inches", "centimetres", 172, "it may be in inches, not centimetres: 172"),
        ("Wingspan (cm)", "inches", "centimetres", 30, "it may be in inches, not centimetres: 30"),
        ("bodyWeight", "pounds", "kilograms", 71, "it may be in pounds, not kilograms: 71"),
        ("Air °C", "Fahrenheit", "Celsius", 20, "it may be in Fahrenheit, not Celsius: 20"),
        ("share", "percent", "a share of 1", 0.4, "it may be in percent, not a share of 1: 0.4"),
        ("absorbance", "percent", "a share of 1", 0.4, "the decimal point may have moved: 0.4"),
        ("PT08.S1(CO)", "centimetres", "inches", 60, ""),
        ("flow_in", "centimetres", "inches", 60, ""),
        ("height", "centimetres", "inches", 1.7, ""),
        ("height_cm", "centimetres", "inches", 60, ""),
        ("body_mass_g", "pounds", "kilograms", 71, ""),
        ("price in pounds", "kilograms", "pounds", 150, ""),
    ],
)
def test_a_unit_is_named_only_where_its_column_bears_it_out(name, written_in, usual, meant, said):
    wrong = WrongCell(
        0, 999.0, meant, 0.9 * meant, 1.1 * meant, OtherUnit(0, meant, written_in, usual)
    )
    cell = SuspectCell.of_number(0, -9, wrong, [name], Peers())
    assert (cell.hint, cell.fix) == (said, {name: meant} if said else {})


def test_a_cell_at_its_wall_is_not_set_against_itself():
    cell = SuspectCell.of_number(0, -9, WrongCell(0, 0.0, 0, 0, 0, None), ["rain"], Peers())
    assert cell.reason == "rain is 0, and no value that it can hold suits the rest of the row"
