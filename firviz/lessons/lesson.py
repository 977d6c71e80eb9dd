"""What a lesson is, and the checks on what its picture asks for."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from firviz.errors import UserError
from firviz.figures.player import Record

Question = Mapping[str, object]


@dataclass(frozen=True)
class Prose:
    idea: str
    task: str
    takeaway: str


@dataclass(frozen=True)
class Lesson:
    """`answer` gives the data of the picture: at first for {}, then for each change made to it."""

    id: str  # in links, and the name of its widget in assets/js/learn
    name: str
    title: str
    text: Callable[[], Prose]
    answer: Callable[[Question], Record]
    wide: bool = False  # the picture needs the whole width, so the text goes above and below it


def checked_case(value: object, cases: Collection[str]) -> str:
    if not isinstance(value, str) or value not in cases:
        raise UserError(f"The case must be one of {', '.join(cases)}.")
    return value


def checked_number(value: object, name: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
        raise UserError(f"{name} must be a number from {low:g} to {high:g}.")
    return float(value)
