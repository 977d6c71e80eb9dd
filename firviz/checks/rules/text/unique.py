"""The rules that no row is there twice, and no id, nor any id on one date."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, islice
from typing import ClassVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Indices, Mask
from fir_core.numerics.rows import at_most
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.dates import instants_in
from firviz.checks.rules.distinct import Distinct, distinct_in, joined
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    nearly_all_obey,
    rule_check,
    tried,
)
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import cell_texts
from firviz.tables import Column
from firviz.tables.columns import reasons
from firviz.tables.values.instants import DAY
from firviz.wording import listed

COPY = Fault("copy", "The row is a copy of {other}", may_be_meant=True)
REPEATED = Fault("repeat", "{column} is {value}{beside}, as in {other}", may_be_meant=True)

_SAMPLE, _MOST_CANDIDATES, _MOST_IN_A_KEY = 3000, 6, 3
_MOST_COPIES = 0.1  # of the rows; a block may have been pasted twice
_UNLIKELY, _NEVER = 0.05, 1e-3  # pairs of equal rows that chance is expected to give
_NUMBERING = (reasons.COUNTER, reasons.INDEX)
_ID = re.compile(r"(?i:(?:^|[\W_])(?:id|key|code|no|nr|uri|uuid|serial|tag)\W*$)|[a-z]I[dD]$")


@dataclass(frozen=True)
class Unique(Rule):
    key: tuple[str, ...]  # empty for the whole row

    needs_other_rows: ClassVar[bool] = True

    @property
    def words(self) -> str:
        return f"no two rows have the same {listed(self.key)}" if self.key else "no row is repeated"

    @property
    def columns(self) -> tuple[str, ...]:
        return self.key

    @property
    def evidence(self) -> str:
        count = f"only {self.broken:,}" if self.broken else "none"
        what = f"the {listed(self.key)} of another" if self.key else "another"
        return f"Of {self.rows:,} rows, {count} repeat{'s' * (self.broken < 2)} {what}."

    def test(self, whole: TableInputs) -> Tested:
        if not self.key:
            cells = (
                SuspectCell(
                    *(COPY, row, self.log_p),
                    hint="one of the two may be dropped",
                    facts={"other": _place(whole, first)},
                )
                for row, first in whole.once(_copies).items()
            )
            return Tested(whole.table.n_rows, list(cells))
        codes = joined([distinct_in(whole, name).codes for name in self.key])
        repeats = _repeats(whole, np.arange(len(codes)), codes)
        for name in self.key:
            if repeats and whole.table.column(name).reason == reasons.DATE:
                twice = _may_come_twice(instants_in(whole, name).seconds)
                repeats = {row: first for row, first in repeats.items() if not twice[row]}
        told = {cell.row for cell in whole.found(SuspectCell) if cell.fault is COPY}
        pairs = [pair for pair in repeats.items() if pair[0] not in told]
        is_usual = len(pairs) > max(10, 2 * _MOST_COPIES * len(codes))  # and so is said once
        more = f"; {len(pairs) - 1:,} more rows repeat another" * is_usual
        own = [self._suspect(whole, *pair, more) for pair in (pairs[:1] if is_usual else pairs)]
        return Tested(int(np.sum(codes >= 0)), own, len(repeats) - len(own))

    def _suspect(self, whole: TableInputs, row: int, first: int, more: str) -> SuspectCell:
        texts = {
            name: cell_texts(whole.table.column(name), np.array([row]))[0] for name in self.key
        }
        *others, name = self.key
        beside = " and ".join(f"{each} “{texts[each]}”" for each in others)
        facts = {"beside": beside and f" with {beside}", "other": _place(whole, first) + more}
        return SuspectCell(REPEATED, row, self.log_p, column=name, value=texts[name], facts=facts)


def _place(whole: TableInputs, row: int) -> str:
    lines = whole.table.lines
    return f"row {row + 1:,}" + ("" if lines is None else f" (line {lines[row]:,})")


def _may_come_twice(seconds: np.ndarray) -> Mask:
    """Clocks are put back on a Sunday in spring or autumn, in the hours after 1:00."""
    hours, months = seconds % DAY / 3600, seconds / DAY % 365.2425 // 30.44 + 1
    is_sunday = seconds // DAY % 7 == 3
    return is_sunday & (hours >= 1) & (hours < 4) & np.isin(months, (3, 4, 10, 11))


def _repeats(whole: TableInputs, rows: Indices, codes: Indices) -> dict[int, int]:
    """Map each row whose code an earlier one has to the first of those."""
    if not whole.analysis.is_new:  # either of two may be dropped
        codes = np.where(np.isin(rows + 1, whole.settings.leave_out), -1, codes)
    shared = (codes >= 0) & (np.bincount(codes + 1)[codes + 1] > 1)
    rows, firsts, places = rows[shared], *np.unique(codes[shared], True, True)[1:]
    pairs = zip(rows.tolist(), rows[firsts][places].tolist(), strict=True)
    return {row: first for row, first in pairs if row != first}


def _compared(whole: TableInputs) -> list[Column]:
    """A copy may have been given a row number of its own. Numbers tell rows apart soonest."""
    columns = (column for column in whole.table.columns if column.reason not in _NUMBERING)
    return sorted(columns, key=lambda column: column.reason is not None)


def _with_shared_numbers(columns: Sequence[Column], n_rows: int) -> Indices:
    """Narrow the search to the rows whose first few numbers have the same hash as another's."""
    keys = np.zeros(n_rows, dtype=np.uint64)
    for values in [column.values for column in columns if column.values is not None][:4]:
        keys = (keys ^ (keys >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
        keys += np.where(np.isnan(values), np.inf, values).view(np.uint64)
    ordered = np.sort(keys)
    shared = pa.array(ordered[1:][ordered[1:] == ordered[:-1]])
    return np.flatnonzero(pc.is_in(pa.array(keys), shared))


def _copies(whole: TableInputs) -> dict[int, int]:
    rows = _with_shared_numbers(columns := _compared(whole), whole.table.n_rows)
    codes, filled = np.zeros((2, len(rows)), dtype=np.intp)
    for column in columns if len(rows) else ():
        as_typed = column if column.unreadable is None else replace(column, values=None)
        own = (
            Distinct.in_column(as_typed, rows if len(rows) < len(column.cells) else None).codes + 1
        )
        codes = joined([codes, own]) if codes.any() else own
        shared = np.bincount(codes)[codes] > 1
        rows, codes, filled = rows[shared], codes[shared], (filled + (own > 0))[shared]
        if not len(rows):
            return {}
    return _repeats(
        whole, rows, np.where(2 * filled > len(columns), codes, -1)
    )  # empty rows are alike


def _agreement(sizes: Indices) -> float:
    """Estimate the chance that two rows have the same value, from the rows that have each."""
    return max(float(sizes @ (sizes - 1)), 1) / max(int(sizes.sum()), 1) ** 2


def _chance_of_a_copy(whole: TableInputs, sample: Indices) -> float:
    """Estimate the chance that two rows agree throughout, though a price follows its product."""
    columns, chance = [], 1.0
    for column in _compared(whole):
        codes = Distinct.in_column(column, sample).codes + 1
        columns.append((_agreement(np.bincount(codes)), codes))
        if (chance := chance * columns[-1][0]) < _NEVER**2 / whole.table.n_rows**2:
            return chance
    together, chance = np.zeros(len(sample), dtype=np.intp), 1.0
    for alone, codes in sorted(columns, key=lambda each: -each[0]):
        # While far more pairs agree than copies could account for, they are counted.
        seen = _agreement(np.bincount(together := joined([together, codes])))
        chance = seen if seen * len(sample) > 1 else chance * alone
    return chance


def learn_rows(whole: TableInputs) -> tuple[Unique, ...]:
    """Short rows of coarse values repeat by chance, and a row for no reading on purpose."""
    rows = np.flatnonzero(whole.reference)
    if len(rows) < FEWEST_ROWS:
        return ()
    if len(rows) ** 2 / 2 * _chance_of_a_copy(whole, at_most(rows, _SAMPLE)) > _UNLIKELY:
        return ()
    firsts = list(whole.once(_copies).values())
    if len(firsts) > min(_MOST_COPIES * len(rows), 2 * len(set(firsts))):
        return ()
    return (tried(Unique(0, 0, ()), whole),)


def _is_an_id(column: Column) -> bool:
    return column.reason == reasons.IDENTIFIER or bool(_ID.search(column.name))


def _single_keys(whole: TableInputs, columns: Sequence[Column], rows: Indices) -> Iterator[Unique]:
    for place, column in enumerate(columns):
        own = distinct_in(whole, column.name)
        filled = int(own.counts.sum())
        if 2 * filled < len(rows) or len(own.values) < (1 - 2 * _MOST_COPIES) * filled:
            continue
        if column.reason == reasons.DATE:
            # Events that come at random times now and then share one.
            steps = np.diff(np.sort(instants_in(whole, column.name).seconds[rows]))
            steps = steps[steps > 0]
            if len(steps) and np.quantile(steps, 0.6) < 1.2 * np.quantile(steps, 0.1):
                yield Unique(0, 0, (column.name,))
        elif _is_an_id(column) or (place == 0 and column.reason == reasons.TEXT):
            yield Unique(0, 0, (column.name,))


def _joint_keys(whole: TableInputs, columns: Sequence[Column], rows: Indices) -> Iterator[Unique]:
    """Propose the columns that would often agree all at once by chance, but do not."""
    codes = {column.name: distinct_in(whole, column.name).codes for column in columns}
    chance = {name: _agreement(distinct_in(whole, name).counts) for name in codes}
    names = [name for name in codes if 1 / len(rows) < chance[name] < 0.9]
    for size in range(2, _MOST_IN_A_KEY + 1):
        for key in combinations(names, size):
            expected = len(rows) ** 2 / 2 * np.prod([chance[name] for name in key])
            head = joined([codes[name][rows[:_SAMPLE]] for name in key])
            filled = int(np.sum(head >= 0))
            is_unique = nearly_all_obey(filled, filled - int(head.max()) - 1)
            if is_unique and 2 * filled > len(head) and expected > len(rows) / 10 + 10:
                yield Unique(0, 0, key)


def _may_name_rows(column: Column, place: int) -> bool:
    if column.reason in (reasons.EMPTY, reasons.SPARSE, reasons.CONSTANT, reasons.FLAT):
        return False
    if column.reason is None and place >= _MOST_IN_A_KEY:  # a leading one may be a year or an age
        return False
    return column.values is None or not np.any(column.values > np.floor(column.values))


def learn_keys(whole: TableInputs) -> tuple[Unique, ...]:
    if len(rows := np.flatnonzero(whole.reference)) < FEWEST_ROWS:
        return ()
    able = (c for place, c in enumerate(columns_for_rules(whole)) if _may_name_rows(c, place))
    columns = list(islice(able, _MOST_CANDIDATES))

    def obeyed(proposals: Iterator[Unique]) -> Iterator[Unique]:
        for rule in (tried(each, whole) for each in proposals):
            copies = len(whole.once(_copies)) if rule.broken else 0
            is_id = not rule.key[1:] and _is_an_id(whole.table.column(rule.key[0]))
            if (all_but_a_few_obey if is_id else nearly_all_obey)(rule.rows, rule.broken - copies):
                yield rule

    joint = islice(obeyed(_joint_keys(whole, columns, rows)), 1)
    return (*obeyed(_single_keys(whole, columns, rows)), *joint)


UNIQUE_ROWS = rule_check("unique_rows", learn_rows)
UNIQUE_KEYS = rule_check("unique_keys", learn_keys)
