"""With `by`: labels among levels that overlap, and numbers in rows whose level has no fit."""

import numpy as np
import pandas as pd
import pytest

import firviz
from tests.plots import drawn

DEPOTS = ("Leeds", "York", "Hull")


def parcels(n=300, seed=0, depots=DEPOTS):
    """The last depot's are twice as long and heavy. The others are all alike."""
    rng = np.random.default_rng(seed)
    size, noise = rng.normal(size=(n, 1)), rng.normal(size=(n, 4))
    numbers = [40, 30, 6, 14] + size * [6, 4, 1, 2] + noise * [2, 2, 0.4, 0.8]
    frame = pd.DataFrame(numbers.round(2), columns=["length", "width", "weight", "price"])
    frame["depot"] = np.resize(depots, n)
    frame.loc[frame["depot"] == depots[-1], ["length", "weight"]] *= 2
    return frame


@pytest.fixture(params=[None, "table", "model"])
def listed(request, tmp_path):
    """By row, from 0, and column."""

    def run(frame, reference=None):
        against = None
        if request.param:
            against = parcels(seed=9) if reference is None else reference
        if request.param == "model":
            firviz.analyse(against, by="depot").save_model(against := tmp_path / "parcels.model")
        result = firviz.analyse(frame, against=against, by="depot")
        cells = result.summary()["suspects"]
        if cells:
            assert list(drawn(result.plot("suspect-1"), "Looks wrong")) == [cells[0]["row"]]
        return {(cell["row"] - 1, cell["column"]): cell for cell in cells}

    return run


def columns_of(cells, row):
    return [column for at, column in cells if at == row]


def test_a_row_that_is_ordinary_in_another_level_has_its_label_listed(listed):
    frame = parcels()
    frame.loc[[2, 30], "depot"] = "York", "Hull"
    frame.loc[40, "price"] *= 10
    cells = listed(frame)
    assert [columns_of(cells, row) for row in (2, 30, 40)] == [["depot"], ["depot"], ["price"]]
    assert sum(column == "depot" for _, column in cells) == 2
    assert cells[2, "depot"]["hint"] == "it may be Hull"
    assert cells[30, "depot"]["hint"] in (
        "the numbers suit Leeds as well as York",
        "the numbers suit York as well as Leeds",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "depots",
    [[1, 2, 3, 4, 5], [*(f"depot {i}" for i in range(64)), "yard"]],
    ids=["numbered", "many"],
)
def test_labels_are_checked_whatever_the_levels_are(depots):
    frame, row = parcels(max(300, 12 * len(depots)), depots=depots), len(depots) - 1
    frame.loc[row, "depot"] = depots[0]
    cells = firviz.analyse(frame, by="depot").summary()["suspects"]
    labels = [(each["row"], each["expected"]) for each in cells if each["column"] == "depot"]
    assert labels == [(row + 1, str(depots[-1]))]


@pytest.mark.slow
@pytest.mark.parametrize("level", ["Goole", None])
def test_a_slip_is_listed_in_a_row_whose_level_has_no_fit(listed, level):
    frame = parcels()
    frame.loc[:5, "depot"] = level
    assert not any(row <= 5 for row, _ in listed(frame))
    frame.loc[0, "price"] *= 10
    frame.loc[2, "width"] /= 10
    cells = listed(frame)
    assert sorted(key for key in cells if key[0] <= 5) == [(0, "price"), (2, "width")]
    assert cells[2, "width"]["expected"] == pytest.approx(10 * frame.loc[2, "width"], rel=0.2)


def test_what_a_rare_levels_rows_share_is_no_slip(listed):
    frame = parcels()
    frame.loc[:2, "depot"] = "Goole"
    frame.loc[:2, "price"] *= 3
    frame.loc[3, ["depot", "length", "width", "weight", "price"]] = "Selby", 13, 71, 19, 3.1
    assert not any(row <= 3 for row, _ in listed(frame))


def test_a_row_without_a_label_may_be_of_a_small_level_far_from_the_others(listed):
    def with_airport(frame):
        frame.loc[280:, "depot"] = "Airport"
        frame.loc[280:, "price"] += 20
        return frame

    frame = with_airport(parcels())
    frame.loc[297, "depot"] = None
    assert columns_of(listed(frame, with_airport(parcels(seed=9))), 297) == []


def test_many_right_rows_without_a_label_are_not_listed():
    frame = parcels(3000)
    frame.loc[300:, "depot"] = None
    cells = firviz.analyse(frame, by="depot").summary()["suspects"]
    assert [cell for cell in cells if cell["row"] > 300] == []
