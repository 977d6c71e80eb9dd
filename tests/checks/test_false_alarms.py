"""Values that look odd and are right stay off the list, and the slips beside them stay on it."""

import numpy as np
import pandas as pd
import pytest

import firviz
from tests.rules.sheets import found, found_in_new


def houses(n=600, seed=0):
    rng = np.random.default_rng(seed)
    floor, has_none = rng.normal(120, 15, n), np.arange(n) % 40 == 3
    return pd.DataFrame(
        {
            "floor": floor.round(1),
            "price": (2 * floor + rng.normal(0, 12, n)).round(1),
            "plot": (4 * floor + rng.normal(0, 40, n)).round(1),
            "cellar": np.where(has_none, 0, 0.8 * floor + rng.normal(0, 6, n)).round(1),
            "state": np.where(has_none, "No cellar", rng.choice(["Dry", "Damp"], n)),
        }
    )


def blamed(cells):
    return {row: cell["column"] for row, cell in cells.items()}


def notes(frame, **settings):
    return " ".join(firviz.analyse(frame, **settings).summary()["notes"])


def test_a_zero_that_a_label_implies_is_not_listed(tmp_path):
    frame = houses(seed=1)
    frame.loc[10, "cellar"] = 0  # in a house that has one
    frame.loc[43, "price"] *= 10  # in a house that has none
    assert blamed(found(frame)) == {10: "cellar", 43: "price"}
    assert blamed(found_in_new(frame[:60], houses(), tmp_path)) == {10: "cellar", 43: "price"}
    assert "cellar is 0 in 15 rows, as is usual where state is “No cellar”" in notes(frame)


def test_a_label_implies_a_zero_outside_the_fit_too(tmp_path):
    def dated(frame):
        return frame.assign(cellar_year=(frame.cellar > 0) * (1950 + frame.index * 7 % 60))

    frame = dated(houses(seed=1))
    frame.loc[10, "cellar_year"] = 0
    for cells in (found(frame), found_in_new(frame[:60], dated(houses()), tmp_path)):
        assert blamed(cells) == {10: "cellar_year"}


def test_another_number_can_imply_it():
    frame = houses()
    stairs = np.random.default_rng(0).integers(1, 30, len(frame))
    frame["stairs"] = np.where(frame.pop("state") == "No cellar", 0, stairs)
    frame.loc[10, "cellar"] = 0
    assert blamed(found(frame)) == {10: "cellar"}


def test_zeros_that_nothing_implies_are_listed():
    frame = houses().replace({"No cellar": "Dry"})
    assert set(found(frame)) == set(np.flatnonzero(frame.cellar == 0))


def test_a_slip_in_every_row_of_one_subject_is_not_implied_by_its_name():
    frame = houses(480).drop(columns=["cellar", "state"])
    street = np.random.default_rng(0).permutation(480) % 60
    frame["street"] = [f"{'ABCDEF'[i % 6]}{'klmnopqrst'[i // 6] * 3} Road" for i in street]
    frame["altitude"] = np.where(street == 7, 0, 300 + 1.7 * street)
    assert "as is usual" not in notes(frame)
    assert (firviz.analyse(frame).verdicts["finding"][street == 7] != "regular").all()


