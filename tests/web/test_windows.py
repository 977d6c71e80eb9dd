"""What Windows does otherwise, by Python's docs, simulated on any system."""

import errno
import mimetypes
import os
import re
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from firviz.web.storage import blobs
from firviz.web.storage.jobs import Job

pytestmark = pytest.mark.slow


def test_files_have_their_own_types_whatever_the_registry_says(start_worker, monkeypatch):
    types = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    types |= {".woff": "font/woff", ".woff2": "font/woff2"}
    mimetypes.init()
    for suffix in types:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = start_worker().server.test_client()
    addresses = re.findall(r'(?:src|href)="(/[^"?]+)', client.get("/").text)
    assert any("_dash-component-suites" in address for address in addresses)
    fonts = "/vendor/bootstrap/font/fonts/bootstrap-icons"
    for address in [*addresses, "/assets/icon.svg", f"{fonts}.woff", f"{fonts}.woff2"]:
        with client.get(address) as response:
            assert (response.status_code, response.mimetype) == (200, types[Path(address).suffix])


def refuse_to_replace(monkeypatch, is_open):
    replace = os.replace

    def like_windows(source, target):
        if Path(target).exists() and is_open(Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", like_windows)


def test_a_decision_is_stored_once_a_reader_has_closed_the_review(visitor, monkeypatch):
    visitor.review("note", [13], "first")
    tries = Counter()
    refuse_to_replace(monkeypatch, lambda path: tries.update([path]) or tries[path] <= 3)
    visitor.review("note", [13], "second")
    assert tries and b"second" in visitor.export()


def test_a_job_outlives_a_status_file_that_stays_open(worker, monkeypatch):
    def work(progress):
        while not refused:
            progress(0.5)
            time.sleep(0.01)
        return "done"

    refused, context = [], worker.context
    refuse_to_replace(monkeypatch, lambda path: refused.append(path) or True)
    job = Job(context.path(context.store.shared_folder("test"), 1), "Working", work)
    assert context.jobs.result(job, float("inf")) == "done"


@pytest.mark.parametrize(("system", "kept"), [("posix", True), ("nt", False)])
def test_a_result_that_is_not_mapped_counts_in_full(start_worker, monkeypatch, system, kept):
    monkeypatch.setattr(blobs, "os", SimpleNamespace(name=system, fstat=os.fstat))
    context = start_worker(memory_bytes=20_000_000).context
    folder = context.store.shared_folder("test")
    jobs = [Job(context.path(folder, i), "Working", lambda _: np.ones(2_000_000)) for i in range(2)]
    first, _ = (context.jobs.result(job, float("inf")) for job in jobs)
    assert (context.jobs.result(jobs[0]) is first) == kept
