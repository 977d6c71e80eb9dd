"""The rule that one column settles others, as a code does a name."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Indices, Mask
from fir_core.numerics.rows import at_most
from firviz.checks.cells.labels import WRONG_LABEL
from firviz.checks.inputs import TableInputs
from firviz.checks.people import may_name_people
from firviz.checks.rules.blame import one_by_one
from firviz.checks.rules.distinct import Distinct, as_label, distinct_in, joined, texts_in
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    rule_check,
)
from firviz.checks.rules.text.spellings import COMMON, MOST_KEPT
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, Peers, SuspectCell, spelled
from firviz.tables import Column, Value
from firviz.tables.columns.reasons import DATE
from firviz.tables.columns.whole_numbers import words_in
from firviz.wording import listed

UNSETTLED = Fault(
    "key", "{column} is {value}, where {others} with {key} have {expected}", may_be_meant=True
)
WRONG_KEY = Fault("key", "{column} is {value}, but {settled} with {expected}", may_be_meant=True)

NEARLY_ALL = 0.9  # of the rows, whose levels must be known for a batch to be checked alone
_CALENDAR = {"year", "quarter", "season", "month", "week", "day", "hour", "minute", "second"}
_SAMPLE, _MOST_KEYS, _MOST_COLUMNS = 3000, 40, 100
_TIMES_COMMONER, _MOST_ALIKE = 3, 5  # more rows that share a value are a class, and no slip
_MOST_BROKEN, _LEAST_VARIED = 0.05, 0.1


@dataclass(frozen=True, eq=False)
class _Tally:
    """How the values of a column fall within the levels of a key. Each array has a row's figure."""

    covered: Mask  # it has both, and so has another row of its level
    own: Indices  # how many rows of its level have its value
    usual: Indices  # and how many have the level's commonest
    model: Indices  # one of those
    wrong: Mask

    @classmethod
    def of(cls, levels: Indices, values: Indices) -> "_Tally":
        pairs = joined([levels, values]) + 1
        levels = np.where(pairs > 0, levels + 1, 0)
        own, total = np.bincount(pairs)[pairs], np.bincount(levels)[levels]
        best = np.zeros(levels.max(initial=0) + 1, dtype=np.intp)
        np.maximum.at(best, levels, own * len(own) + np.arange(len(own)))
        usual, model = np.divmod(best[levels], max(len(own), 1))
        is_outvoted = (_TIMES_COMMONER * own <= usual) & (3 * usual >= 2 * total)
        return cls((pairs > 0) & (total > 1), own, usual, model, (pairs > 0) & is_outvoted)


@dataclass(frozen=True)
class _Usual:
    """The value that the rows of one level have in a column."""

    column: str
    level: str
    value: float | str
    rows: int


@dataclass(frozen=True)
class _Slip:
    """A cell that lacks its level's value."""

    column: str
    value: Value
    meant: Value
    usual: int  # rows that have that
    own: int  # and that have this
    owners: frozenset[str]  # the levels that this value goes with
    is_known: bool  # whether it is the reference that says so


