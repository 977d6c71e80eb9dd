"""Work off the request thread, which any worker process can follow or cancel.

A job is known by a path. Beside it stand `.result` or `.error` once it has ended, `.status`
while it runs, and `.cancel` to stop it. Whoever runs it holds `.lock`; the system releases that
if the process dies, and the next request then starts the job again. Each request touches
`.wanted`, and a job stops when that is gone: so deleting a table stops its jobs in every process.
"""

import logging
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, Literal, TypeVar

from cachetools import TTLCache
from filelock import BaseFileLock, FileLock, Timeout
from threadpoolctl import threadpool_limits

from fir_core.progress import Progress
from firviz.atomic import write_text
from firviz.errors import UserError, describe_os_error
from firviz.web.storage import blobs
from firviz.web.storage.memory import Memory
from firviz.web.storage.store import Expired

T = TypeVar("T")

# Separate lanes, so that a large table never holds up small ones, nor DetMCD anyone's FIR.
Lane = Literal["small", "large", "later", "search", "slow", "lab"]
_WORKERS: dict[Lane, int] = {"small": 2, "large": 1, "later": 1, "search": 1, "slow": 1, "lab": 1}
# The other methods and Compare's reasons, which must not hold up the drawing of FIR's plots.
LOW_PRIORITY = ("later", "search", "slow")
_LONG_QUEUE = 8
_REPORT_SECONDS = 0.2
_ABANDONED_SECONDS = 5.0
_POLL_SECONDS = 0.02

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Job(Generic[T]):
    path: Path
    label: str
    work: Callable[[Progress], T]
    lane: Lane = "small"

    def file(self, kind: str) -> Path:
        return self.path.with_suffix(f".{kind}")


class Waiting(Exception):
    """The job has not ended. `share` is None until it reports."""

    def __init__(self, job: Job[Any], share: float | None = None) -> None:
        super().__init__(job.label)
        self.job, self.share = job, share

    def to_json(self) -> dict[str, Any]:
        return {"label": self.job.label, "share": self.share}


class Busy(UserError):
    def __init__(self) -> None:
        super().__init__("The server is busy with other tables; try again in a minute.")


class _Stopped(Exception):
    pass


@dataclass(frozen=True)
class _Active:
    job: Job[Any]
    future: Future[None]
    lock: BaseFileLock


