"""Jobs that nobody wants give way, and the queues have an end."""

import os
import threading
import time

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from firviz.errors import UserError
from firviz.web.context import Context
from firviz.web.server.config import Config
from firviz.web.storage import jobs as jobs_module
from firviz.web.storage.jobs import Busy, Job, Waiting
from tests.helpers import correlated, numbers_csv

pytestmark = pytest.mark.slow

FOREVER = float("inf")


class Held:
    """A job that reports progress until it is released or stopped."""

    def __init__(self, context, folder, name, lane="large"):
        self.jobs = context.jobs
        self.job = Job(context.path(folder, name), "Held", self._work, lane)
        self.running, self.released, self.stopped = (threading.Event() for _ in range(3))
        self.reports = threading.Semaphore(0)

    def _work(self, progress):
        self.running.set()
        try:
            while not self.released.wait(0.01):
                progress(0.5)
                self.reports.release()
        except Exception:
            self.stopped.set()
            raise
        return "done"

    def ask(self):
        with pytest.raises(Waiting):
            self.jobs.result(self.job)
        return self

    def abandon(self):
        os.utime(self.job.file("wanted"), (0, 0))

    def goes_on(self):
        while self.reports.acquire(blocking=False):
            pass
        return all(self.reports.acquire(timeout=20) for _ in range(3))

    def finish(self):
        self.released.set()
        return self.jobs.result(self.job, time.monotonic() + 20)


@pytest.fixture
def hold(worker, monkeypatch):
    # Only `abandon` makes a job old, however slow the machine is.
    monkeypatch.setattr(jobs_module, "_ABANDONED_SECONDS", 3_600)
    monkeypatch.setattr(jobs_module, "_REPORT_SECONDS", 0)
    shared = worker.context.store.shared_folder("test")
    return lambda name, folder=shared, **lane: Held(worker.context, folder, name, **lane)


@pytest.fixture
def upload(worker):
    """The folder of an upload, which is named by its id."""
    return worker.context.source(worker.visitor().upload(numbers_csv(correlated(50, 3)))).folder


def test_an_abandoned_job_goes_on_until_another_waits_and_can_start_again(hold):
    first = hold("first").ask()
    assert first.running.wait(20)
    first.abandon()
    assert first.goes_on()
    assert hold("second").finish() == "done"
    assert first.stopped.is_set()
    assert first.finish() == "done"


def test_a_job_that_is_asked_for_keeps_its_turn(hold):
    first, second = hold("first").ask(), hold("second").ask()
    assert first.goes_on() and not second.running.is_set()
    assert (first.finish(), second.finish()) == ("done", "done")


@pytest.mark.parametrize("lane", ["large", "slow", "lab"])
def test_eight_jobs_may_wait_in_a_lane_and_other_lanes_stay_open(hold, lane):
    held = [hold(i, lane=lane).ask() for i in range(9)]
    late = hold("late", lane=lane)
    with pytest.raises(Busy):
        late.ask()
    held[-1].ask()
    assert hold("small", lane="small").finish() == "done"
    assert [each.finish() for each in [*held, late]] == ["done"] * 10


@pytest.mark.parametrize("how", ["deleted", "abandoned", "cancelled"])
def test_waiting_jobs_that_nobody_wants_give_up_their_places(worker, hold, upload, how):
    running = hold("running").ask()
    unwanted = [hold(i, upload).ask() for i in range(8)]
    if how == "deleted":
        worker.context.delete(upload.name)
    for each in unwanted:
        if how == "abandoned":
            each.abandon()
        elif how == "cancelled":
            worker.context.jobs.cancel(each.job)
    late = hold("late").ask()
    assert (running.finish(), late.finish()) == ("done", "done")
    assert not any(each.running.is_set() for each in unwanted)


def test_deleting_a_table_in_any_worker_stops_its_job_and_says_so(start_worker, hold, upload):
    doomed = hold("doomed", upload).ask()
    assert doomed.running.wait(20)
    other = hold("other").ask()
    start_worker().context.delete(upload.name)
    assert other.finish() == "done"
    assert doomed.stopped.is_set()
    with pytest.raises(UserError, match="deleted"):
        doomed.finish()
    assert not upload.exists()


def test_a_job_that_ends_after_its_files_were_deleted_stores_nothing(worker, upload):
    """As on Windows, where the folder stays for as long as the job holds its lock."""

    def work(_):
        job.file("wanted").unlink()
        ended.set()
        return "the table"

    ended, job = threading.Event(), Job(worker.context.path(upload, "late"), "Reading", work)
    with pytest.raises(Waiting):
        worker.context.jobs.result(job)
    assert ended.wait(20)
    worker.context.jobs.close()
    assert not job.file("result").exists()


def test_blas_has_one_thread_before_the_first_job_runs(tmp_path):
    def threads(_):
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        context = Context(Config(tmp_path))
        try:
            job = Job(context.path(context.store.shared_folder("test")), "Counting", threads)
            assert context.jobs.result(job, FOREVER) <= {1}
        finally:
            context.close()
