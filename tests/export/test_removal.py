"""An export that removes rows removes those that are named, and says how many first."""

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.samples import SAMPLES
from tests.helpers import correlated
from tests.kinds.tables import NOISY, counts, spectra, written


def exchanged_counts():
    swap = {"control_001": "treated_002", "treated_002": "control_001"}
    return counts(samples=40).rename(columns=swap), {*swap, NOISY}


def spiked_spectra():
    frame = spectra(80)
    frame.loc[16, "1150"] += 0.004
    return frame, {"S17"}


def slipped_table():
    frame = pd.DataFrame(correlated(300, 5).round(2), columns=list("abcde"))
    frame.loc[7, "c"] *= 10
    return frame.rename(index="item {}x".format).rename_axis("name").reset_index(), {"item 7x"}


@pytest.mark.parametrize("make", [exchanged_counts, spiked_spectra, slipped_table])
def test_the_cleaned_table_lacks_exactly_the_listed_rows(tmp_path, capsys, make):
    frame, planted = make()
    path, out = written(tmp_path, frame), tmp_path / "out.csv"
    found = firviz.analyse(path)
    wrong = set(found.verdicts.query("finding == 'suspect'").label)
    assert planted <= wrong
    assert set(found.verdicts.query("fir_flagged").label) != wrong
    for write in (
        lambda: main(["check", str(path), "--export", "cleaned", "-o", str(out)]),
        lambda: found.export(out, "cleaned"),
    ):
        write()
        left = pd.read_csv(out)
        assert set(found.verdicts.label) - {*left, *left.iloc[:, 0]} == wrong
        said = capsys.readouterr().err
        assert f"Removes {len(wrong)} of {len(found.verdicts)} " in said
        assert f": {len(wrong)} on the short list." in said
        out.unlink()


def test_a_group_is_said_to_stay_and_dropped_rows_are_counted(tmp_path, capsys):
    found = firviz.analyse(SAMPLES["octane"].path, leave_out=[1, 2])
    found.export(tmp_path / "out.csv", "cleaned")
    assert len(pd.read_csv(tmp_path / "out.csv")) == 37
    said = "Removes 2 of 39 spectra: 2 that you dropped."
    assert capsys.readouterr().err == f"{said} Keeps the 6 in a group.\n"
    found.export(tmp_path / "out.csv", "corrected")
    assert capsys.readouterr().err == f"{said}\n"


def test_the_rows_of_an_episode_are_removed(tmp_path, capsys):
    values = correlated(300, 4)
    values[260:, 1] += 8
    found = firviz.analyse(values, time="row", reference_rows="1-200")
    found.export(tmp_path / "out.csv", "cleaned")
    assert np.allclose(pd.read_csv(tmp_path / "out.csv"), values[:260])
    assert "40 in an episode" in capsys.readouterr().err
