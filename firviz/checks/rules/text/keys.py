"""The rule that one column settles others, as a code does a name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fir_core.arrays import Indices, Mask
from fir_core.numerics.rows import at_most
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import Distinct, as_label, distinct_in, joined
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    rule_check,
)
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell, spelled
from firviz.tables import Column, Value
from firviz.wording import listed

UNSETTLED = Fault(
    "key", "{column} is {value}, where {others} with {key} have {expected}", may_be_meant=True
)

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
class Settles(Rule):
    """It keeps no level's value, since a level may be a person: rows are held to each other."""

    key: str
    settled: tuple[str, ...]
    synonyms: tuple[str, ...] = ()  # those that settle the key in turn

    needs_other_rows: ClassVar[bool] = True

    @property
    def words(self) -> str:
        return f"{self.key} settles {listed(self.settled)}"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.key, *self.settled)

    def test(self, whole: TableInputs) -> Tested:
        cells = []
        covered = np.zeros(whole.table.n_rows, dtype=bool)
        for name in self.settled:
            values = distinct_in(whole, name)
            tally = _Tally.of(distinct_in(whole, self.key).codes, values.codes)
            covered |= tally.covered
            for row in np.flatnonzero(tally.wrong).tolist():
                meant, usual, own = values.at(tally.model[row]), tally.usual[row], tally.own[row]
                counts = {as_label(meant): int(usual), as_label(values.at(row)): int(own)}
                cell = self._suspect(whole, name, row, meant, f"{usual:,} other rows")
                is_sure = cell.is_sure and bool(usual >= 10 * own)
                cells.append(replace(cell, peers=Peers(counts=counts), is_sure=is_sure))
        return Tested(int(covered.sum()), _blamed(cells))

    def _suspect(
        self, whole: TableInputs, name: str, row: int, meant: Value, others: str
    ) -> SuspectCell:
        levels, values = distinct_in(whole, self.key), distinct_in(whole, name)
        facts = {"others": others, "key": f"{self.key} {spelled(levels.at(row), self.key)}"}
        cell = SuspectCell(UNSETTLED, row, self.log_p, Peers(), name, values.at(row), meant)
        cell = replace(cell, facts=facts, is_sure=self.rows >= 100 * self.broken)
        if name in self.synonyms and values.counts[values.codes[row]] > _MOST_ALIKE / 2:
            return replace(cell, hint=f"either it or {self.key} is wrong")
        return replace(cell, hint=f"it may be {as_label(meant)}", fix={name: meant})


def _blamed(cells: Sequence[SuspectCell]) -> list[SuspectCell]:
    """Keep one cell of a row that disagrees in several columns: its key is then in doubt."""
    by_row: dict[int, list[SuspectCell]] = {}
    for cell in cells:
        by_row.setdefault(cell.row, []).append(cell)
    kept = []
    for first, *others in by_row.values():
        names = listed([str(cell.column) for cell in others])
        hint = f"the row differs in {names} too, so {first.facts['key']} may be wrong"
        kept.append(replace(first, hint=hint, fix={}) if others else first)
    return kept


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
    tally = _Tally.of(levels, values)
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
    return Settles(int(covered.sum()), int(wrong.sum()), key, tuple(tallies), tuple(synonyms))


KEYS = rule_check("keys", learn)
