import csv
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from firviz.cli import main, reproduce
from firviz.experiments import reproduction
from firviz.experiments.paper.real_data import real_data
from firviz.experiments.paper.setups import Effort
from firviz.experiments.trial import total_cost
from firviz.samples import SAMPLES
from tests.helpers import philips_file

TINY = Effort(1, 2, 1, 2, sets="A", swept_sets="A", column_counts=(5, 10), row_counts=(200,))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduction") / "not" / "yet there"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reproduce, "QUICK", TINY)
        assert main(["reproduce", "--quick", "-o", str(folder)]) == 0
    return folder


def read(folder, name, **wanted):
    with (folder / f"{name}.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def test_the_report_has_every_experiment_and_names_every_table(folder):
    report = (folder / "report.html").read_text(encoding="utf-8")
    for source in ("Tables 1 and 2", "Table 3", "Figures 7 to 10", "not in the paper"):
        assert f"({source})</h2>" in report
    for number in range(2, 7):
        assert f"(Figure {number})</h2>" in report
    assert all(path.name in report for path in folder.glob("*.csv"))
    assert "The Philips data are left out" in report


def test_a_table_holds_the_means_of_the_runs_beside_the_papers_figures(folder):
    (row,) = read(folder, "location-error", Set="A", Outliers="40% Point")
    setup = {"n": "200", "kind": "point", "share": "0.4", "distance": "10.0", "alpha": "0.5"}
    errors = {
        run["seed"]: float(run["location_error"])
        for run in read(folder, "runs", method="fdb", **setup)
    }
    assert list(errors) == ["1", "2"]
    assert float(row["FDB"]) == pytest.approx(np.mean(list(errors.values())))
    assert float(row["FDB (sd)"]) == pytest.approx(np.std(list(errors.values()), ddof=1))
    assert [row[f"Printed: {m}"] for m in ("DetMCD", "FDB", "FIR")] == ["3.01", "1.37", "0.34"]


def test_workers_give_the_numbers_of_a_single_process(folder):
    trial = reproduction.trials_of(reproduction.plan(TINY))[0]
    first = read(folder, "runs")[0]
    assert float(first["kl_divergence"]) == pytest.approx(trial.run()["detmcd"].kl_divergence)


def test_robust_methods_find_the_low_rank_plane_and_cpca_does_not(folder):
    angles = {r["Method"]: float(r["Degrees off the true plane"]) for r in read(folder, "low-rank")}
    assert angles.pop("CPCA") > 45
    assert max(angles.values()) < 0.001


def test_real_data(folder):
    rows = read(folder, "real-data")
    assert {row["Found"] for row in rows if row["Method"] != "CPCA"} == {"6"}
    assert [row["Missed rows"] for row in rows if row["Method"] == "CPCA"] == [
        "25, 36-39",
        "13, 87",
        "",
    ]
    cars = read(folder, "known-rows", Data="Top Gear cars", Method="FDB")
    assert [int(row["Row"]) for row in cars] == [40, 46, 53, 117, 161, 219]


def test_every_robust_method_finds_the_philips_cluster():
    rows = real_data(philips_file()).chapter({}).sheets[0].rows
    assert [row["Found"] for row in rows if row["Data"] == "Philips"] == [4, 75, 75, 75, 75]


def test_a_quick_run_asks_for_a_small_part_of_a_full_one(tmp_path, monkeypatch):
    asked = []

    def record(trials, progress):
        asked.append(trials)
        raise KeyboardInterrupt

    monkeypatch.setattr(reproduce, "run_trials", record)
    for flags in (["--quick"], []):
        assert main(["reproduce", *flags, "-o", str(tmp_path)]) == 130
    quick, full = asked
    assert total_cost(quick) < total_cost(full) / 10
    assert {trial.setup.kind for trial in quick} == {trial.setup.kind for trial in full}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--philips", "absent.csv"], "no file “absent.csv”"),
        (["--philips", str(SAMPLES["banknotes"].path)], "has 100 of 6"),
        (["-o", "taken"], "Cannot write to the folder “taken”"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(flags, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("taken").touch()
    assert main(["reproduce", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(tmp_path.iterdir()) == [tmp_path / "taken"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_stopping_leaves_no_worker_and_no_half_written_file(stop, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "firviz", "reproduce", "-o", tmp_path],
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell's background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            shown = b""
            while shown.count(b"Fitting") < 2:
                shown += (more := process.stderr.read1())
                assert more, shown
            assert psutil.Process(process.pid).children()
            if stop == "kill":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGINT)
            # The pipe closes only when the workers, who share it, have ended too.
            errors = process.communicate(timeout=30)[1].decode(errors="replace")
        finally:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
    assert list(tmp_path.iterdir()) == []
    if stop == "ctrl-c":
        assert process.returncode == 130
        assert all(line.startswith("Fitting") for line in errors.splitlines()[1:] if line)
