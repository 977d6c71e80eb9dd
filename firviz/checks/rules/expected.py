"""Holds a table to the user's own rules, which the setting `expect` gives as text."""

import difflib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pyarrow as pa

from fir_core.checks.cells import THRESHOLD
from firviz.checks.check import Check, Learner, learn_nothing
from firviz.checks.departures import Departure
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.formula import Rounding, Term
from firviz.checks.rules.arithmetic.relation import Relation
from firviz.checks.rules.blame import one_by_one, taken_over
from firviz.checks.rules.dates import date_columns, date_order
from firviz.checks.rules.distinct import Distinct, distinct_in
from firviz.checks.rules.parsing import Parsed, Sum, parse
from firviz.checks.rules.rule import Rule, RuleOutcome, Tested, rule_check
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.errors import UserError
from firviz.model.analysis import Rows, cell_texts
from firviz.model.model import Model
from firviz.tables import Column, Table
from firviz.tables.columns.reasons import DATE, EMPTY
from firviz.tables.spelling import Spelling
from firviz.wording import listed

NOT_ALLOWED = Fault("level", "{column} is {value}, which is not {levels}")
NOT_UNIQUE = Fault("unique", "{column} is {value}{others}, as in {first}")
A_GAP = Fault("gap", "{column} is {value}, but should have no gaps")

_LOG_P = 10 * THRESHOLD  # before the exceptions to any learned rule
_FEWEST_TO_DOUBT = 10  # rows; a rule that most of so many break may itself be the slip


@dataclass(frozen=True)
class OwnRule(Rule):
    text: str
    parsed: Parsed

    is_own: ClassVar[bool] = True

    @property
    def words(self) -> str:
        return self.text

    @property
    def columns(self) -> tuple[str, ...]:
        return self.parsed.columns

    @property
    def evidence(self) -> str:
        return f"Your own rule says: {self.text}."

    def test(self, whole: TableInputs) -> Tested:
        before, tested = list(whole.findings), self.exceptions(whole)
        cells = [replace(c, log_p=_LOG_P + c.log_p, is_sure=True) for c in tested.cells]
        broken = {cell.row for cell in cells}
        if tested.rows < _FEWEST_TO_DOUBT or 2 * len(broken) <= tested.rows:
            whole.findings += self._told_apart(whole, before)
            return replace(tested, cells=cells)
        # Such a rule must neither rewrite a column nor hide what the other checks found.
        whole.findings[:] = before
        told = {(cell.row, cell.column) for cell in whole.found(SuspectCell) if cell.column}
        share = "every row breaks" if len(broken) == tested.rows else "most rows break"
        hint = f"{share} this rule, so check the rule itself"
        cells = [
            replace(cell, hint=hint, fix={})
            for cell in cells
            if (cell.row, cell.column) not in told
        ]
        return Tested(tested.rows, cells, len(broken - {cell.row for cell in cells}))

    def _told_apart(self, whole: TableInputs, before: list[object]) -> list[SuspectCell]:
        """List the findings that were taken over, though they are on a rule of other columns."""
        left = set(map(id, whole.findings))
        others = {r.words for r in whole.found(RuleOutcome) if {*r.columns} != {*self.columns}}
        taken = (each for each in before if isinstance(each, SuspectCell) and id(each) not in left)
        return [cell for cell in taken if not cell.column and cell.rule in others]

    def exceptions(self, whole: TableInputs) -> Tested:
        raise NotImplementedError


class Comparison(OwnRule):
    def relations(self, whole: TableInputs) -> list[Relation]:
        """Make the rule's relations, or refuse one that compares text, or dates with numbers."""
        orders = {name: _date_order(whole, name) for name in self.columns}
        dates = {name: order for name, order in orders.items() if order is not None}
        relations = []
        for left, sign, right in self.parsed.comparisons:
            if _count_dates(left, dates) != _count_dates(right, dates):
                raise UserError("It compares a date with a number. Write a date as 2024-01-31.")
            relation = Relation(0, 0, left, sign, right)
            own = {name: dates[name] for name in relation.columns if name in dates}
            relations.append(replace(relation, dates=own, rounding=_rounding(relation, whole, own)))
        return relations

    def exceptions(self, whole: TableInputs) -> Tested:
        covered, cells = np.zeros(whole.table.n_rows, dtype=bool), []
        for relation in self.relations(whole):
            values = relation.values_in(whole)
            rows, broken = relation.judge(values)
            covered |= rows
            cells += relation.suspects(whole, values, np.flatnonzero(broken))
        return Tested(int(covered.sum()), cells)


