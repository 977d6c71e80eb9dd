"""What all requests to one app share: its configuration, data folder, memory and jobs."""

import hashlib
import threading
from collections.abc import Collection
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa

import fir_core
from firviz.model.stages import digest
from firviz.web.server.config import Config
from firviz.web.state.data_sets import DataSet, find_data_set
from firviz.web.state.runner import JobRunner
from firviz.web.storage.jobs import Jobs
from firviz.web.storage.memory import Memory
from firviz.web.storage.store import TOKEN, Store


class Context:
    """The resources of one app. Its state is on disk, so several processes can each have one."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.store = Store(config)
        self.memory = Memory(config.memory_bytes)
        self.jobs = Jobs(self.memory, config.max_jobs, self.store.make_room)
        self._build = _build_fingerprint()
        self._closed = threading.Event()
        threading.Thread(target=self.store.keep_sweeping, args=[self._closed], daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self.jobs.close()

    def path(self, folder: Path, *key: object) -> Path:
        """Return where the result with this key is kept, on disk or in memory."""
        return folder / "cache" / digest(self._build, *key)

    def source(self, data: str) -> DataSet:
        return find_data_set(self.store, data, self.config.limits)

    def runner(self, until: float, start: Collection[str] = ()) -> JobRunner:
        return JobRunner(self.jobs, self.memory, self.path, until, start)

    def delete(self, data: str) -> bool:
        """Delete an upload and its attachments from disk and memory, and say if all is gone."""
        folder = self.store.root / data
        new_rows = self.store.attached(folder) if TOKEN.fullmatch(data) else []
        gone = self.store.delete(data)
        for each in (data, *new_rows):
            self.memory.forget(self.store.root / each)
        return gone


@cache
def _build_fingerprint() -> str:
    """Hash the source, so that results which other code computed are never reused."""
    code = hashlib.sha256(f"{np.__version__} {pa.__version__}".encode())
    for package in (Path(fir_core.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*.py")):
            code.update(path.read_bytes())
    return code.hexdigest()
