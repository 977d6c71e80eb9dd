"""The rule that each level of a key has a narrow range of a number, such as latitude."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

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
from firviz.checks.rules.text.keys import NEARLY_ALL, may_be_a_key, may_be_kept
from firviz.checks.rules.text.spellings import MOST_KEPT
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, Peers, SuspectCell, spelled
from firviz.tables.columns.reasons import DATE
from firviz.wording import rounded

OUT_OF_RANGE = Fault("range", "{column} is {value}, where rows with {key} have {expected}")

_SAMPLE, _MOST_SORTED, _MOST_KEYS, _MOST_COLUMNS, _MOST_RULES = 2000, 50_000, 8, 20, 4
_FEWEST_LEVELS, _FEWEST_IN_LEVEL = 4, 8
_NARROW = 0.25  # the share of other levels whose middles lie within the usual level's range
_WIDTHS = 3  # of its level's range, by which an exception lies beyond it


@dataclass(frozen=True)
class _Range:
    level: str
    ends: tuple[float, ...]  # a row of `_with_limits`
    rows: int


@dataclass(frozen=True)
class Ranges(Rule):
    """Rows of a level that is not `known`, as a rare one or a person is, are held to each other."""

    key: str
    column: str
    known: tuple[_Range, ...] = ()

    @property
    def needs_other_rows(self) -> bool:  # type: ignore[override]
        return sum(each.rows for each in self.known) < NEARLY_ALL * self.rows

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
        ends = whole.once(_own_ranges, self.key, self.column).copy()
        if known := {each.level: each.ends for each in self.known if whole.analysis.has_reference}:
            for code, label in enumerate(levels.labels):
                ends[code] = known.get(label, ends[code])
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
        low, middle, high = (rounded(x, digit) for x in (ends[0], ends[:2].mean(), ends[1]))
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


def _own_ranges(whole: TableInputs, key: str, name: str) -> Floats:
    """Give the ranges by a table's reference rows, or by all new rows. A batch has none."""
    rows = whole.rows if whole.analysis.is_new else np.flatnonzero(whole.reference)
    rows = rows[:0] if whole.overall else at_most(rows, _MOST_SORTED)
    return _with_limits(_ends(distinct_in(whole, key), whole.table.numbers(name), rows))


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


def _with_limits(ends: Floats) -> Floats:
    """Add to each level's range the lowest and the highest value that it allows."""
    low, high = ends.T
    if np.isnan(low).all():
        return np.hstack([ends, ends])
    reach = _WIDTHS * np.fmax(high - low, np.nanmedian(high - low))
    lowest, highest = low - reach, high + reach
    if np.nanmin(low) > 0:  # sizes have a long upper tail
        highest = np.fmax(highest, high * np.minimum(high / low, 1e9) ** _WIDTHS)
    return np.column_stack([ends, lowest, highest])


def _judged(ends: Floats, codes: Indices, values: Floats) -> tuple[Mask, Mask]:
    """Return the rows whose level has a range, and those that lie far beyond it."""
    lowest, highest = ends[codes, 2], ends[codes, 3]
    return ~np.isnan(lowest + values), (values < lowest) | (values > highest)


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
        ends = whole.once(_own_ranges, key, name)
        covered, beyond = _judged(ends, levels.codes[rows], values[rows])
        rule = Ranges(int(covered.sum()), int(beyond.sum()), key, name)
        if all_but_a_few_obey(rule.rows, rule.broken):
            rules.append(replace(rule, known=tuple(_to_keep(whole, key, ends))))
    return tuple(rules)


def _to_keep(whole: TableInputs, key: str, ends: Floats) -> Iterator[_Range]:
    """Give the ranges of the largest levels, rounded so that no end is one row's value."""
    levels = distinct_in(whole, key)
    sizes = levels.counts_in(whole.reference) * (ends[:-1, 0] < ends[:-1, 1])
    for code in np.argsort(-sizes, kind="stable")[:MOST_KEPT] if may_be_kept(whole, key) else ():
        if sizes[code]:
            digit = (ends[code, 1] - ends[code, 0]) / 10
            own = tuple(rounded(end, digit) for end in ends[code])
            yield _Range(levels.labels[code], own, int(sizes[code]))


RANGES = rule_check("ranges", learn)
