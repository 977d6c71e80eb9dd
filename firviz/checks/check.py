"""What a check is: something that learns from the fitted rows, and then finds faults in any."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from firviz.model.model import Model

Learned = TypeVar("Learned")
Work = TypeVar("Work", bound=Callable[..., Any])

LASTING: set[Callable[..., Any]] = set()


def lasting(work: Work) -> Work:
    """Mark a function for `once` whose result may serve a later search of the same fit.

    But for its arguments, it must not depend on the list's length or on what earlier checks listed;
    nor, unless the rows have a time, on the verdicts, limits or axes, which k and the level change.
    """
    LASTING.add(work)
    return work


def _as_it_is(learned: Learned, model: Model) -> Learned:
    return learned


@dataclass(frozen=True, eq=False, kw_only=True)
class Learner(Generic[Learned]):
    """One thing that a model learns from the rows that made it.

    `learn` takes the `TableInputs` of those rows, or with `per_fit` each level's `FitInputs`. It
    returns plain data, of the type that it is annotated with, which a saved model keeps under
    `name`.
    """

    name: str
    learn: Callable[[Any], Learned]
    per_fit: bool = False
    to_share: Callable[[Learned, Model], Learned] = _as_it_is  # takes out what is private

    @property
    def learned_type(self) -> Any:
        return inspect.signature(self.learn).return_annotation


@dataclass(frozen=True, eq=False, kw_only=True)
class Check(Learner[Learned]):
    """A learner that also finds things. `find` takes what was learned and the rows to check.

    It gives `SuspectCell`s, `RowGroup`s, `Timeline`s or `Departure`s, by the row numbers of the
    whole table. Where `applies` says no, nothing is learned either.
    """

    find: Callable[[Learned, Any], Iterable[object]]
    applies: Callable[[Any], bool] = lambda inputs: True
    effort: float = 1  # its weight on the progress bar


def learn_nothing(inputs: object) -> None:
    """Stand in for `learn` in a check that needs only the fit."""