class Jobs:
    def __init__(self, memory: Memory, max_jobs: int, written: Callable[[int], object]) -> None:
        # Fits run side by side, and with the cores busy BLAS's own threads only get in each
        # other's way. Set before any job runs: a fit lifts a limit that it had to set itself.
        threadpool_limits(1, "blas")
        self._memory, self._max_jobs, self._written = memory, max_jobs, written
        self._pools = {
            lane: ThreadPoolExecutor(
                n, f"firviz-{lane}", _give_way if lane in LOW_PRIORITY else None
            )
            for lane, n in _WORKERS.items()
        }
        self._active: dict[Path, _Active] = {}
        # Failures that may pass, such as a full disk: remembered briefly, and not on disk.
        self._mishaps: TTLCache[Path, str] = TTLCache(1_000, ttl=10)
        self._lock = threading.Lock()
        self._closing = False

    def result(self, job: Job[T], until: float = 0.0, *, start: bool = True) -> T:
        """The job's value, waiting at most until that `time.monotonic`.

        Raises `Waiting` if it has not ended by then, and `UserError` if it failed.
        """
        while True:
            with suppress(FileNotFoundError):
                return self._outcome(job)
            future = self._start(job) if start else None
            remaining = until - time.monotonic()
            if remaining <= 0:
                raise Waiting(job, self._share(job))
            if future:
                wait([future], min(remaining, 1.0))
            else:
                time.sleep(min(remaining, _POLL_SECONDS))

    def cancel(self, job: Job[Any]) -> None:
        with suppress(OSError):
            job.file("cancel").touch()

    def close(self) -> None:
        self._closing = True
        for pool in self._pools.values():
            pool.shutdown()

    def _outcome(self, job: Job[T]) -> T:
        with self._lock:
            mishap = self._mishaps.get(job.path)
        if mishap:
            raise UserError(mishap)
        if job.file("error").exists():
            raise UserError(job.file("error").read_text(encoding="utf-8"))
        weight = blobs.weight(job.file("result").stat().st_size)
        return self._memory.get(job.path, lambda: self._load(job), lambda _: weight)

    def _load(self, job: Job[T]) -> T:
        try:
            return blobs.load(job.file("result"))
        except OSError:
            raise
        except Exception as error:  # as after a power cut: compute it again
            job.file("result").unlink(missing_ok=True)
            raise FileNotFoundError from error

    def _share(self, job: Job[Any]) -> float | None:
        with suppress(OSError, ValueError):
            return float(job.file("status").read_text())
        return None

    def _start(self, job: Job[Any]) -> Future[None] | None:
        """The job's future, or None where another process runs it."""
        try:
            job.path.parent.mkdir(exist_ok=True)
            job.file("wanted").touch()
        except FileNotFoundError:
            raise Expired("This table was deleted.") from None
        with self._lock:
            if job.path in self._active:
                return self._active[job.path].future
            lock = FileLock(job.file("lock"), thread_local=False)
            try:
                lock.acquire(blocking=False)
            except Timeout:
                return None
            if self._is_full(job.lane):
                self._drop_unwanted()
            if self._is_full(job.lane):
                lock.release()
                raise Busy
            for leftover in ("cancel", "status"):
                with suppress(FileNotFoundError, PermissionError):  # on Windows, being read
                    job.file(leftover).unlink()
            future = self._pools[job.lane].submit(self._run, job, lock)
            self._active[job.path] = _Active(job, future, lock)
            return future

    def _queued(self, lane: Lane) -> int:
        return sum(lane == each.job.lane for each in self._active.values()) - _WORKERS[lane]

    def _is_full(self, lane: Lane) -> bool:
        long = lane != "small" and self._queued(lane) >= _LONG_QUEUE
        return long or len(self._active) >= self._max_jobs

    def _drop_unwanted(self) -> None:
        """Those that wait for their turn. One that runs finds out for itself."""
        for path, active in list(self._active.items()):
            if _is_unwanted(active.job, others_wait=True) and active.future.cancel():
                del self._active[path]
                active.lock.release()

    def _run(self, job: Job[Any], lock: BaseFileLock) -> None:
        mishap = None
        try:
            self._work(job)
        except (_Stopped, FileNotFoundError):
            pass  # cancelled, or its data were deleted
        except OSError as error:
            mishap = describe_os_error(error)
        except MemoryError:
            mishap = "The server has not enough memory for this table."
        except Exception:
            _log.exception("%s failed", job.label)
            mishap = f"{job.label} failed unexpectedly; the server's log has the details."
        finally:
            if job.lane not in ("small", "lab"):
                blobs.release_memory()
            with self._lock:
                if mishap:
                    self._mishaps[job.path] = mishap
                del self._active[job.path]
                lock.release()

    def _work(self, job: Job[Any]) -> None:
        if job.file("result").exists():
            return
        self._stop_if_unwanted(job)
        reported = time.monotonic()

        def progress(share: float) -> None:
            nonlocal reported
            if time.monotonic() - reported >= _REPORT_SECONDS:
                reported = time.monotonic()
                self._stop_if_unwanted(job)
                with suppress(PermissionError):  # on Windows, being read
                    write_text(job.file("status"), f"{share:.3f}")

        try:
            value = job.work(progress)
        except UserError as error:
            write_text(job.file("error"), str(error))
            return
        if job.file("wanted").exists():
            blobs.dump(value, job.file("result"))
            self._written(job.file("result").stat().st_size)

    def _stop_if_unwanted(self, job: Job[Any]) -> None:
        with self._lock:
            others_wait = self._queued(job.lane) > 0
        if self._closing or _is_unwanted(job, others_wait=others_wait):
            raise _Stopped


def _give_way() -> None:
    if sys.platform == "linux":  # elsewhere a priority is the whole process's
        with suppress(OSError):
            os.nice(10)


def _is_unwanted(job: Job[Any], *, others_wait: bool) -> bool:
    """Deleted; cancelled; or nobody has asked for it lately, and others wait."""
    try:
        unasked = time.time() - job.file("wanted").stat().st_mtime > _ABANDONED_SECONDS
    except FileNotFoundError:
        return True
    return job.file("cancel").exists() or (unasked and others_wait)
