"""The rule that one sum of columns equals another, or stays on one side of it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.checks.cells.summary import Summary
from fir_core.numerics.rows import at_most
from firviz.checks.inputs import MOST_PEERS, TableInputs
from firviz.checks.rules.arithmetic.formula import Rounding, Term, Values, slack, spelled_sum, total
from firviz.checks.rules.blame import taken_over
from firviz.checks.rules.dates import days_in, has_bare_dates, slips_of
from firviz.checks.rules.rule import Rule, Tested
from firviz.checks.suspect_cell import WRONG_NUMBER, Fault, Peers, SuspectCell, spelled
from firviz.model.analysis import Rows, cell_texts
from firviz.tables import Table
from firviz.wording import listed, number

BROKEN_SUM = Fault("sum", "{figures}")
WRONG_PART = Fault("sum", "{column} is {value} where {expected} is expected: {figures}")
WRONG_TOTAL = Fault("sum", "{column} is {value}{rest}")
OUT_OF_ORDER = Fault("bound", "{figures}")
OUT_OF_BOUNDS = Fault("bound", "{column} is {value}{rest}")

#: For numbers and for dates: how the left side should stand to the right, and how it does if not.
_WORDS = {
    "==": (("", "not"), ("", "not")),
    "!=": (("not", "the same as"), ("not", "the same as")),
    "<=": (("at most", "more than"), ("not after", "after")),
    ">=": (("at least", "less than"), ("not before", "before")),
    "<": (("less than", "not less than"), ("before", "not before")),
    ">": (("more than", "not more than"), ("after", "not after")),
}
_SURE_SHARES = (0.003, 0.1)  # of rows that may break a bound, or a sum, and be sure errors
_COMMONER = 10  # times the rows of a mistyped year, that the right one has
_ODDER = 2.5  # robust standard deviations by which a mended value must be more ordinary


@dataclass(frozen=True)
class Relation(Rule):
    left: tuple[Term, ...]
    sign: str
    right: tuple[Term, ...]
    rounding: Mapping[str, Rounding] = field(default_factory=dict)  # of the columns that have any
    dates: Mapping[str, str] = field(default_factory=dict)  # the `date_order` of each such column
    gaps_are_zero: bool = False  # on the right

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for t in (*self.left, *self.right) for name in t.columns))

    @cached_property
    def subject(self) -> str | None:
        """The column that stands alone on the left."""
        return self.columns[0] if self.left == (Term(1, self.columns[:1]),) else None

    @cached_property
    def words(self) -> str:
        right = spelled_sum(self.right)
        if len(self.right) > 1 and all(t == Term(1, t.times[:1]) and t.times for t in self.right):
            right = f"the sum of {listed([term.times[0] for term in self.right], 6)}"
        return " ".join(filter(None, [spelled_sum(self.left), "is", self._stands[0], right]))

    def values_in(self, whole: TableInputs) -> Values:
        """Read the rule's columns, with NaN for what is no number or date."""
        table, values = whole.table, {}
        for name in self.columns:
            column = table.column(name)
            own = days_in(whole, name, self.dates[name]) if name in self.dates else column.values
            if own is None:
                own = np.full(table.n_rows, np.nan)
            elif self.gaps_are_zero and name != self.subject and np.isnan(own).any():
                own = np.nan_to_num(own)
                for rows in (column.unreadable, *column.coded.values()):
                    own[rows if rows is not None else []] = np.nan
            values[name] = own
        dated = [np.array(t.factor) for t in (*self.left, *self.right) if t.written]
        if has_bare_dates(*dated, *(values[name] for name in self.dates)):
            values |= {name: np.floor(values[name]) for name in self.dates}
        return values

    def judge(self, values: Values, leeway: float = 1) -> tuple[Mask, Mask]:
        """Return the rows that the rule covers, and those that break it."""
        with np.errstate(all="ignore"):
            excess = total(self.left, values) - total(self.right, values)
            covered = np.isfinite(excess)
            doubt = {"<=": excess > 0, ">=": excess < 0}.get(self.sign, excess != 0)
            rows = np.flatnonzero(doubt & covered)
            own = {name: each[rows] for name, each in values.items()}
            room = leeway * slack((*self.left, *self.right), own, self.rounding)
        side = np.zeros(len(excess), dtype=np.int8)
        side[rows] = np.sign(excess[rows]) * (np.abs(excess[rows]) > room)
        breaks = {"==": np.not_equal, "!=": np.equal, "<": np.greater_equal, ">": np.less_equal}
        return covered, covered & breaks.get(self.sign, np.not_equal)(side, 0)

    def counted(self, whole: TableInputs) -> "Relation":
        """Return the rule with its counts among the rows that may be learned from."""
        covered, broken = (
            int(np.count_nonzero(mask & whole.reference))
            for mask in self.judge(self.values_in(whole))
        )
        return replace(self, rows=covered, broken=broken)

    def test(self, whole: TableInputs) -> Tested:
        values = self.values_in(whole)
        covered, broken = self.judge(values)
        return Tested(int(covered.sum()), self.suspects(whole, values, np.flatnonzero(broken)))

    def suspects(self, whole: TableInputs, values: Values, rows: Rows) -> list[SuspectCell]:
        """Make one finding for each of these rows, in place of earlier ones on the same cells."""
        if not len(rows):
            return []
        own = {name: each[rows] for name, each in values.items()}
        shown = {name: self._shown(whole.table, name, rows, own[name]) for name in own}
        earlier, cells = taken_over(whole, rows.tolist(), self.columns), []
        blame = _Blame(self, whole, own, rows)
        with np.errstate(all="ignore"):
            left, right = np.broadcast_arrays(total(self.left, own), total(self.right, own))
            misses = np.nan_to_num(np.abs(left - right) / (np.abs(left) + np.abs(right)))
        for i, row in enumerate(rows.tolist()):
            figures = {name: texts[i] for name, texts in shown.items()}
            cell = SuspectCell(
                *(BROKEN_SUM if self.sign == "==" else OUT_OF_ORDER, row, self.log_p - misses[i]),
                facts=self._facts(figures, left[i], right[i]),
                is_sure=self.broken <= max(1, _SURE_SHARES[self.sign == "=="] * self.rows),
            )
            cells.append(blame.settle(cell, i, figures, earlier.get(row, ())))
        return cells

    @property
    def _stands(self) -> tuple[str, str]:
        is_dated = len(self.left) == 1 and self.columns[0] in self.dates
        return _WORDS[self.sign][is_dated]

    def _shown(self, table: Table, name: str, rows: Rows, values: Floats) -> list[str]:
        if name in self.dates:
            return [text.strip() for text in cell_texts(table.column(name), rows)]
        like = name if self.columns[2:] else self.columns[0]  # a year is compared with a year
        figures = [spelled(value, like) for value in values.tolist()]
        every = table.column(name).values if table.has(name) else None
        is_money = Rounding.of(values if every is None else every).decimals == 2
        return [_in_cents(figure) for figure in figures] if is_money else figures

    def _facts(self, figures: Mapping[str, str], left: float, right: float) -> dict[str, str]:
        def side(terms: Sequence[Term]) -> str:
            return spelled_sum(terms, lambda name: f"{name} ({figures[name]})")

        start = f"{side(self.left)} is {self.tidy(left)}"
        if self.subject:
            start = f"{self.subject} is {figures[self.subject]}"
        first, *others = self.right
        is_plain = not others and (not first.columns or first == Term(1, first.times[:1]))
        if is_plain or (self.dates and self.subject):
            rest = f", which is {self._stands[1]} {side(self.right)}"
        elif self.sign == "==":
            result = _in_cents(self.tidy(right), figures.get(self.subject or "", ""))
            rest = f", but {side(self.right)} is {result}"
        else:
            rest = f", which is {self._stands[1]} {self.tidy(right)}: {side(self.right)}"
        return {"figures": start + rest, "rest": rest}

    def tidy(self, value: float) -> str:
        """Spell a result with no more decimals than the columns have."""
        decimals = max((each.decimals for each in self.rounding.values()), default=10)
        return number(float(f"{round(value, max(decimals, 2)):.12g}") + 0.0)


