"""Progress on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from fir_core.progress import Progress, silent

_PATIENCE_SECONDS = 0.5
_LOOKS = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}"


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """It appears once the work has lasted a moment, and leaves nothing behind."""
    if not sys.stderr.isatty():
        yield silent
        return
    start = time.monotonic()
    bars: list[Any] = []

    def progress(share: float) -> None:
        if not bars and time.monotonic() - start > _PATIENCE_SECONDS:
            from tqdm import tqdm  # a short run should not wait for the import

            bars.append(stack.enter_context(tqdm(None, label, 1, False, bar_format=_LOOKS)))
        for bar in bars:
            bar.update(share - bar.n)

    with ExitStack() as stack:
        yield progress
