"""The pipeline's stages on a terminal."""

import sys
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from firviz.cli.progress_bar import progress_bar
from firviz.cli.streams import say
from firviz.model import Failed, Pending
from firviz.model.stages import Runner, Stage, digest

T = TypeVar("T")

_SLOW_FROM_CELLS = 200_000


class TerminalRunner(Runner):
    """A terminal gets a bar for each stage that lasts, and a log a line for each large one."""

    def run(self, stage: Stage[T]) -> T:
        is_large = stage.name in ("fit", "search") and stage.cells >= _SLOW_FROM_CELLS
        if (is_large or stage.slow) and not sys.stderr.isatty():
            say(f"{stage.label}…")
        with progress_bar(stage.label) as progress:
            return stage.work(progress)


class QuickOnesFirst(TerminalRunner):
    """Leaves a fit of minutes for a second run, in which nothing else is done again."""

    def __init__(self, asked: Collection[str]) -> None:
        self._asked = set(asked)
        self.put_off: dict[str, int] = {}  # each method, with its minutes
        self._done: dict[str, Any] = {}

    def run(self, stage: Stage[T]) -> T:
        if (key := digest(stage.name, id(stage.source), stage.key)) not in self._done:
            self._done[key] = super().run(stage)
        return self._done[key]

    def run_each(self, stages: Mapping[str, Stage[T]]) -> dict[str, T | Pending | Failed]:
        long = {name: each.minutes for name, each in stages.items() if each.minutes}
        if self.put_off or not long or self._asked <= long.keys():
            return super().run_each(stages)
        self.put_off = long
        quick = {name: each for name, each in stages.items() if name not in long}
        return super().run_each(quick) | dict.fromkeys(long, Pending())
