"""The rule that each level of a key has a narrow range of a number, such as latitude."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import at_most
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import MOST_PEERS, TableInputs
from firviz.checks.rules.distinct import Distinct, distinct_in
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    rule_check,
)
from firviz.checks.rules.text.keys import may_be_a_key
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, Peers, SuspectCell, spelled
from firviz.tables.columns.reasons import DATE
from firviz.wording import rounded

OUT_OF_RANGE = Fault("range", "{column} is {value}, where rows with {key} have {expected}")

_SAMPLE, _MOST_SORTED, _MOST_KEYS, _MOST_COLUMNS, _MOST_RULES = 2000, 50_000, 8, 20, 4
_FEWEST_LEVELS, _FEWEST_IN_LEVEL = 4, 8
_NARROW = 0.25  # the share of other levels whose middles lie within the usual level's range
_WIDTHS = 3  # of its level's range, by which an exception lies beyond it


@dataclass(frozen=True)
class Ranges(Rule):
    key: str
    column: str

    needs_other_rows: ClassVar[bool] = True

    @property
    def words(self) -> str:
        return f"each {self.key} has a narrow range of {self.column}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.key, self.column)

    def test(self, whole: TableInputs) -> Tested:
        levels, values = distinct_in(whole, self.key), whole.table.column(self.column).values
        if values is None:
            return Tested(0, ())
        ends = _ends(levels, values, at_most(np.arange(len(values)), _MOST_SORTED))
        covered, beyond = _judged(ends, levels.codes, values)
        # A row is left to a check that has said more than that this number is unlikely.
        told, log_p = set(), {}
        for cell in whole.found(SuspectCell):
            if cell.fault is WRONG_NUMBER and cell.column == self.column and not cell.hint:
                log_p[cell.row] = min(cell.log_p, self.log_p)
            else:
                told.add(cell.row)
        told.update(row for group in whole.found(RowGroup) for row in group.rows.tolist())
        rows = [row for row in np.flatnonzero(beyond).tolist() if row not in told]
        cells = [self._suspect(whole, row, values[row], ends[levels.codes[row]]) for row in rows]
        cells = [replace(cell, log_p=log_p.get(cell.row, cell.log_p)) for cell in cells]
        return Tested(int(covered.sum()), cells, int(beyond.sum()) - len(cells))

    def _suspect(self, whole: TableInputs, row: int, value: float, ends: Floats) -> SuspectCell:
        levels, digit = distinct_in(whole, self.key), (ends[1] - ends[0]) / 10
        low, middle, high = (rounded(x, digit) for x in (ends[0], ends.mean(), ends[1]))
        alike = np.flatnonzero(levels.codes == levels.codes[row])
        return SuspectCell(
            *(OUT_OF_RANGE, row, self.log_p),
            Peers() if whole.analysis.is_new else Peers(at_most(alike, MOST_PEERS)),
            column=self.column,
            value=float(value),
            expected=middle,
            plausible=(low, high),
            hint=f"either it or {self.key} may be wrong",
            facts={"key": f"{self.key} {spelled(levels.at(row), self.key)}"},
        )


def _ends(levels: Distinct, values: Floats, rows: Indices) -> Floats:
    """Return each level's range without its outer values; NaN if it is small, and for a gap."""
    rows = rows[(levels.codes[rows] >= 0) & ~np.isnan(values[rows])]
    ordered = values[rows[np.lexsort((values[rows], levels.codes[rows]))]]
    sizes = np.bincount(levels.codes[rows], minlength=len(levels.values) + 1)
    ends, large = np.full((len(sizes), 2), np.nan), sizes >= _FEWEST_IN_LEVEL
    stops, sizes = sizes.cumsum()[large], sizes[large]
    outer = np.maximum(sizes // 50, np.minimum(2, sizes // 5))
    ends[large] = np.column_stack([ordered[stops - sizes + outer], ordered[stops - 1 - outer]])
    return ends


def _judged(ends: Floats, codes: Indices, values: Floats) -> tuple[Mask, Mask]:
    """Return the rows whose level has a range, and those that lie far beyond it."""
    low, high = ends.T
    if np.isnan(low).all():
        return np.zeros(len(codes), dtype=bool), np.zeros(len(codes), dtype=bool)
    reach = _WIDTHS * np.fmax(high - low, np.nanmedian(high - low))
    lowest, highest = low - reach, high + reach
    if np.nanmin(low) > 0:  # sizes have a long upper tail
        highest = np.fmax(highest, high * np.minimum(high / low, 1e9) ** _WIDTHS)
    return ~np.isnan(low[codes] + values), (values < lowest[codes]) | (values > highest[codes])


def _proposals(whole: TableInputs, rows: Indices) -> Iterator[tuple[float, str, str]]:
    """Give each key and number with how narrow the usual level's range is."""
    columns = columns_for_rules(whole)
    keys = [c for c in columns if may_be_a_key(c) and c.reason != DATE][:_MOST_KEYS]
    numbers = [c.name for c in columns if c.reason is None][:_MOST_COLUMNS]
    for key in keys:
        levels = Distinct.in_column(key, rows)
        large = levels.counts[levels.counts >= _FEWEST_IN_LEVEL]
        if len(large) < _FEWEST_LEVELS or 2 * large.sum() < len(rows):
            continue
        for name in numbers:
            values = whole.table.numbers(name)[rows]
            low, high = _ends(levels, values, np.arange(len(rows))).T
            low, high = low[low < high], high[low < high]
            if len(low) >= _FEWEST_LEVELS:
                middles = np.sort(low + high) / 2
                others = middles.searchsorted(high, "right") - middles.searchsorted(low) - 1
                if (overlap := np.median(others) / (len(low) - 1)) <= _NARROW:
                    yield overlap, key.name, name


def learn(whole: TableInputs) -> tuple[Ranges, ...]:
    if len(rows := np.flatnonzero(whole.reference)) < FEWEST_ROWS:
        return ()
    best: dict[str, str] = {}
    for _, key, name in sorted(_proposals(whole, at_most(rows, _SAMPLE))):
        best.setdefault(name, key)
    rules = []
    for name, key in list(best.items())[:_MOST_RULES]:
        levels, values = distinct_in(whole, key), whole.table.numbers(name)
        ends = _ends(levels, values, at_most(rows, _MOST_SORTED))
        covered, beyond = _judged(ends, levels.codes[rows], values[rows])
        rule = Ranges(int(covered.sum()), int(beyond.sum()), key, name)
        if all_but_a_few_obey(rule.rows, rule.broken):
            rules.append(rule)
    return tuple(rules)


RANGES = rule_check("ranges", learn)
