"""`-o` changes what a file holds, and nothing else about it."""

import os
import stat
import sys

import pytest

from firviz.atomic import atomic_path
from firviz.cli import main
from harness.serving import SAMPLE_FILES
from tests.helpers import parse_csv

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX modes and links")


def flag(output, table=SAMPLE_FILES / "hbk.csv"):
    return main(["flag", str(table), "--method", "fir", "-o", str(output)])


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "json", "html"])
@pytest.mark.parametrize("mode", [0o600, 0o664], ids=oct)
def test_a_link_is_followed_and_its_file_keeps_its_mode(tmp_path, suffix, mode):
    table, link, file = tmp_path / "in.csv", tmp_path / f"link.{suffix}", tmp_path / "far" / "file"
    table.write_bytes("é".encode() + (SAMPLE_FILES / "hbk.csv").read_bytes().replace(b'"', b""))
    file.parent.mkdir()
    file.touch()
    file.chmod(mode)
    link.symlink_to("far/file")
    assert flag(link, table) == 0
    assert link.is_symlink()
    assert file.stat().st_size and mode_of(file) == mode
    assert list(file.parent.iterdir()) == [file]


def test_a_private_file_is_private_while_it_is_written_and_whole_if_that_fails(tmp_path):
    file = tmp_path / "out.csv"
    file.write_text("before")
    file.chmod(0o600)
    with pytest.raises(KeyboardInterrupt), atomic_path(file) as draft:
        draft.write_text("half")
        assert mode_of(draft) == 0o600
        raise KeyboardInterrupt
    assert file.read_text() == "before"
    assert list(tmp_path.iterdir()) == [file]


def test_a_file_keeps_its_owner(tmp_path):
    file = tmp_path / "out.csv"
    file.touch()
    try:
        os.chown(file, 1234, 5678)
    except OSError:
        pytest.skip("only root can give a file away")
    assert flag(file) == 0
    assert (file.stat().st_uid, file.stat().st_gid) == (1234, 5678)


def test_a_link_to_no_file_yet_makes_one_like_any_new_file(tmp_path):
    (tmp_path / "link.csv").symlink_to("new.csv")
    (tmp_path / "other").touch()
    assert flag(tmp_path / "link.csv") == 0
    assert mode_of(tmp_path / "new.csv") == mode_of(tmp_path / "other")


def test_a_named_pipe_gets_the_rows_and_stays_a_pipe(tmp_path):
    pipe = tmp_path / "pipe.csv"
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    with os.fdopen(reader, "rb") as rows:
        assert flag(pipe) == 0
        assert pipe.is_fifo()
        assert len(parse_csv(rows.read())) >= 14


@pytest.mark.parametrize(
    ("target", "cause"),
    [(".", "is a folder"), ("nowhere/out.csv", "no folder"), ("link.csv", "symbolic links")],
)
def test_a_link_that_leads_to_no_place_for_a_file_is_refused(tmp_path, capsys, target, cause):
    (tmp_path / "link.csv").symlink_to(target)
    assert flag(tmp_path / "link.csv") == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "link.csv").is_symlink()


def test_a_write_protected_file_is_left_alone(tmp_path, capsys, monkeypatch):
    file = tmp_path / "out.csv"
    file.write_text("before")
    file.chmod(0o444)
    # Root may write to anything.
    monkeypatch.setattr(os, "access", lambda path, _: bool(path.stat().st_mode & stat.S_IWUSR))
    assert flag(file) == 2
    assert "permission" in capsys.readouterr().err
    assert file.read_text() == "before"
