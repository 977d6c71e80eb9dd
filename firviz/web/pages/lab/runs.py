"""The Lab's work as jobs.

A sweep is many short jobs, each started when a visitor asks after the one before. So visitors
take turns, a closed tab stops its sweep, and a sweep that is resumed or extended repeats nothing.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from fir_core.progress import Progress
from firviz.experiments.results import Results
from firviz.experiments.selection import SubsetPicture, selections
from firviz.experiments.sweep import Sweep
from firviz.experiments.trial import Outcomes, Setup, Trial, batches, run_batch
from firviz.web.context import Context
from firviz.web.storage.jobs import Busy, Job, Waiting

T = TypeVar("T")


def advance(context: Context, sweep: Sweep, until: float) -> Results:
    """Run the sweep until then, and give the trials that have finished."""
    return _collect(context, sweep, until)[0]


def finished(context: Context, sweep: Sweep) -> Results:
    return _collect(context, sweep, None)[0]


def cancel(context: Context, sweep: Sweep) -> Results:
    results, running = _collect(context, sweep, None)
    if running:
        context.jobs.cancel(running)
    return results


def selected_rows(context: Context, setup: Setup, seed: int, until: float) -> list[SubsetPicture]:
    """Raises `Waiting` until they are found."""
    job = _job(context, partial(selections, setup, seed), "selections", setup, seed)
    try:
        return context.jobs.result(job, until)
    except Busy:
        raise Waiting(job) from None


def _collect(context: Context, sweep: Sweep, until: float | None) -> tuple[Results, Job | None]:
    """The results so far, and the job that comes next. With no `until`, nothing is started."""
    results: dict[Trial, Outcomes] = {}
    for batch in batches(sweep.trials):
        job = _job(context, partial(run_batch, batch), "trials", batch)
        try:
            outcomes = context.jobs.result(job, until or 0, start=until is not None)
        except (Waiting, Busy):
            return results, job
        results.update(zip(batch, outcomes, strict=True))
    return results, None


def _job(context: Context, work: Callable[[Progress], T], *key: object) -> Job[T]:
    path = context.path(context.store.shared_folder("lab"), *key)
    return Job(path, "Running the experiment", work, "lab")
