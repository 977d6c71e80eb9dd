"""A folder for each data set: the upload, its reviews, its new rows, and a cache of results."""

import hashlib
import json
import math
import os
import re
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

from filelock import FileLock

from fir_core.progress import Progress
from firviz.atomic import DRAFT_SUFFIX, flush_to_disk, write_text
from firviz.errors import DAMAGE, UserError
from firviz.kinds import TABLE
from firviz.settings import GUESS, Settings
from firviz.storage.upgrades.uploads import upgraded_record
from firviz.web.server.config import Config
from firviz.web.storage.privacy import private_folder
from firviz.wording import whole_characters

LAYOUT = "v1"
TOKEN = re.compile(r"[0-9a-f]{32}")
EXPORTS = "exports"
_CACHES = ("cache", EXPORTS)  # the folders whose files can be made again
_CACHE_HOURS = 7 * 24
_SWEEP_SECONDS = 60
_DRAFT_SECONDS = 3_600
_IN_USE_SECONDS = 60
_RELEASE_SECONDS = 3.0
_RECORD = "record.json"
_ON_TRIAL = "on-trial"  # marks an upload that no page has moved on to
_ANNOTATION = "annotation"  # marks an attached upload that holds no new rows
_LISTS = "lists-v1"
_NEW_ROWS = "new-rows"  # holds a file named by each upload of new rows, with its review's token


class Expired(UserError):
    pass


@dataclass(frozen=True)
class Record:
    """What is known of an upload besides its bytes."""

    name: str
    known_outliers: tuple[int, ...] = ()
    kind: str = TABLE  # unless a link says another
    reader: str = ""  # whose guesses decide a reading that has no plan yet; "" for today's
    defaults: Mapping[str, Any] = field(default_factory=dict)  # for what its links leave unsaid
    version: int = 4


def new_token() -> str:
    return secrets.token_hex(16)