def passengers(n=400, seed=0):
    frame = houses(n, seed).drop(columns=["cellar", "state"])
    rng = np.random.default_rng(seed + 100)
    frame["books"] = rng.normal(500, 40, n).round()
    frame.loc[5::20, "books"] = np.geomspace(600, 1100, n // 20).round()
    return frame


def test_an_unbroken_tail_is_left_off_but_not_what_lies_beyond_it(tmp_path):
    frame = passengers(seed=2)
    frame.loc[8, "books"] = 2345
    assert blamed(found(frame)) == {8: "books"}
    assert blamed(found_in_new(frame, passengers(), tmp_path)) == {8: "books"}
    assert "in a long tail" in notes(frame)
    assert len(found(frame, list_length=4)) > 10


def test_new_rows_that_crowd_into_a_tail_are_not_passed_over():
    new = passengers(100, seed=1)
    new.loc[::3, "books"] = np.geomspace(600, 1100, 34).round()
    result = firviz.analyse(new, against=passengers())
    assert result.verdicts["finding"][new.books > 800].isin(["suspect", "group"]).mean() > 0.8
    assert "long tail" not in " ".join(result.notes)


def test_a_tail_of_a_column_that_the_others_predict_is_listed():
    frame = houses().drop(columns=["cellar", "state"])
    frame["tax"] = (frame.floor * 3 + np.random.default_rng(5).normal(0, 3, 600)).round(1)
    frame.loc[:9, "tax"] = np.linspace(470, 600, 10).round(1)
    verdicts = firviz.analyse(frame).verdicts
    assert verdicts["finding"][:10].isin(["suspect", "group"]).all()


def test_a_skewed_tail_may_thin_out_more_before_it_breaks():
    frame = houses().drop(columns=["cellar", "state"])
    frame["trains"] = np.minimum(np.random.default_rng(3).lognormal(4, 0.6, 600), 200).round(1)
    tail = [215, 270, 280, 385, 405, 563.7, 622.3, 671.9, 733.1, 786.4, 818.2]
    frame.loc[:11, "trains"] = [*tail, 14741]
    assert blamed(found(frame)) == {11: "trains"}
    assert "in a long tail" in notes(frame)


def bent():
    """The largest houses cost more than a straight line says."""
    frame = houses().drop(columns=["cellar", "state"])
    frame.loc[:13, "floor"] = floor = np.linspace(150, 170, 14).round(1)
    frame.loc[:13, "plot"] = 4 * floor
    frame.loc[:13, "price"] = 2 * floor + 0.3 * (floor - 150) ** 2
    return frame.sample(frac=1, random_state=0, ignore_index=True).round(1)


def test_values_that_similar_rows_lead_up_to_are_left_off():
    assert not found(bent())
    assert "of price, where similar rows lean the same way" in notes(bent())
    assert found(bent(), list_length=4)


def test_wrong_values_do_not_bear_each_other_out():
    frame = houses().drop(columns=["cellar", "state"])
    largest = frame.floor.nlargest(6).index
    frame.loc[largest, "price"] += 130
    assert set(found(frame)) == set(largest)


def turbine(spread, n=300, seed=0):
    rng, frame = (
        np.random.default_rng(seed + 100),
        houses(n, seed).drop(columns=["cellar", "state"]),
    )
    wind = rng.normal(350, spread, n)
    frame["wind"] = wind.round() % 360
    frame["nacelle"] = (wind + rng.normal(0, 4, n)).round() % 360
    return frame


@pytest.mark.slow
@pytest.mark.parametrize("spread", [12, 50, 500])
def test_degrees_are_a_circle(spread, tmp_path):
    frame = turbine(spread, seed=1)
    frame.loc[[4, 5, 6], ["wind", "nacelle"]] = [[1, 358], [290, 2], [359, 723]]
    for cells in (found(frame), found_in_new(frame, turbine(spread), tmp_path)):
        assert {row for row in cells if cells[row]["column"] in ("wind", "nacelle")} == {5, 6}
        assert cells[6]["value"] == 723
        assert 0 <= cells[6]["expected"] <= 360
    assert not firviz.analyse(frame).summary()["groups"]


def metabolites(n=80, seed=0):
    rng = np.random.default_rng(seed)
    weights = np.random.default_rng(9).normal(0, 0.5, (3, 60))
    logs = 4 + rng.normal(size=(n, 3)) @ weights + rng.normal(0, 0.2, (n, 60))
    return pd.DataFrame(
        np.exp(logs).round(2), columns=[f"{a}{b}ol" for a in "ABCDEF" for b in "klmnopqrst"]
    )


def test_a_wide_skewed_table_lists_its_slips_alone(tmp_path):
    frame = metabolites(seed=1)
    meant = frame.loc[7, "Bkol"]
    frame.loc[7, "Bkol"] = round(meant * 100)
    for cells in (found(frame), found_in_new(frame, metabolites(), tmp_path)):
        assert blamed(cells) == {7: "Bkol"}
        assert cells[7]["fix"] == {"Bkol": pytest.approx(meant)}


@pytest.mark.slow
def test_every_batch_passes_over_the_same_values():
    dd = pytest.importorskip("dask.dataframe")
    frame = houses(2000).assign(books=passengers(2000).books)
    frame.loc[10, "cellar"], frame.loc[1508, "books"] = 0, 2345
    verdicts = firviz.analyse(dd.from_pandas(frame, npartitions=4)).verdicts.compute()
    listed = verdicts["column"][verdicts["finding"] == "suspect"]
    hinted = {
        row for row, cell in found(frame).items() if cell["column"] == "books" and cell["hint"]
    }
    assert len(hinted) < 3
    assert set(listed[listed.isin(["cellar", "books"])].index) == {10, 1508} | hinted


def test_a_repeated_row_follows_a_plain_slip():
    frame = houses()
    frame.loc[20] = frame.loc[19]
    frame.loc[50, "price"] *= 2
    assert list(found(frame))[:2] == [50, 20]


@pytest.mark.slow
def test_few_clean_tables_of_log_normal_columns_get_a_suspect():
    rng = np.random.default_rng(1)
    tables = np.exp(0.7 * (rng.normal(size=(30, 200, 5)) + rng.normal(size=(30, 200, 1))))
    assert sum(bool(firviz.analyse(each).summary()["suspects"]) for each in tables) <= 5
