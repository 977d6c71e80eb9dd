"""New files as they come, judged by the reference itself and by its saved model."""

import re

import numpy as np
import pytest

import firviz
from scripts.write_process_sample import calm_process
from tests.time.records import FLOW, PRESSURE, reference, spans, stepped, written


@pytest.fixture(params=["table", "model"])
def judge(request, tmp_path):
    def run(new, fitted=None, time="time", **options):
        against = written(tmp_path, reference() if fitted is None else fitted, "old.csv", **options)
        if request.param == "model":
            firviz.analyse(against, time=time).save_model(against := tmp_path / "old.model")
        return firviz.analyse(written(tmp_path, new, **options), against=against, time=time)

    return run


def gaps(analysis):
    return {
        each["name"]: each["missing"] for each in analysis.summary()["columns"] if each["missing"]
    }


@pytest.mark.slow
@pytest.mark.parametrize("reading", ["absent", np.nan, "Bad Input", -999])
def test_a_dead_or_missing_sensor_is_filled_and_named(judge, reading, tmp_path):
    frame = stepped().assign(**{PRESSURE: reading})
    frame.loc[30, "Feed flow"] *= 10
    analysis = judge(frame.drop(columns=PRESSURE) if reading == "absent" else frame)
    summary = analysis.summary()
    assert [cell["row"] for cell in summary["suspects"]] == [31]
    if reading == "absent":
        assert spans(analysis) == [(101, 160)] and analysis.episodes["columns"][0] == [FLOW]
        assert summary["headline"].startswith(f"{PRESSURE} is not in the file. From 05:00")
    else:
        assert spans(analysis) == [(1, 300), (101, 160)]
        assert analysis.episodes["columns"].tolist() == [[PRESSURE], [FLOW]]
        assert f"{PRESSURE} gives no number." in summary["headline"]
    why = "not in the file" if reading == "absent" else "no number in any row"
    assert any(f"not checked: {PRESSURE} ({why})." in note for note in analysis.notes)
    analysis.export(tmp_path / "out.csv", "corrected")
    assert (tmp_path / "out.csv").read_text().count(PRESSURE) == (reading != "absent")


def test_a_sensor_that_mostly_reports_words_is_read_where_it_gives_numbers(judge):
    frame = stepped(first=11, last=60).astype({FLOW: object})
    frame.loc[80:, FLOW] = "I/O Timeout"
    analysis = judge(frame)
    assert spans(analysis) == [(11, 60), (81, 300)] and gaps(analysis) == {FLOW: 220}
    words = analysis.episodes.description[1]
    facts = ("04:00 on 3 Mar 2025", "10 h 57 min", "220 rows so far", f"{FLOW} gives no number")
    assert all(fact in words for fact in facts)


def test_a_file_with_few_of_the_columns_is_refused(judge):
    with pytest.raises(firviz.UserError, match=f"lack the columns “{PRESSURE}”"):
        judge(stepped().iloc[:, :4])


def test_new_rows_without_the_references_time_are_put_in_order_by_their_own(judge):
    renamed = judge(stepped()[::-1].rename(columns={"time": "Stamp"}))
    assert spans(renamed) == [(200, 141)] and "taken in order of Stamp" in renamed.notes[0]
    bare = judge(stepped().drop(columns="time"))
    assert spans(bare) == [(101, 160)] and "taken as they stand" in bare.notes[0]


def test_without_a_time_a_sensor_that_never_changes_is_named(judge):
    analysis = judge(calm_process(50, seed=2).assign(**{PRESSURE: 410}), time=None)
    assert f"{PRESSURE} has the same value in every row." in analysis.summary()["headline"]


def test_the_references_code_is_a_gap_in_a_small_file_in_any_column(judge):
    fitted, new = reference(), calm_process(6, seed=2)
    fitted.loc[[5, 50, 70], FLOW] = new.loc[2, FLOW] = -999
    assert gaps(judge(new, fitted)) == {FLOW: 1}
    new = calm_process(6, seed=2)
    new.loc[2, PRESSURE] = -999
    analysis = judge(new, fitted)
    assert gaps(analysis) == {PRESSURE: 1} and not analysis.summary()["suspects"]
    assert "Took -999 as a code for a missing value in 1 cell" in analysis.notes[0]


def test_a_value_of_the_reference_is_no_code_in_a_small_file(judge):
    fitted, new = reference(), calm_process(8, seed=2)
    fitted["level"] = np.random.default_rng(0).uniform(10, 100, 500).round(1)
    new["level"] = [20.1, 20.4, 99, 20.3, 99, 20.2, 20.6, 20.5]
    assert firviz.analyse(new, columns=["level"]).summary()["columns"][0]["missing"] == 2
    assert gaps(judge(new, fitted)) == {}


def test_numbers_that_read_both_ways_take_the_references_decimal_mark(judge):
    fitted = reference()[["time", "Stirrer power", FLOW]]
    fitted[FLOW] = fitted[FLOW].round()
    new = fitted[:4].assign(**{"Stirrer power": ["7,512", "7,433", "7,601", "7,498"], FLOW: "42"})
    analysis = judge(new, fitted, sep="\t", decimal=",")
    assert analysis.summary()["columns"][0]["median"] == pytest.approx(7.505)


def test_an_episode_is_told_with_the_decimal_commas_of_its_file(tmp_path):
    new = written(tmp_path, stepped(), sep=";", decimal=",")
    (episode,) = firviz.analyse(new, against=reference(), time="time")._answer.findings.episodes
    assert re.search(r"\d,\d", episode.moves[0]) and not re.search(r"\d\.\d", episode.moves[0])