@dataclass(frozen=True)
class _Blame:
    """Names the cell that is wrong in a broken row, where an earlier finding bears that out."""

    rule: Relation
    whole: TableInputs
    values: Values  # of the broken rows
    rows: Rows
    _spreads: dict[str, tuple[float, float]] = field(default_factory=dict)
    _mended: dict[str, Floats] = field(default_factory=dict)

    def settle(
        self, cell: SuspectCell, i: int, figures: Mapping[str, str], earlier: Sequence[SuspectCell]
    ) -> SuspectCell:
        rule = self.rule
        pointing = sorted((c for c in earlier if self._points(c, i)), key=lambda c: c.rank)
        self.whole.findings += pointing[1:]  # each is wrong for a reason of its own
        name = pointing[0].column if pointing else None if rule.columns[1:] else rule.columns[0]
        if not name and rule.dates and (slip := self._year_slip(i, figures)):
            name, meant = slip
            cell = replace(cell, hint=f"{name} may be {meant}", fix={name: meant}, expected=meant)
        if not (name := name or self._in_another_broken_sum(i)):
            if rule.sign != "==" or not rule.subject or rule.dates:
                return cell
            if len(rule.right) > 1 and (other := self._vouching(rule.subject, i)):
                hint = f"{rule.subject} agrees with {other}, so one of its parts may be wrong"
                return replace(cell, hint=hint)
            if np.isnan(to := self.mended(rule.subject, i)):
                return cell
            meant = _in_cents(f"{to:.12g}", figures[rule.subject])
            hint = f"if the rest is right, {rule.subject} is {meant}"
            facts = {**cell.facts, "column": rule.subject, "value": figures[rule.subject]}
            return replace(cell, fault=WRONG_TOTAL, facts=facts, hint=hint, fix={rule.subject: to})
        value = figures[name] if name in rule.dates else float(self.values[name][i])
        cell = replace(cell, column=name, value=value, peers=self._peers(name))
        if name not in rule.dates:
            cell = replace(cell, facts={**cell.facts, "value": figures[name]})
        if pointing:
            old = pointing[0]
            cell = replace(cell, hint=old.hint, fix=old.fix, is_sure=cell.is_sure or old.is_sure)
            cell = replace(cell, log_p=min(cell.log_p, old.log_p))
            if isinstance(old.expected, float):
                cell = replace(cell, expected=old.expected)
                cell = replace(cell, peers=old.peers) if len(old.peers.rows) else cell
        if rule.sign != "==" or rule.dates or not np.isfinite(to := self.mended(name, i)):
            return replace(cell, fault=OUT_OF_BOUNDS) if name == rule.subject else cell
        if len(cell.fix) < 2 and cell.fix.get(name) != to and not self._mends(cell, i):
            cell = replace(cell, hint=f"the rule gives {to:.12g}", fix={name: to})
        fault = WRONG_TOTAL if name == rule.subject else WRONG_PART
        return replace(cell, fault=fault, expected=to)

    @cached_property
    def _sums(self) -> Sequence[tuple[Relation, Values, Mask, Mask]]:
        """The other sums that share a column, each with these rows' values and its verdicts."""
        from firviz.checks.rules.arithmetic.sums import SUMS  # which is made of such rules

        rule, whole, found = self.rule, self.whole, []
        for other in whole.learned(SUMS) if rule.sign == "==" and whole.can_learn(SUMS) else ():
            shared = set(other.columns) & set(rule.columns)
            is_linked = other.sign == "==" and 0 < len(shared) < len(rule.columns)
            if is_linked and all(map(whole.table.has, other.columns)):
                values = {name: own[self.rows] for name, own in other.values_in(whole).items()}
                found.append((other, values, *other.judge(values)))
        return found

    def _in_another_broken_sum(self, i: int) -> str | None:
        """Name the one column whose mending would mend another sum of the row too."""
        names = {
            name
            for other, values, _, broken in self._sums
            if broken[i]
            for name in set(other.columns) & set(self.rule.columns)
            if np.isfinite(to := self.mended(name, i))
            if not other.judge({n: v[i : i + 1] for n, v in values.items()} | {name: np.r_[to]})[1][
                0
            ]
        }
        return names.pop() if len(names) == 1 else None

    def _vouching(self, name: str, i: int) -> str | None:
        """Name the total of another sum, which this cell is a part of and which holds."""
        holding = (
            other for other, _, covered, broken in self._sums if covered[i] and not broken[i]
        )
        return next((other.subject for other in holding if name in other.columns[1:]), None)

    def _year_slip(self, i: int, figures: Mapping[str, str]) -> tuple[str, str] | None:
        """Find the one date of two with a rare year, and mend it to leave a usual time between."""
        if len(self.rule.dates) != 2 or len(self.rule.columns) != 2 or self.whole.overall:
            return None
        found = []
        for name, other, years, low, high in self._dates:
            typed, gap = (
                f"{_year_of(self.values[name][i]):04}",
                self.values[name] - self.values[other],
            )
            for meant in slips_of(typed) if figures[name].count(typed) == 1 else ():
                is_usual = low - 1 <= gap[i] + 365.25 * (int(meant) - int(typed)) <= high + 1
                if is_usual and years[int(meant)] >= _COMMONER * years[int(typed)]:
                    found.append((name, figures[name].replace(typed, meant)))
        return found[0] if len(found) == 1 else None

    @cached_property
    def _dates(self) -> list[tuple[str, str, Counter[int], float, float]]:
        """Each date with the other, the rows of each of its years, and the usual days between."""
        values, found = self.rule.values_in(self.whole), []
        covered, broken = self.rule.judge(values)
        for name, other in permutations(values) if (sound := covered & ~broken).any() else ():
            years, counts = np.unique(_year_of(values[name][covered]), return_counts=True)
            gaps = (values[name] - values[other])[sound]
            rows = Counter(dict(zip(years.tolist(), counts.tolist(), strict=True)))
            found.append((name, other, rows, gaps.min(), gaps.max()))
        return found

    def mended(self, name: str, i: int) -> float:
        """Return the value that would make the two sides equal; NaN if its column has none such."""
        if name not in self._mended:
            self._mended[name] = self._solved(name)
        return float(f"{self._mended[name][i]:.12g}") + 0.0

    def _solved(self, name: str) -> Floats:
        rule, n_rows = self.rule, len(self.values[name])
        terms = (*rule.left, *rule.right)
        if sum(term.columns.count(name) for term in terms) > 1:
            return np.full(n_rows, np.nan)
        power = -1.0 if any(name in term.over for term in terms) else 1.0
        with np.errstate(all="ignore"):
            # The gap between the sides is a straight line in the value, or in its inverse.
            at_0, at_1 = ({**self.values, name: np.full(n_rows, x) ** power} for x in (0.0, 1.0))
            left, right = (
                [t for t in side if name in t.columns] for side in (rule.left, rule.right)
            )
            slope = total(left, at_1) if left else -total(right, at_1)
            solved = ((total(rule.right, at_0) - total(rule.left, at_0)) / slope) ** power
        decimals = Rounding.of(self.whole.table.numbers(name)).decimals
        solved = solved.round(decimals if name in rule.rounding else max(decimals, 9))
        summary = Summary.of(self._known(name))
        return np.where(summary.clip(solved) == solved, solved, np.nan)

    def _mends(self, cell: SuspectCell, i: int) -> bool:
        """Tell whether a finding's own fix makes the row obey."""
        row = {name: each[i : i + 1] for name, each in self.values.items()}
        fixed = {name: np.array([to]) for name, to in cell.fix.items() if isinstance(to, float)}
        return bool(fixed) and not self.rule.judge(row | fixed)[1][0]

    def _points(self, cell: SuspectCell, i: int) -> bool:
        """Tell whether a finding knows more than the rule. The fit may only be repeating it."""
        if not cell.column:
            return False
        if cell.fault is not WRONG_NUMBER or self.rule.sign != "==" or self._mends(cell, i):
            return True
        middle, spread = self._spread(cell.column)
        now, mended = self.values[cell.column][i], self.mended(cell.column, i)
        return bool(abs(now - middle) - abs(mended - middle) > _ODDER * spread)

    def _spread(self, name: str) -> tuple[float, float]:
        if name not in self._spreads:
            known = self._known(name)
            low, middle, high = np.quantile(known, (0.16, 0.5, 0.84)) if len(known) else (0, 0, 0)
            self._spreads[name] = middle, (high - low) / 2
        return self._spreads[name]

    def _known(self, name: str) -> Floats:
        rows = self._peers(name).rows
        return self.whole.analysis.peer_table.numbers(name)[rows] if len(rows) else np.zeros(0)

    def _peers(self, name: str) -> Peers:
        return Peers() if name in self.rule.dates else peers_in(self.whole, name)


def _in_cents(figure: str, like: str = ".00") -> str:
    """Give a figure two decimals, as money has, if the one that it stands beside has two."""
    whole, _, decimals = figure.partition(".")
    is_plain = figure[-1].isdigit() and "e" not in figure
    return f"{whole}.{decimals:0<2}" if is_plain and like[-3:-2] == "." else figure


def _year_of(days: Floats) -> Indices:
    return np.floor(days).astype("datetime64[D]").astype("datetime64[Y]").astype(np.intp) + 1970


def peers_in(whole: TableInputs, name: str) -> Peers:
    """Draw some rows that have a number in the column, to show a suspect among."""
    return whole.once(_peers_drawn, name)


def _peers_drawn(whole: TableInputs, name: str) -> Peers:
    table = whole.analysis.peer_table
    values = table.column(name).values if table.has(name) else None
    rows = np.arange(0) if values is None else np.flatnonzero(~np.isnan(values))
    return Peers(at_most(rows, MOST_PEERS))
