"""Learns running totals: columns that move from row to row by the amounts in other columns."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pyarrow.compute as pc

from fir_core.arrays import Floats, Mask
from fir_core.checks.relations import weighted_sums
from fir_core.numerics.rows import median_with_gaps
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.formula import Term, Values, spelled_sum, total
from firviz.checks.rules.arithmetic.relation import WRONG_TOTAL, Relation
from firviz.checks.rules.arithmetic.sums import MOST_BROKEN, WINDOW, Sample, amounts, tightest
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    columns_for_rules,
    rule_check,
)
from firviz.checks.suspect_cell import SuspectCell
from firviz.tables import Column, as_text

_TRIED_ON, _MOST_PARTS = 1000, 4
_SMOOTH = 0.7  # a running total's usual step, over its usual distance from the middle


@dataclass(frozen=True)
class Step(Rule):
    """Its `relation` has the total on the left, and on the right the total before and the parts."""

    relation: Relation
    is_newest_first: bool
    within: str | None = None  # the total starts anew where this column changes

    needs_other_rows: ClassVar[bool] = True

    @property
    def columns(self) -> tuple[str, ...]:
        running, _, *parts = self.relation.columns
        return (running, *parts, *filter(None, [self.within]))

    @property
    def words(self) -> str:
        within = f", within each {self.within}" if self.within else ""
        return f"{self.columns[0]} changes by {spelled_sum(self.relation.right[1:])}{within}"

    def judge(self, whole: TableInputs) -> tuple[Values, Mask, Mask]:
        """Return the values, the rows that the rule covers, and those that break it."""
        relation, (running, before, *parts) = self.relation, self.relation.columns
        alone = replace(relation, right=relation.right[1:], gaps_are_zero=True)
        values = dict(alone.values_in(whole))
        values[before] = _shifted(values[running], self.is_newest_first)
        covered, broken = relation.judge(values)
        covered &= alone.judge(values)[1] | ~broken  # or it starts again from nothing
        covered &= ~np.isnan(whole.table.matrix(parts)).all(axis=1)
        if self.within:
            covered &= ~_changes(whole.table.column(self.within), self.is_newest_first)
        return values, covered, covered & broken

    def test(self, whole: TableInputs) -> Tested:
        if any(whole.table.column(name).values is None for name in self.relation.columns[2:]):
            return Tested(0, ())
        values, covered, broken = self.judge(whole)
        relation = replace(self.relation, rows=self.rows, broken=self.broken)
        # One wrong total breaks two steps, which cancel out.
        misses = np.where(broken, values[self.columns[0]] - total(relation.right, values), np.nan)
        undone = np.abs(misses + _shifted(misses, not self.is_newest_first)) < np.abs(misses) / 4
        whole.findings += [
            SuspectCell(WRONG_TOTAL, row, self.log_p, column=self.columns[0])
            for row in np.flatnonzero(undone).tolist()
        ]
        broken &= _shifted(undone.astype(np.float64), self.is_newest_first) != 1
        return Tested(int(covered.sum()), relation.suspects(whole, values, np.flatnonzero(broken)))


def learn(whole: TableInputs) -> tuple[Step, ...]:
    rules: dict[str, Step] = {}
    for rule in _proposed(whole):
        _, covered, broken = rule.judge(whole)
        if within := _starting_anew(whole, broken, rule.is_newest_first):
            rule = replace(rule, within=within)
            _, covered, broken = rule.judge(whole)
        rows, misses = (int((mask & whole.reference).sum()) for mask in (covered, broken))
        if rows >= FEWEST_ROWS and misses <= MOST_BROKEN * rows:
            rules.setdefault(rule.columns[0], replace(rule, rows=rows, broken=misses))
    return tuple(rules.values())


def _proposed(whole: TableInputs) -> Iterator[Step]:
    rows = np.flatnonzero(whole.reference)[:_TRIED_ON]
    numbers = {c.name: whole.table.numbers(c.name)[rows] for c in amounts(whole)[:WINDOW]}
    if len(rows) < FEWEST_ROWS or len(numbers) < 2:
        return
    names, matrix = list(numbers), np.array([*numbers.values()])
    usual = median_with_gaps(np.abs(matrix - median_with_gaps(matrix)[:, None]))
    is_smooth = median_with_gaps(np.abs(np.diff(matrix))) < _SMOOTH * usual
    if not (smooth := np.array(names)[is_smooth].tolist()):
        return
    filled = {name: np.nan_to_num(own) for name, own in numbers.items()}
    room = Sample(rows, filled).slack(names)
    room = np.append(room, 2 * room[is_smooth])
    for is_newest_first in (False, True):
        before = {f"the previous {n}": _shifted(numbers[n], is_newest_first) for n in smooth}
        steps = {
            name: numbers[n] - own for n, (name, own) in zip(smooth, before.items(), strict=True)
        }
        moves = Sample(rows, filled | steps)
        every = list(moves.values)
        for target, weights in weighted_sums(moves.matrix(every), room, len(names)):
            parts = tuple(Term(round(w), (names[j],)) for j, w in weights.items() if round(w))
            if target < len(names) or not 0 < len(parts) <= _MOST_PARTS:
                continue
            running = smooth[target - len(names)]
            right = (Term(1, (every[target],)), *parts)
            relation = Relation(0, 0, (Term(1, (running,)),), "==", right)
            values = filled | before | {running: numbers[running]}
            # It is the parts that must not fit by chance: the total before always comes close.
            if len(relation.columns) == 2 + len(parts) and (
                tight := tightest(relation, Sample(rows, values), relation.columns[2:])
            ):
                yield Step(0, 0, replace(tight, gaps_are_zero=False), is_newest_first)


def _starting_anew(whole: TableInputs, broken: Mask, is_newest_first: bool) -> str | None:
    """Find the column, such as an account, that changes just where most steps fail."""
    if len(rows := np.flatnonzero(broken[:_TRIED_ON])) < 1:
        return None
    for column in columns_for_rules(whole):
        head = replace(column, cells=column.cells[:_TRIED_ON])
        changes = _changes(head, is_newest_first)
        if column.reason and 2 * changes[rows].sum() > max(changes.sum(), len(rows) / 2):
            return column.name
    return None


def _shifted(values: Floats, is_newest_first: bool) -> Floats:
    """Give each row the value of the row that came before it."""
    return np.append(values[1:], np.nan) if is_newest_first else np.append(np.nan, values[:-1])


def _changes(column: Column, is_newest_first: bool) -> Mask:
    text = as_text(column.cells).fill_null("")
    differs = np.asarray(pc.not_equal(text[1:], text[:-1]))
    return np.insert(differs, len(differs) if is_newest_first else 0, False)


STEPS = rule_check("steps", learn)
