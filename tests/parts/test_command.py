"""`firviz check` on parts, with a real scheduler and workers."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import firviz
from firviz.cli import main
from firviz.samples import SAMPLES
from harness.cluster import killing_a_worker
from tests.parts.tables import ROWS, SLIPS, long_table, write_parts

pytestmark = pytest.mark.slow


def test_the_verdicts_are_those_in_memory_however_the_rows_are_cut(check, tmp_path):
    frame = long_table()
    two = write_parts(tmp_path / "two", frame, [31_000])
    many = write_parts(tmp_path / "many", frame, [1, 1, 9, *range(5_000, 50_000, 5_000)])
    text = write_parts(tmp_path / "text", frame, [0, 700], "csv.gz", sep=";", decimal=",")
    results = []
    for parts in (two, many / "part.*.parquet", text):
        assert check(parts, "-o", tmp_path / "out", "--all")[0] == 0
        results.append(pd.read_parquet(tmp_path / "out"))

    first, in_memory = results[0], firviz.analyse(frame).verdicts
    assert first.row.tolist() == list(range(1, ROWS + 1))
    pd.testing.assert_frame_equal(first[frame.columns], frame)
    for other in results[1:]:
        pd.testing.assert_frame_equal(other, first, rtol=1e-8)
    assert (first.fir_flagged == in_memory.fir_flagged).mean() > 0.995
    assert (first.finding == in_memory.finding).mean() > 0.995
    assert set(first.iloc[SLIPS].column) == {"c"}
    assert (first.finding == "suspect").sum() < 1.2 * len(SLIPS)


def test_the_output_its_summary_and_its_analysis_tell_one_story(check, tmp_path):
    parts = write_parts(tmp_path / "parts", long_table(), [20_000, 40_000])
    (parts / "_SUCCESS").touch()
    for _ in range(2):  # the output lies among the parts, and is not taken for one
        status, printed, said = check(parts, "-o", parts / "odd.parquet", "--fail")
    rows, summary = (
        pd.read_parquet(parts / "odd.parquet"),
        json.loads((parts / "odd.json").read_text()),
    )
    assert status == 1
    assert "Read 60,000 rows in 3 parts" in said
    assert rows.finding.value_counts().to_dict() == {
        name: summary["findings"][name] for name in ("suspect", "group", "unusual")
    }
    assert rows.fir_flagged.sum() == summary["flagged"]
    assert summary["groups"][0]["size"] == pytest.approx(0.05 * ROWS, rel=0.02)
    worst = summary["suspects"][0]
    assert worst["row"] == 20_000 * int(worst["part"].split(".")[1]) + worst["row_in_part"]
    assert f"Row {worst['row']} (row {worst['row_in_part']} of {worst['part']})" in printed

    excerpt = firviz.analyse(parts / "odd.firviz").verdicts
    numbers = excerpt.label.str.replace(r"\D", "", regex=True).astype(int)
    assert set(SLIPS + 1) <= set(numbers)
    assert (excerpt.fir_flagged == numbers.isin(rows.row[rows.fir_flagged])).all()

    assert (
        check(parts / "part.0.parquet", "--against", parts / "odd.firviz", "-o", tmp_path / "day")[
            0
        ]
        == 0
    )
    again = pd.read_parquet(tmp_path / "day").query("fir_flagged").row
    assert again.tolist() == rows.query("fir_flagged and row <= 20_000").row.tolist()


def test_a_worker_killed_midway_changes_nothing(check, cluster, tmp_path):
    parts = write_parts(tmp_path / "parts", long_table()[:24_000], range(3_000, 24_000, 3_000))
    check(parts, "-o", tmp_path / "calm")
    with killing_a_worker(cluster, lambda: any(tmp_path.glob(".*/part-*"))) as killed:
        assert check(parts, "-o", tmp_path / "rough")[0] == 0
    assert killed
    calm, rough = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        for name in ("calm", "rough")
    )
    assert calm == rough
    assert (tmp_path / "calm.json").read_text() == (tmp_path / "rough.json").read_text()


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-50])


def garbled(path):
    content = path.read_bytes()
    path.write_bytes(content[:4] + bytes(200) + content[204:])


def renamed(path):
    pd.read_parquet(path).rename(columns={"b": "B"}).to_parquet(path)


def ragged(path):
    path.write_text(path.read_text() + "1,2\n")


@pytest.mark.parametrize(
    ("damage", "suffix", "words"),
    [
        (cut_short, "parquet", "cannot be read"),
        (garbled, "parquet", "cannot be read"),
        (renamed, "parquet", "other columns than “part.0.parquet”: it lacks “b”, and has “B”"),
        (ragged, "csv", "the header has other columns than line 302"),
    ],
)
def test_a_bad_part_is_named_and_leaves_no_output(check, tmp_path, damage, suffix, words):
    parts = write_parts(tmp_path / "parts", long_table()[:900], [300, 600], suffix)
    damage(parts / f"part.1.{suffix}")
    status, _, said = check(parts, "-o", tmp_path / "out")
    assert status == 2
    assert f"“part.1.{suffix}”" in said.splitlines()[-1]
    assert words in said
    assert [path.name for path in tmp_path.iterdir()] == ["parts"]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["--time", "row"], "--time cannot be used"),
        (["--leave-out", "3"], "--leave-out cannot be used"),
        (["--method", "fdb"], "FIR alone"),
        (["-o", "out.csv"], "a folder of Parquet files"),
        (["-o", "parts"], "would overwrite the parts"),
        (["-o", "mine"], "is no earlier output"),
        (["missing.csv"], "There is no file “missing.csv”"),
    ],
)
def test_what_cannot_work_is_refused_at_once(tmp_path, monkeypatch, capsys, more, words):
    write_parts(tmp_path / "parts", long_table()[:20], [10])
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "part-000000.parquet").touch()
    monkeypatch.chdir(tmp_path)
    assert main(["check", "parts", *more]) == 2
    assert words in capsys.readouterr().err


def test_the_command_starts_its_own_cluster_and_a_small_table_keeps_every_verdict(tmp_path):
    cars = SAMPLES["topgear"].path
    header, *lines = cars.read_text(encoding="utf-8").splitlines(keepends=True)
    for name, own in (("a.csv", lines[:100]), ("b.csv", lines[100:])):
        (tmp_path / name).write_text(header + "".join(own), encoding="utf-8")
    words = [sys.executable, "-m", "firviz", "check", "b.csv", "a.csv", "-o", "out", "--all"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)

    in_memory, rows = firviz.analyse(cars), pd.read_parquet(tmp_path / "out")
    assert rows.finding.tolist() == in_memory.verdicts.finding.tolist()
    assert rows.reason.tolist() == in_memory.verdicts.reason.tolist()
    assert np.array_equal(rows.severity, in_memory.verdicts.severity, equal_nan=True)
    # The parts' numbers are put in one spelling, so the rule on stray marks is not checked.
    summary = in_memory.summary()
    rules = sum(each["state"] == "checked" for each in summary["rules"])
    headline = summary["headline"].replace(f"{rules} rules", f"{rules - 1} rules")
    assert " ".join(done.stdout.split()).startswith(f"{headline} 1 rule could not be checked")
    assert "distributed" not in done.stderr


@pytest.mark.parametrize("rows", [3000, 12_000])
def test_alike_findings_fold_and_a_rule_that_sees_nothing_is_not_called_checked(
    check, tmp_path, rows
):
    frame = long_table()[:rows].copy()
    frame.loc[7::1000, "site"] = "nroth"
    parts = write_parts(tmp_path / "parts", frame, [1500], "csv")
    summary = json.loads(check(parts, "--json")[1])
    cards = [each["card"] for each in summary["suspects"] if each["value"] == "nroth"]
    assert len(cards) == rows // 1000 and len(set(cards)) == 1
    assert f"{len(cards)} rows spell it “nroth”" in check(parts)[1]
    states = {each["rule"]: each["state"] for each in summary["rules"]}
    assert (
        states["numbers have no mark or unit that the rest of their column lacks"] == "not checked"
    )
