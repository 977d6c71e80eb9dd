"""What a rule is, and how a family of rules becomes an entry in the table of checks."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self, TypeVar

import numpy as np

from fir_core.arrays import Indices
from fir_core.checks.cells import THRESHOLD
from firviz.checks.check import Check, lasting
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import Distinct
from firviz.checks.suspect_cell import SuspectCell
from firviz.model.inputs import FEWEST_RULE_ROWS
from firviz.model.model import Model
from firviz.tables import Column

FEWEST_ROWS, _MOST_BROKEN = FEWEST_RULE_ROWS, 0.01
_FEW_BROKEN, _MOST_FEW = 0.05, 20  # a share of the rows, and a number of them


@dataclass(frozen=True)
class Tested:
    rows: int  # that the rule covers
    cells: Sequence[SuspectCell]  # that break it
    unlisted: int = 0  # further rows that do, which one of those cells speaks for


@dataclass(frozen=True)
class Rule(ABC):
    """Something exact that nearly all fitted rows obey. It is plain data, for a saved model."""

    rows: int  # of the fitted table, that it covers
    broken: int  # of those

    #: Such a rule cannot be tested on one batch of a larger table.
    needs_other_rows: ClassVar[bool] = False
    is_own: ClassVar[bool] = False  # whether the user gave it
    skips_dropped_rows: ClassVar[bool] = False  # whether `test` leaves them out of its count

    @property
    @abstractmethod
    def words(self) -> str:
        """The rule as a clause with no count in it, which is also its name for `ignore`."""

    @property
    @abstractmethod
    def columns(self) -> tuple[str, ...]: ...

    @abstractmethod
    def test(self, whole: TableInputs) -> Tested:
        """Find the exceptions in a table with the rule's columns: the fitted one or a new one."""

    @property
    def log_p(self) -> float:
        """The rank of an exception: the more rows obey for each that does not, the lower."""
        return THRESHOLD - math.log1p((self.rows - self.broken) / max(self.broken, 1))

    @property
    def evidence(self) -> str:
        obeying = f"{self.rows - self.broken:,} of" if self.broken else "all"
        return f"In {obeying} {self.rows:,} rows, {self.words}."

    def to_share(self) -> Self | None:
        """Return the rule without anything that could name a person, or None to withhold it."""
        return self


@dataclass(frozen=True)
class RuleOutcome:
    """How the rows that were checked stand with one rule."""

    words: str
    columns: tuple[str, ...]
    state: Literal["checked", "ignored", "not checked"]
    rows: int = 0
    broken: int = 0
    is_own: bool = False

    def __add__(self, other: "RuleOutcome") -> "RuleOutcome":
        """Add up two batches of rows."""
        return replace(self, rows=self.rows + other.rows, broken=self.broken + other.broken)


R = TypeVar("R", bound=Rule)


def rule_check(
    name: str,
    learn: Callable[[TableInputs], tuple[R, ...]],
    effort: float = 1,
    heeds_findings: bool = False,
) -> Check[tuple[R, ...]]:
    """Make a check of a function that learns the rules of one family.

    That function counts as `lasting`, unless it heeds what earlier checks have listed.
    """
    learn = learn if heeds_findings else lasting(learn)
    return Check(name=name, learn=learn, find=_find, to_share=_to_share, effort=effort)


def nearly_all_obey(rows: int, broken: int) -> bool:
    """Tell whether there is evidence enough for a rule. One exception is always allowed."""
    return rows >= FEWEST_ROWS and broken <= max(1, _MOST_BROKEN * rows)


def most_exceptions(rows: int) -> float:
    """Return how many rows may break a rule of strong form. A small table is allowed a few."""
    return max(2, min(_FEW_BROKEN * rows, _MOST_FEW), _MOST_BROKEN * rows)


def all_but_a_few_obey(rows: int, broken: int) -> bool:
    """Tell whether there is evidence enough for a rule that would hardly hold by chance."""
    return rows >= FEWEST_ROWS and broken <= most_exceptions(rows)


def tried(rule: R, whole: TableInputs) -> R:
    """Count a proposed rule's exceptions by testing it, and keep them for when it is checked."""
    tested = rule.test(whole)
    broken = int(whole.reference[list({cell.row for cell in tested.cells})].sum())
    rule = replace(rule, rows=tested.rows, broken=broken + tested.unlisted)
    whole.once(_tried)[rule.words] = tested
    return rule


@lasting
def _tried(whole: TableInputs) -> dict[str, Tested]:
    return {}


def columns_for_rules(whole: TableInputs) -> list[Column]:
    """List the file's own columns, but for excluded ones, wavelengths and genes."""
    model = whole.analysis.model
    unwanted = {*model.excluded, *whole.table.added}
    if model.inputs.preprocessing:
        unwanted.update(model.columns)
    return [column for column in whole.table.columns if column.name not in unwanted]


def _find(rules: tuple[R, ...], whole: TableInputs) -> Iterator[SuspectCell | RuleOutcome]:
    is_batch = whole.overall is not None
    # A rule that names no column would hold of any table, even the wrong file.
    is_related = any(map(whole.table.has, whole.analysis.model.table.names))
    dropped = np.flatnonzero(~whole.analysis.undropped)
    is_recounted = len(dropped) and not (is_batch or whole.analysis.has_reference)
    for rule in rules:
        # The user's own rule on a column holds, though its other checks are off.
        if {rule.words, *(() if rule.is_own else rule.columns)} & set(whole.settings.ignore):
            yield RuleOutcome(rule.words, rule.columns, "ignored", is_own=rule.is_own)
            continue
        has_columns = all(map(whole.table.has, rule.columns)) if rule.columns else is_related
        if (rule.needs_other_rows and is_batch) or not has_columns:
            yield RuleOutcome(rule.words, rule.columns, "not checked", is_own=rule.is_own)
            continue
        if not rule.is_own and (tested := whole.once(_tried).get(rule.words)):
            tested = replace(tested, cells=[replace(c, log_p=rule.log_p) for c in tested.cells])
        else:
            tested = rule.test(whole)
        rows, broken = _counts(rule, tested, whole, dropped)
        yield RuleOutcome(rule.words, rule.columns, "checked", rows, broken, rule.is_own)
        evidence = (replace(rule, rows=rows, broken=broken) if is_recounted else rule).evidence
        yield from (replace(each, rule=rule.words, evidence=evidence) for each in tested.cells)


def _counts(rule: Rule, tested: Tested, whole: TableInputs, dropped: Indices) -> tuple[int, int]:
    """Count the rows that a rule covers, and those that break it, without the dropped ones."""
    broken = len({cell.row for cell in tested.cells}.difference(dropped.tolist())) + tested.unlisted
    for name in rule.columns if len(dropped) else ():
        dropped = dropped[Distinct.in_column(whole.table.column(name), dropped).codes >= 0]
    return max(tested.rows - len(dropped) * (not rule.skips_dropped_rows), broken), broken


def _to_share(rules: tuple[R, ...], model: Model) -> tuple[R, ...]:
    excluded = model.excluded
    return tuple(filter(None, (r.to_share() for r in rules if excluded.isdisjoint(r.columns))))
