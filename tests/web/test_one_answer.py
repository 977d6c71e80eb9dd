"""Every way in has the same defaults, and what was stored keeps those that it had."""

import json

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from harness.serving import ROOT, SAMPLE_FILES
from tests.helpers import correlated

SAVED_V4 = ROOT / "tests" / "data" / "saved-v4.firviz"


def two_units():
    values = correlated(300, 5).round(3)
    values[:105, 0] *= 1000
    return pd.DataFrame(values, columns=["flow", "inlet", "outlet", "level", "speed"])


@pytest.fixture
def two_units_file(tmp_path):
    two_units().to_csv(path := tmp_path / "flows.csv", index=False)
    return path


@pytest.mark.slow
@pytest.mark.parametrize("name", ["milk", "octane", "genes", "two units"])
def test_flag_check_analyse_and_the_app_flag_the_same_rows(name, two_units_file, visitor, capsys):
    path = two_units_file if name == "two units" else SAMPLE_FILES / f"{name}.csv"
    rows = firviz.analyse(path).summary()["methods"]["fir"]["flagged"]
    assert rows
    assert sorted(firviz.flag(path)["row"]) == rows
    for command in ("flag", "check"):
        assert main([command, str(path), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["methods"]["fir"]["flagged"] == rows
    visitor.upload(path.read_bytes())
    assert sorted(visitor.exported_rows()) == rows


@pytest.mark.slow
def test_flag_passes_clean_new_rows_of_a_wide_reference():
    values = correlated(260, 700)
    assert len(firviz.flag(values[60:], against=values[:60], methods=["fir"])) < 20


def test_steps_plays_the_run_that_was_kept_and_says_why(two_units_file, visitor):
    visitor.upload(two_units_file.read_bytes())
    played = visitor.call("steps")
    assert (played["h"], played["apart"]) == (153, 0.35)
    visitor.query += "&alpha=0.75"
    played = visitor.call("steps")
    assert (played["h"], played["apart"]) == (225, None)


def test_an_upload_of_version_3_keeps_its_share(two_units_file, worker):
    visitor = worker.visitor()
    path, _ = worker.context.store.upload(visitor.upload(two_units_file.read_bytes()))
    record = path.with_name("record.json")
    record.write_text(json.dumps({"name": "units.csv", "version": 3, "rules": 2, "kind": "auto"}))
    assert visitor.call("steps")["h"] == 225
    visitor.query += "&alpha=0"
    assert visitor.call("steps")["h"] == 153


def test_an_analysis_of_version_4_opens_with_its_automatic_share(visitor):
    summary = firviz.analyse(SAVED_V4).summary()
    assert summary["settings"]["alpha"] == 0.5
    assert summary["groups"][0]["rows"] == (np.arange(105) + 1).tolist()
    visitor.upload(SAVED_V4.read_bytes())
    assert sorted(visitor.exported_rows()) == summary["methods"]["fir"]["flagged"]
