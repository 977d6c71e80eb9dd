"""Whether the result can go where it is sent: better to know before the work than after it."""

import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from firviz.atomic import check_folder
from firviz.cli.streams import check_open, discard
from firviz.errors import UserError

Place = Path | TextIO | None


def check_destination(inputs: Sequence[Place], output: Path | None, *, prints: bool) -> None:
    """`prints` says that a result goes to standard output."""
    read = set(map(_identity, inputs)) - {None}
    if _identity(sys.stderr) in read:
        discard(sys.stderr)
    if prints:
        check_open(sys.stdout, "output")
        if _identity(sys.stdout) in read:
            raise UserError("Standard output leads to the input; send it to another file.")
    if output:
        if _identity(output) in read:
            raise UserError(
                f"Writing to “{output}” would overwrite the input; choose another name."
            )
        _check_writable(output)


def _identity(place: Place) -> tuple[int, int] | None:
    """Of a regular file, under any name. A terminal may well be both input and output."""
    if place is not None:
        with suppress(OSError):
            status = place.stat() if isinstance(place, Path) else os.fstat(place.fileno())
            if stat.S_ISREG(status.st_mode):
                return status.st_dev, status.st_ino
    return None


def _check_writable(output: Path) -> None:
    folder = Path(os.path.realpath(output)).parent if output.is_symlink() else output.parent
    if output.is_dir():
        raise UserError(f"“{output}” is a folder; name a file to write to.")
    if output.exists() and not os.access(output, os.W_OK):
        raise UserError(f"There is no permission to write to “{output}”.")
    if output.is_file() or not output.exists():
        check_folder(folder)