@dataclass(frozen=True)
class Settles(Rule):
    """Rows of a level that is not `known`, as a rare one or a person is, are held to each other."""

    key: str
    settled: tuple[str, ...]
    synonyms: tuple[str, ...] = ()  # those that settle the key in turn
    known: tuple[_Usual, ...] = ()

    @property
    def needs_other_rows(self) -> bool:  # type: ignore[override]
        return sum(each.rows for each in self.known) < NEARLY_ALL * self.rows * len(self.settled)

    @property
    def words(self) -> str:
        return f"{self.key} settles {listed(self.settled)}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.key, *self.settled)

    def test(self, whole: TableInputs) -> Tested:
        slips: dict[int, list[_Slip]] = defaultdict(list)
        covered = np.zeros(whole.table.n_rows, dtype=bool)
        for name in self.settled:
            rows, found = self._slips_in(whole, name)
            covered |= rows
            for row, slip in found.items():
                slips[row].append(slip)
        earlier = [cell for cell in whole.found(SuspectCell) if cell.row in slips]
        own = [cell for cell in earlier if cell.column in self.columns]
        # Where two columns settle each other, one wrong cell breaks both rules.
        told = {cell.row for cell in own if cell.fault in (UNSETTLED, WRONG_KEY)}
        # A wrong key looks like a wrong label, or makes the row's other numbers look wrong.
        doubts = [c for c in own if c.fault is WRONG_LABEL and c.column == self.key]
        numbers = (cell for cell in earlier if cell.fault is WRONG_NUMBER and not cell.hint)
        doubts += [cell for cell in numbers if cell.column not in self.columns]
        doubted = {cell.row for cell in doubts}
        cells = [self._suspect(whole, r, slips[r], r in doubted) for r in slips if r not in told]
        on_key = {cell.row for cell in cells if cell.fault is WRONG_KEY}
        whole.take_off([cell for cell in own if cell.fault in (WRONG_LABEL, WRONG_NUMBER)])
        whole.take_off([cell for cell in doubts if cell.row in on_key])
        return Tested(int(covered.sum()), cells, len(told))

    def _slips_in(self, whole: TableInputs, name: str) -> tuple[Mask, dict[int, _Slip]]:
        """Return the rows that can be held to a value of this column, and those that lack it."""
        known = {
            each.level: each
            for each in self.known
            if each.column == name and whole.analysis.has_reference
        }
        is_text = any(isinstance(each.value, str) for each in known.values())
        levels = distinct_in(whole, self.key)
        values = (texts_in if is_text else distinct_in)(whole, name)
        tally = whole.once(_tally_in, self.key, name)
        is_known = levels.among(known) & (values.codes >= 0)
        by_others = tally.covered & ~is_known & (whole.overall is None)
        wrong = by_others & tally.wrong
        pairs = joined([levels.codes, values.codes])
        for row in _firsts(pairs, is_known):
            wrong[row] = not _is_same(values.at(row), known[as_label(levels.at(row))].value)
        wrong = np.isin(pairs, pairs[wrong])

        owners: dict[object, set[str]] = defaultdict(set)
        for each in known.values():
            owners[each.value].add(each.level)
        obeying = (
            by_others & (tally.own == tally.usual) & np.isin(values.codes, values.codes[wrong])
        )
        for row in _firsts(pairs, obeying):
            owners[values.at(row)].add(as_label(levels.at(row)))

        def slip(row: int) -> _Slip:
            value, meant, rows = values.at(row), values.at(tally.model[row]), int(tally.usual[row])
            if usual := known.get(as_label(levels.at(row))):
                meant, rows = usual.value, usual.rows
            own = 1 if whole.overall else int(tally.own[row])  # wherever the batch was cut
            return _Slip(name, value, meant, rows, own, frozenset(owners[value]), bool(usual))

        alike = {pairs[row]: slip(row) for row in _firsts(pairs, wrong)}
        return by_others | is_known, {r: alike[pairs[r]] for r in np.flatnonzero(wrong).tolist()}

    def _suspect(
        self, whole: TableInputs, row: int, slips: Sequence[_Slip], is_doubted: bool
    ) -> SuspectCell:
        """Make one finding of a row: on its key, if all else in it goes with one other level."""
        slip, level = slips[0], distinct_in(whole, self.key).at(row)
        is_sure = self.rows >= 100 * self.broken and slip.usual >= 10 * slip.own
        cell = SuspectCell(UNSETTLED, row, self.log_p, is_sure=is_sure)
        owners = frozenset.intersection(*(each.owners for each in slips))
        other = min(owners) if len(owners) == 1 and slip.own <= _MOST_ALIKE else None
        if other and (slips[1:] or is_doubted):
            meant: Value = float(other) if isinstance(level, float) else other
            named = listed([f"{each.column} {spelled(each.value, each.column)}" for each in slips])
            cell = replace(cell, fault=WRONG_KEY, column=self.key, value=level, expected=meant)
            facts = {"settled": f"{named} {'go' if slips[1:] else 'goes'}"}
            return replace(cell, facts=facts, hint=f"it may be {other}", fix={self.key: meant})

        key, meant = f"{self.key} {spelled(level, self.key)}", as_label(slip.meant)
        is_reference = slip.is_known and not whole.overall
        others = f"{slip.usual:,} {'rows of the reference' if is_reference else 'other rows'}"
        cell = replace(cell, column=slip.column, value=slip.value, expected=slip.meant)
        counts = {meant: slip.usual, as_label(slip.value): slip.own}
        cell = replace(cell, facts={"others": others, "key": key}, peers=Peers(counts=counts))
        if slips[1:]:
            names = listed([each.column for each in slips[1:]])
            return replace(cell, hint=f"the row differs in {names} too, so {key} may be wrong")
        if other and slip.column in self.synonyms:
            return replace(cell, hint=f"either it is {meant}, or {self.key} is {other}")
        unless = ", unless it has changed" * (slip.own > _MOST_ALIKE)
        return replace(cell, hint=f"it may be {meant}{unless}", fix={slip.column: slip.meant})


def _tally_in(whole: TableInputs, key: str, name: str) -> _Tally:
    return _Tally.of(distinct_in(whole, key).codes, distinct_in(whole, name).codes)


def _firsts(pairs: Indices, rows: Mask) -> list[int]:
    """Give the first of these rows for each pair of a level and a value."""
    return np.flatnonzero(rows)[np.unique(pairs[rows], return_index=True)[1]].tolist()


def _is_same(value: Value, usual: float | str) -> bool:
    """Compare two cells, of which one may have been stored in single precision or as TRUE."""
    if isinstance(value, float) and isinstance(usual, float):
        return value == usual or (value % 1 != 0 and math.isclose(value, usual, rel_tol=1e-7))
    return as_label(value).casefold() == as_label(usual).casefold()


