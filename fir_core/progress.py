"""Reporting on long work, which is also how it is cancelled."""

from collections.abc import Callable

#: Told the share of the work that is done. It may raise to cancel the work.
Progress = Callable[[float], None]


def silent(share: float) -> None:
    """The progress callback for when nobody is watching."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """Report one part's progress as the stretch from `start` to `end` of the whole."""
    return lambda share: progress(start + min(share, 1) * (end - start))
