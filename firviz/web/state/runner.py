"""Run the pipeline's stages as jobs, and keep each result for next time."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from fir_core.progress import silent
from firviz.errors import UserError
from firviz.model import Failed, Pending
from firviz.model.stages import Runner, Stage
from firviz.web.state.data_sets import DataSet
from firviz.web.storage.jobs import Busy, Job, Jobs, Lane, Waiting
from firviz.web.storage.memory import Memory
from firviz.wording import counted

T = TypeVar("T")

_QUICK = ("judge", "explain")  # done on the request's own thread, and kept in memory alone
_SMALL_BYTES = 2_000_000
_SMALL_CELLS = 200_000
_GRACE_SECONDS = 0.15


@dataclass
class JobRunner(Runner):
    """For one request. `run` raises `Waiting` for a stage that is not done in time."""

    jobs: Jobs
    memory: Memory
    path: Callable[..., Path]  # of the result with a key, in a folder
    until: float = 0.0  # a `time.monotonic`
    wanted: Collection[str] = ()  # which of `run_each`'s stages to start, besides the first
    waiting: Waiting | None = None  # the one of those that is under way
    starts: bool = True  # without it, only what is already known is looked up

    def job(self, stage: Stage[T]) -> Job[T]:
        assert isinstance(stage.source, DataSet)
        folder, small = stage.source.folder, stage.cells <= _SMALL_CELLS
        if stage.name == "read":
            small = self.memory.get(self.path(folder, "size"), stage.source.size) <= _SMALL_BYTES
        lane: Lane = "slow" if stage.slow else "small" if small else "large"
        label = stage.label
        if stage.minutes:
            label += f" takes about {counted(stage.minutes, 'minute')}; Cancel keeps the others"
        return Job(self.path(folder, stage.name, *stage.key), label, stage.work, lane)

    def is_done(self, stage: Stage[T]) -> bool:
        return self.job(stage).file("result").exists()

    def run(self, stage: Stage[T]) -> T:
        job = self.job(stage)
        if stage.name not in _QUICK:
            return self.jobs.result(job, self.until, start=self.starts)
        return self.memory.get(
            job.path, lambda: stage.work(silent), lambda result: getattr(result, "nbytes", 0)
        )

    def run_behind(self, stage: Stage[T]) -> None:
        """Start a stage that the page is drawn without. Until it is done, `waiting` is set."""
        job = self.job(stage)
        job = replace(job, lane="search") if job.lane == "large" else job
        try:
            self.jobs.result(job, min(self.until, time.monotonic() + _GRACE_SECONDS))
        except (Waiting, Busy) as unfinished:
            self.waiting = self.waiting or _as_waiting(job, unfinished)

    def run_each(self, stages: Mapping[str, Stage[T]]) -> dict[str, T | Pending | Failed]:
        """One at a time, so that a change of settings leaves little work behind.

        Raises `Waiting` until one is done. Those that are not wanted count only if already done.
        """
        outcomes: dict[str, T | Pending | Failed] = {}
        until, none_done = self.until, True
        for name, stage in stages.items():
            job, wanted = self.job(stage), none_done or (name in self.wanted and not self.waiting)
            if not none_done and job.lane == "large":
                job = replace(job, lane="later")
            try:
                outcomes[name] = self.jobs.result(
                    job, until if wanted else 0, start=wanted and self.starts
                )
                none_done = False
            except (Waiting, Busy) as unfinished:
                if none_done:
                    raise
                outcomes[name] = Pending()
                if wanted:
                    self.waiting = _as_waiting(job, unfinished)
            except UserError as error:
                outcomes[name] = Failed(str(error))
            if len(outcomes) == 1:
                until = min(until, time.monotonic() + _GRACE_SECONDS)
        return outcomes


def _as_waiting(job: Job[T], unfinished: Waiting | Busy) -> Waiting:
    queued = Waiting(replace(job, label="The server is busy"))
    return unfinished if isinstance(unfinished, Waiting) else queued
