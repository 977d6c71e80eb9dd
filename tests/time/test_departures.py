"""New files that are wrong as a whole fail the check, and clean ones pass it."""

import json

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.samples import SAMPLES
from harness.serving import ROOT
from scripts.write_process_sample import calm_process
from tests.time.records import FLOW, PRESSURE, spans, written

SENSORS = list(calm_process(5).columns[1:])
ALL_CLEAR = ("Nothing stands out", "No episode, and", "No cell looks wrong")


def day(n=300, seed=2):
    """With a shut valve, a pump that seldom runs, and the number of the day's batch."""
    pump = np.where(np.arange(n) % 100 < 3, 1 + np.arange(n) % 7 / 10, 0)
    return calm_process(n, seed).assign(valve=0.0, pump=pump, batch=float(seed))


def changed(columns, values, start=0, stop=None, step=1):
    frame = day()
    rows = frame.index[start:stop:step]
    frame.loc[rows, columns] = values(frame.loc[rows, columns]) if callable(values) else values
    return frame


@pytest.fixture(scope="module")
def saved_models():
    """The models that the tests have saved, by the content of their table and their flags."""
    return {}


@pytest.fixture(params=["table", "model"])
def check(request, tmp_path, capsys, saved_models):
    def model_of(table, flags):
        model, key = tmp_path / "old.model", (table.read_bytes(), *flags)
        if key not in saved_models:
            main(["check", str(table), *flags, "-o", str(model)])
            saved_models[key] = model.read_bytes()
        model.write_bytes(saved_models[key])
        return model

    def run(new, fitted=None, flags=()):
        table = written(tmp_path, day(500, 1) if fitted is None else fitted, "old.csv")
        against = str(model_of(table, flags) if request.param == "model" else table)
        capsys.readouterr()
        words = ["check", str(written(tmp_path, new)), "--against", against, *flags]
        code = main([*words, "--fail", "--json"])
        summary = json.loads(capsys.readouterr().out)
        assert code == summary["fails"]
        return summary

    return run


MOVING = np.linspace(1, 2, 100)
FAULTS = {
    "times 1,000": (changed(PRESSURE, lambda x: 1000 * x), "300 rows differ from", "is high"),
    "blank": (changed(PRESSURE, np.nan), "has no number in any row", "gives no number"),
    "a code": (changed(PRESSURE, -999), "has no number in any row", "gives no number"),
    "absent": (day().drop(columns=PRESSURE), "is not in the file", "is not in the file"),
    "an outage": (changed(FLOW, np.nan, 100, 160), "in 60 of 300 rows", "From 05:00 to 07:57"),
    "patchy": (changed(FLOW, np.nan, step=2), "in 150 of 300 rows", "in 150 of 300 rows"),
    "empty rows": (changed(SENSORS, np.nan, 10), "290 of 300 rows are too empty", "From 00:30"),
    "empty lines": (changed(list(day()), np.nan, 10), "290 lines hold no", "290 lines hold no"),
    "valve": (changed("valve", MOVING, 200), "valve was flat", "valve is moving"),
    "pump": (changed("pump", MOVING, 200), "pump was flat", "pump is moving"),
    "dead valve": (changed("valve", np.nan), "valve has no number", "valve gives no number"),
    "one row": (day()[:1].drop(columns=FLOW), "is not in the file", "is not in the file"),
}


