"""Learns walls that a column stops at, such as 100, and columns that never pass another."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from statistics import NormalDist

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.rows import median
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.formula import Term
from firviz.checks.rules.arithmetic.relation import Relation, peers_in
from firviz.checks.rules.arithmetic.sums import SUMS, WINDOW, Sample, sample_of
from firviz.checks.rules.blame import one_by_one, taken_over
from firviz.checks.rules.dates import date_columns, days_in, has_bare_dates
from firviz.checks.rules.rule import (
    FEWEST_ROWS,
    Rule,
    Tested,
    all_but_a_few_obey,
    columns_for_rules,
    most_exceptions,
    nearly_all_obey,
    rule_check,
)
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.wording import listed, number

PAST_A_WALL = Fault("bound", "{column} is {value}, {side} the {limit} at which its values stop")

#: Each limit and whether it is an upper one. Next month's rows may well pass the end of a scale
#: that was only a count so far, so those hold only the rows that they were learned from.
_WALLS = ((0, False), (1, True), (100, True))
_SCALE_ENDS = ((5, True), (7, True), (10, True), (360, True))
_CALENDAR = {"month": 12, "day": 31, "hour": 24, "minute": 59}
_NAMES_A_SHARE = re.compile(r"(?i)%|perc|pct|prozent|proportion|fraction|prob|humid")
_NAMES_A_PERCENTAGE = re.compile(r"(?i)%|percent|pct|prozent|humidity")
_MAY_PASS_100 = re.compile(r"(?i)change|growth|increase|return|target|plan|budget|recover|sat")
_ENDS = [("min", "max"), ("lower", "upper"), ("low", "high"), ("start", "end"), ("first", "last")]
_ENDS += [pair for m in ("mean", "avg", "median") for pair in (("min", m), (m, "max"))]
_BELL = NormalDist()
_LOG_CHANCE, _LOG_CHANCE_OF_SHARE, _LOG_CHANCE_OF_PAIR = -7, -1.5, -10
_NEAR, _MOST_NEAR_MISSES = 0.2, 3
_THINNING = 0.15  # of the values near a limit; at a true wall, fewer lie beyond
_FEWEST_CROSSED = 0.03  # of rows, if two columns were paired at random


@dataclass(frozen=True)
class Wall(Rule):
    """Columns that nothing breaks share one rule, which keeps the list of rules short."""

    names: tuple[str, ...]
    limit: float
    is_upper: bool

    @property
    def columns(self) -> tuple[str, ...]:
        return self.names

    @property
    def words(self) -> str:
        verb = f"{'are' if self.names[1:] else 'is'} at {'most' if self.is_upper else 'least'}"
        return f"{listed(self.names, 12)} {verb} {number(self.limit)}"

    def test(self, whole: TableInputs) -> Tested:
        covered, cells = np.zeros(whole.table.n_rows, dtype=bool), []
        facts = {"side": "above" if self.is_upper else "below", "limit": number(self.limit)}
        for name in self.names:
            if (values := whole.table.column(name).values) is None:
                continue
            covered |= ~np.isnan(values)
            rows = np.flatnonzero(_inside(values, self.limit, self.is_upper) < 0).tolist()
            earlier = taken_over(whole, rows, [name]) if rows else {}
            for row in rows:
                cell = SuspectCell(PAST_A_WALL, row, self.log_p, peers_in(whole, name), name)
                cell = next((old for old in earlier.get(row, ()) if old.column), cell)
                cell = replace(cell, fault=PAST_A_WALL, value=float(values[row]), facts=facts)
                is_sure = nearly_all_obey(self.rows, self.broken)
                cells.append(replace(cell, log_p=min(cell.log_p, self.log_p), is_sure=is_sure))
        return Tested(int(covered.sum()), cells)


def learn_walls(whole: TableInputs) -> tuple[Wall, ...]:
    rules: dict[object, Wall] = {}
    for name, limit, is_upper in _likely_walls(whole):
        inside = _inside(whole.table.numbers(name), limit, is_upper)
        rows, broken = (int((m & whole.reference).sum()) for m in (~np.isnan(inside), inside < 0))
        is_usual = (limit, is_upper) in _WALLS
        holds = all_but_a_few_obey if is_usual else nearly_all_obey
        if holds(rows, broken) and (broken or is_usual):
            key = limit, is_upper, broken and name
            known = rules.get(key, Wall(0, 0, (), limit, is_upper))
            rules[key] = Wall(max(rows, known.rows), broken, (*known.names, name), limit, is_upper)
    return tuple(rules.values())


def _likely_walls(whole: TableInputs) -> Iterator[tuple[str, float, bool]]:
    for column in columns_for_rules(whole):
        if column.reason in _CALENDAR and column.values is not None:
            yield column.name, _CALENDAR[column.reason], True
    for name, values in whole.once(sample_of).values.items():
        values = np.sort(in_order := values[~np.isnan(values)])
        is_calendar = whole.table.column(name).reason in _CALENDAR
        if is_calendar or len(values) < FEWEST_ROWS or np.count_nonzero(np.diff(values)) < 3:
            continue
        is_whole, few = not (values % 1).any(), 1 + len(values) // 50
        is_smooth, past = _is_smooth(in_order), int(most_exceptions(len(values)))
        for limit, is_upper in (*_WALLS, *_SCALE_ENDS):
            is_apt = is_whole != (limit == 1 and is_upper) or limit in (0, 100, 360)
            if is_apt and (values[-1 - past] <= limit if is_upper else values[past] >= limit):
                is_share = (limit, is_upper) in _WALLS and _NAMES_A_SHARE.search(name)
                # A cycle lingers at its turning points, and next month's may go further.
                if is_smooth and not is_share and np.sum(values == limit) < few:
                    continue
                inside = _inside(values, limit, is_upper)
                beyond = np.unique(inside[inside < 0])
                is_no_angle = limit == 360 and values[past] > limit / 4
                if is_no_angle or (is_upper and not is_share and _runs_through(inside, beyond)):
                    continue
                if limit >= 100 and len(beyond) == 1 and beyond[0] < -1:  # no tail, but one slip
                    inside = np.append(inside[inside >= 0], beyond)
                chance = _log_chance_of_tail(inside, is_whole, is_upper)
                is_percentage = is_share and limit == 100 and _is_percentage(name, values)
                if is_percentage or chance < (_LOG_CHANCE_OF_SHARE if is_share else _LOG_CHANCE):
                    yield name, limit, is_upper


def _runs_through(inside: Floats, beyond: Floats) -> bool:
    """Tell whether the values just beyond a limit only carry on the tail that leads up to it."""
    if len(beyond) < _MOST_NEAR_MISSES:
        return False
    near = inside[np.abs(inside) <= -beyond[-_MOST_NEAR_MISSES]]
    return bool(np.mean(near < 0) > _THINNING)


def _is_percentage(name: str, ordered: Floats) -> bool:
    """Tell whether a column is named as one and spans much of 0 to 100, with one value beyond."""
    inside, beyond = np.split(ordered, [ordered.searchsorted(100, "right")])
    is_full = inside[0] >= 0 and inside[-1] >= 60 and len(np.unique(beyond)) <= 1
    return bool(is_full and _NAMES_A_PERCENTAGE.search(name) and not _MAY_PASS_100.search(name))


def _is_smooth(values: Floats) -> bool:
    """Tell whether values stay close to those of the row before."""
    return bool(median(np.abs(np.diff(values))) < median(np.abs(values - median(values))))


def _inside(values: Floats, limit: float, is_upper: bool) -> Floats:
    """Return how far each value is inside a wall, forgiving the rounding of floats."""
    return (limit - values if is_upper else values - limit) + 1e-9


def _log_chance_of_tail(inside: Floats, step: float = 0, must_reach: bool = True) -> float:
    """Return how likely so few values would lie beyond 0 if they thinned out as a bell does.

    `step` is the distance between possible values. Those that stop short of 0 have no wall there.
    """
    inside = np.sort(inside)
    n, beyond = len(inside), int(np.searchsorted(inside, 0))
    if n - beyond < FEWEST_ROWS - 1:
        return 0
    near = inside[beyond + max(n // 10, 5)]
    if must_reach and inside[beyond + n // 400] > near / 3 + 1e-8:
        return 0
    share = np.searchsorted(inside, near, "right") / (n + 1)
    far = inside[min(int(n * (share + 0.25)), n - 1)]
    z_near, z_far = map(_BELL.inv_cdf, (share, np.searchsorted(inside, far, "right") / (n + 1)))
    if far == near > 1e-8:  # one value fills the column, and not at the wall
        return 0
    slope = (z_far - z_near) / (far - near) if far > near else 0
    if (expected := n * _BELL.cdf(z_near - slope * (near + step))) <= beyond:
        return 0
    return beyond * (1 + math.log(expected / max(beyond, 1))) - expected  # Chernoff's bound


def learn_order(whole: TableInputs) -> tuple[Relation, ...]:
    sums = [set(rule.columns) for rule in whole.learned(SUMS)]
    pairs = [
        Relation(0, 0, (Term(1, (low,)),), "<=", (Term(1, (high,)),))
        for low, high in _ordered_numbers(whole.once(sample_of))
    ]
    counted = (rule.counted(whole) for rule in (*pairs, *_ordered_dates(whole)))
    rules = {rule.columns: rule for rule in counted if _is_borne_out(rule)}
    names = {name for pair in rules for name in pair}
    return tuple(
        rule
        for (low, high), rule in rules.items()
        if not any((low, name) in rules and (name, high) in rules for name in names)
        and not any({low, high} <= columns for columns in sums)
    )


def _is_borne_out(rule: Relation) -> bool:
    """The more plainly an order is meant, the more rows may break it."""
    if _are_ends(*rule.columns) and rule.rows >= FEWEST_ROWS and 10 * rule.broken <= rule.rows:
        return True
    return (all_but_a_few_obey if rule.dates else nearly_all_obey)(rule.rows, rule.broken)


def _ordered_numbers(sample: Sample) -> Iterator[tuple[str, str]]:
    """Find the pairs in which one often comes up to the other, and hardly ever passes it."""
    names = [name for name in sample.compared if len(np.unique(sample.values[name][:200])) > 5]
    if len(names) < 2:
        return
    numbers = sample.matrix(names)
    shuffled = np.random.default_rng(0).permutation(numbers)
    for apart in range(1, min(len(names), WINDOW)):
        gaps, by_chance = (numbers[:, apart:] - own[:, :-apart] for own in (numbers, shuffled))
        for side in (1, -1):
            rows, crossed = (~np.isnan(gaps)).sum(axis=0), (side * gaps < 0).sum(axis=0)
            is_telling = (side * by_chance < 0).sum(axis=0) > _FEWEST_CROSSED * rows + 3 * crossed
            for j in np.flatnonzero(crossed <= 2 + 0.1 * rows).tolist():
                low, high = (names[j], names[j + apart])[::side]
                if _are_ends(low, high) or (
                    is_telling[j] and _comes_up_to(sample.values[low], sample.values[high])
                ):
                    yield low, high


def _are_ends(low: str, high: str) -> bool:
    """Tell whether two names are alike but for words such as "min" and "max"."""
    low, high = low.lower(), high.lower()
    return any(ends[0] in low and low.replace(*ends) == high for ends in _ENDS)


def _comes_up_to(low: Floats, high: Floats) -> bool:
    telling = ~np.isnan(low + high) & (low != 0) & (high != 0)
    low, high = low[telling], high[telling]
    # Rows that repeat a pair, as a series that stands still does, are no further evidence.
    moved = np.append(True, (np.diff(low) != 0) | (np.diff(high) != 0))[: len(low)]
    low, high = low[moved], high[moved]
    if np.count_nonzero(low < high) < max(FEWEST_ROWS / 2, 0.1 * len(low)):  # a copy
        return False
    gaps = (high - low) / np.maximum(high, low) if (low > 0).all() else high - low
    ties = int(np.sum(gaps == 0))
    if _is_smooth(gaps) and ties < 0.1 * len(gaps):  # two curves side by side prove nothing
        return False
    # Measurements of different kinds may merely differ in size, and then are never equal.
    if ties < 2 and (low % 1 + high % 1).any():
        return False
    # Slips seldom land just beyond, so many near misses show a thin tail.
    if np.count_nonzero((high < low) & (low - high < _NEAR * np.abs(low))) > _MOST_NEAR_MISSES:
        return False
    return _log_chance_of_tail(gaps) - min(ties, 7, len(gaps) // 50) < _LOG_CHANCE_OF_PAIR


def _ordered_dates(whole: TableInputs) -> Iterator[Relation]:
    dates, rows = whole.once(date_columns), whole.once(sample_of).rows
    for low, high in permutations(dates, 2):
        first, last = (days_in(whole, name, dates[name])[rows] for name in (low, high))
        if has_bare_dates(first, last):
            first, last = np.floor(first), np.floor(last)
        if np.count_nonzero(last > first) > max(FEWEST_ROWS / 2, 10 * int(np.sum(last < first))):
            own = {name: dates[name] for name in (low, high)}
            yield Relation(0, 0, (Term(1, (low,)),), "<=", (Term(1, (high,)),), dates=own)


WALLS = rule_check("walls", learn_walls)
ORDER = one_by_one(rule_check("order", learn_order))
