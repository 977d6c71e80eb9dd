"""The rule that a date lies near the others of its column, as one with a mistyped year does not."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.dates import date_columns, days_in, slips_of
from firviz.checks.rules.rule import FEWEST_ROWS, Rule, Tested, rule_check
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import cell_texts

FAR_DATE = Fault("date", "{column} is {value}, {years} years {side} its other dates")

_YEAR = 365.2425  # days
_SHORTEST_GAP = 5  # years, so that the rows of the next few are near
_TAILS = 8  # a gap is wider than so many times the outer tenth of the dates
_MOST_FAR = 0.01


class _Reach(NamedTuple):
    """Where the dates of a column lie, and how far from there another may; in years."""

    first: float
    last: float
    before: float
    after: float

    def excludes(self, years: Floats) -> Mask:
        return (years < self.first - self.before) | (years > self.last + self.after)


@dataclass(frozen=True)
class NearDates(Rule):
    column: str
    order: str  # its `date_order`
    reach: tuple[float, ...]  # a `_Reach`

    @property
    def words(self) -> str:
        return f"{self.column} lies near its other dates"

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    def test(self, whole: TableInputs) -> Tested:
        years, reach = whole.once(_years, self.column, self.order), _Reach(*self.reach)
        covered, years = int(np.isfinite(years).sum()), _without_codes(years)
        if reach.excludes(years).sum() > max(self.broken, _most_far(covered)):  # another period
            if not (own := _reach_of(years)):
                return Tested(0, ())
            reach = own
        rows = np.flatnonzero(reach.excludes(years))
        earlier = {c.row: c for c in whole.found(SuspectCell) if c.column == self.column}
        texts = cell_texts(whole.table.column(self.column), rows)
        cells = [
            self._suspect(row, text.strip(), years[row], reach)
            for row, text in zip(rows.tolist(), texts, strict=True)
            if not _lacks_its_century(text, years[row], reach)
        ]
        # A date's neighbours in a sorted column say more, and may know the very day.
        listed = [
            replace(cell, fault=old.fault, facts=old.facts)
            for cell in cells
            if (old := earlier.get(cell.row, cell)) is cell or not old.fix
        ]
        return Tested(covered, listed, len(cells) - len(listed))

    def _suspect(self, row: int, text: str, year: float, reach: _Reach) -> SuspectCell:
        typed, is_late = f"{int(year):04}", year > reach.last
        apart = int(year) - int(reach.last if is_late else reach.first)
        facts = {"years": f"{abs(apart):,}", "side": "after" if is_late else "before"}
        cell = SuspectCell(
            FAR_DATE, row, self.log_p, column=self.column, value=text, facts=facts, is_sure=True
        )
        meant = [each for each in sorted(slips_of(typed)) if reach.first <= int(each) <= reach.last]
        if not 0 < len(meant) <= 2 or text.count(typed) != 1:
            return cell
        if meant[1:]:
            return replace(cell, hint=f"the year may be {meant[0]} or {meant[1]}")
        fix = text.replace(typed, meant[0])
        return replace(cell, hint=f"it may be {fix}", fix={self.column: fix})


def _lacks_its_century(text: str, year: float, reach: _Reach) -> bool:
    """Tell whether a year of two digits is far only by the century that was guessed for it."""
    return f"{int(year):04}" not in text and not reach.excludes(year + np.array([-100, 100])).all()


def _years(whole: TableInputs, name: str, order: str) -> Floats:
    """Read dates as years with a fraction, whose whole part is the year that is written."""
    days = np.floor(days_in(whole, name, order, in_utc=False))
    dates = np.nan_to_num(days).astype(np.int64).astype("datetime64[D]")
    starts = dates.astype("datetime64[Y]")
    years = 1970 + starts.astype(float) + (dates - starts).astype(float) / _YEAR
    return np.where(np.isnan(days), np.nan, years)


def _most_far(rows: int) -> int:
    return max(2, int(_MOST_FAR * rows))


def _without_codes(years: Floats) -> Floats:
    """Blank a far first or last date that many rows share, as 9999-12-31 stands for "not yet"."""
    dates, counts = np.unique(years[~np.isnan(years)], return_counts=True)
    for end, inner in ((0, 1), (-1, -2)) if len(dates) > 2 else ():
        if counts[end] > _most_far(counts.sum()) and abs(dates[end] - dates[inner]) > _SHORTEST_GAP:
            years = np.where(years == dates[end], np.nan, years)
    return years


def _reach_of(years: Floats) -> _Reach | None:
    years = np.sort(years[~np.isnan(years)])
    if len(years) < FEWEST_ROWS:
        return None
    (last, after), (first, before) = _upper_end(years), _upper_end(-years[::-1])
    # Whole years, since a saved model must not hold one person's date.
    return _Reach(float(np.floor(-first)), float(np.floor(last)) + 0.999, before, after)


def _upper_end(years: Floats) -> tuple[float, float]:
    """Walk up sorted dates to the first real gap. Give where they end, and such a gap's width."""
    most = _most_far(len(years))
    outer = years[-1 - most :]
    tail = outer - years[min(int(0.9 * len(years)), len(years) - 2 * most - 2)]
    widths = np.maximum(np.maximum(outer - years[most], _TAILS * tail), _SHORTEST_GAP)
    end = int(np.argmax(np.diff(outer, append=np.inf) > widths))
    return float(outer[end]), float(np.ceil(widths[end]))


def _learn(whole: TableInputs) -> tuple[NearDates, ...]:
    rules = []
    for name, order in whole.once(date_columns).items():
        years = whole.once(_years, name, order)[whole.reference]
        if reach := _reach_of(dates := _without_codes(years)):
            rows, broken = int(np.isfinite(years).sum()), int(reach.excludes(dates).sum())
            rules.append(NearDates(rows, broken, name, order, tuple(reach)))
    return tuple(rules)


NEAR_DATES = rule_check("near_dates", _learn)
