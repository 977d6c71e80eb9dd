"""The timeline's routes, and a saved model in the app."""

import json

import pytest

import firviz
from harness.visitor import Refused, bits_of
from tests.helpers import parse_csv
from tests.time.records import FLOW, PRESSURE, reference, stepped


def as_file(frame):
    return frame.to_csv(index=False).encode()


def test_a_dragged_stretch_becomes_the_reference_in_any_order_of_rows(visitor):
    visitor.upload(as_file(stepped(first=151, last=300).sample(frac=1, random_state=0)))
    visitor.query += "&time=1"
    assert "whole record" in visitor.call("timeline")["notes"][0]["text"]
    stretch = visitor.call("stretch", x=["2025-03-02 23:00", "2025-03-03 07:28:30.5"])
    zoomed = visitor.call("timeline", query=f"{visitor.query}&stretch={stretch}")
    assert zoomed["chosen"]["words"] == "150 rows, from 00:00 to 07:27 on 3 Mar 2025."
    assert len(zoomed["chosen"]["reference"]) < 10
    visitor.query += f"&reference={zoomed['chosen']['reference']}"
    (line,) = parse_csv(visitor.export("episodes"))
    assert (line["start"], line["rows"], line["ongoing"]) == ("2025-03-03 07:30:00", "150", "true")
    assert visitor.call("steps")["fitted"] == 150


def test_an_episode_zooms_and_selects_and_a_selection_is_marked(worker):
    visitor = worker.visitor("data=process&episode=3")
    zoomed = visitor.call("timeline")
    assert zoomed["selection"] == bits_of(range(821, 901))
    assert zoomed["figure"]["data"][1]["name"] == PRESSURE
    visitor.query = "data=process&episode=99&stretch=5,99999"
    traces = visitor.call("timeline", selection=bits_of([441]))["figure"]["data"]
    assert [t["customdata"] for t in traces if t["name"] == "Selected"] == [[441]]
    assert "Feed temperature" in [trace["name"] for trace in traces]
    for x in (["soon", "later"], ["2020-01-01", "2020-02-01"], [None]):
        with pytest.raises(Refused, match="stretch"):
            visitor.call("stretch", x=x)


def test_a_model_goes_to_another_installation_and_judges_a_file_there(start_worker, tmp_path):
    here, there = start_worker().visitor(), start_worker(data_dir=tmp_path / "other").visitor()
    here.upload(as_file(reference()), "old.csv")
    here.query += "&time=1"
    there.upload(model := here.export("model"), "old.model")
    for page in ("findings", "data", "compare", "steps"):
        assert "from 500 rows of “old.csv”" in json.dumps(there.settled(page), ensure_ascii=False)

    new = stepped().drop(columns=PRESSURE)
    new.loc[30, FLOW] *= 10
    for visitor in (here, there):
        visitor.query += f"&against={visitor.store(as_file(new), 'new.csv')['data']}"
        visitor.call("check")
    there.query += "&level=0.9"  # the model fixes it
    assert there.export("episodes") == here.export("episodes")
    assert there.findings()["headline"] == here.findings()["headline"]
    assert there.exported_rows() == here.exported_rows()
    assert there.export("model") == model
    page = there.compare()
    assert page["recipe-command"]["children"] == "firviz flag new.csv --against old.model"
    assert "not in the saved model" in json.dumps(page["state-cpca"])
    assert "no run of FIR" in json.dumps(there.settled("steps"))

    there.edit(31, corrections={FLOW: "42"})
    (tmp_path / "a.firviz").write_bytes(there.export("analysis"))
    here.upload((tmp_path / "a.firviz").read_bytes())
    assert here.findings()["headline"] == there.findings()["headline"]
    assert not firviz.analyse(tmp_path / "a.firviz").summary()["suspects"]
