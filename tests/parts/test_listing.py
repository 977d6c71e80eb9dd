"""Which files are taken as parts, and what is said of the others."""

import json
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from firviz.errors import UserError
from firviz.parts.paths import find_parts


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def listed(*words):
    listing = find_parts(list(map(str, words)), None)
    return [file.path.name for file in listing.files], listing.passed_over


def test_only_marks_are_passed_over_in_silence(tmp_path):
    touch(tmp_path, "a.csv.xz", "b.xlsx", "c", "_SUCCESS", ".c.crc", "_d.csv", "out/_firviz")
    names, others = listed(tmp_path)
    assert names == ["a.csv.xz", "b.xlsx", "c"]
    assert others == {"_d.csv": "the name starts with “_”", "out": "an output of FIRviz"}


@pytest.mark.skipif(os.name != "posix", reason="needs links")
def test_links_are_followed_and_no_file_is_read_twice(tmp_path):
    touch(tmp_path, "parts/2026/a.csv", "archive/b.csv")
    parts = tmp_path / "parts"
    for link, target in (("2025", "../archive"), ("1st", "2026"), ("2026/loop", "..")):
        (parts / link).symlink_to(target)
    files = find_parts([str(parts)], None).files
    assert [file.name for file in files] == ["2025/b.csv", "2026/a.csv"]
    (parts / "2024").symlink_to("../unmounted")
    with pytest.raises(UserError, match="2024” leads nowhere"):
        listed(parts)


def commit(table, version, *actions):
    (log := table / "_delta_log").mkdir(exist_ok=True)
    (log / f"{version:020}.json").write_text("".join(json.dumps(a) + "\n" for a in actions))


def add(name, **more):
    return {"add": {"path": name, **more}}


@pytest.fixture
def delta(tmp_path):
    touch(tmp_path, "a.parquet", "b.parquet", "c d.parquet", "uncommitted.parquet")
    commit(tmp_path, 0, add("a.parquet"), add("b.parquet"))
    commit(tmp_path, 1, {"remove": {"path": "a.parquet"}}, add("c%20d.parquet"))
    return tmp_path


def test_a_delta_table_is_its_latest_version(delta):
    live = ["b.parquet", "c d.parquet"]
    assert listed(delta)[0] == listed(delta / "*.parquet")[0] == live
    assert list(listed(delta)[1]) == ["a.parquet", "uncommitted.parquet"]

    log = delta / "_delta_log"
    state = pa.Table.from_pylist([add("a.parquet"), add("b.parquet")])
    pq.write_table(state, log / f"{0:020}.checkpoint.parquet")
    (log / f"{0:020}.json").unlink()
    with pytest.raises(UserError, match="log is damaged"):
        listed(delta)
    (log / "_last_checkpoint").write_text('{"version": 0}')
    assert listed(delta)[0] == live


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (add("b.parquet", deletionVector={"pathOrInlineDv": "x"}), "rows that were deleted"),
        ({"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}, "columns' names"),
        (add("e.parquet"), "e.parquet” is missing"),
    ],
)
def test_a_delta_table_whose_files_are_not_its_rows_is_refused(delta, action, words):
    commit(delta, 2, action)
    with pytest.raises(UserError, match=words):
        listed(delta)


@pytest.mark.parametrize("sign", ["metadata/v1.metadata.json", ".hoodie/hoodie.properties"])
def test_a_table_with_another_log_is_refused(tmp_path, sign):
    touch(tmp_path, "data/a.parquet", sign)
    with pytest.raises(UserError, match="whose log cannot be read"):
        listed(tmp_path / "data")
