"""Tell a caller how far a reading has come, and let the caller stop it."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TypeVar

from fir_core.progress import Progress

Item = TypeVar("Item")


def counting(items: Collection[Item], progress: Progress) -> Iterator[Item]:
    step = 1 + len(items) // 200
    for done, item in enumerate(items):
        if not done % step:
            progress(done / len(items))
        yield item


class _CallerError(BaseException):
    """Carries the caller's exception past the handlers that take any fault for damage."""

    def __init__(self, error: Exception) -> None:
        self.error = error


@contextmanager
def reporting(progress: Progress) -> Iterator[Progress]:
    """Wrap `progress` so that it may be called however often, and with 0 for "still at work"."""
    reached, reported, due = 0.0, 0.0, 0.0

    def report(share: float) -> None:
        nonlocal reached, reported, due
        reached = max(reached, share)
        if reached >= reported + 0.01 or time.monotonic() >= due:
            try:
                progress(reached)
            except Exception as error:
                raise _CallerError(error) from None
            reported, due = reached, time.monotonic() + 0.05

    try:
        yield report
    except _CallerError as stopped:
        raise stopped.error from None
    progress(1.0)
