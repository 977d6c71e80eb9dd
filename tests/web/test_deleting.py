"""Delete takes what it names and nothing else, and nothing stays beyond a visitor's reach."""

import json
import os
from pathlib import Path

import pytest

from firviz.errors import UserError
from firviz.web.intake import open_local_file
from firviz.web.storage import store
from harness.serving import SAMPLE_FILES
from harness.visitor import Refused
from tests.web.test_storage import TABLE, age, reviewed

pytestmark = pytest.mark.slow

BANKNOTES = (SAMPLE_FILES / "banknotes.csv").read_bytes()


def uploads(worker):
    return {path.parent.name for path in worker.context.store.root.glob("*/source")}


def judge(visitor, content, name):
    new = visitor.store(content, name)["data"]
    visitor.call("check", query=f"{visitor.query}&against={new}")
    return new


def data_page(visitor):
    return json.dumps(visitor.settled("data")["page"], ensure_ascii=False)


def test_a_table_takes_all_its_new_rows_along_and_nothing_else(worker, visitor):
    other = worker.visitor().upload(TABLE)
    visitor.upload(TABLE, "fitted.csv")
    judge(visitor, TABLE, "monday.csv")
    judge(visitor, TABLE, "tuesday.csv")
    visitor.call("check", query=f"{visitor.query}&against={other}")
    question = "Delete “fitted.csv” from the server, with the rows in “monday.csv” and “tuesday"
    assert question in data_page(visitor)
    visitor.call("delete")
    assert uploads(worker) == {other}


def test_a_saved_analysis_takes_its_new_rows_along(worker, visitor):
    fitted = visitor.upload(TABLE)
    visitor.query += f"&against={judge(visitor, TABLE, 'new.csv')}"
    reopened = visitor.store(visitor.export("analysis"))["data"]
    for data in (fitted, reopened):
        visitor.call("delete", query=f"data={data}")
    assert uploads(worker) == set()


def test_new_rows_against_a_sample_are_listed_for_their_visitor_alone(worker):
    mine, theirs = (worker.visitor(f"data=banknotes&review={each * 32}") for each in "ab")
    new = judge(mine, BANKNOTES, "mine.csv")
    assert "mine.csv" in data_page(mine)
    assert "mine.csv" not in data_page(theirs) + data_page(worker.visitor("data=banknotes"))
    mine.call("delete", query=f"data={new}")
    assert "mine.csv" not in data_page(mine)


def test_deleting_spares_a_sample_s_review_and_never_pretends(worker, visitor):
    sample = worker.visitor("data=hbk")
    sample.review("confirmed", [1])
    with pytest.raises(Refused, match="Only an upload"):
        sample.call("delete")
    visitor.call("delete", query=sample.query.replace("hbk", visitor.upload(TABLE)))
    assert reviewed(sample) == {1: ("confirmed", "")}


def test_what_is_refused_goes_at_once(worker, visitor, tmp_path):
    with pytest.raises(Refused, match="PDF"):
        visitor.upload(b"%PDF-1.4")
    visitor.query = "data=hbk"
    with pytest.raises(Refused):
        judge(visitor, TABLE, "other-columns.csv")
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.4")
    with pytest.raises(UserError, match="PDF"):
        open_local_file(worker.context, tmp_path / "paper.pdf")
    assert uploads(worker) == set()


def test_an_upload_that_no_page_opened_goes_within_the_hour(worker, visitor):
    usable = visitor.upload(TABLE)
    visitor.store(TABLE)
    abandoned, looked_at = (visitor.store(b"a,b\nx,y\n") for _ in range(2))
    assert "unusable" in visitor.call("check", query=abandoned["query"])
    data_page(worker.visitor(looked_at["query"]))
    age(worker.context.store.root, 1.1)
    worker.context.store.sweep()
    assert uploads(worker) == {usable, looked_at["data"]}


@pytest.fixture
def held_open(monkeypatch):
    """As on Windows: a file in this set cannot be deleted, nor a folder above it renamed."""
    held, rename, unlink = set(), Path.rename, os.unlink

    def refusing_rename(path, target):
        if any(each.is_relative_to(path) for each in held):
            raise PermissionError(13, "Access is denied")
        return rename(path, target)

    def refusing_unlink(path, **options):
        if Path(path).name in {each.name for each in held}:
            raise PermissionError(13, "The file is being used by another process")
        unlink(path, **options)

    monkeypatch.setattr(Path, "rename", refusing_rename)
    monkeypatch.setattr(os, "unlink", refusing_unlink)
    monkeypatch.setattr(store, "_RELEASE_SECONDS", 0.1, raising=False)
    return held


@pytest.mark.parametrize(
    ("name", "gone"), [("cache/job.lock", True), ("source", False), ("record.json", False)]
)
def test_on_windows_an_open_file_does_not_stop_delete(worker, visitor, held_open, name, gone):
    folder = worker.context.store.root / visitor.upload(TABLE)
    visitor.review("confirmed", [1])
    (folder / name).touch()
    held_open.add(folder / name)
    assert visitor.call("delete") == {"gone": gone}
    assert [path for path in folder.rglob("*") if path.is_file()] == [folder / name]
    with pytest.raises(Refused, match="no longer here"):
        visitor.export()
    held_open.clear()
    worker.context.store.sweep()
    assert list(worker.context.store.root.iterdir()) == []
