"""Holds the columns to the Total row that the reader set aside."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from firviz.checks.check import Check, learn_nothing
from firviz.checks.departures import Departure
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.formula import Rounding
from firviz.checks.rules.rule import RuleOutcome, columns_for_rules
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.tables import Column
from firviz.wording import number

MISSES_TOTAL = Fault("sum", "{column} is {value} where {expected} is expected: {figures}")

_WORDS = "the Total row adds up the other rows"


@dataclass(frozen=True, eq=False, kw_only=True)
class WrongTotal(Departure):
    """A column that does not add up, where no cell is to blame."""

    figures: str

    def __str__(self) -> str:
        return f"{self.figures[0].upper()}{self.figures[1:]}."


def _find(_: None, whole: TableInputs) -> Iterator[object]:
    table, totals = whole.table, whole.table.totals
    columns = [c for c in columns_for_rules(whole) if c.name in totals and not c.is_name]
    misses = {c.name: _miss(c, totals[c.name]) for c in columns}
    # A total that added up the cells before they were corrected is no news.
    as_read = whole.analysis.uncorrected or table
    misses |= {
        n: 0 for n, miss in misses.items() if miss and _miss(as_read.column(n), totals[n]) == 0
    }
    wrong = {name: miss for name, miss in misses.items() if miss}
    agreeing = [name for name, miss in misses.items() if miss == 0]
    # If most columns fall short, the table is only a part of what was added up.
    is_whole = len(agreeing) >= max(len(wrong), 1)
    found: list[object] = []
    for name, miss in wrong.items():
        given, added = number(totals[name]), number(float(f"{totals[name] + miss:.12g}"))
        figures = f"the Total row has {given} for {name}, but the other rows add up to {added}"
        if cell := _accounting_for(whole, name, miss):
            evidence = f"Put right, {name} adds up to the Total row."
            found.append(replace(cell, facts={"figures": figures}, evidence=evidence))
        elif is_whole and not np.nanmin(own := table.numbers(name)) <= totals[name] <= np.nanmax(
            own
        ):
            found.append(WrongTotal("total", (name,), np.arange(0), table.n_rows, figures=figures))
    if is_whole or found:
        yield RuleOutcome(_WORDS, (*agreeing, *wrong), "checked", table.n_rows, len(found))
    yield from found


def _miss(column: Column, total: float) -> float | None:
    """Return by how much a column exceeds its total, beyond rounding. None if it cannot be told."""
    values = column.values
    if values is None or column.coded or (column.unreadable is not None and len(column.unreadable)):
        return None
    miss, rounding = float(np.nansum(values)) - total, Rounding.of(values)
    room = 1e-12 * float(np.nansum(np.abs(values)))
    if rounding.decimals or total == 100:  # the rounding of many rows mostly cancels out
        room += 10.0**-rounding.decimals * np.count_nonzero(np.abs(values) > 0) ** 0.5
    if rounding.decimals:
        room += float(Rounding.of(np.array([total])).slack(np.array(total)))
    return miss if abs(miss) > room else 0


def _accounting_for(whole: TableInputs, name: str, miss: float) -> SuspectCell | None:
    """Find the one earlier suspect that the whole difference would bring into line, and mend it."""
    fitting = {}
    for cell in whole.found(SuspectCell):
        if (
            cell.column == name
            and isinstance(cell.value, float)
            and isinstance(cell.expected, float)
        ):
            to = float(f"{cell.value - miss:.12g}")
            low, high = cell.plausible or (cell.expected, cell.expected)
            if abs(to - cell.expected) <= min(high - low, abs(cell.value - cell.expected) / 2):
                hint = cell.hint if cell.fix == {name: to} else f"the total gives {to:.12g}"
                cell = replace(cell, expected=to, plausible=None, hint=hint, fix={name: to})
                fitting[cell.row] = replace(cell, fault=MISSES_TOTAL, rule=_WORDS, is_sure=True)
    return next(iter(fitting.values())) if len(fitting) == 1 else None


TOTALS = Check(
    name="totals", learn=learn_nothing, find=_find, applies=lambda whole: bool(whole.table.totals)
)
