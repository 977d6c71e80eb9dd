"""Fits run as jobs: in order, once, cancellable, bounded, and apart from one another."""

import json
import mmap
import sys
import threading

import numpy as np
import pytest

from firviz.web.state.page_state import load_state
from firviz.web.storage import blobs
from firviz.web.storage.jobs import Busy, Job, Waiting
from firviz.web.storage.memory import Memory
from firviz.web.view import View
from harness.visitor import Refused
from tests.helpers import correlated, numbers_csv

pytestmark = pytest.mark.slow


def outcomes(page):
    return {
        name.removeprefix("state-"): part["children"]["props"]["data-outcome"]
        for name, part in page.items()
        if name.startswith("state-")
    }


def test_level_and_components_do_not_repeat_the_search_but_alpha_does(visitor, fits):
    findings = set()
    for query in ("data=milk", "data=milk&level=0.9", "data=milk&k=5&label=1"):
        visitor.query = query
        findings.add(json.dumps(visitor.compare()["finding"]))
    assert len(findings) == 3
    assert fits.started == ["fir", "cpca", "fdb", "detmcd"]
    visitor.query = "data=milk&alpha=0.6"
    visitor.compare()
    assert len(fits.started) == 8


def test_fir_is_shown_while_detmcd_runs_and_another_worker_can_cancel_it(start_worker, fits):
    fits.held = {"detmcd"}
    first, second = start_worker().visitor(), start_worker().visitor()
    while not fits.holding.is_set():
        first.follow()
    while (status := second.follow()["status"]["data"])["waiting"]["share"] is None:
        pass
    assert status["waiting"] == {"label": "Fitting DetMCD", "share": 0.25}
    assert 13 in second.exported_rows()
    with pytest.raises(Refused, match="Not every method is fitted"):
        second.export("all")

    assert second.follow(tick={"cancel": 1})["status"]["data"]["cancelled"]
    assert fits.stopped.wait(20)
    assert fits.started.count("detmcd") == 1
    fits.held = set()
    assert set(outcomes(second.compare()).values()) == {"done"}


@pytest.mark.parametrize("method", ["detmcd", "fir"])
def test_a_failed_method_says_so_in_its_own_panel(visitor, fits, method):
    fits.failing = {method}
    states = outcomes(visitor.compare())
    assert states.pop(method) == "failed"
    assert list(states.values()) == ["done"] * 3
    assert 71 in visitor.exported_rows()


def test_a_large_fit_does_not_hold_up_a_small_one(worker, fits):
    large = worker.visitor("data=sim_point_60000_5_0.1_10_0")
    fits.held = {"cpca"}
    while not fits.holding.is_set():
        large.follow()
    small = worker.visitor()
    small.upload(numbers_csv(correlated(50, 3)))
    assert small.exported_rows("everything") == list(range(1, 51))
    assert large.follow()["status"]["data"]["waiting"]["label"] == "Fitting CPCA"


def test_a_full_queue_says_that_it_is_busy(start_worker):
    worker, release = start_worker(max_jobs=3), threading.Event()
    context = worker.context
    folder = context.store.shared_folder("test")
    jobs = [Job(context.path(folder, i), "Held", lambda _: release.wait(20)) for i in range(4)]
    for job in jobs[:3]:
        with pytest.raises(Waiting):
            context.jobs.result(job)
    with pytest.raises(Busy):
        context.jobs.result(jobs[3])
    assert "The server is busy" in json.dumps(worker.visitor().follow()["page"])
    release.set()
    assert all(context.jobs.result(job, float("inf")) for job in jobs)


def test_a_damaged_result_is_computed_again(start_worker, fits, tmp_path):
    rows = start_worker().visitor().exported_rows()
    for path in tmp_path.rglob("*.result"):
        path.write_bytes(path.read_bytes()[:100])
    assert start_worker().visitor().exported_rows() == rows
    assert fits.started == ["fir", "fir"]


def is_mapped(array):
    while isinstance(array, np.ndarray | memoryview):
        array = array.obj if isinstance(array, memoryview) else array.base
    return isinstance(array, mmap.mmap)


@pytest.mark.skipif(sys.platform == "win32", reason="nothing is mapped on Windows")
def test_large_results_are_mapped_and_give_the_same_verdicts(start_worker, monkeypatch):
    view = View({"data": "sim_cluster_40000_15_0.1_10_0"})
    state = load_state(start_worker().context, view, float("inf"))
    monkeypatch.setattr(blobs, "_is_mapped", lambda size: False)
    mapped, copied = state.analysis, load_state(start_worker().context, view, float("inf")).analysis
    assert is_mapped(mapped.rows.values)
    assert not is_mapped(copied.rows.values)
    assert np.array_equal(mapped.lead.result.flagged, copied.lead.result.flagged)
    assert mapped.lead.result.flagged[[row - 1 for row in state.source.known_outliers()]].all()


def test_memory_keeps_the_recent_within_its_bound(tmp_path):
    memory, made = Memory(250_000), []
    for name in "abacab":
        memory.get(tmp_path / name, lambda name=name: made.append(name), lambda _: 100_000)
    assert made == list("abcb")


def test_a_report_names_the_methods_that_were_not_fitted(visitor, fits):
    fits.held = {"detmcd"}
    while not fits.holding.is_set():
        visitor.follow()
    assert "Not fitted for this report: DetMCD." in visitor.export("report").decode()
    fits.held = set()
    visitor.compare()
    assert "Not fitted for this report" not in visitor.export("report").decode()
