"""Learns which columns follow exactly from others: totals, shares, products, units and copies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats
from fir_core.checks.relations import Proposal, runs, simplest, weighted_sums
from fir_core.notes import exact_fit_found
from fir_core.numerics.rows import at_most, median_with_gaps
from firviz.checks.inputs import FitInputs, TableInputs
from firviz.checks.rules.arithmetic.formula import Rounding, Term, Values, slack, total
from firviz.checks.rules.arithmetic.relation import Relation
from firviz.checks.rules.blame import one_by_one
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    columns_for_rules,
    nearly_all_obey,
    rule_check,
)
from firviz.model.analysis import Rows
from firviz.tables import Column
from firviz.tables.columns.reasons import DATE, EMPTY
from firviz.tables.columns.whole_numbers import words_in

SAMPLE_ROWS, WINDOW = 240, 32
_TRIED_ON, _MOST_WORDS, _MOST_AT_AN_END = 3000, 20, 500
MOST_BROKEN, _MOST_BROKEN_IN_FIT = 0.1, 0.25
_MOST_BY_CHANCE, _MOST_BY_ROUNDING = 0.5, 0.25
_MOST_WEIGHTS, _MOST_FACTORS, _MOST_COMPARED = 6, 4, 30
_SHOWS, _SHOWS_IN_WHOLES = 0.02, 0.12  # the share of rows from which small misses are rounding
_FEWEST_ONE_SIDED, _FEWEST_FOR_A_SUM = 10, 10


@dataclass(frozen=True)
class Sample:
    """Some of the rows that may be learned from, in the columns that hold amounts."""

    rows: Rows
    values: Values

    @cached_property
    def rounding(self) -> dict[str, Rounding]:
        return {name: Rounding.of(own[:: 1 + len(own) // 100]) for name, own in self.values.items()}

    @property
    def compared(self) -> list[str]:
        """The columns to set against their neighbours: of a very wide table, those at its ends."""
        names = list(self.values)
        del names[_MOST_AT_AN_END:-_MOST_AT_AN_END]
        return names

    def slack(self, names: Sequence[str]) -> Floats:
        """Return how far rounding moves a usual value of each column."""
        usual = np.nan_to_num(median_with_gaps(self.matrix(names).T))
        return np.array([self.rounding[n].slack(x) for n, x in zip(names, usual, strict=True)])

    def matrix(self, names: Sequence[str]) -> Floats:
        rows = at_most(np.arange(len(self.rows)), SAMPLE_ROWS)
        return np.column_stack([self.values[name][rows] for name in names])


def amounts(whole: TableInputs) -> list[Column]:
    """List the columns of numbers that measure or count something."""
    numeric = (c for c in columns_for_rules(whole) if c.values is not None)
    return [
        c for c in numeric if c.reason not in (DATE, EMPTY) and (c.is_doubtful or not c.is_name)
    ]


def sample_of(whole: TableInputs) -> Sample:
    rows = at_most(np.flatnonzero(whole.reference), _TRIED_ON)
    return Sample(rows, {c.name: whole.table.numbers(c.name)[rows] for c in amounts(whole)})


def learn(whole: TableInputs) -> tuple[Relation, ...]:
    sample = whole.once(sample_of)
    if len(sample.values) < 2 or len(sample.rows) < _FEWEST_FOR_A_SUM:
        return ()
    with np.errstate(all="ignore"):
        proposed = {(rule.left, frozenset(rule.right)): rule for rule in _proposed(sample)}
        tried = filter(None, (tightest(rule, sample) for rule in proposed.values()))
        likely = [rule for rule in tried if rule.broken <= _allowed(rule, whole) + 3]
    likely.sort(key=lambda r: (_digits_of_weights(r), r.broken / r.rows, -r.rows))
    rules: list[Relation] = []
    for rule in likely:
        if not _follows(rule, rules, sample):
            rule = rule.counted(whole)
            fewest = _FEWEST_FOR_A_SUM if rule.columns[2:] and _is_plain(rule) else FEWEST_ROWS
            if rule.rows >= fewest and rule.broken <= _allowed(rule, whole):
                rules.append(_with_a_part_unseen(rule, whole) or rule)
    return tuple(rules)


def _with_a_part_unseen(rule: Relation, whole: TableInputs) -> Relation | None:
    """Return "at least the sum" if many totals exceed their parts and hardly any falls short."""
    if rule.broken < _FEWEST_ONE_SIDED or nearly_all_obey(rule.rows, rule.broken):
        return None
    if rule.subject and len(rule.right) > 1 and not _is_weighted(rule):
        looser = replace(rule, sign=">=").counted(whole)
        return looser if looser.broken <= 0.05 * rule.broken else None
    return None


def tightest(rule: Relation, sample: Sample, shuffled: Sequence[str] = ()) -> Relation | None:
    """Allow a rule the least rounding that it needs.

    None if most rows break it, or would obey it with the first column, or else these, shuffled.
    """
    values = {name: sample.values[name] for name in rule.columns}
    every = {name: sample.rounding[name] for name in rule.columns}
    result = {name: every[name] for name in rule.columns[:1]}
    measured = result | {name: each for name, each in every.items() if each.decimals}

    def allowing(rounding: dict[str, Rounding]) -> Relation:
        loose = replace(rule, rounding=rounding)
        return replace(loose, rows=rows, broken=int(loose.judge(values)[1].sum()))

    rows = int((covered := rule.judge(values)[0]).sum())
    if rows <= min(FEWEST_ROWS - 1, len(covered) / 100):
        return None
    # Where rounding shows at all, it shows in many rows.
    if (best := allowing({})).broken > 2:
        if 2 * (loosest := allowing(every)).broken > rows:
            return None
        middling = loosest if measured == every else allowing(measured)
        if middling.broken - loosest.broken > _SHOWS_IN_WHOLES * rows:
            best = loosest
        elif best.broken - middling.broken > max(2, _SHOWS * rows):
            best = min(allowing(result), middling, key=lambda each: each.broken)
    rule, order = best, np.random.default_rng(0).permutation(rows)
    own = {name: each[covered] for name, each in values.items()}
    own |= {name: own[name][order] for name in shuffled or rule.columns[:1]}
    chance = 1 - rule.judge(own)[1].mean()
    if chance > (_MOST_BY_ROUNDING if rule.rounding else _MOST_BY_CHANCE) * min(1, rows / 50):
        return None
    if rule.rounding and rule.broken:
        # Many near misses show a tail, and so a relation that is close but not exact.
        near = rule.broken - int(rule.judge(values, leeway=2)[1].sum())
        if 2 * near > rule.broken and (near > 2 or chance > _MOST_BY_ROUNDING / 5):
            return None
    if len(rule.right) > 1 and rule.subject and not _is_weighted(rule):
        filled = values | {name: np.nan_to_num(values[name]) for name in rule.columns[1:]}
        more, broken = (int(mask.sum()) for mask in rule.judge(filled))
        if more - rows > 5 + 10 * (broken - rule.broken):
            return replace(rule, rows=more, broken=broken, gaps_are_zero=True)
    return rule


def _proposed(sample: Sample) -> Iterator[Relation]:
    yield from (adjacent := list(_totals_among(list(sample.values), sample)))
    for names in _spread_out(list(sample.values), adjacent):
        yield from _totals_among(names, sample)
    for own in windows(sample):
        numbers, room = sample.matrix(own), sample.slack(own)
        for proposal in weighted_sums(numbers, room, len(own)):
            yield from _as_sum(proposal, own, sample)
        sizes = np.where(numbers > 0, numbers, np.nan)
        for proposal in weighted_sums(np.log(sizes), room / median_with_gaps(sizes.T), len(own)):
            yield from _as_product(proposal, own, sample)


def _totals_among(names: Sequence[str], sample: Sample) -> Iterator[Relation]:
    for proposal in runs(sample.matrix(names), sample.slack(names)):
        parts = tuple(Term(1, (names[j],)) for j in proposal.weights)
        yield Relation(0, 0, (Term(1, (names[proposal.target],)),), "==", parts)


def _spread_out(names: Sequence[str], totals: Sequence[Relation]) -> Iterator[list[str]]:
    """Give columns that may add up though others lie between: subtotals, or those of one word."""
    if parts := {name for rule in totals for name in rule.columns[1:]}:
        yield [name for name in names if name not in parts]
    by_word: dict[str, list[int]] = defaultdict(list)
    for at, name in enumerate(names):
        for word in dict.fromkeys(words_in(name)):
            by_word[word].append(at)
    apart = (own for own in by_word.values() if 2 < len(own) <= own[-1] - own[0])
    for own in sorted(apart, key=len, reverse=True)[:_MOST_WORDS]:
        yield [names[at] for at in own]


def windows(sample: Sample) -> Iterator[list[str]]:
    """Cut the columns that vary into overlapping sets, each with its fullest columns first."""
    names = sample.compared
    gaps = {name: np.isnan(sample.values[name]).mean() for name in names}
    names = [n for n in names if np.fmin.reduce(own := sample.values[n]) < np.fmax.reduce(own)]
    for start in range(0, max(len(names) - WINDOW // 4, 1), 3 * WINDOW // 4):
        if len(window := names[start : start + WINDOW]) > 1:
            yield sorted(window, key=lambda name: round(gaps[name], 1))


def _as_sum(proposal: Proposal, names: Sequence[str], sample: Sample) -> Iterator[Relation]:
    """Word a proposal with its total on the left, or with all on the left if they are shares."""
    weights = {names[j]: weight for j, weight in proposal.weights.items()}
    whole_weights = {name: float(round(w)) for name, w in weights.items() if round(w)}
    if is_mean := all(abs(w * len(weights) - 1) < 0.05 for w in weights.values()):
        weights = dict.fromkeys(weights, 1 / len(weights))
    for each in [weights] + [whole_weights] * (bool(whole_weights) and whole_weights != weights):
        subject = names[proposal.target]
        adding = [name for name, weight in each.items() if weight > 0]
        if len(each) > 1 and len(adding) == 1 and set(map(abs, each.values())) == {1}:
            each = {name: 1.0 for name in (*each, subject) if name != adding[0]}
            subject = adding[0]
        left: tuple[Term, ...] = (Term(1, (subject,)),)
        right = tuple(Term(each[name], (name,)) for name in sample.values if name in each)
        if set(each.values()) == {-1}:
            left, right = (*(replace(term, factor=1) for term in right), *left), ()
        rest = total(left, sample.values) - (total(right, sample.values) if right else 0)
        constant = _usual(rest, slack((*left, *right), sample.values, sample.rounding))
        right += (Term(constant),) * bool(constant or not right)
        rule = Relation(0, 0, left, "==", right)
        if is_mean or not _is_weighted(rule) or len(each) <= _MOST_WEIGHTS:
            yield rule


def _as_product(proposal: Proposal, names: Sequence[str], sample: Sample) -> Iterator[Relation]:
    powers = {names[j]: round(weight) for j, weight in proposal.weights.items()}
    times, over = (tuple(n for n, k in powers.items() for _ in range(s * k)) for s in (1, -1))
    subject = names[proposal.target]
    if 2 <= len(times + over) <= _MOST_FACTORS:
        ways = [(subject, times, over)]
        for name in (name for name, power in powers.items() if abs(power) == 1):
            above, below = (tuple(n for n in side if n != name) for side in (times, over))
            below = (subject, *below)
            ways.append((name, below, above) if name in times else (name, above, below))
        for subject, times, over in sorted(ways, key=lambda way: len(way[2])):
            term, own = Term(1, times, over), sample.values[subject]
            share = slack((term,), sample.values, sample.rounding) / term.of(sample.values)
            ratio = own / term.of(sample.values)
            room = np.abs(ratio) * (np.abs(share) + sample.rounding[subject].slack(own) / own)
            if factor := _usual(ratio, room):
                yield Relation(0, 0, (Term(1, (subject,)),), "==", (replace(term, factor=factor),))


def _usual(values: Floats, room: Floats) -> float:
    """Return the simplest number that most of the values are, to within their rounding."""
    if not (known := np.isfinite(values + room)).any():
        return 0.0
    middle = float(np.median(values[known]))
    scatter = float(np.median(np.abs(values[known] - middle)))
    leeway = min(scatter, float(np.median((room + 0 * values)[known])))
    return simplest(middle, leeway + 1e-9 * max(abs(middle), 1e-3))


def _digits_of_weights(rule: Relation) -> int:
    """Count the digits of its weights, by which the simplest way to put a rule is chosen."""
    return sum(len(f"{abs(t.factor):.6g}".strip("0.")) for t in rule.right if abs(t.factor) != 1)


def _is_weighted(rule: Relation) -> bool:
    return any(abs(term.factor) != 1 for term in rule.right if term.columns)


def _follows(rule: Relation, others: Sequence[Relation], sample: Sample) -> bool:
    """Tell whether a rule adds nothing to others: its slopes at a sound row combine from theirs."""
    own = set(rule.columns)
    for other in others:
        is_within = own <= set(other.columns) or own >= set(other.columns)
        # Two plain sums may differ by just a part that seldom counts.
        if own == set(other.columns) or (is_within and _is_plain(rule) and _is_plain(other)):
            return True
    linked = [other for other in others if own & set(other.columns)]
    if not linked:
        return False
    rules = [*(other for other in others if other not in linked), *linked, rule][-_MOST_COMPARED:]
    values = {name: sample.values[name] for each in rules for name in each.columns}
    soundness = sum(covered & ~broken for covered, broken in (r.judge(values) for r in rules))
    row, steps = int(np.argmax(soundness)), np.eye(len(values), 1 + len(values), 1)
    near = {
        name: np.nan_to_num(each[row]) + 1e-4 * np.nanstd(each) * step
        for (name, each), step in zip(values.items(), steps, strict=True)
    }
    gaps = np.nan_to_num([total(each.left, near) - total(each.right, near) for each in rules])
    slopes = gaps[:, 1:] - gaps[:, :1]
    slopes /= np.maximum(np.linalg.norm(slopes, axis=1, keepdims=True), 1e-300)
    weights = np.linalg.lstsq(slopes[:-1].T, slopes[-1], rcond=None)[0]
    return bool(np.linalg.norm(weights @ slopes[:-1] - slopes[-1]) < 0.01)


def _is_plain(rule: Relation) -> bool:
    """Tell whether a rule only adds and subtracts columns."""
    return not _is_weighted(rule) and all(len(term.columns) == 1 for term in rule.right)


def is_exact(fit: FitInputs) -> bool:
    return any(note.kind is exact_fit_found for note in fit.analysis.fit().detector.notes)


def _allowed(rule: Relation, whole: TableInputs) -> float:
    """Return how many rows may break a rule. A copy is weaker evidence than a sum."""
    for fit in whole.fits.values():
        if is_exact(fit) and set(rule.columns) <= set(fit.analysis.columns):
            return _MOST_BROKEN_IN_FIT * rule.rows
    if len(rule.columns) > 2 or _is_weighted(rule):
        return max(MOST_BROKEN * rule.rows, 1)
    return rule.broken if nearly_all_obey(rule.rows, rule.broken) else 0


SUMS = one_by_one(rule_check("sums", learn))
