"""A stage of the pipeline, and the runner that does each at once. The server has its own."""

import hashlib
import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from fir_core.progress import Progress, silent
from firviz.analysis.results import Failed, Pending
from firviz.analysis.sources import Source
from firviz.errors import UserError

T = TypeVar("T")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stage(Generic[T]):
    name: Literal["read", "prepare", "fit", "judge", "search", "explain", "export"]
    label: str
    source: Source  # whose rows the result describes
    key: tuple[object, ...]  # all else on which the result depends
    work: Callable[[Progress], T]
    cells: int = 0  # how many it works through
    slow: bool = False  # for its number of cells
    minutes: int = 0  # about how long it takes, where that is a wait worth a warning


class Runner:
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


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:32]
