"""A folder for each data set: the upload, its reviews, and a cache of results."""

import json
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from filelock import FileLock

from firviz.atomic import DRAFT_SUFFIX, flush_to_disk, write_text
from firviz.errors import UserError
from firviz.web.config import Config

LAYOUT = "v1"
TOKEN = re.compile(r"[0-9a-f]{32}")
_SWEEP_SECONDS = 60
_DRAFT_SECONDS = 3_600
_IN_USE_SECONDS = 60


class Expired(UserError):
    pass


def new_token() -> str:
    return secrets.token_hex(16)


class Store:
    def __init__(self, config: Config) -> None:
        self._config = config
        self.root = config.data_dir / LAYOUT
        try:
            self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise UserError(
                f"Cannot keep data in {config.data_dir} ({error.strerror}); set FIRVIZ_DATA_DIR."
            ) from error
        self._used = 0

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A folder that `publish` turns into an upload, whole or not at all."""
        folder = self.root / f".{new_token()}{DRAFT_SUFFIX}"
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def receive(self, stream: IO[bytes], draft: Path) -> Path:
        path = draft / "source"
        with path.open("wb") as file:
            while block := stream.read(1 << 20):
                file.write(block)
                self._config.limits.check_bytes(file.tell())
        return path

    def publish(self, draft: Path, record: dict[str, Any]) -> str:
        if not self.make_room((draft / "source").stat().st_size):
            raise UserError(
                "The server's space for uploads is full; delete a table, or try again later."
            )
        flush_to_disk(draft / "source")
        write_text(draft / "record.json", json.dumps(record), durable=True)
        token = new_token()
        draft.rename(self.root / token)
        return token

    def upload(self, token: str) -> tuple[Path, dict[str, Any]]:
        """The file and its record. Using an upload starts its time anew."""
        record = self.root / token / "record.json"
        with suppress(FileNotFoundError):
            if TOKEN.fullmatch(token) and not self._is_expired(record):
                os.utime(record)
                return record.with_name("source"), json.loads(record.read_text(encoding="utf-8"))
        raise Expired(
            "This table is no longer here: it was deleted, or it expired after "
            f"{self._config.keep_time} without use. Upload it again, or open a saved analysis."
        )

    def shared_folder(self, name: str) -> Path:
        """For what belongs to no upload: a sample, a simulation, an experiment."""
        folder = self.root / f"shared-{name}"
        folder.mkdir(exist_ok=True)
        return folder

    def delete(self, token: str) -> None:
        if TOKEN.fullmatch(token):
            self._remove(self.root / token)

    def delete_reviews(self, token: str) -> None:
        """Those of samples and simulations; an upload's go with it."""
        for path in self.root.glob(f"shared-*/reviews/{token}-*.json"):
            path.unlink(missing_ok=True)

    def read_review(self, path: Path) -> dict[str, Any] | None:
        with suppress(FileNotFoundError):
            record = json.loads(path.read_text(encoding="utf-8"))
            os.utime(path)
            return record
        return None

    def change_review(self, path: Path, change: Callable[[], dict[str, Any]]) -> None:
        """`change` reads and answers under a lock, so that two tabs lose none of their edits."""
        path.parent.mkdir(exist_ok=True)
        with FileLock(path.parent / ".lock"):
            write_text(path, json.dumps(change()), durable=True)

    def make_room(self, added: int) -> bool:
        """Whether the store is within its bound, now that `added` bytes were written to it.

        What other workers write is counted at the next sweep.
        """
        self._used += added
        return self._used <= self._config.disk_bytes or self.sweep()

    def keep_sweeping(self, until: threading.Event) -> None:
        while not until.is_set():
            with suppress(OSError):
                self.sweep()
            until.wait(_SWEEP_SECONDS)

    def sweep(self) -> bool:
        """Remove what has expired, then old results; say whether the rest is within the bound."""
        for folder in self.root.iterdir():
            with suppress(OSError):
                self._expire(folder)
        files = sorted(_files(self.root))
        self._used = sum(size for _, size, _ in files)
        excess = self._used - self._config.disk_bytes
        for modified, size, path in files:
            if excess > 0 and size and path.parent.name == "cache":
                # A result just made counts as freed: it goes next time, once it has been read.
                if time.time() - modified > _IN_USE_SECONDS:
                    path.unlink(missing_ok=True)
                excess -= size
        return excess <= 0

    def _expire(self, folder: Path) -> None:
        if folder.name.endswith(DRAFT_SUFFIX):
            if time.time() - folder.stat().st_mtime > _DRAFT_SECONDS:
                shutil.rmtree(folder)
        elif TOKEN.fullmatch(folder.name):
            record = folder / "record.json"
            if not record.exists() or self._is_expired(record):
                self._remove(folder)
        elif folder.name.startswith("shared-"):
            for _, _, path in _files(folder):
                if self._is_expired(path):
                    path.unlink()
            if self._is_expired(folder) and not any(_files(folder)):
                self._remove(folder)

    def _is_expired(self, path: Path) -> bool:
        return time.time() - path.stat().st_mtime > self._config.keep_hours * 3_600

    def _remove(self, folder: Path) -> None:
        # Renamed first, so that nobody sees half of it.
        doomed = self.root / f".{new_token()}{DRAFT_SUFFIX}"
        with suppress(FileNotFoundError):
            folder.rename(doomed)
        shutil.rmtree(doomed, ignore_errors=True)


def _files(folder: Path) -> Iterator[tuple[float, int, Path]]:
    for parent, _, names in os.walk(folder):
        for name in names:
            path = Path(parent, name)
            with suppress(FileNotFoundError):
                status = path.stat()
                yield status.st_mtime, status.st_size, path