class Store:
    def __init__(self, config: Config) -> None:
        self._config = config
        try:
            self.root = private_folder(config.data_dir, LAYOUT)
        except OSError as error:
            raise UserError(
                f"Cannot keep data in {config.data_dir} ({error.strerror}); set FIRVIZ_DATA_DIR."
            ) from error
        self._used = 0

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A folder in which an upload or an export is made, to be kept whole or not at all."""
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

    def publish(self, draft: Path, record: Record) -> str:
        """The upload is on trial: unless `accept` follows, it goes within the hour."""
        text = json.dumps(asdict(record))
        if not self.make_room((draft / "source").stat().st_size + len(text)):
            raise UserError(
                "The server's space for uploads is full; delete a table, or raise FIRVIZ_DISK_MB."
            )
        flush_to_disk(draft / "source")
        write_text(draft / _RECORD, text, durable=True)
        (draft / _ON_TRIAL).touch()
        token = new_token()
        draft.rename(self.root / token)
        return token

    def is_on_trial(self, token: str) -> bool:
        return bool(TOKEN.fullmatch(token)) and (self.root / token / _ON_TRIAL).exists()

    def accept(self, token: str) -> None:
        if self.is_on_trial(token):
            (self.root / token / _ON_TRIAL).unlink(missing_ok=True)

    def upload(self, token: str) -> tuple[Path, Record | None]:
        """The file, and its record unless that is damaged. Using an upload starts its time anew."""
        record = self.root / token / _RECORD
        with suppress(FileNotFoundError):
            if TOKEN.fullmatch(token) and not self._is_expired(record):
                os.utime(record)
                return record.with_name("source"), _parse_record(record.read_bytes())
        time_up = self._config.keep_time
        expired = f", or it expired after {time_up} without use" if time_up else ""
        raise Expired(
            f"This table is no longer here: it was deleted{expired}. "
            "Upload it again, or open a saved analysis."
        )

    def describe(self, token: str) -> tuple[Record | None, float] | None:
        """An upload's record and the time when it came, if it is here. This is no use of it."""
        record = self.root / token / _RECORD
        with suppress(FileNotFoundError):
            if TOKEN.fullmatch(token) and not self._is_expired(record):
                came = record.with_name("source").stat().st_mtime
                return _parse_record(record.read_bytes()), came
        return None

    def shared_folder(self, name: str) -> Path:
        """For what belongs to no upload: a sample, a simulation, an experiment."""
        folder = self.root / f"shared-{name}"
        folder.mkdir(exist_ok=True)
        return folder

    def attach(
        self, folder: Path, upload: str, review: str | None, is_annotation: bool = False
    ) -> None:
        """Make an upload of new rows, or of annotations, a part of the table in `folder`."""
        (folder / _NEW_ROWS).mkdir(exist_ok=True)
        write_text(folder / _NEW_ROWS / upload, review or "")
        if is_annotation:
            (self.root / upload / _ANNOTATION).touch()

    def is_annotation(self, upload: str) -> bool:
        return (self.root / upload / _ANNOTATION).exists()

    def attached(self, folder: Path, review: str | None = None) -> list[str]:
        """A table's uploads of new rows, oldest first; with `review`, only that visitor's."""
        return [
            path.name
            for _, _, path in sorted(_files(folder / _NEW_ROWS))
            if TOKEN.fullmatch(path.name) and (not review or path.read_bytes() == review.encode())
        ]

    def delete(self, token: str) -> bool:
        """With its new rows. False if a file is still in use, and left for the next sweep."""
        deadline = time.monotonic() + _RELEASE_SECONDS
        folders = self._with_new_rows(token)
        while folders := [folder for folder in folders if not self._remove(folder)]:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
        return True

    def change_review(self, path: Path, change: Callable[[], dict[str, object]]) -> None:
        """`change` reads and answers under a lock, so that two tabs lose none of their edits."""
        path.parent.mkdir(exist_ok=True)
        with FileLock(path.parent / ".lock"):
            text = json.dumps(change())
            growth = len(text) - (path.stat().st_size if path.exists() else 0)
            if growth > 0 and not self.reserve(growth):
                raise UserError(
                    "The server's space is full, so the decisions and notes could not be stored; "
                    "delete a table, or raise FIRVIZ_DISK_MB."
                )
            write_text(path, text, durable=True)

    def adopt_review(self, path: Path, content: bytes) -> None:
        """Store a review that was kept under another name, unless one is there by now."""
        with FileLock(path.parent / ".lock"):
            if not path.exists():
                self.make_room(len(content))
                write_text(path, content.decode("utf-8", "replace"), durable=True)

    def keep_list(self, folder: Path, text: str) -> str:
        """Store a list that is too long for a link, and give its name."""
        name = hashlib.sha256(text.encode()).hexdigest()[:32]
        (folder / _LISTS).mkdir(exist_ok=True)
        if not (path := folder / _LISTS / name).exists():
            if not self.reserve(len(text)):
                raise UserError("The server's space is full, so the link could not be shortened.")
            write_text(path, text, durable=True)
        return name

    def kept_list(self, folder: Path, name: str) -> str:
        with suppress(FileNotFoundError):
            if TOKEN.fullmatch(name):
                os.utime(folder / _LISTS / name)
                return (folder / _LISTS / name).read_text("ascii", "replace")
        raise UserError(
            "The link's choice of columns or rows is no longer here; choose them again."
        )

    def keep_export(
        self, path: Path, write: Callable[[Path, Progress], None], progress: Progress
    ) -> None:
        """Have an export written to `path`, and stop it as soon as it outgrows the disk's bound."""
        with self.draft() as draft:

            def report(share: float) -> None:
                progress(share)
                written = sum(size for _, size, _ in _files(draft))
                if self._used + written > self._config.disk_bytes:
                    self._make_room_for_export()

            write(draft / path.name, report)
            self._make_room_for_export()
            path.parent.mkdir(exist_ok=True)
            (draft / path.name).replace(path)

    def _make_room_for_export(self) -> None:
        if not self.sweep(for_export=True):
            raise UserError(
                "The server's space is too full for this export; "
                "delete a table, or raise FIRVIZ_DISK_MB."
            )

    def make_room(self, added: int) -> bool:
        """Whether the store is within its bound, now that `added` bytes were written to it.

        What other workers write is counted at the next sweep.
        """
        self._used += added
        return self._used <= self._config.disk_bytes or self.sweep()

    def reserve(self, size: int) -> bool:
        """Count bytes that are about to be written, and say whether they fit."""
        fits = self._used + size <= self._config.disk_bytes or self.sweep(size)
        self._used += size if fits else 0
        return fits

    def keep_sweeping(self, until: threading.Event) -> None:
        while not until.is_set():
            with suppress(OSError):
                self.sweep()
            until.wait(_SWEEP_SECONDS)

    def sweep(self, wanted: int = 0, *, for_export: bool = False) -> bool:
        """Remove what has expired, then old results; say whether `wanted` more bytes fit.

        Uploads and reviews never make way. An export displaces earlier ones, however new.
        """
        for folder in self.root.iterdir():
            with suppress(OSError):
                self._expire(folder)
        files = sorted(_files(self.root))
        self._used = sum(size for _, size, _ in files)
        spared = 0  # what was just made counts as freed: it goes next time, once it has been read
        for modified, size, path in files:
            if self._used + wanted <= self._config.disk_bytes:
                break
            if not size or path.parent.name not in _CACHES:
                continue
            is_displaced = for_export and path.parent.name == EXPORTS
            if is_displaced or time.time() - modified > _IN_USE_SECONDS:
                with suppress(OSError):  # on Windows, while it is being read
                    path.unlink()
                self._used -= size
            else:
                spared += size
        return self._used + wanted - spared <= self._config.disk_bytes

    def _expire(self, folder: Path) -> None:
        if folder.name.endswith(DRAFT_SUFFIX):
            if time.time() - folder.stat().st_mtime > _DRAFT_SECONDS:
                shutil.rmtree(folder)
        elif TOKEN.fullmatch(folder.name):
            if self._has_lapsed(folder):
                for each in self._with_new_rows(folder.name):
                    self._remove(each)
            elif self._is_expired(folder / _RECORD, _CACHE_HOURS):
                for name in _CACHES:
                    shutil.rmtree(folder / name, ignore_errors=True)
        elif folder.name.startswith("shared-"):
            for _, _, path in _files(folder):
                if path.parent.name == _NEW_ROWS and (self.root / path.name).exists():
                    continue
                is_spare = path.parent.name in (*_CACHES, _NEW_ROWS)
                if self._is_expired(path, _CACHE_HOURS if is_spare else math.inf):
                    path.unlink()
            if self._is_expired(folder, _CACHE_HOURS) and not any(_files(folder)):
                self._remove(folder)

    def _has_lapsed(self, upload: Path) -> bool:
        record = upload / _RECORD
        if not record.exists() or self._is_expired(record):
            return True
        unused = time.time() - record.stat().st_mtime
        return unused > _DRAFT_SECONDS and self.is_on_trial(upload.name)

    def _is_expired(self, path: Path, hours: float = math.inf) -> bool:
        """Whether it was deleted, or has been unused for `hours` or for the host's time."""
        used = path.stat().st_mtime
        return not used or time.time() - used > min(hours, self._config.keep_hours) * 3_600

    def _with_new_rows(self, token: str) -> list[Path]:
        """New rows first, so that none outlives the list of them if the server is stopped."""
        folders = [self.root / token] if TOKEN.fullmatch(token) else []
        for folder in folders:
            folders += {self.root / each for each in self.attached(folder)} - set(folders)
        return folders[::-1]

    def _remove(self, folder: Path) -> bool:
        """Whether all that visitors sent is gone."""
        with suppress(OSError):
            os.utime(folder / _RECORD, (0, 0))  # expired, whatever stays behind
        # Renamed first, so that nobody sees half of it. Windows refuses while a file in it is open.
        with suppress(OSError):
            folder = folder.rename(self.root / f".{new_token()}{DRAFT_SUFFIX}")
        shutil.rmtree(folder, ignore_errors=True)
        return not any(size for _, size, _ in _files(folder))


def _parse_record(content: bytes) -> Record | None:
    with suppress(*DAMAGE):
        fields = upgraded_record(whole_characters(json.loads(content)))
        if isinstance(fields["name"], str):
            outliers = tuple(map(int, fields.get("known_outliers", ())))
            kind = GUESS if fields.get("kind") == GUESS else TABLE
            Settings(**fields["defaults"])  # raises an error for what is no setting
            return Record(fields["name"], outliers, kind, str(fields["reader"]), fields["defaults"])
    return None


def _files(folder: Path) -> Iterator[tuple[float, int, Path]]:
    for parent, _, names in os.walk(folder):
        for name in names:
            path = Path(parent, name)
            with suppress(FileNotFoundError, PermissionError):  # deleted, or being so
                status = path.stat()
                yield status.st_mtime, status.st_size, path
