"""The race shows the runs that gave the verdicts."""

import numpy as np
import pytest

from fir_core import simulate
from fir_core.methods import detmcd
from fir_core.methods.table import METHODS
from firviz.figures.player import player_payload
from firviz.figures.player.race import race_payload
from firviz.settings import Settings
from firviz.tables import table_from_array
from tests.helpers import analyse, analysis_of, row_numbers
from tests.playing import awkward_tables, unpack


def test_each_lane_ends_in_its_methods_subset_and_knows_its_first_outlier():
    table = simulate(200, 2, share=0.4, distance=2, seed=2)
    analysis = analysis_of(table.X, METHODS, scaling="none", alpha=0.5)
    lanes = race_payload(analysis, row_numbers(table.outliers))["lanes"]
    assert [lane["method"] for lane in lanes] == ["cpca", *["detmcd"] * 6, "fdb", "fir"]
    for lane in lanes:
        subsets = [unpack(state["members"]) > 0 for state in lane["states"]]
        tainted = [(subset & table.outliers).any() for subset in subsets]
        assert lane["first"] == (tainted.index(True) + 1 if any(tainted) else None)
        if lane["isResult"]:
            own = analysis.fits[lane["method"]].search.subset
            assert np.flatnonzero(subsets[-1]).tolist() == own.tolist()
    assert lanes[-1]["restart"] == len(analysis.fit().search.trace.runs[0].steps) + 1
    assert (lanes[-1]["first"], lanes[-1]["states"][-1]["known"]) == (1, 0)


def test_in_a_long_table_the_winning_start_goes_on_to_all_rows(monkeypatch):
    monkeypatch.setattr(detmcd, "CONTEST_ROWS", 200)
    analysis = analysis_of(simulate(1000, 3, kind="cluster").X, METHODS, batch_size=5)
    race = race_payload(analysis)
    (won,) = (lane for lane in race["lanes"] if lane["method"] == "detmcd" and lane["isResult"])
    assert [won["states"][end]["size"] for end in (0, -1)] == [150, 750]
    assert len(race["moments"]) == len(race["lanes"][-1]["states"]) == 40
    assert race["knownCount"] >= 100 and not race["areKnown"]


@pytest.mark.parametrize("name", awkward_tables())
def test_any_table_has_a_race(name):
    values, settings = awkward_tables()[name]
    analysis = analysis_of(values, METHODS, **settings)
    ends = {lane["method"]: lane["states"][-1]["size"] for lane in race_payload(analysis)["lanes"]}
    assert ends == {method: len(fit.search.subset) for method, fit in analysis.fits.items()}


def test_a_column_named_as_a_component_keeps_its_name_to_itself():
    table = table_from_array(simulate(50, 3).X, ["PC 1", "b", "c"])
    series = player_payload(analyse(table, Settings(), ["fir"]))["series"]
    assert [each["name"] for each in series] == [
        "Classical PC 1",
        "Classical PC 2",
        "PC 1",
        "b",
        "c",
    ]
