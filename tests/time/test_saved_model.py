"""The saved model, and the check that runs unattended."""

import io
import json
import re
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

import firviz
from fir_core.methods.table import METHODS
from firviz.cli import main
from firviz.samples import SAMPLES
from harness.serving import ROOT
from scripts.write_process_sample import SLIP, calm_process
from tests.time.records import FLOW, reference, spans, stepped, written

PROCESS, CARS = SAMPLES["process"].path, SAMPLES["topgear"].path
MODEL_V1, SAVED_V3 = (
    ROOT / "tests" / "data" / name for name in ("saved-v1.model", "saved-v3.firviz")
)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "reactor.model"
    firviz.analyse(reference(), time="time").save_model(path)
    return path


def cars():
    frame = pd.read_csv(CARS)
    return frame[::2], frame[1::2]


def machines():
    fitted = pd.concat([reference().assign(machine="A"), calm_process(200, 7).assign(machine="B")])
    return fitted, pd.concat([stepped().assign(machine="B"), stepped()[:20].assign(machine="C")])


def wide():
    spectra = pd.read_csv(SAMPLES["octane"].path).drop(columns="octane")
    return spectra[:24], spectra[24:]


def labelled():
    frame = calm_process(400).drop(columns="time").assign(grade=["standard", "premium"] * 200)
    frame.loc[1::2, "Stirrer power"] += 3
    frame["year"] = np.repeat([2021, 2022, 2023, 2024] * 2, 50)
    new = frame[300:].astype({FLOW: object})
    new.loc[[300, 302], "grade"], new.loc[310, "year"] = ["premium", "standrad"], 20024
    new.loc[320, FLOW] = "4O.1"
    return frame[:300], new


@pytest.mark.parametrize(
    ("tables", "settings"),
    [
        (lambda: (PROCESS, PROCESS), {"time": "time", "reference_rows": "1-400", "run_length": 5}),
        (cars, {"log": ["Price"], "methods": list(METHODS), "leave_out": [3], "level": 0.99}),
        (machines, {"time": "time", "by": "machine"}),
        (wide, {"limits": "classical", "scaling": "none"}),
        (labelled, {}),
    ],
)
def test_a_model_judges_as_the_table_that_it_came_from(tables, settings, tmp_path):
    fitted, new = tables()
    direct = firviz.analyse(new, against=fitted, **settings)
    firviz.analyse(fitted, **settings).save_model(tmp_path / "alone")
    direct.save_model(tmp_path / "after.model")
    assert (tmp_path / "alone").read_bytes() == (tmp_path / "after.model").read_bytes()

    saved = firviz.analyse(new, against=tmp_path / "alone", methods=settings.get("methods"))
    pd.testing.assert_frame_equal(saved.verdicts, direct.verdicts)
    pd.testing.assert_frame_equal(saved.episodes, direct.episodes)
    assert saved.summary()["suspects"] == direct.summary()["suspects"]
    assert saved.verdicts.finding.isin(["suspect", "group", "episode"]).any()
    saved.export(tmp_path / "report.html")
    assert "a saved model of" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_model_holds_no_pickle_and_does_not_grow_with_its_rows(tmp_path):
    sizes = []
    for n in (500, 20_000):
        firviz.analyse(
            frame := calm_process(n).assign(tag=[f"batch-{i}" for i in range(n)])
        ).save_model(tmp_path / "m")
        with zipfile.ZipFile(tmp_path / "m") as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        assert json.loads(parts["firviz-model.json"])["format_version"] == 3
        assert list(parts) == ["firviz-model.json", "arrays-f", "arrays-i", "arrays-b"]
        assert b"batch-" not in b"".join(parts.values())
        assert not np.isin(frame[FLOW], np.frombuffer(parts["arrays-f"])).mean() > 0.05
        sizes.append(sum(map(len, parts.values())))
    assert sizes[1] < 1.1 * sizes[0]


def contents(path):
    """A model's text, and all its numbers."""
    with zipfile.ZipFile(path) as archive:
        text, floats = archive.read("firviz-model.json").decode(), archive.read("arrays-f")
    written_out = map(float, re.findall(r"(?<=[ \[])-?\d+\.\d+", text))
    return text, np.array([*np.frombuffer(floats), *written_out])


@pytest.mark.parametrize("how", ["exclude", "columns"])
def test_a_model_holds_nothing_of_an_excluded_column_and_no_rare_text(how, tmp_path):
    rng, frame = np.random.default_rng(0), reference()
    asked = {"exclude": ["salary"]} if how == "exclude" else {"columns": list(frame)[1:]}
    frame["salary"] = rng.uniform(7e6, 8e6, 500).round(2)
    frame["patient id"] = rng.choice(10**6, 500, replace=False) + 7 * 10**6
    frame["remark"] = ["Kim was drunk", *["seal leaks"] * 4, *["restarted"] * 5, *["fine"] * 490]
    firviz.analyse(frame, **asked).save_model(path := tmp_path / "m")
    text, numbers = contents(path)
    assert "restarted" in text and not re.search("Kim|seal|salary", text)
    assert not ((numbers > 6e6) & (numbers < 9e6)).any()
    direct, saved = (firviz.analyse(frame, against=each, **asked) for each in (frame, path))
    pd.testing.assert_frame_equal(saved.verdicts, direct.verdicts)