@pytest.mark.slow
@pytest.mark.parametrize("in_time", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_file_fails_and_its_headline_says_why(check, fault, in_time):
    new, *words = FAULTS[fault]
    summary = check(new, flags=["--time", "time"] * in_time)
    assert summary["fails"] and words[in_time] in summary["headline"]
    assert not any(each in summary["headline"] for each in ALL_CLEAR)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--time", "time")])
def test_clean_files_pass_with_the_references_own_gaps_and_another_batch(check, flags):
    def gappy(frame):
        at_random = np.random.default_rng(len(frame)).random(len(frame)) < 0.3
        frame.loc[at_random, FLOW] = frame.loc[frame.index % 100 >= 85, PRESSURE] = np.nan
        frame.loc[frame.index % 10 == 5, SENSORS] = np.nan
        return frame

    for new in (day(), day(seed=3), day()[50:51], day()[50:70]):
        assert not check(new, flags=flags)["fails"]
    assert not check(day().reindex(range(900)), day(500, 1).reindex(range(1200)), flags)["fails"]
    assert not check(gappy(day()), gappy(day(500, 1)), flags)["fails"]


def test_a_group_fails_unless_the_reference_has_it_too(check):
    def mixed(seed, shift):
        frame = pd.DataFrame(np.random.default_rng(seed).normal(size=(400, 4)), columns=[*"abcd"])
        frame.loc[:59, ["a", "b"]] += shift
        return frame

    known = check(mixed(2, 9), mixed(1, 9))
    assert known["groups"] and not known["fails"]
    assert check(mixed(2, 9), mixed(1, 0))["fails"] and check(mixed(2, -9), mixed(1, 9))["fails"]


def test_a_file_that_is_mostly_flagged_is_not_put_down_to_long_tails():
    fitted, new = np.random.default_rng(0).normal(size=(2, 400, 20))
    summary = firviz.analyse(1.6 * new, against=fitted).summary()
    assert "of 400 rows lie far from the reference." in summary["departures"][0]
    assert "long tails" not in summary["headline"]


@pytest.mark.slow
def test_rows_whose_level_has_no_fit_and_one_machines_dead_sensor_fail(check):
    fitted = pd.concat([day(500, 1).assign(machine="A"), day(200, 7).assign(machine="B")])
    new, flags = day().assign(machine=["A"] * 288 + ["B"] * 12), ["--by", "machine"]
    assert check(new, fitted, flags)["departures"] == []
    renamed = new.replace({"machine": {"A": "A2"}})
    (words,) = check(renamed, fitted, flags)["departures"]
    assert "288 of 300 rows have no fit" in words
    new.loc[288:, FLOW] = np.nan
    (words,) = check(new, fitted, flags)["departures"]
    assert "machine is B" in words and f"{FLOW} has no number" in words


def test_a_view_of_one_level_does_not_call_the_others_unfitted():
    fitted, new = (day(400, seed).assign(machine=["A", "B"] * 200) for seed in (1, 2))
    answer = firviz.analyse(new, against=fitted, by="machine")._answer
    assert "no fit" not in str(answer.within("B").headline)


def test_an_outage_is_drawn_and_exported_with_its_time(tmp_path):
    new = changed(SENSORS, np.nan, 100, 200)
    new.loc[250:, FLOW] += 8
    analysis = firviz.analyse(new, against=day(500, 1), time="time")
    assert spans(analysis) == [(101, 200), (251, 300)]
    assert analysis.episodes.start[0] == pd.Timestamp("2025-03-03 05:00")
    assert set(analysis.verdicts.episode[100:200]) == {1}
    assert analysis.plot("episode-2").layout.xaxis.range[0].startswith("2025-03-03T10:5")
    assert np.isfinite(analysis.plot("episode-1").layout.yaxis.range).all()
    for name in ("out.html", "out.xlsx", "out.csv"):
        analysis.export(tmp_path / name)


@pytest.mark.parametrize("start", [60, 250])
def test_a_sensor_that_dies_is_an_episode_without_a_reference(start):
    assert spans(firviz.analyse(changed(FLOW, np.nan, start), time="time")) == [(start + 1, 300)]


def test_a_stretch_of_the_record_is_a_reference_too():
    frame = changed("valve", MOVING, 200)
    assert spans(firviz.analyse(frame, time="time", reference_rows="1-190")) == [(201, 300)]
    (words,) = firviz.analyse(frame, reference_rows="1-190").summary()["departures"]
    assert "valve was flat" in words and "100 of 110 rows" in words


def test_flag_gives_no_all_clear_either(tmp_path, capsys):
    new, old = written(tmp_path, changed(FLOW, np.nan)), written(tmp_path, day(500, 1), "old.csv")
    main(["flag", str(new), "--against", str(old), "--method", "fir"])
    assert f"\n{FLOW} has no number in any row. FIR flags" in capsys.readouterr().err


def test_a_model_of_version_1_finds_a_dead_sensor():
    new = pd.read_csv(SAMPLES["process"].path)[:400]
    model = ROOT / "tests" / "data" / "saved-v1.model"
    assert not firviz.analyse(new, against=model).summary()["fails"]
    new.loc[300:, FLOW] = np.nan
    assert spans(firviz.analyse(new, against=model)) == [(301, 400)]


@pytest.mark.parametrize("flags", [(), ("--time", "time")])
def test_an_all_clear_does_not_call_watched_columns_unseen(check, flags):
    headline = check(day(), flags=flags)["headline"]
    assert "Numbers not looked at: batch (constant)." in headline


def test_flat_columns_are_watched_only_against_a_reference():
    assert "valve (constant)" in firviz.analyse(day()).summary()["headline"]
    headline = firviz.analyse(day(), reference_rows="1-200").summary()["headline"]
    assert "Numbers not looked at: batch (constant)." in headline
