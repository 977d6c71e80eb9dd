"""Learns that one column repeats another's text or date, or the year, month or day of its date."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Floats, Mask
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.sums import WINDOW
from firviz.checks.rules.blame import one_by_one, taken_over
from firviz.checks.rules.dates import date_columns, days_in, has_bare_dates
from firviz.checks.rules.rule import (
    Rule,
    Tested,
    columns_for_rules,
    nearly_all_obey,
    rule_check,
)
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import cell_texts
from firviz.tables import Column, as_text
from firviz.tables.columns.reasons import TEXT

DISAGREES = Fault("sum", "{column} is {value}, but {other} is {others}")
DISAGREE = Fault("sum", "{one} is {ones}, but {other} is {others}")

_PARTS = {"year": ("Y", None), "month": ("M", "Y"), "day": ("D", "M")}
_TRIED_ON = 200
_MOST_DATES_BROKEN = 0.03  # dates hardly agree by chance, or by habit


@dataclass(frozen=True)
class Repeat(Rule):
    copy: str
    original: str
    part: str  # "text", "date", or one of `_PARTS`
    dates: Mapping[str, str]  # the `date_order` of each such column
    ends_day: bool = False  # whether midnight belongs to the day before, as a logger's 24:00 does

    @property
    def columns(self) -> tuple[str, ...]:
        return self.copy, self.original

    @property
    def words(self) -> str:
        how = {"text": "repeats", "date": "is the same day as"}
        return f"{self.copy} {how.get(self.part, f'is the {self.part} of')} {self.original}"

    def judge(self, whole: TableInputs) -> tuple[Mask, Mask]:
        """Return the rows that the rule covers, and those that break it."""
        if self.part == "text":
            same = pc.equal(*(_trimmed(whole.table.column(name).cells) for name in self.columns))
            return np.asarray(same.is_valid()), ~np.asarray(same.fill_null(True))
        days = _day(whole, self.original, self.dates, self.ends_day)
        if self.part == "date":
            gaps = days - _day(whole, self.copy, self.dates)
        else:
            own = whole.table.column(self.copy).values
            gaps = _part_of(days, self.part) - (np.nan if own is None else own)
        return ~np.isnan(gaps), np.abs(gaps) > 0

    def test(self, whole: TableInputs) -> Tested:
        covered, broken = self.judge(whole)
        rows, cells = np.flatnonzero(broken), []
        earlier = taken_over(whole, rows.tolist(), self.columns)
        texts = [cell_texts(whole.table.column(name), rows) for name in self.columns]
        is_midnight = np.zeros(len(broken), dtype=bool)
        if self.ends_day:
            is_midnight = days_in(whole, self.original, self.dates[self.original], False) % 1 == 0
        for row, *own in zip(rows.tolist(), *texts, strict=True):
            sides = list(zip(self.columns, own, strict=True))
            old = next((each for each in earlier.get(row, ()) if each.column), None)
            (one, ones), (other, others) = sides[:: -1 if old and old.column != self.copy else 1]
            facts = {"one": one, "ones": f"“{ones}”", "other": other, "others": f"“{others}”"}
            if is_midnight[row]:
                facts["others"] += ", and other rows count midnight to the day before"
            cell = SuspectCell(DISAGREE, row, self.log_p, facts=facts, is_sure=True)
            if old:
                cell = replace(cell, fault=DISAGREES, column=one, value=ones)
                cell = replace(cell, hint=old.hint, fix=old.fix)
            cells.append(cell)
        return Tested(int(covered.sum()), cells)


def learn(whole: TableInputs) -> tuple[Repeat, ...]:
    rules: dict[str, Repeat] = {}
    for rule in _proposed(whole):
        to_beat = rules[rule.copy].broken if rule.copy in rules else np.inf
        if to_beat:
            rows, broken = (int((mask & whole.reference).sum()) for mask in rule.judge(whole))
            spared = _MOST_DATES_BROKEN * rows * (rule.part == "date")
            if broken < to_beat and nearly_all_obey(rows, broken * (broken > spared)):
                rules[rule.copy] = replace(rule, rows=rows, broken=broken)
    return tuple(rules.values())


def _proposed(whole: TableInputs) -> Iterator[Repeat]:
    dates, columns = whole.once(date_columns), columns_for_rules(whole)
    for original, copy in combinations(dates, 2):
        if _vary(_day(whole, original, dates)):
            yield Repeat(0, 0, copy, original, "date", {n: dates[n] for n in (original, copy)})
    for column in (each for each in columns if each.reason in _PARTS):
        for name, order in dates.items():
            for ends_day in (False, True)[: 2 - has_bare_dates(days_in(whole, name, order))]:
                yield Repeat(0, 0, column.name, name, str(column.reason), {name: order}, ends_day)
    texts = [c for c in columns if c.values is None and c.name not in dates][: 2 * WINDOW]
    heads = {c.name: np.array(_head(c), dtype=object) for c in texts if c.reason == TEXT}
    varied = [name for name, own in heads.items() if len(set(own)) > 5]
    for original, copy in combinations(varied, 2):
        one, other = heads[original], heads[copy]
        if (both := (one != "") & (other != "")).any() and (one == other)[both].mean() > 0.95:
            yield Repeat(0, 0, copy, original, "text", {})


def _head(column: Column) -> list[str]:
    n_rows = len(column.cells)
    return cell_texts(column, np.arange(0, n_rows, 1 + n_rows // _TRIED_ON))


def _trimmed(cells: pa.ChunkedArray) -> pa.Array:
    text = pc.utf8_lower(pc.utf8_trim_whitespace(as_text(cells)))
    return pc.if_else(pc.equal(text, ""), None, text)


def _day(whole: TableInputs, name: str, dates: Mapping[str, str], ends_day: bool = False) -> Floats:
    days = days_in(whole, name, dates[name], in_utc=False)
    return np.ceil(days) - 1 if ends_day else np.floor(days)


def _vary(days: Floats) -> bool:
    """Tell whether there are days enough that another column would not agree by chance."""
    return len(np.unique(days[:: 1 + len(days) // _TRIED_ON])) > 10


def _part_of(days: Floats, part: str) -> Floats:
    dates, (unit, within) = np.nan_to_num(days).astype("datetime64[D]"), _PARTS[part]
    own = dates.astype(f"datetime64[{unit}]")
    start = dates.astype(f"datetime64[{within}]") if within else np.datetime64("0001")
    return np.where(np.isnan(days), np.nan, (own - start).astype(float) + 1)


REPEATS = one_by_one(rule_check("repeats", learn))
