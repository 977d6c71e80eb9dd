"""The standard streams, any of which may be closed, full, or left by its reader.

A result that cannot be delivered is a fault. Words that nobody hears are not: the work goes on.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import Any, TextIO

from firviz.errors import UserError


@contextmanager
def guarded_streams() -> Iterator[None]:
    # The next file to be opened would take a closed stream's number, and get what is sent to it.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    with os.fdopen(descriptor, "w") as nowhere, redirect_stderr(_Words(sys.stderr or nowhere)):
        yield


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)


def printable(text: str) -> str:
    """A cell or a file's name could hold control codes that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def check_open(stream: TextIO | None, name: str) -> None:
    if stream is None:
        raise UserError(f"Standard {name} is closed; name a file instead.")


def deliver(blocks: Iterable[bytes]) -> None:
    """Write to standard output, after anything that waits there."""
    try:
        sys.stdout.flush()
        for block in blocks:
            rest = memoryview(block)
            while rest:  # an unbuffered stream may take only a part
                rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)
        raise


def point_to(place: str) -> None:
    """Say where the result is: on standard output, or failing that among the words."""
    if sys.stdout:
        with suppress(OSError):
            return deliver([os.fsencode(place + os.linesep)])
    return say(place)


def discard(stream: TextIO) -> None:
    """Send the rest nowhere, or Python would fail again as it flushes at exit."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


class _Words:
    """Standard error, whose failure stops no writer, be it a progress bar or a log."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            discard(self._stream)
        return len(text)

    def flush(self) -> None:
        self.write("")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
