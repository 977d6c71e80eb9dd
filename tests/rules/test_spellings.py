import zipfile

import numpy as np
import pytest

import firviz
from tests.rules.sheets import found, found_in_new, sheet

KINDS = ("spelling", "level")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "typed", "meant"),
    [
        ("site", "Ponotoc", "Pontotoc"),
        ("site", "Pontotco", "Pontotoc"),
        ("site", "Pontutoc", "Pontotoc"),
        ("site", "PONTOTOC", "Pontotoc"),
        ("site", "Ponto toc", "Pontotoc"),
        ("site", "Pontotoc ", "Pontotoc"),
        ("site", "Póntotoc", "Pontotoc"),
        ("sex", "M", "MALE"),
        ("sex", "fem.", "FEMALE"),
        ("sex", ".", None),
        ("sex", "37", None),
    ],
)
def test_a_rare_label_is_listed_with_the_one_that_was_meant(column, typed, meant):
    frame = sheet()
    frame.loc[8, column] = typed
    ((row, cell),) = found(frame, *KINDS).items()
    assert (row, cell["column"], cell["value"], cell["expected"]) == (8, column, typed, meant)


def test_exchanged_letters_are_found_in_a_short_code_too():
    frame = sheet().assign(carrier=np.resize(["DHL", "UPS", "GLS"], 240).astype(object))
    frame.loc[[8, 9], "carrier"] = "DLH", "DPD"
    assert {row: cell["expected"] for row, cell in found(frame, *KINDS).items()} == {8: "DHL"}


def test_a_misspelling_may_recur_among_any_number_of_labels():
    rng, frame = np.random.default_rng(0), sheet(800)
    others = ["".join(rng.choice(list("bdeiklmorsu"), 8)) for _ in range(200)]
    frame["county"] = rng.permutation([*["Pontotoc"] * 176, *["Ponotoc"] * 24, *others * 3])
    cells = found(frame, *KINDS)
    assert set(cells) == set(np.flatnonzero(frame["county"] == "Ponotoc"))
    assert {cell["reason"] for cell in cells.values()} == {
        "county is “Ponotoc”, which 176 other rows spell “Pontotoc”"
    }


def test_a_word_is_mended_in_a_name_that_no_other_row_has():
    frame = sheet().assign(car=[f"{make} {i}" for i in range(120) for make in ("toyota", "ford")])
    frame.loc[8, "car"] = "toyouta mark ii"
    assert found(frame, *KINDS)[8]["expected"] == "toyota mark ii"


@pytest.mark.parametrize(
    ("common", "rare"),
    [(["A+", "B+"], "A-"), (["AA", "aa"], "Aa"), (["15 mg", "none"], "1.5 mg"), (["be"], "ch")],
)
def test_labels_that_mean_something_else_are_left_alone(common, rare):
    frame = sheet().assign(kind=np.resize(common, 240).astype(object))
    frame.loc[8, "kind"] = rare
    assert not found(frame, *KINDS)


def test_twins_that_another_column_sets_apart_are_two_things(tmp_path):
    places = {"Sidon": "Lebanon", "Bern": "Switzerland", **{c: c * 2 for c in "abcdef"}}
    frame = sheet().assign(city=list(places) * 30, country=list(places.values()) * 30)
    frame.loc[1:41:8, "city"] = "Sion"
    assert not found(frame, *KINDS)
    assert not found_in_new(frame[:20], frame, tmp_path, *KINDS)
    assert len(found(frame.drop(columns="country"), *KINDS)) == 6
    frame.loc[:64:8, "country"] = "Phoenicia"  # a place may change hands
    assert not found(frame, *KINDS)


def test_new_rows_are_held_to_the_common_labels_and_a_model_names_no_rare_one(tmp_path):
    fitted, new = sheet().drop(columns="date"), sheet(12, seed=1)  # so that no site is a subject
    fitted.loc[0, "site"] = "Kim's garden"
    new.loc[[0, 1], "site"], new.loc[2, "sex"] = ["Ponotoc", "Oktibbeha"], "F"
    cells = found_in_new(new, fitted, tmp_path, *KINDS)
    assert {row: cell["expected"] for row, cell in cells.items()} == {0: "Pontotoc", 2: "FEMALE"}
    assert b"Kim" not in zipfile.ZipFile(tmp_path / "model").read("firviz-model.json")


def test_a_model_from_before_the_rule_finds_misspellings_by_its_categories(tmp_path):
    firviz.analyse(sheet().drop(columns="date")).save_model(tmp_path / "model")
    with zipfile.ZipFile(tmp_path / "model") as now, zipfile.ZipFile(tmp_path / "old", "w") as old:
        for name in now.namelist():
            old.writestr(name, now.read(name).replace(b'["spellings", ', b'["unknown", '))
    new = sheet(12, seed=1)
    new.loc[0, "site"] = "Pontutoc"
    assert found(new, *KINDS, against=tmp_path / "old")[0]["expected"] == "Pontotoc"


def test_true_and_false_may_come_from_another_program(tmp_path):
    fitted, new = sheet().assign(ringed=["TRUE", "FALSE"] * 120), sheet(2, seed=1)
    assert not found_in_new(new.assign(ringed=[True, False]), fitted, tmp_path, *KINDS, "key")
