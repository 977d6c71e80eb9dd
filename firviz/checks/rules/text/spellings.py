"""The rule that a column spells each of its labels in one way, and has no stray ones."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from fir_core.arrays import Mask
from firviz.checks.inputs import TableInputs
from firviz.checks.people import may_name_people
from firviz.checks.rules.distinct import Distinct, distinct_in, is_written, texts_in
from firviz.checks.rules.rule import (
    Rule,
    Tested,
    columns_for_rules,
    rule_check,
    tried,
)
from firviz.checks.rules.text.twins import Twins, is_exchange
from firviz.checks.suspect_cell import Fault, Peers, SuspectCell, spelled
from firviz.tables import as_text
from firviz.tables.columns.reasons import DATE, MOST_LEVELS
from firviz.wording import listed

MISSPELT = Fault(
    "spelling", "{column} is {value}, which {others} spell {expected}", may_be_meant=True
)
MISTYPED = Fault(
    "spelling",
    "{column} is {value}, with a word that other rows spell differently",
    may_be_meant=True,
)
PADDED = Fault("spelling", "{column} is {value}, with a stray space")
STRAY = Fault("level", "{column} is {value}, where nearly all other rows have {labels}")

COMMON = 5  # rows; a label with fewer could name a person
MOST_KEPT, _MOST_FREE_TEXTS = 1000, 2000
_LONGEST_LEVEL, _LONGEST_LABEL = 25, 60  # characters; beyond lie remarks and addresses
_ENOUGH, _ROWS_A_VALUE = 50, 10  # rows, to see what a label goes with
_SYNONYMS = ({"yes", "y", "true", "t", "1"}, {"no", "n", "false", "f", "0"})


@dataclass(frozen=True)
class Spellings(Rule):
    column: str
    counts: Mapping[str, int]  # of the common labels
    is_small_set: bool = False  # whether a few labels are nearly all that there is
    has_twins: bool = False  # whether labels that are one letter apart are the rule
    namesakes: tuple[str, ...] = ()  # common labels that have a twin, and mean something else
    others_up_to: int = 1  # the rows that a label may have had which `counts` has no room for
    is_personal: bool = False  # if so, no label is saved, and new rows are held to each other

    @property
    def needs_other_rows(self) -> bool:  # type: ignore[override]
        return self.is_personal

    def to_share(self) -> "Spellings":
        return replace(self, counts={}, namesakes=()) if self.is_personal else self

    @property
    def words(self) -> str:
        return f"{self.column} spells each label in one way"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def test(self, whole: TableInputs) -> Tested:
        if not whole.analysis.is_new:
            return self._test(whole, whole.once(_fitted_twins, self.column), is_new=False)
        if not self.is_personal:
            return self._test(whole, Twins(self.counts), is_new=True)
        twins = _twins(texts_in(whole, self.column), np.ones(whole.table.n_rows, dtype=bool))
        counts = {label: count for label, count in twins.counts.items() if count >= COMMON}
        own = replace(self, counts=counts, namesakes=(), is_small_set=False)
        return own._test(whole, twins, is_new=False)

    def _test(self, whole: TableInputs, twins: Twins, is_new: bool) -> Tested:
        labels = texts_in(whole, self.column)
        found = {}
        for code, label in enumerate(labels.values.to_pylist()):
            cell = None if label in self.namesakes else self._suspect(label, twins)
            if cell and (is_new or not _is_another_thing(whole, cell)):
                found[code] = cell
        rows = np.flatnonzero(np.isin(labels.codes, list(found)))
        cells = {row: replace(found[labels.codes[row]], row=row) for row in rows.tolist()}
        cells = {cell.row: cell for cell in self._padded(whole, labels)} | cells
        return Tested(int(labels.counts.sum()), list(cells.values()))

    def _suspect(self, label: str, twins: Twins) -> SuspectCell | None:
        counts = twins.counts
        count = counts.get(label, self.others_up_to)
        meant = twins.written_otherwise(label, count)
        if meant and label.lower() in ("true", "false"):  # each program has its own capitals
            return None
        if not (meant or self.has_twins):
            meant = twins.mistyped(label, count)
        is_stray = self.is_small_set and label not in self.counts
        if is_stray and not meant:
            meant = _standing_for(label, self.counts)
        if not (meant or (is_stray and self._is_out_of_place(label))):
            return None
        cell = SuspectCell(STRAY, 0, self.log_p, column=self.column, value=label)
        if not meant:
            labels = listed([spelled(each, None) for each in self.counts], last="or")
            peers = Peers(counts={**self.counts, label: count})
            return replace(cell, peers=peers, facts={"labels": labels})
        cell = replace(cell, expected=meant, hint=f"it may be {meant}", fix={self.column: meant})
        if meant not in counts:
            return replace(cell, fault=MISTYPED)
        return replace(
            cell,
            fault=MISSPELT,
            peers=Peers(counts={meant: counts[meant], label: count}),
            facts={"others": f"{counts[meant]:,} other rows"},
            is_sure=counts[meant] >= COMMON and (count < COMMON or counts[meant] >= 10 * count),
        )

    def _is_out_of_place(self, label: str) -> bool:
        """Tell whether a rare label is of another make than the common ones."""
        marks = {mark for each in self.counts for mark in _marks(each)}
        longest = max(map(len, self.counts))
        return not _marks(label) <= marks or (longest == 1 and len(label) > 2)

    def _padded(self, whole: TableInputs, labels: Distinct) -> Iterator[SuspectCell]:
        """Find the labels with a space round them that most of their rows lack."""
        texts = as_text(whole.table.column(self.column).cells)
        padded = pc.not_equal(texts, pc.utf8_trim_whitespace(texts)).fill_null(False)
        rows = np.flatnonzero(np.asarray(padded) & (labels.codes >= 0))
        codes = labels.codes[rows]
        for row in rows[4 * np.bincount(codes)[codes] <= labels.counts[codes]].tolist():
            meant = (typed := texts[row].as_py()).strip()
            cell = SuspectCell(PADDED, row, self.log_p, Peers(), self.column, typed, meant)
            yield replace(cell, hint=f"it may be {meant}", fix={self.column: meant})


def _fitted_twins(whole: TableInputs, name: str) -> Twins:
    return _twins(distinct_in(whole, name), whole.reference)


def _twins(labels: Distinct, rows: Mask) -> Twins:
    sizes = labels.counts_in(rows)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    pairs = zip(labels.values.take(order).to_pylist(), sizes[order].tolist(), strict=True)
    return Twins(dict(pairs))


def _is_another_thing(whole: TableInputs, cell: SuspectCell) -> bool:
    """Tell whether another column sets the twins apart, as the country does Sion and Sidon."""
    name, typed, meant = str(cell.column), str(cell.value), str(cell.expected)
    if cell.fault is not MISSPELT or typed.casefold() == meant.casefold():
        return False
    own, usual = (distinct_in(whole, name).rows_of(each)[:_ENOUGH] for each in (typed, meant))
    for column in columns_for_rules(whole) if len(usual) >= COMMON else ():
        if column.name == name or column.values is not None:
            continue
        other = distinct_in(whole, column.name)
        ours, theirs = set(other.codes[own].tolist()), set(other.codes[usual].tolist())
        is_steady = len(ours) == 1 and len(theirs) <= max(1, len(usual) / _ROWS_A_VALUE)
        if is_steady and ours.isdisjoint(theirs) and -1 not in ours | theirs:
            # Where one value is usual, a row may lack it by chance.
            sizes = other.counts[[*ours, *theirs]]
            if sizes[0] > len(own) and COMMON * sizes[1:].sum() < other.counts.sum():
                return True
    return False


def _marks(label: str) -> set[str]:
    """Return what a label is made of: letters, digits, and marks other than those of words."""
    return set(re.sub(r"[^\W\d]", "a", re.sub(r"\d", "9", label))) - set(" -'’/&(),.") or {"."}


def _standing_for(label: str, common: Mapping[str, int]) -> str | None:
    """Return the one common label that this abbreviates, spells out, garbles or means."""
    word = label.casefold().rstrip(".")

    def is_meant(other: str) -> bool:
        short, long = sorted((word, other), key=len)
        is_cut = short.isalpha() and long.isalpha() and long.startswith(short)
        is_cut &= short == word or len(short) == 1 == max(map(len, common))
        is_garbled = len(word) > 2 and word.isalpha() and is_exchange(word, other)
        return is_cut or is_garbled or any({word, other} <= each for each in _SYNONYMS)

    meant = [each for each in common if is_meant(each.casefold())]
    return meant[0] if len(meant) == 1 else None


def learn(whole: TableInputs) -> tuple[Spellings, ...]:
    rules = []
    for column in columns_for_rules(whole):
        if column.values is not None or column.reason == DATE or not is_written(column):
            continue
        labels = distinct_in(whole, column.name)
        if not 0 < len(labels.values) <= max(_MOST_FREE_TEXTS, labels.counts.sum() / COMMON):
            continue
        if pc.mean(pc.utf8_length(labels.values)).as_py() > _LONGEST_LABEL:
            continue
        rule = tried(
            proposed := _proposed(column.name, whole.once(_fitted_twins, column.name)), whole
        )
        if rule.broken or 2 * sum(rule.counts.values()) > proposed.rows:
            twins = whole.once(_fitted_twins, column.name)
            cells = filter(None, (rule._suspect(label, twins) for label in rule.counts))
            namesakes = (str(cell.value) for cell in cells if _is_another_thing(whole, cell))
            is_personal = may_name_people(whole, column.name)
            rules.append(replace(rule, namesakes=tuple(namesakes), is_personal=is_personal))
    return tuple(rules)


def _proposed(name: str, twins: Twins) -> Spellings:
    rows = sum(twins.counts.values())
    common = {label: count for label, count in twins.counts.items() if count >= COMMON}
    kept = dict(islice(common.items(), MOST_KEPT))
    is_small = 0 < len(common) <= MOST_LEVELS and max(map(len, common)) <= _LONGEST_LEVEL
    is_all = len(twins.counts) - len(common) <= 3 and sum(common.values()) >= 0.9 * rows
    return Spellings(
        *(rows, 0, name, kept),
        is_small_set=is_small and is_all,
        has_twins=twins.are_the_rule,
        others_up_to=min(kept.values()) if len(kept) < len(common) else 1,
    )


SPELLINGS = rule_check("spellings", learn)
