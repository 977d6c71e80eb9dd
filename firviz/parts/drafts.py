"""The hidden folders in which an output is made. A run clears those that a killed one left."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from firviz.atomic import DRAFT_SUFFIX

_ROWS, _PRIVATE = f".rows{DRAFT_SUFFIX}", f".private{DRAFT_SUFFIX}"


@contextmanager
def draft_folders(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Make one folder for the workers' rows, and one that only this user can enter."""
    with _holding(folder / f".{secrets.token_hex(8)}{_ROWS}") as (rows, private):
        rows.mkdir()
        yield rows, private


def clear_abandoned_drafts(folder: Path) -> None:
    for path in [*folder.glob(f".*{_ROWS}"), *folder.glob(f".*{_PRIVATE}")]:
        stem = path.name.removesuffix(_ROWS).removesuffix(_PRIVATE)
        # A run that is alive holds its lock, and another user's is out of reach.
        with suppress(OSError), _holding(folder / f"{stem}{_ROWS}"):
            pass


@contextmanager
def _holding(rows: Path) -> Iterator[tuple[Path, Path]]:
    """Lock a draft, and remove it afterwards."""
    private = rows.with_name(rows.name.removesuffix(_ROWS) + _PRIVATE)
    private.mkdir(mode=0o700, exist_ok=True)
    lock = FileLock(private / "lock", blocking=False)
    lock.acquire()
    try:
        yield rows, private
    finally:
        shutil.rmtree(rows, ignore_errors=True)
        lock.release()
        shutil.rmtree(private, ignore_errors=True)
