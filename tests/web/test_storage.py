"""What is kept, for whom and for how long."""

import errno
import io
import json
import os
import time
import zipfile
from pathlib import Path

import pytest

from firviz.storage.saved import FORMAT_VERSION
from firviz.tables import SizeLimits
from firviz.web.server.config import Config
from firviz.web.storage import blobs
from harness.serving import ROOT, SAMPLE_FILES
from harness.visitor import Refused
from tests.helpers import correlated, numbers_csv, parse_csv

TABLE = numbers_csv(correlated(60, 3))
SAVED_V1 = ROOT / "tests" / "data" / "saved-v1.firviz"
LINK_V1 = (
    "v=1&data=topgear&header=1&sep=comma&decimal=point&encoding=utf-8&columns=5,7,9-14&log=5,9"
    "&label=1&scaling=standard&alpha=0.6&m=20&guard=0&seed=3&k=3&level=0.99"
)


def age(folder, hours):
    for path in (*folder.rglob("*"), folder):
        os.utime(path, (time.time() - hours * 3600,) * 2)


def size_of(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def reviewed(visitor):
    rows = parse_csv(visitor.export("everything"))
    return {
        int(row["row"]): (row["decision"], row["note"])
        for row in rows
        if row.get("decision") or row.get("note")
    }


def test_decisions_belong_to_their_link_even_on_a_shared_sample(worker):
    first, second = worker.visitor("data=hbk"), worker.visitor("data=hbk")
    first.review("dismissed", [1])
    first.review("note", [1], "mine")
    step = second.review("drop", [2])
    assert reviewed(first) == reviewed(worker.visitor(first.query)) == {1: ("dismissed", "mine")}
    assert reviewed(second) == {}
    assert (2 in first.exported_rows(), 2 in second.exported_rows()) == (True, False)
    second.undo(step)
    assert 2 in second.exported_rows()


def test_the_same_file_gets_a_new_unguessable_id_each_time(visitor):
    ids = {visitor.upload(TABLE) for _ in range(3)}
    assert [len(bytes.fromhex(each)) for each in ids] == [16] * 3


def test_deleting_removes_every_file_at_once_for_every_worker(start_worker, tmp_path):
    first, second = start_worker().visitor(), start_worker().visitor()
    first.upload(TABLE)
    first.review("confirmed", [1])
    second.query = first.query
    second.compare()
    first.call("delete")
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
    with pytest.raises(Refused, match="no longer here"):
        second.export()


def test_an_unused_upload_expires_and_its_link_offers_the_next_step(start_worker):
    worker = start_worker(keep_hours=2)
    stale, used = worker.visitor(), worker.visitor()
    folders = [worker.context.store.root / each.upload(TABLE) for each in (stale, used)]
    age(folders[0], 3)
    age(folders[1], 1.9)
    used.compare()
    page = json.dumps(stale.follow()["page"])
    assert "expired after 2 hours without use" in page
    assert "Open a file" in page
    worker.context.store.sweep()
    assert [folder.exists() for folder in folders] == [False, True]
    assert time.time() - (folders[1] / "record.json").stat().st_mtime < 600


def test_by_default_only_results_expire(worker):
    own, sample, root = worker.visitor(), worker.visitor("data=hbk"), worker.context.store.root
    own.upload(TABLE)
    for visitor in (own, sample):
        visitor.review("note", [1], "mine")
        visitor.export()
    age(root, 24 * 3650)
    worker.context.store.sweep()
    assert not [*root.glob("*/cache/*"), *root.glob("*/exports/*")]
    assert reviewed(own) == reviewed(sample) == {1: ("", "mine")}


def test_the_host_s_time_holds_for_a_sample_s_review_and_a_list_renews_nothing(
    start_worker, monkeypatch
):
    monkeypatch.setenv("FIRVIZ_KEEP_HOURS", "2")
    worker = start_worker(keep_hours=Config.from_environment().keep_hours)
    sample, root = worker.visitor("data=hbk"), worker.context.store.root
    sample.review("confirmed", [1])
    stale, kept = (worker.visitor().upload(TABLE, name) for name in ("stale.csv", "kept.csv"))
    age(root, 3)
    age(root / kept, 1)
    listed = sample.call("data/kept", tables=[stale, kept, "hbk", "0" * 32])
    assert {data: each["title"] for data, each in listed.items()} == {kept: "kept.csv"}
    assert time.time() - (root / kept / "record.json").stat().st_mtime > 3000
    worker.context.store.sweep()
    assert reviewed(sample) == {}


@pytest.mark.slow
def test_exports_displace_each_other_within_the_disk_bound(start_worker):
    worker = start_worker(disk_bytes=3_000_000)
    visitor = worker.visitor()
    visitor.upload(numbers_csv(correlated(2000, 3)))
    visitor.review("confirmed", [1])
    written = 0
    while written < 6_000_000:
        written += len(visitor.export("everything"))
        assert size_of(worker.context.store.root) <= 3_000_000
    assert reviewed(visitor) == {1: ("confirmed", "")}


@pytest.mark.slow
@pytest.mark.parametrize(("content", "kind"), [("everything", "xlsx"), ("report", "csv")])
def test_an_export_that_cannot_fit_is_refused_and_leaves_nothing(start_worker, content, kind):
    worker = start_worker(disk_bytes=150_000)
    visitor, root = worker.visitor(), worker.context.store.root
    visitor.upload(numbers_csv(correlated(2000, 3)))
    visitor.review("confirmed", [1])
    with pytest.raises(Refused, match=r"too full for this export.*FIRVIZ_DISK_MB"):
        visitor.export(content, kind)
    assert not [*root.glob("*/exports/*"), *root.glob("*.draft")]
    assert 1 in visitor.exported_rows()


def test_at_the_disk_bound_results_go_first_and_uploads_never(start_worker):
    worker = start_worker(disk_bytes=150_000)
    first, root = worker.visitor(), worker.context.store.root
    first.upload(numbers_csv(correlated(2000, 3)))
    rows = first.exported_rows()
    age(root, 1)
    worker.visitor().store(b"1" * 75_000)
    assert size_of(root) <= 150_000
    with pytest.raises(Refused, match="space for uploads is full"):
        worker.visitor().store(b"1" * 90_000)
    assert first.exported_rows() == rows


def test_a_full_disk_is_named_and_leaves_what_was_stored(visitor, monkeypatch, tmp_path):
    visitor.upload(TABLE)
    visitor.review("confirmed", [1])
    assert reviewed(visitor) == {1: ("confirmed", "")}
    before = set(tmp_path.rglob("*.json"))

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        patch.setattr(blobs, "dump", full)
        for attempt in (
            lambda: visitor.store(TABLE),
            lambda: visitor.review("dismissed", [1]),
            visitor.export,
        ):
            with pytest.raises(Refused, match="The disk is full"):
                attempt()
    assert set(tmp_path.rglob("*.json")) == before
    assert not list(tmp_path.rglob("*.draft"))
    assert reviewed(visitor) == {1: ("confirmed", "")}


def test_a_file_over_the_limit_is_refused_by_name(start_worker):
    with pytest.raises(Refused, match="FIRVIZ_MAX_MB"):
        start_worker(limits=SizeLimits(max_bytes=500)).visitor().store(TABLE)


@pytest.mark.parametrize("query", [LINK_V1, "data=octane", "data=sim_radial_80_4_0.2_10_5"])
@pytest.mark.slow
def test_a_saved_analysis_opens_whole_in_another_installation(start_worker, tmp_path, query):
    here = start_worker().visitor(query)
    here.review("drop", [3, 4])
    here.review("drop", [9])
    here.review("confirmed", [5])
    here.review("note", [6], "=é <b>")
    there = start_worker(data_dir=tmp_path / "other").visitor()
    there.upload(here.export("analysis"), "mine.firviz")
    for row in (9, 3):
        exports = []
        for visitor in (here, there):
            visitor.compare()
            exports.append(visitor.export("everything"))
            visitor.review("put-back", [row])
        assert exports[0] == exports[1]


def test_new_rows_and_their_review_are_saved_too(start_worker, tmp_path):
    here = start_worker().visitor("data=banknotes")
    here.review("drop", [71])
    new = b"".join((SAMPLE_FILES / "banknotes.csv").read_bytes().splitlines(True)[:15])
    here.query += f"&against={here.store(new, 'new.csv')['data']}"
    here.review("dismissed", [11])
    there = start_worker(data_dir=tmp_path / "other").visitor()
    there.upload(here.export("analysis"))
    assert there.export("everything") == here.export("everything")
    assert reviewed(there) == {11: ("dismissed", "")}
    assert there.compare()["recipe-command"]["children"].startswith(
        "firviz flag new.csv --against banknotes.csv --leave-out 71"
    )


@pytest.mark.slow
def test_a_file_and_a_link_of_version_1_open_to_their_verdicts(worker):
    expected = json.loads(SAVED_V1.with_suffix(".json").read_text())
    assert worker.visitor(LINK_V1).exported_rows() == expected["link"]
    visitor = worker.visitor()
    visitor.upload(SAVED_V1.read_bytes())
    assert visitor.exported_rows() == expected["file"]
    assert reviewed(visitor) == {42: ("dismissed", "Électrique"), 50: ("confirmed", "")}


def altered(**changes):
    result = io.BytesIO()
    with zipfile.ZipFile(SAVED_V1) as source, zipfile.ZipFile(result, "w") as target:
        manifest = {**json.loads(source.read("firviz-analysis.json")), **changes}
        target.writestr("firviz-analysis.json", json.dumps(manifest))
        target.writestr("data", source.read("data"))
    return result.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: SAVED_V1.read_bytes()[:3000], "damaged or incomplete"),
        (lambda: altered(format_version=FORMAT_VERSION + 1), "newer FIRviz"),
        (lambda: altered(settings={"alpha": 7}), "alpha"),
        (lambda: altered(settings=None), "damaged"),
        (lambda: altered(review={"confirmed": "1"}), "damaged"),
        (lambda: altered(known_outliers=[10**9]), "damaged"),
        (lambda: altered(new_rows_name="absent.csv"), "damaged"),
    ],
)
def test_a_saved_analysis_that_cannot_be_opened_says_why_and_leaves_nothing(worker, content, cause):
    with pytest.raises(Refused, match=cause):
        worker.visitor().upload(content())
    assert not list(Path(worker.context.store.root).rglob("source"))


def test_a_saved_analysis_that_unpacks_past_the_limit_is_refused(start_worker):
    visitor = start_worker(limits=SizeLimits(max_bytes=SAVED_V1.stat().st_size + 1)).visitor()
    with pytest.raises(Refused, match="FIRVIZ_MAX_MB"):
        visitor.store(SAVED_V1.read_bytes())