def test_a_model_does_not_name_a_rare_level_of_by(tmp_path):
    frame = reference().assign(operator=["Kim Lee", *["day"] * 250, *["night"] * 249])
    firviz.analyse(frame, by="operator").save_model(path := tmp_path / "m")
    assert "night" in contents(path)[0] and "Kim" not in contents(path)[0]


def test_a_model_of_version_1_loses_its_private_parts_when_saved_again(tmp_path):
    old = ROOT / "tests" / "data" / "saved-v1-remarks.model"
    assert re.search("Kim.*salary|salary.*Kim", contents(old)[0])
    firviz.analyse(stepped(), against=old).save_model(new := tmp_path / "m")
    assert not re.search("Kim|salary", contents(new)[0])
    assert spans(firviz.analyse(stepped(), against=new)) == [(101, 160)]


@pytest.mark.parametrize("version", [2, 3])
def test_a_model_of_a_later_version_opens_to_its_findings(version):
    new = pd.read_csv(PROCESS)
    new.loc[100:149, FLOW] = np.nan
    analysis = firviz.analyse(new, against=ROOT / "tests" / "data" / f"saved-v{version}.model")
    assert spans(analysis) == [(101, 150), (483, 545), (654, 750), (821, 900)]


def test_a_model_of_version_1_and_an_analysis_of_version_3_open_to_their_findings():
    for analysis in (firviz.analyse(PROCESS, against=MODEL_V1), firviz.analyse(SAVED_V3)):
        assert spans(analysis) == [(483, 545), (654, 750), (821, 900)]
        assert [cell["row"] for cell in analysis.summary()["suspects"]] == [SLIP + 1]
        assert analysis.verdicts.fir_flagged.sum() == 178


def test_a_model_without_a_time_takes_one_but_no_setting_of_its_fit(tmp_path):
    firviz.analyse(reference()).save_model(path := tmp_path / "plain.model")
    assert spans(firviz.analyse(stepped(), against=path, time="time", level=0.975)) == [(101, 160)]
    assert set(range(101, 161)) <= set(firviz.flag(stepped(), against=path)["row"])
    for asked, cause in (
        ({"level": 0.9}, "“level” cannot be changed"),
        ({"methods": ["fdb"]}, "FIR alone"),
        ({"firmness": True}, "firmness cannot"),
    ):
        with pytest.raises(firviz.UserError, match=cause):
            firviz.analyse(stepped(), against=path, **asked)
    with pytest.raises(firviz.UserError, match="saved model of 8 columns, from 500 rows"):
        firviz.analyse(path)
    with pytest.raises(firviz.UserError, match="has no rows to judge"):
        firviz.analyse(path, against=reference())


def altered(path, change):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(result := io.BytesIO(), "w") as target:
        change(manifest := json.loads(source.read("firviz-model.json")))
        target.writestr("firviz-model.json", json.dumps(manifest))
        for name in source.namelist()[1:]:
            target.writestr(name, source.read(name))
    return result.getvalue()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda path: path.read_bytes()[:-200], "damaged or incomplete"),
        (lambda path: altered(path, lambda m: m.update(format_version=4)), "newer FIRviz"),
        (lambda path: altered(path, lambda m: m["model"]["columns"].pop()), "damaged"),
        (lambda path: altered(path, lambda m: m["model"].update(fits=[])), "damaged"),
        (lambda path: altered(path, lambda m: m["model"].update(n_rows="many")), "damaged"),
        (lambda path: altered(path, lambda m: m["arrays"].reverse()), "damaged"),
    ],
)
def test_a_model_that_cannot_be_used_says_why(model, content, cause, tmp_path, capsys):
    (tmp_path / "bad.model").write_bytes(content(model))
    assert main(["check", str(PROCESS), "--against", str(tmp_path / "bad.model"), "--fail"]) == 2
    assert cause in capsys.readouterr().err


def test_fail_is_for_an_episode_or_a_suspect(tmp_path, capsys):
    model = str(tmp_path / "reactor.model")
    assert main(["check", str(written(tmp_path, reference())), "--time", "time", "-o", model]) == 0
    codes = [
        main(["check", str(written(tmp_path, frame)), "--against", model, "--fail"])
        for frame in (calm_process(300, seed=2), stepped(), stepped(last=101))
    ]
    assert codes == [0, 1, 1]
    assert "Episode 1 (rows 101 to 160, alarm at row 103)\n  From 05:00" in capsys.readouterr().out


@pytest.mark.slow
def test_the_command_waits_for_no_library_of_statistics_or_plots(model, tmp_path):
    frame = stepped()
    frame["time"] = frame.time.astype("datetime64[ns]") + pd.Timedelta(1, "ns")
    frame.assign(wait=frame.time - frame.time[0].floor("D")).to_parquet(tmp_path / "new.parquet")
    for file, output in (
        (written(tmp_path, stepped()), "out.csv"),
        (tmp_path / "new.parquet", "out.xlsx"),
    ):
        words = ["check", file, "--against", model, "--fail", "-o", tmp_path / output]
        command = [sys.executable, "-X", "importtime", "-m", "firviz", *words]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 1 and "Episode 1" in done.stdout
        loaded = {line.split()[-1] for line in done.stderr.splitlines()}
        assert "numpy" in loaded
        assert not loaded & {"scipy", "sklearn", "plotly", "dash"}
