"""`by`: a fit within each value of a column."""

import json

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from tests.checks.test_short_list import birds, suspects
from tests.helpers import parse_csv
from tests.plots import drawn


@pytest.fixture
def frame():
    frame = birds().sample(frac=1, random_state=0).reset_index(drop=True)
    frame.loc[:2, "species"], frame.loc[3, "species"] = "dodo", None
    return frame


@pytest.mark.slow
@pytest.mark.parametrize("limits", ["classical", "calibrated"])
def test_each_level_gets_the_verdicts_that_it_would_get_alone(frame, limits):
    frame.loc[50, "a"] = np.nan
    settings = {"limits": limits, "methods": ["fir", "detmcd"], "firmness": True}
    verdicts = firviz.analyse(frame, by="species", leave_out=[61], **settings).verdicts
    same = ["finding", "reason", "severity", "fir_sd", "detmcd_flagged", "fir_runs_flagging"]
    for name in ("sparrow", "starling", "thrush"):
        own = frame[frame["species"] == name].drop(index=60, errors="ignore")
        alone = firviz.analyse(own, **settings).verdicts
        pd.testing.assert_frame_equal(verdicts.loc[own.index, same], alone[same])


def test_a_level_too_small_to_fit_is_not_judged_and_a_note_says_so(frame):
    frame.loc[40, ["a", "b"]] = np.nan
    result = firviz.analyse(frame, by="species")
    assert result.verdicts.query("finding == 'not judged'")["row"].tolist() == [1, 2, 3, 4, 41]
    (note,) = (note for note in result.notes if "3 rows where species is dodo" in note)
    assert "needs 10 rows" in note
    assert any("1 row where species is missing" in note for note in result.notes)
    level = frame["species"][40]
    assert any(note.startswith(f"Where species is {level}: Row 41 is") for note in result.notes)


def test_a_value_that_is_ordinary_elsewhere_stands_out_in_its_level(frame):
    row = frame.index[frame["species"] == "sparrow"][5]
    frame.loc[row, "a"] += 5
    result = firviz.analyse(frame, by="species")
    assert suspects(result)[["row", "column"]].iloc[0].tolist() == [row + 1, "a"]
    shown = {n for trace in result.plot("map", "sparrow").data for n in trace.customdata or ()}
    assert shown == set(frame.index[frame["species"] == "sparrow"] + 1)


def test_new_rows_go_to_their_own_levels_fit(frame):
    new = birds(2, seed=5)
    new.loc[0, "species"], new.loc[2, "b"] = "emu", 20
    findings = firviz.analyse(new, against=frame, by="species").verdicts["finding"]
    assert findings[[0, 2]].tolist() == ["not judged", "suspect"]
    assert set(findings[[1, 3, 4, 5]]) <= {"regular", "unusual"}


def test_every_export_and_the_terminal_hold_all_levels(frame, tmp_path, capsys):
    frame.to_csv(file := tmp_path / "birds.csv", index=False)
    result = firviz.analyse(file, by="species")
    for name in ("report.html", "saved.firviz", "marked.xlsx"):
        result.export(tmp_path / name)
    result.export(tmp_path / "steps.html", "animation")
    result.export(tmp_path / "loadings.csv", "loadings")
    loadings = parse_csv((tmp_path / "loadings.csv").read_bytes())
    assert {line["within"] for line in loadings} == {"sparrow", "starling", "thrush"}
    assert firviz.analyse(tmp_path / "saved.firviz").verdicts.equals(result.verdicts)
    assert main(["check", str(file), "--by", "species", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == result.summary()


def test_what_cannot_be_split_is_refused_by_name(frame):
    with pytest.raises(firviz.UserError, match="No value of “a” can be fitted"):
        firviz.analyse(frame, by="a")
    with pytest.raises(firviz.UserError, match="did you mean “species”"):
        firviz.analyse(frame, by="Species")
    with pytest.raises(firviz.UserError, match="new rows lack the column “species”"):
        firviz.analyse(frame.drop(columns="species"), against=frame, by="species")


def mislabelled(frame):
    """Enough sparrows are called thrushes to pass for a group of those."""
    frame.loc[:5, "species"] = "thrush"
    frame.loc[[100, 110, 170], "species"] = ["sparrow", "starlnig", "Thrush"]
    meant = {
        **dict.fromkeys(range(1, 7), "sparrow"),
        101: "starling",
        111: "starling",
        171: "thrush",
    }
    return frame, meant


@pytest.mark.parametrize("against", [None, "table", "model"])
def test_the_columns_own_labels_and_spellings_are_checked_and_no_number_is_blamed(
    against, tmp_path
):
    frame, meant = mislabelled(birds())
    reference = birds(seed=7) if against else None
    if against:  # a rare level, which has no fit
        reference.loc[0, "species"] = "dodo"
    if against == "model":
        firviz.analyse(reference, by="species").save_model(reference := tmp_path / "birds.model")
    result = firviz.analyse(frame, against=reference, by="species")
    cells = [cell for cell in result.summary()["suspects"] if cell["row"] in meant]
    assert {cell["column"] for cell in cells} == {"species"}
    assert {cell["row"]: cell["expected"] for cell in cells} == meant
    assert result.groups.empty
    for rank, cell in enumerate(result.summary()["suspects"][: len(meant)], 1):
        figure = result.plot(f"suspect-{rank}")
        if figure.data[0].type == "bar":  # how often each spelling occurs
            assert figure.data[0].text[-1] == cell["value"]
        else:
            assert list(drawn(figure, "Looks wrong")) == [cell["row"]]


def test_a_row_that_is_left_out_is_not_listed_for_its_label():
    frame, meant = mislabelled(birds())
    listed = suspects(firviz.analyse(frame, by="species", leave_out=[101, 111]))
    assert set(listed.query("column == 'species'")["row"]) == meant.keys() - {101, 111}
