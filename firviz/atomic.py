"""Files that are whole or absent, whenever the program is stopped."""

import os
import secrets
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from firviz.errors import UserError

DRAFT_SUFFIX = ".draft"
_PAUSES = (0.002, 0.01, 0.03, 0.1, 0.2, 0.4, 0.8)


def check_folder(folder: Path) -> None:
    """That a draft can be made there, before the work that fills it."""
    if not folder.is_dir():
        raise UserError(f"There is no folder “{folder}” to write to.")
    if not os.access(folder, os.W_OK):
        raise UserError(f"There is no permission to write to the folder “{folder}”.")


@contextmanager
def atomic_path(path: Path, *, durable: bool = False) -> Iterator[Path]:
    """A draft to write to, which replaces `path` if all goes well.

    A link is followed, and a file keeps its mode and owner. `durable` waits for the disk, for
    what could not be computed again after a power cut.
    """
    try:
        before = path.stat()
    except FileNotFoundError:
        before = None
    if before and not stat.S_ISREG(before.st_mode):
        yield from _poured_into(path)
        return
    path = path.resolve()
    draft = path.with_name(f".{secrets.token_hex(8)}{DRAFT_SUFFIX}")
    try:
        if before:
            draft.touch(mode=0o600)
        yield draft
        if durable:
            flush_to_disk(draft)
        if before:
            inherit(draft, before)
        replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str, *, durable: bool = False) -> None:
    with atomic_path(path, durable=durable) as draft:
        draft.write_text(text, encoding="utf-8")


def replace(source: Path, target: Path) -> None:
    """Windows refuses while anyone has either of them open, so give a reader time to finish."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def flush_to_disk(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _poured_into(path: Path) -> Iterator[Path]:
    """A pipe or a device must stay what it is."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, path.name)
        yield draft
        with draft.open("rb") as source, path.open("wb") as target:
            shutil.copyfileobj(source, target)


def inherit(draft: Path, before: os.stat_result) -> None:
    """Give a draft the mode and owner of what it replaces, as far as the user's rights allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, before.st_gid)
            os.chown(draft, before.st_uid, -1)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(before.st_mode))
