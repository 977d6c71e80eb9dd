import zipfile

import numpy as np
import pandas as pd
import pytest

import firviz
from tests.rules.sheets import SITES, found, found_in_new, sheet

KINDS = ("key", "range")
PRICES = {"Desk": 240, "Chair": 85.5, "Lamp": 32.9, "Shelf": 120, "Cabinet": 199}


def coded(n=240, seed=0):
    frame = sheet(n, seed)
    heights = dict(zip(SITES, (120, 85, 240, 85), strict=True))
    return frame.assign(code=frame["site"].map(SITES), height=frame["site"].map(heights))


def placed(n=240, seed=0):
    """Six countries, of which the first has most rows."""
    rng = np.random.default_rng(seed)
    country = np.resize([0] * 15 + [1, 2, 3, 4, 5], n)
    return sheet(n, seed).assign(
        country=np.array(["be", "de", "nl", "lu", "ch", "gb"])[country],
        latitude=np.array([50, 53, 55, 48, 46, 58])[country] + rng.uniform(-0.4, 0.4, n),
    )


def test_a_value_that_the_other_rows_of_its_key_lack_is_listed_with_theirs():
    frame = coded()
    assert not found(frame, *KINDS)
    frame.loc[8, "height"] = 85
    ((row, cell),) = found(frame, *KINDS).items()
    assert (row, cell["fix"]) == (8, {"height": 120})
    assert cell["reason"] == "height is 85, where 59 other rows with site “Pontotoc” have 120"


def orders(n=300, seed=0, **changed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"product": rng.choice(list(PRICES), n), "count": rng.integers(1, 15, n)})
    frame["price"] = frame["product"].map(PRICES | changed)
    frame["shipping"] = (5 + 1.5 * frame["count"] + rng.normal(0, 1, n)).round(2)
    frame.insert(0, "order", [f"SO-{seed}{row:04}" for row in range(n)])
    return frame.assign(net=(frame["count"] * frame["price"]).round(2))


def test_the_key_is_blamed_once_where_the_rest_of_its_row_goes_with_another():
    frame = coded()
    frame.loc[8, "site"] = "Lafayette"
    cells = [each for each in firviz.analyse(frame)._answer.findings.cells if each.kind == "key"]
    assert [(cell.row, cell.fix) for cell in cells] == [(8, {"site": "Pontotoc"})]
    frame = orders()
    frame.loc[frame["product"].eq("Lamp").idxmax(), "product"] = "Desk"
    (cell,) = firviz.analyse(frame).summary()["suspects"]
    assert cell["reason"] == "product is “Desk”, but price 32.9 goes with “Lamp”"
    assert cell["hint"] == "it may be Lamp"


def test_no_fix_is_offered_where_either_of_two_cells_may_be_the_wrong_one():
    frame = coded().drop(columns="height")
    frame.loc[8, "site"] = "Lafayette"
    (cell,) = [each for each in firviz.analyse(frame)._answer.findings.cells if each.kind == "key"]
    assert not cell.fix and cell.hint == "either it is LF, or site is Pontotoc"


def test_a_value_that_changes_for_all_new_rows_of_a_level_is_listed(tmp_path):
    new = orders(60, seed=1)
    assert not found_in_new(new.astype({"price": "float32"}), orders(), tmp_path, *KINDS)
    new = orders(60, seed=1, Lamp=34.9)
    assert not found_in_new(new.replace({"Lamp": "Stool"}), orders(), tmp_path, *KINDS)
    cells = found_in_new(new, orders(), tmp_path, *KINDS)
    assert set(cells) == set(np.flatnonzero(new["product"] == "Lamp"))
    assert {cell["hint"] for cell in cells.values()} == {"it may be 32.9, unless it has changed"}
    alone = new[new["product"] == "Lamp"][:1]
    assert found_in_new(alone, orders(), tmp_path, *KINDS)[0]["fix"] == {"price": 32.9}


@pytest.mark.parametrize("header", ["month", "customer"])
def test_no_value_is_kept_for_a_time_or_a_person(header, tmp_path):
    fitted, new = (each.rename(columns={"product": header}) for each in (orders(), orders(Lamp=35)))
    assert not found_in_new(new, fitted, tmp_path, *KINDS)


def test_a_level_that_moves_as_a_whole_leaves_its_range(tmp_path):
    new = placed(160, seed=1)
    new.loc[new["country"] == "de", "latitude"] -= 5
    firviz.analyse(placed()).save_model(tmp_path / "model")
    for against in placed(), tmp_path / "model":
        rules = {
            each["rule"]: each for each in firviz.analyse(new, against=against).summary()["rules"]
        }
        assert rules["each country has a narrow range of latitude"]["broken"] == 8


def test_a_column_that_is_mostly_one_value_is_settled_by_nothing():
    frame = sheet().assign(state="well")
    frame.loc[[8, 9], "state"] = "injured"
    assert not found(frame, *KINDS)


def test_new_rows_are_held_to_each_other_and_a_model_keeps_no_value_of_a_subject(tmp_path):
    new = coded(16, seed=1)
    new.loc[0, "code"] = "XX"
    assert found_in_new(new, coded(), tmp_path, *KINDS)[0]["expected"] == "PT"
    assert b'"PT"' not in zipfile.ZipFile(tmp_path / "model").read("firviz-model.json")
    renamed = coded(16, seed=1).replace({"code": {"PT": "XX"}})
    assert not found_in_new(renamed, coded(), tmp_path, *KINDS)


def test_a_model_holds_no_values_of_an_id_and_still_compares_its_new_rows(tmp_path):
    def visits(n, seed):
        people = [f"P{seed}{i // 4:03}" for i in range(n)]
        return sheet(n, seed).assign(
            patient=people, born=[f"Town {int(p[1:]) % 37}" for p in people]
        )

    new = visits(12, 1).drop(columns="date")
    new.loc[5, "born"] = "Town 30"
    assert set(found_in_new(new, visits(400, 0).drop(columns="date"), tmp_path, *KINDS)) == {5}
    assert b"P0001" not in zipfile.ZipFile(tmp_path / "model").read("firviz-model.json")


def test_a_number_far_from_the_range_of_its_level_is_listed(tmp_path):
    frame = placed()
    assert not found(frame, *KINDS)
    frame.loc[15, "latitude"] = 50.1
    assert "country" in found(frame)[15]["reason"]
    rules = {rule["rule"]: rule["broken"] for rule in firviz.analyse(frame).summary()["rules"]}
    assert rules["each country has a narrow range of latitude"] == 1
    new = placed(160, seed=1)
    new.loc[15, "latitude"] = 50.1
    firviz.analyse(placed()).save_model(tmp_path / "model")
    rules = firviz.analyse(new, against=tmp_path / "model").summary()["rules"]
    assert [rule["rule"] for rule in rules if rule["broken"]] == [
        "each country has a narrow range of latitude"
    ]
