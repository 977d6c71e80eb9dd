"""What the output of parts may replace, and what a run leaves behind."""

import os
import signal
import stat
import subprocess
import sys
import zipfile

import dask.dataframe as dd
import pytest

import firviz
from firviz.errors import UserError
from firviz.parts.drafts import draft_folders
from tests.parts.tables import long_table, write_parts

pytestmark = pytest.mark.slow
posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and signals")


@pytest.fixture
def parts(tmp_path):
    return write_parts(tmp_path / "parts", long_table()[:600], [300])


def hidden_in(folder):
    return sorted(path.name for path in folder.glob(".*"))


@pytest.mark.parametrize("after_a_run", [False, True])
@pytest.mark.parametrize("name", ["plant.json", "plant.firviz"])
def test_a_file_of_the_users_beside_the_output_is_kept(check, parts, tmp_path, name, after_a_run):
    if after_a_run:
        assert check(parts, "-o", tmp_path / "plant")[0] == 0
    firviz.analyse(long_table()[:100]).export(mine := tmp_path / name)
    before = mine.read_bytes()
    status, _, said = check(parts, "-o", tmp_path / "plant")
    assert status == 2
    assert f"would overwrite “{mine}”" in said
    assert mine.read_bytes() == before


def test_the_reference_is_kept_though_it_is_an_earlier_output(check, parts, tmp_path):
    check(parts, "-o", tmp_path / "plant")
    before = (reference := tmp_path / "plant.firviz").read_bytes()
    status, _, said = check(parts, "--against", reference, "-o", tmp_path / "plant")
    assert (status, "would overwrite the reference" in said) == (2, True)
    result = firviz.analyse(dd.read_parquet(parts), against=reference)
    with pytest.raises(UserError, match="would overwrite the reference"):
        result.export(tmp_path / "plant")
    assert reference.read_bytes() == before


def test_an_earlier_output_is_replaced_without_its_folder_or_its_stamp(check, parts, tmp_path):
    check(parts, "-o", out := tmp_path / "plant")
    out.rename(tmp_path / "moved")
    assert check(parts, "-o", out)[0] == 0
    (out / "_firviz").write_bytes(b"")
    with zipfile.ZipFile(tmp_path / "plant.firviz", "a") as archive:
        archive.comment = b""
    assert check(parts, "-o", out)[0] == 0


@posix
def test_a_rerun_keeps_every_mode(check, parts, tmp_path):
    check(parts, "-o", out := tmp_path / "out")
    modes = {out: 0o700} | dict.fromkeys([*out.iterdir(), *tmp_path.glob("out.*")], 0o640)
    for path, mode in modes.items():
        path.chmod(mode)
    assert check(parts, "-o", out, "--all")[0] == 0
    assert {path: stat.S_IMODE(path.stat().st_mode) for path in modes} == modes


_STOPPED_AT_THE_END = """
import os, sys
from firviz.cli import main
from firviz.parts.checked import Checked
Checked.save_analysis = lambda *_: os.kill(os.getpid(), int(sys.argv[1]))
main(sys.argv[2:])
"""


@posix
def test_a_killed_run_leaves_no_rows_for_good(check, cluster, parts, tmp_path):
    def run_until(number):
        words = [int(number), "check", parts, "-o", tmp_path / "out"]
        words += ["--cluster", cluster.scheduler_address]
        subprocess.run([sys.executable, "-c", _STOPPED_AT_THE_END, *map(str, words)], check=False)

    run_until(signal.SIGTERM)
    assert [path.name for path in tmp_path.iterdir()] == ["parts"]
    run_until(signal.SIGKILL)
    assert any(tmp_path.glob(".*/part-*"))
    assert check(parts, "-o", tmp_path / "other")[0] == 0
    assert hidden_in(tmp_path) == []


def test_the_draft_of_a_run_that_is_alive_is_left_alone(check, parts, tmp_path):
    with draft_folders(tmp_path) as folders:
        assert check(parts, "-o", tmp_path / "out")[0] == 0
        assert hidden_in(tmp_path) == sorted(folder.name for folder in folders)
