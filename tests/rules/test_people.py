"""A saved model names no one."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.storage.saved_model import load
from firviz.tables import SizeLimits
from tests.rules.sheets import found_in_new, sheet

FIRST = ["Annika", "Bjarne", "Cosima", "Dorian", "Elodie", "Fergus", "Gudrun", "Hamish"]
FULL = [f"{name} Silva" for name in FIRST]


def saved(frame, folder, **settings):
    firviz.analyse(frame, **settings).save_model(folder / "model")
    return zipfile.ZipFile(folder / "model").read("firviz-model.json").decode()


def test_a_model_of_a_panel_holds_neither_its_subjects_nor_their_other_names(tmp_path):
    rng, who = np.random.default_rng(0), np.repeat(np.arange(8), 12)
    frame = pd.DataFrame({"unit": [f"{name[::-1].lower()}" for name in np.array(FIRST)[who]]})
    frame["called"], frame["year"] = np.array(FIRST)[who], np.tile(np.arange(2010, 2022), 8)
    for name in ("height", "weight", "pulse"):
        frame[name] = (100 + 9 * rng.normal(size=8)[who] + rng.normal(size=96)).round(1)
    text = saved(frame, tmp_path)
    assert not [label for label in {*frame["unit"], *FIRST} if label in text]


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("manager", FIRST),
        ("checkedBy", FIRST),
        ("Nachname", FIRST),
        ("x", FULL),
        ("x", [*FIRST[:6], "Peter", "Laura"]),
        ("shift", ["Okafor", "Smith", "Lindqvist", "Garcia", "Patel", "Brandt", "Abara", "Quill"]),
        ("x", [f"P41{i:02}" for i in range(8)]),
        ("x", [f"{name}@example.org" for name in FIRST]),
    ],
)
def test_a_model_holds_no_label_of_people_however_many_rows_each_has(tmp_path, header, labels):
    who = np.random.default_rng(0).integers(0, 8, 240)
    frame = sheet().drop(columns="date").assign(**{header: np.array(labels)[who]})
    frame["ward"] = np.array(["east", "west", "north"])[who % 3]
    frame.loc[who == 0, "mass"] += 900  # a group of one person's rows
    text = saved(frame, tmp_path)
    assert not [label for label in labels if label in text]
    assert "FEMALE" in text


def test_new_rows_of_people_are_held_to_each_others_spelling(tmp_path):
    def managed(seed):
        return sheet(seed=seed).assign(manager=np.random.default_rng(seed).choice(FULL, 240))

    new = managed(1)
    new.loc[7, "manager"] = "Cosima Sliva"
    assert found_in_new(new, managed(0), tmp_path, "spelling")[7]["expected"] == "Cosima Silva"


def test_a_model_holds_no_persons_usual_numbers_and_judges_as_its_table_does(tmp_path):
    def weighed(seed):
        frame, who = sheet(seed=seed)[["mass", "wing", "bill"]], np.arange(240) % 4
        return frame.assign(patient=np.array(FIRST)[who], mass=frame["mass"] + 600 * who)

    new = weighed(1)
    new.loc[3, "wing"] *= 10
    assert 3 in found_in_new(new, weighed(0), tmp_path)
    learned = load(tmp_path / "model", SizeLimits()).fits[0].learned
    assert not learned["labels"].categories and not learned["numbers"].cells.law.effects.any()


def test_the_levels_of_by_are_kept_to_find_each_fit(tmp_path):
    assert "Pontotoc" in saved(sheet(), tmp_path, by="site")
    assert not found_in_new(sheet(seed=1), sheet(), tmp_path, "spelling")
