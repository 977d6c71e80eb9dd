"""Cuts the work into stages, so that a server can run each as a job and keep its result."""

import hashlib
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, Literal, TypeVar

from fir_core.progress import Progress, silent
from firviz.errors import UserError
from firviz.model.analysis import Failed, Pending

T = TypeVar("T")
StageName = Literal["read", "prepare", "fit", "judge", "search", "explain", "export"]

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stage(Generic[T]):
    name: StageName
    label: str
    source: object  # the file whose rows the result describes
    key: tuple[object, ...]  # all else on which the result depends
    work: Callable[[Progress], T]
    cells: int = 0  # how many it works through
    slow: bool = False  # for its number of cells
    minutes: int = 0  # about how long it takes, where that is a wait worth a warning


class Runner:
    """Does each stage at once. The terminal and the server have runners of their own."""

    def run(self, stage: Stage[T]) -> T:
        return stage.work(silent)

    def run_each(self, stages: Mapping[str, Stage[T]]) -> dict[str, T | Pending | Failed]:
        """Stages of which some may fail, or not be done yet, without harm to the others."""
        outcomes: dict[str, T | Pending | Failed] = {}
        for name, stage in stages.items():
            try:
                outcomes[name] = self.run(stage)
            except (UserError, ArithmeticError, ValueError, MemoryError) as error:
                _log.debug("%s failed", stage.label, exc_info=True)
                outcomes[name] = Failed(str(error) or "There is not enough memory.")
        return outcomes


@dataclass(frozen=True)
class Stages:
    """Makes and runs stages of the work on one file, under a key of all that they depend on."""

    runner: Runner = field(default_factory=Runner)
    source: object = None
    key: tuple[object, ...] = ()

    def given(self, *key: object) -> "Stages":
        """Return the stages that depend on these things too."""
        return replace(self, key=(*self.key, *key))

    def stage(
        self, name: StageName, label: str, work: Callable[[Progress], T], cells: int = 0
    ) -> Stage[T]:
        return Stage(name, label, self.source, self.key, work, cells)

    def run(self, name: StageName, label: str, work: Callable[[Progress], T], cells: int = 0) -> T:
        return self.runner.run(self.stage(name, label, work, cells))


IN_LINE = Stages()


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]
