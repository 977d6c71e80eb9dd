"""Run a parser in a process of its own, since a damaged file can make one abort.

The file reaches it through a pipe, so that no copy can be left on disk.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fir_core.progress import Progress

_POLL = 0.05  # seconds


class ParserFailed(Exception):
    """The parser died or timed out. The message is what it wrote to standard error."""


@contextmanager
def parser(
    script: str, request: object, timeout: float, progress: Progress
) -> Iterator[Callable[[], Any]]:
    """Start a parser for the length of the block, and give a function that awaits its messages."""
    pipe = subprocess.PIPE
    child: Any = subprocess.Popen(
        [sys.executable, "-P", Path(__file__).parent / script],
        stdin=pipe,
        stdout=pipe,
        stderr=pipe,
    )

    def send() -> None:
        with suppress(OSError), child.stdin:
            pickle.dump(request, child.stdin)

    def receive() -> Any:
        message = threads.submit(pickle.load, child.stdout)
        for _ in range(int(timeout / _POLL)):
            if wait([message], _POLL).done:
                try:
                    return message.result()
                except (EOFError, pickle.UnpicklingError):
                    raise ParserFailed(report.result().decode(errors="replace")) from None
            progress(0)
        raise ParserFailed("")

    with child, ThreadPoolExecutor(3) as threads:
        try:
            threads.submit(send)
            report = threads.submit(child.stderr.read)
            yield receive
        finally:
            child.kill()
