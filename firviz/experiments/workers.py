"""Run trials on every core, in processes that stop when asked."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.experiments.results import Results
from firviz.experiments.trial import Outcomes, Trial, batches, run_batch, total_cost

_MOST_WORKERS = 16


def core_count() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, _MOST_WORKERS)


def run_trials(trials: Sequence[Trial], progress: Progress) -> Results:
    work = list(batches(trials))
    shares = np.cumsum([total_cost(batch) for batch in work]) / total_cost(trials)
    results: dict[Trial, Outcomes] = {}
    try:
        with _workers() as pool:
            for batch, outcomes, share in zip(work, pool.map(run_batch, work), shares, strict=True):
                results.update(zip(batch, outcomes, strict=True))
                progress(share)
    except BrokenProcessPool:
        raise UserError("A worker process was ended, perhaps for lack of memory.") from None
    return results


@contextmanager
def _workers() -> Iterator[ProcessPoolExecutor]:
    # Spawned on every system, since Windows and macOS cannot fork.
    count = core_count()
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _begin_work)
    try:
        # A task each starts the workers. They inherit the deafness, which covers their imports.
        with _deaf_to_interrupts():
            for _ in range(count):
                pool.submit(int)
        yield pool
    finally:
        with _deaf_to_interrupts():
            pool.shutdown(cancel_futures=True)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _begin_work() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threadpool_limits(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
