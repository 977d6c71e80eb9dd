"""Learns that one column is a curved function of another, such as its logarithm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.arithmetic.relation import BROKEN_SUM, WRONG_PART, peers_in
from firviz.checks.rules.arithmetic.sums import SUMS, Sample, sample_of, windows
from firviz.checks.rules.blame import taken_over
from firviz.checks.rules.rule import Rule, Tested, nearly_all_obey, rule_check
from firviz.checks.suspect_cell import SuspectCell, spelled
from firviz.tables.layout.statistics import rounding_of
from firviz.wording import number, rounded

_FEWEST_VALUES, _MOST_PIECES, _ROWS_A_PIECE = 100, 40, 10
_ALIKE, _MOST_TRIED, _MARGIN = 0.97, 3, 4


@dataclass(frozen=True, eq=False)
class Curve(Rule):
    """The curve is drawn in straight pieces, and says nothing beyond its ends."""

    x: str
    y: str
    xs: Floats
    ys: Floats
    room: Floats  # how far a row may be from each piece

    @property
    def columns(self) -> tuple[str, ...]:
        return self.y, self.x

    @property
    def words(self) -> str:
        return f"{self.y} follows exactly from {self.x}"

    def judge(self, whole: TableInputs) -> tuple[Mask, Mask]:
        """Return the rows that the rule covers, and those that break it."""
        x, y = (whole.table.column(name).values for name in (self.x, self.y))
        if x is None or y is None:
            x = y = np.full(whole.table.n_rows, np.nan)
        misses = np.abs(y - np.interp(x, self.xs, self.ys, np.nan, np.nan))
        broken = misses > self.room[np.searchsorted(self.xs[1:-1], x)]
        # A few cells may be written with fewer digits than the rest, though with two at least.
        coarse = np.minimum(rounding_of(y[broken]), 0.05 * np.abs(y[broken]))
        broken[broken] = misses[broken] > 2 * coarse
        return ~np.isnan(misses), broken

    def test(self, whole: TableInputs) -> Tested:
        covered, broken = self.judge(whole)
        rows, cells = np.flatnonzero(broken).tolist(), []
        earlier = taken_over(whole, rows, self.columns)
        for row in rows:
            x, y = (float(whole.table.numbers(name)[row]) for name in (self.x, self.y))
            room = self.room[np.searchsorted(self.xs[1:-1], x)]
            expected = rounded(float(np.interp(x, self.xs, self.ys)), room)
            figures = (
                f"{self.y} is {spelled(y, self.y)}, but {self.x} ({spelled(x, self.x)}) "
                f"gives about {number(expected)}"
            )
            times = abs(y - expected) / room
            cell = SuspectCell(BROKEN_SUM, row, self.log_p - float(np.log1p(times)))
            # Only a finding that has a slip to suggest knows more than the rule.
            if old := next((c for c in earlier.get(row, ()) if c.column and c.fix), None):
                fault = BROKEN_SUM if old.expected is None else WRONG_PART
                cell = replace(old, fault=fault, peers=peers_in(whole, str(old.column)))
            cells.append(replace(cell, facts={"figures": figures}, is_sure=bool(times > _MARGIN)))
        return Tested(int(covered.sum()), cells)


def learn(whole: TableInputs) -> tuple[Curve, ...]:
    sample = whole.once(sample_of)
    rules: list[Curve] = []
    related = {name for rule in whole.learned(SUMS) for name in rule.columns}
    for x, y in _rising_together(sample):
        is_new = not {x, y} <= related
        if is_new and y not in (rule.y for rule in rules) and (rule := _drawn(sample, x, y)):
            rows, broken = (int((mask & whole.reference).sum()) for mask in rule.judge(whole))
            if nearly_all_obey(rows, broken):
                rules.append(replace(rule, rows=rows, broken=broken))
    return tuple(rules)


def _rising_together(sample: Sample) -> Iterator[tuple[str, str]]:
    """Find the pairs that rank the rows alike. Columns that run on with the rows all do."""
    places = {name: place for place, name in enumerate(sample.values)}
    for names in windows(sample) if len(sample.rows) >= _FEWEST_VALUES else ():
        numbers = sample.matrix(names)
        known = ~np.isnan(numbers)
        ranks = (numbers.argsort(axis=0).argsort(axis=0) - (known.sum(axis=0) - 1) / 2) * known
        ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1)
        is_mixed = np.abs((ranks[1:] * ranks[:-1]).sum(axis=0)) < 0.8
        likeness = np.triu(np.abs(ranks.T @ ranks), 1).round(9)
        # Where all columns rise together, an exact curve is still among the most alike.
        standing = (-likeness).argsort(axis=0, kind="stable").argsort(axis=0)
        alike = (likeness > _ALIKE) & (standing < _MOST_TRIED) & is_mixed
        for pair in np.argwhere(alike).tolist():
            x, y = sorted((names[j] for j in pair), key=places.__getitem__)
            yield x, y


def _drawn(sample: Sample, x_name: str, y_name: str) -> Curve | None:
    """Draw the curve, if nearly every row lies between its two neighbours to within rounding."""
    x, y = sample.values[x_name], sample.values[y_name]
    x, first = np.unique(x[known := ~np.isnan(x + y)], return_index=True)
    y = y[known][first]
    if len(x) < _FEWEST_VALUES or len(np.unique(y)) < _FEWEST_VALUES / 2:
        return None
    between = y[:-2] + (y[2:] - y[:-2]) * (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    slope = np.abs((y[2:] - y[:-2]) / (x[2:] - x[:-2]))
    slack = sample.rounding[y_name].slack(y[1:-1]) + slope * sample.rounding[x_name].slack(x[1:-1])
    if (
        np.mean(
            np.abs(y[1:-1] - between) <= 2 * slack + 1e-5 * np.subtract(*np.quantile(y, (0.9, 0.1)))
        )
        < 0.8
    ):
        return None
    pieces = min(_MOST_PIECES, len(x) // _ROWS_A_PIECE)
    around = np.linspace(2, len(x) - 3, pieces + 1).astype(int)[:, None] + np.arange(-2, 3)
    # Each corner is on a line through five rows that one wrong row cannot tilt.
    near_x, near_y = x[around], y[around]
    i, j = np.triu_indices(5, 1)
    slopes = np.median((near_y[:, j] - near_y[:, i]) / (near_x[:, j] - near_x[:, i]), axis=1)
    xs = near_x[:, 1:4].mean(axis=1)
    ys = np.median(near_y + slopes[:, None] * (xs[:, None] - near_x), axis=1)
    misses, piece = np.abs(y - np.interp(x, xs, ys))[1:-1], np.searchsorted(xs, x[1:-1]) - 1
    room = [np.quantile((misses + slack)[piece == at], 0.75) for at in range(pieces)]
    return Curve(0, 0, x_name, y_name, xs, ys, _MARGIN * np.array(room))


CURVES = rule_check("curves", learn)