def may_be_kept(whole: TableInputs, name: str) -> bool:
    """Tell whether a column's levels mean the same in the next table, and name no one."""
    column = whole.table.column(name)
    is_time = column.reason in (DATE, *_CALENDAR) or not _CALENDAR.isdisjoint(words_in(name)[-1:])
    return not (is_time or may_name_people(whole, name))


def may_be_a_key(column: Column) -> bool:
    return column.reason is not None and (
        column.values is None or not np.any(column.values % 1 > 0)
    )


def _proposals(columns: Sequence[Column], rows: Indices) -> Iterator[tuple[str, str]]:
    """Give pairs of a key and a column that seldom changes within it, the coarsest keys first."""
    codes = np.array([Distinct.in_column(column, rows).codes for column in columns]).T
    keys = [j for j, column in enumerate(columns) if may_be_a_key(column) and codes[:, j].max() > 0]
    usual = np.array([np.bincount(own + 1)[1:].max(initial=0) for own in codes.T])
    varied = 1 - usual / np.maximum((codes >= 0).sum(axis=0), 1)
    for j in sorted(keys[:_MOST_KEYS], key=lambda j: codes[:, j].max()):
        order = np.argsort(codes[:, j], kind="stable")
        level = codes[order, j]
        at = np.flatnonzero((level[1:] == level[:-1]) & (level[1:] >= 0))
        before, after = codes[order[at]], codes[order[at + 1]]
        both = (before >= 0) & (after >= 0)
        pairs, changes = both.sum(axis=0), (both & (before != after)).sum(axis=0)
        is_steady = (pairs >= FEWEST_ROWS / 2) & (changes <= 4 + 2 * _MOST_BROKEN * pairs)
        is_telling = (varied >= _LEAST_VARIED) & (5 * changes < varied * pairs)
        for other in np.flatnonzero(is_steady & is_telling).tolist():
            if other != j:
                yield columns[j].name, columns[other].name


def _confirmed(whole: TableInputs, key: str, name: str) -> _Tally | None:
    levels, values = (distinct_in(whole, each).codes[whole.reference] for each in (key, name))
    is_all = whole.reference.all()
    tally = whole.once(_tally_in, key, name) if is_all else _Tally.of(levels, values)
    rows, differing = int(tally.covered.sum()), tally.covered & (values != values[tally.model])
    slips = int(np.sum(1 / tally.own[differing]).round())  # one that is copied down counts once
    if not all_but_a_few_obey(rows, slips) or 2 * rows < len(levels):
        return None
    # A column that is mostly one value is settled by anything.
    telling = rows - np.bincount(values[tally.covered]).max()
    is_telling = telling >= max(FEWEST_ROWS / 2, _LEAST_VARIED * rows, 10 * differing.sum())
    return tally if is_telling and tally.own[differing].max(initial=0) <= _MOST_ALIKE else None


def learn(whole: TableInputs) -> tuple[Settles, ...]:
    columns, rows = columns_for_rules(whole)[:_MOST_COLUMNS], np.flatnonzero(whole.reference)
    if len(rows) < FEWEST_ROWS or not any(map(may_be_a_key, columns)):
        return ()
    found: dict[str, dict[str, _Tally]] = {}
    for key, name in _proposals(columns, at_most(rows, _SAMPLE)):
        is_settled = any(name in settled for settled in found.values())
        if not is_settled and (tally := _confirmed(whole, key, name)):
            found.setdefault(key, {})[name] = tally
    return tuple(_rule(whole, key, tallies) for key, tallies in found.items())


def _rule(whole: TableInputs, key: str, tallies: Mapping[str, _Tally]) -> Settles:
    most = 0.9 * len(distinct_in(whole, key).values)
    synonyms = [name for name in tallies if len(distinct_in(whole, name).values) > most]
    covered = np.any([tally.covered for tally in tallies.values()], axis=0)
    wrong = np.any([tally.wrong for tally in tallies.values()], axis=0)
    rule = Settles(int(covered.sum()), int(wrong.sum()), key, tuple(tallies), tuple(synonyms))
    return replace(rule, known=tuple(_usual_values(whole, key, tallies)))


def _usual_values(whole: TableInputs, key: str, tallies: Mapping[str, _Tally]) -> Iterator[_Usual]:
    rows, levels = np.flatnonzero(whole.reference), distinct_in(whole, key)
    for name, tally in tallies.items() if may_be_kept(whole, key) else ():
        if not may_be_kept(whole, name):
            continue
        is_first = tally.covered & (tally.model == np.arange(len(rows))) & (tally.usual >= COMMON)
        sizes = levels.counts_in(whole.reference)[levels.codes[rows]]
        firsts = np.flatnonzero(is_first & (3 * tally.usual >= 2 * sizes))
        for at in firsts[np.argsort(-tally.usual[firsts], kind="stable")[:MOST_KEPT]]:
            level, value = levels.at(rows[at]), distinct_in(whole, name).at(rows[at])
            assert value is not None
            yield _Usual(name, as_label(level), value, int(tally.usual[at]))


KEYS = one_by_one(rule_check("keys", learn))