class Levels(OwnRule):
    def exceptions(self, whole: TableInputs) -> Tested:
        (name,), levels = self.columns, self.parsed.levels
        column, distinct = whole.table.column(name), distinct_in(whole, name)
        if pa.types.is_boolean(column.cells.type):
            levels = tuple(map(str.lower, levels))
        allowed = {*levels, *map(_as_number, levels)}
        odd = [each not in allowed for each in distinct.values.to_pylist()]
        words = np.arange(0) if column.unreadable is None else column.unreadable
        rows = np.union1d(distinct.rows_with(np.array(odd)), words)
        texts = [" ".join(text.split()) for text in cell_texts(column, rows)]
        broken = {row: t for row, t in zip(rows.tolist(), texts, strict=True) if t not in levels}
        earlier, folded = taken_over(whole, broken, [name]), {t.casefold(): t for t in levels}
        near = {t: difflib.get_close_matches(t.casefold(), folded, 1, 0.75) for t in {*texts}}
        facts, cells = {"levels": listed([f"“{t}”" for t in levels], 6, "or")}, []
        unused = {*levels} - {*distinct.values.to_pylist()}
        for row, text in broken.items():
            cell = SuspectCell(NOT_ALLOWED, row, 0, column=name, value=text, facts=facts)
            fixes = [c.fix.get(name) for c in earlier.get(row, ())] + [*map(folded.get, near[text])]
            if column.values is None and (meant := next((t for t in fixes if t in levels), None)):
                if meant in unused:
                    cell = replace(cell, hint=f"no row has “{meant}”, so the rule may be misspelt")
                else:
                    cell = replace(cell, hint=f"it may be {meant}", fix={name: meant})
            cells.append(cell)
        return Tested(int((distinct.codes >= 0).sum()) + len(words), cells)


class Unique(OwnRule):
    needs_other_rows = skips_dropped_rows = True

    def exceptions(self, whole: TableInputs) -> Tested:
        """Rows that were dropped do not count, nor do those in which the whole key is blank."""
        keys, filled = np.zeros(whole.table.n_rows, dtype=np.int64), np.zeros(1, dtype=bool)
        for name in self.columns:
            column = whole.table.column(name)
            # As text, since long identifiers may not differ as floats.
            codes = Distinct.in_column(
                replace(column, values=None) if column.is_name else column
            ).codes
            keys = np.unique(keys * (codes.max() + 2) + codes + 1, return_inverse=True)[1]
            filled = filled | (codes >= 0)
        rows = np.flatnonzero(filled & whole.analysis.undropped)
        _, starts, places = np.unique(keys[rows], return_index=True, return_inverse=True)
        firsts = rows[starts][places]
        again, firsts = rows[firsts != rows], firsts[firsts != rows]
        taken_over(whole, again.tolist(), self.columns)
        texts = [cell_texts(whole.table.column(name), again) for name in self.columns]
        cells = []
        for row, first, own, *rest in zip(
            again.tolist(), _places(whole, firsts), *texts, strict=True
        ):
            others = "".join(
                f" and {n} is “{t}”" for n, t in zip(self.columns[1:], rest, strict=True)
            )
            facts = {"others": others, "first": first}
            cells.append(
                SuspectCell(NOT_UNIQUE, row, 0, column=self.columns[0], value=own, facts=facts)
            )
        return Tested(len(rows), cells)


class NoGaps(OwnRule):
    def exceptions(self, whole: TableInputs) -> Tested:
        cells = []
        for column in map(whole.table.column, self.columns):
            rows = np.flatnonzero(distinct_in(whole, column.name).codes < 0)
            if column.is_name and column.unreadable is not None:  # an identifier may be text
                rows = np.setdiff1d(rows, column.unreadable)
            cells += [
                SuspectCell(A_GAP, row, 0, column=column.name, value=text.strip() or None)
                for row, text in zip(rows.tolist(), cell_texts(column, rows), strict=True)
            ]
        return Tested(whole.table.n_rows, cells)


_KINDS = {"comparison": Comparison, "levels": Levels, "unique": Unique, "no gaps": NoGaps}


