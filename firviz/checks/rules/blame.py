"""Settles which cell to blame for a broken rule of several columns, so a row has one finding."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import TypeVar

from firviz.checks.check import Check
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.rule import RuleOutcome
from firviz.checks.suspect_cell import SuspectCell

Rules = TypeVar("Rules", bound=tuple[object, ...])


def taken_over(
    whole: TableInputs, rows: Collection[int], columns: Collection[str]
) -> dict[int, list[SuspectCell]]:
    """Take out of the findings those on these cells, or on a rule of them, and give them by row."""
    outcomes, broken = whole.found(RuleOutcome), set(rows)
    related = {None, *(each.words for each in outcomes if set(each.columns) & set(columns))}
    own = {each.words for each in outcomes if each.is_own}  # the user hears of each of these
    taken: dict[int, list[SuspectCell]] = {}
    kept = []
    for each in whole.findings:
        if (
            isinstance(each, SuspectCell)
            and each.row in broken
            and each.rule not in own
            and (each.column in columns if each.column else each.rule in related)
        ):
            taken.setdefault(each.row, []).append(each)
        else:
            kept.append(each)
    whole.findings[:] = kept
    return taken


def one_by_one(check: Check[Rules]) -> Check[Rules]:
    """Let each rule of a family see what the rules before it found."""

    def find(rules: Rules, whole: TableInputs) -> Iterator[object]:
        for at in range(len(rules)):
            found = [*check.find(rules[at : at + 1], whole)]  # type: ignore[arg-type]
            whole.findings += found
        return iter(())

    return replace(check, find=find)
