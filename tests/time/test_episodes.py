"""Episodes, as `firviz.analyse` gives them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import firviz
from fir_core.checks.episodes.alarms import find_alarms
from firviz.samples import SAMPLES
from scripts.write_process_sample import DRIFT, SLIP, STEP, STUCK, calm_process
from tests.helpers import parse_csv, shared_file
from tests.time.records import FLOW, PRESSURE, judged, reference, spans, stepped

PROCESS = SAMPLES["process"].path


def alarms_row_by_row(over, after_gap, run_length):
    alarms, is_raised, above, below = [], False, 0, 0
    for place, (is_over, is_new) in enumerate(zip(over, after_gap, strict=True)):
        if is_new:
            is_raised, above = False, 0
        above, below = (above + 1, 0) if is_over else (0, below + 1)
        if not is_raised and above >= run_length:
            alarms.append([place - run_length + 1, place, place])
        is_raised = (is_raised or above >= run_length) and below < 10
        if is_raised and is_over:
            alarms[-1][2] = place
    return alarms


@pytest.mark.slow
@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 12))), st.integers(1, 4), st.randoms())
def test_the_alarm_follows_its_rule(runs, run_length, random):
    over = np.array([x for above, below in runs for x in [True] * above + [False] * below], bool)
    after_gap = np.array([random.random() < 0.03 for _ in over], bool)
    found = find_alarms(over, after_gap, run_length)
    assert list(map(list, found)) == alarms_row_by_row(over, after_gap, run_length)


@pytest.mark.parametrize("reference_rows", ["1-400", range(1, 401), "1..400", None])
def test_the_samples_step_drift_stuck_sensor_and_slip_are_told_apart(reference_rows):
    analysis = firviz.analyse(PROCESS, time="time", reference_rows=reference_rows)
    step, drift, stuck = analysis.episodes.itertuples()
    assert (step.first_row, step.alarm_row, step.last_row) == (STEP[0] + 1, STEP[2] + 1, STEP.stop)
    assert step.columns == [FLOW, "Cooling water outlet"]
    assert step.start == pd.Timestamp("2025-03-04 00:06") and step.end.hour == 3
    assert step.description.startswith("From 00:06 to 03:12 on 4 Mar 2025 (3 h 6 min, 63 rows)")
    assert "outlet is low" in step.description and f"{FLOW} moved first" in step.description
    assert drift.first_row in DRIFT[:50] and drift.last_row == DRIFT.stop
    assert "Stirrer power is rising" in drift.description
    assert (stuck.first_row, stuck.last_row) == (STUCK[0] + 1, STUCK.stop)
    assert f"{PRESSURE} is stuck at 417.8" in stuck.description

    verdicts = analysis.verdicts
    assert verdicts.index[verdicts.finding == "suspect"].tolist() == [SLIP]
    assert set(verdicts.finding[list(STEP)]) == {"episode"} and set(
        verdicts.episode[list(STUCK)]
    ) == {3}
    assert (verdicts.finding == "unusual").sum() < 10
    assert any("whole record" in note for note in analysis.notes) == (reference_rows is None)


def test_a_fault_that_lasts_is_the_headline():
    headline = judged(stepped(last=300)).summary()["headline"]
    assert headline.startswith(f"From 05:00 on 3 Mar 2025, {FLOW} is high, and stays high.")


def test_a_calm_record_has_no_episode_and_a_table_without_time_none_either():
    calm = judged(calm_process(900, seed=3))
    assert calm.summary()["headline"].startswith("No episode, and no cell looks wrong.")
    plain = firviz.analyse(stepped())
    assert list(plain.episodes) == list(calm.episodes) and plain.episodes.empty
    assert "“time” puts the rows in time order" in plain.notes[-1]
    assert "episode" not in plain.verdicts


def test_the_run_length_decides_between_suspects_and_an_episode():
    brief = stepped(last=102)
    assert spans(judged(brief)) == []
    assert sorted(cell["row"] for cell in judged(brief).summary()["suspects"]) == [101, 102]
    assert spans(judged(brief, run_length=2)) == [(101, 102)]
    assert judged(stepped(), run_length=20).episodes.alarm_row.tolist() == [120]


def test_a_broken_relation_blames_the_column_that_left_it():
    frame = calm_process(300, seed=2)
    frame.loc[100:, FLOW] = 42 - (frame.loc[100:, FLOW] - 42)
    episodes = judged(frame).episodes
    assert {columns[0] for columns in episodes["columns"]} == {FLOW}
    assert f"{FLOW} is out of step with the other columns" in episodes.description[0]


def test_a_fault_that_fills_most_of_a_record_is_found_from_its_reference_rows():
    frame = stepped(900, first=201, last=900)
    frame.loc[300:, PRESSURE] = frame.loc[299, PRESSURE]
    frame.loc[400:, "Product purity"] = np.nan
    analysis = firviz.analyse(frame, time="row", reference_rows="1-200")
    assert spans(analysis) == [(201, 900), (301, 900), (401, 900)]
    assert analysis.episodes.start.tolist() == [201, 301, 401]
    assert analysis.episodes.description[2].endswith("Product purity gives no number.")


def test_a_sensor_that_is_stuck_for_most_of_a_record_is_named_without_a_reference():
    frame = calm_process(400)
    frame.loc[100:, PRESSURE] = frame.loc[99, PRESSURE]
    assert firviz.analyse(frame, time="time").episodes["columns"].tolist() == [[PRESSURE]]


def test_a_frozen_logger_is_one_episode_and_a_slip_during_a_stuck_spell_is_listed():
    frame = calm_process(300, seed=2)
    frame.iloc[50:70, 1:] = frame.iloc[49, 1:].to_numpy(float)
    frame.loc[150:, PRESSURE] = frame.loc[149, PRESSURE]
    frame.loc[200, FLOW] *= 10
    analysis = judged(frame)
    assert spans(analysis) == [(51, 70), (151, 300)]
    assert len(analysis.episodes["columns"][0]) == 8
    assert [(c["row"], c["column"]) for c in analysis.summary()["suspects"]] == [(201, FLOW)]


def test_slow_analysers_coarse_gauges_and_resting_pumps_are_not_stuck():
    def record(seed):
        frame = calm_process(1500, seed)
        frame["Product purity"] = frame["Product purity"][::20].repeat(20).to_numpy()
        frame["Feed temperature"] = frame["Feed temperature"].round()
        noise = np.random.default_rng(seed).normal(5, 1, 1500).round(2)
        return frame.assign(pump=np.where(np.arange(1500) % 700 < 40, 0, noise))

    episodes = firviz.analyse(record(5), against=record(4), time="time").episodes
    assert not episodes.description.str.contains("stuck").any()


def test_each_machine_has_its_own_episodes():
    both = pd.concat([stepped().assign(machine="A"), calm_process(300, 3).assign(machine="B")])
    both = both.sort_values("time", kind="stable")
    analysis = firviz.analyse(both, time="time", by="machine", reference_rows="1-190")
    assert spans(analysis) == [(201, 319)]
    assert "where machine is A" in analysis.episodes.description[0]
    assert not any("share" in note for note in analysis.notes)
    assert analysis.plot("timeline").data[0].customdata[0] == 1
    assert "Each machine has a record of its own" in firviz.analyse(both, time="time").notes[-1]


def test_a_record_that_is_mostly_at_fault_says_that_its_start_may_be_the_normal_part():
    analysis = firviz.analyse(stepped(900, first=151, last=900), time="time")
    assert "if that start was normal" in analysis.summary()["headline"]


def test_a_record_of_one_column_or_few_rows_has_episodes_too():
    one = ["time", FLOW]
    assert spans(firviz.analyse(stepped()[one], against=reference()[one], time="time")) == [
        (101, 160)
    ]
    assert spans(judged(stepped()[99:104])) == [(2, 5)]
    assert spans(judged(stepped()[:1])) == []
    assert (101, 160) in spans(firviz.analyse(stepped(), against=reference()[:30], time="time"))


@pytest.mark.slow
def test_episodes_are_exported_and_reported(tmp_path):
    analysis = judged(stepped())
    analysis.export(tmp_path / "out.csv")
    (line,) = parse_csv((tmp_path / "out.csv").read_bytes())
    assert line == {
        **{"episode": "1", "start": "2025-03-03 05:00:00", "end": "2025-03-03 07:57:00"},
        **{"minutes": "177", "rows": "60", "ongoing": "false"},
        **{"first_row": "101", "alarm_row": "103", "last_row": "160"},
        **{"columns": FLOW, "first_moved": FLOW, "description": analysis.episodes.description[0]},
    }
    analysis.export(tmp_path / "out.xlsx")
    assert pd.read_excel(
        tmp_path / "out.xlsx", "Episodes", engine="calamine"
    ).first_row.tolist() == [101]
    analysis.export(tmp_path / "out.html")
    for page in ((tmp_path / "out.html").read_text(encoding="utf-8"), analysis._repr_html_()):
        assert f"<li>{FLOW} is high, about" in page and "timeline" in page
    for name in ("none.csv", "none.parquet"):
        judged(calm_process(100, seed=3)).export(tmp_path / name)
    assert list(pd.read_parquet(tmp_path / "none.parquet")) == list(line)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"time": "tme"}, "did you mean “time”"),
        ({"time": "operator"}, "no dates, times or numbers"),
        ({"reference_rows": "1-5000"}, "from 1 to 300"),
        ({"reference_rows": "1-3"}, "at least 5"),
        ({"reference_rows": "the start"}, "such as 1-500"),
        ({"run_length": 0}, "whole number from 1"),
    ],
)
def test_a_bad_setting_is_named(asked, cause):
    with pytest.raises(firviz.UserError, match=cause):
        _ = firviz.analyse(stepped().assign(operator="Kim"), **asked).episodes


@pytest.mark.slow
def test_the_plants_faults_are_found_and_its_normal_run_raises_nothing(tmp_path):
    model = tmp_path / "plant.model"
    firviz.analyse(shared_file("field/plant-reference.csv.gz"), time="time").save_model(model)
    normal = firviz.analyse(shared_file("field/plant-normal.csv.gz"), against=model)
    assert normal.episodes.empty and not normal.summary()["suspects"]
    runs = {
        fault: firviz.analyse(shared_file(f"field/plant-fault-{fault:02}.csv.gz"), against=model)
        for fault in (1, 4, 5, 10, 11, 14, 19)
    }
    assert min(run.episodes.first_row.min() for run in runs.values()) >= 161
    assert np.mean([run.verdicts.episode[160:].notna().mean() for run in runs.values()]) >= 0.95
    assert max(runs[fault].episodes.alarm_row[0] for fault in (1, 4, 5, 14)) <= 166
    assert runs[4].episodes["columns"][0][0] == "XMV_10"

    path = shared_file("field/plant-fault-04.csv.gz")
    short = firviz.analyse(path, time="time", reference_rows="1-145")
    assert spans(short) == [(163, 960)] and "short reference" in short.notes[-1]