def own_rule(text: str, names: Collection[str], table: Table | None = None) -> OwnRule:
    """Parse one of the user's rules, or raise a `UserError` that quotes it and names the cause."""
    with _about(text):
        parsed = parse(text, names, partial(_percent_in, table))
    return _KINDS[parsed.kind](0, 0, text, parsed)


def _percent_in(table: Table | None, name: str) -> float:
    """Return what stands for 1% in a column: 0.01 where it holds shares, and else 1."""
    if table is not None and table.has(name) and (column := table.column(name)).values is not None:
        with suppress(UserError):
            return Spelling.of(column, table.dialect).read("100%") / 100
    return 1


@contextmanager
def _about(text: str) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"The rule “{text[:200]}” cannot be used. {error}") from None


def _find(_: None, whole: TableInputs) -> Iterator[Departure]:
    table, model = whole.table, whole.analysis.model
    names = dict.fromkeys((*table.names, *model.table.names))
    rules = tuple(own_rule(text, names, table) for text in whole.settings.expect)
    for rule in rules:
        with _about(rule.text):
            _AS_RULES.find((rule,), whole)
    # A file without a rule's column must not pass. A fitted one is told of already.
    named = dict.fromkeys(name for rule in rules for name in rule.columns)
    told = {name for each in whole.found(Departure) for name in each.columns}
    if absent := tuple(name for name in named if not table.has(name) and name not in told):
        yield Departure("absent", absent, np.arange(table.n_rows), table.n_rows)


def _as_fitted(whole: TableInputs, name: str) -> Column:
    """Return the fitted table's column, if it has one: new rows may be too few to tell its type."""
    fitted = whole.analysis.model.table
    return (fitted if fitted.has(name) else whole.table).column(name)


def _date_order(whole: TableInputs, name: str) -> str | None:
    """Return a column's `date_order`, which is None for numbers. Refuse a column of text."""
    known = whole.learned(DATE_ORDERS) if whole.can_learn(DATE_ORDERS) else {}
    if name in known:
        return (known[name] and whole.settings.date_order) or known[name]
    fitted, column = _as_fitted(whole, name), whole.table.column(name)
    if fitted.reason == DATE and (order := date_order(whole, name)) is not None:
        return order
    if fitted.values is None and column.values is None and fitted.reason != EMPTY:
        raise UserError(
            f"“{name}” holds text, where numbers or dates are needed. "
            f"To limit its levels, write “{name} in [a, b]”."
        )
    return None


def _count_dates(side: Sum, dates: Mapping[str, str]) -> float:
    """Count 1 for a side that comes to a date, and 0 for a number, such as the days between two."""
    for term in side:
        if dates.keys() & term.columns and (term.over or term.times[1:]):
            raise UserError("A date cannot be multiplied or divided.")
    return sum(1 if t.written else t.factor * bool(dates.keys() & t.times) for t in side)


def _rounding(rule: Relation, whole: TableInputs, dates: Collection[str]) -> dict[str, Rounding]:
    """Forgive the rounding of decimals and of the result, where several columns are to agree."""
    terms = rule.left + rule.right
    is_worked_out = terms[2:] or any(t.columns and t != Term(1, t.times[:1]) for t in terms)
    if rule.sign != "==" or dates or not is_worked_out:
        return {}
    known = {name: whole.table.column(name).values for name in rule.columns}
    every = {name: Rounding.of(values) for name, values in known.items() if values is not None}
    return {name: each for name, each in every.items() if each.decimals or name == rule.subject}


def _as_number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _places(whole: TableInputs, rows: Rows) -> list[str]:
    lines = whole.analysis.lines(rows)
    return [f"line {n:,}" if n else f"row {row + 1:,}" for row, n in zip(rows, lines, strict=True)]


def _learn_date_orders(whole: TableInputs) -> Mapping[str, str]:
    return whole.once(date_columns)


def _to_share(orders: Mapping[str, str], model: Model) -> Mapping[str, str]:
    return {name: order for name, order in orders.items() if name not in model.excluded}


def _no_rules(whole: TableInputs) -> tuple[OwnRule, ...]:
    return ()


_AS_RULES = one_by_one(rule_check("expected", _no_rules))
DATE_ORDERS = Learner(name="date_orders", learn=_learn_date_orders, to_share=_to_share)
EXPECTED = Check(name="expected", learn=learn_nothing, find=_find)
