"""Choose whether dates such as 03-04-21 start with the day, the month or the year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"


class _Record(NamedTuple):
    """How regular the times are in one order. Read the wrong way, they jump at each midnight."""

    unread: int
    span: float
    hole: float  # the longest step over the usual one
    turns: int  # how often they run against their main direction

    @classmethod
    def of(cls, seconds: np.ndarray) -> "_Record":
        known = seconds[~np.isnan(seconds)]
        moves, steps = np.diff(known), np.diff(np.unique(known))
        hole = steps.max() / np.median(steps) if len(steps) else 1
        turns = min((moves > 0).sum(), (moves < 0).sum())
        return cls(len(seconds) - len(known), steps.sum(), hole, turns)


def choose_order(
    readings: Mapping[str, np.ndarray], asked: str | None, mark: str, has_pm: bool
) -> tuple[str, str | None]:
    """Choose the likeliest order, and name another if nothing speaks against it.

    `readings` has the times in each order, and `mark` is the sign between a date's numbers.
    """
    day, month, year = (_Record.of(readings[each]) for each in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST))
    order, rival = _day_or_month(day, month, asked, mark, has_pm)
    other = day if order == DAY_FIRST else month
    # A mistyped 31-04-21 is a date with the year first, so a few cells prove nothing here.
    differing = np.count_nonzero(
        np.nan_to_num(readings[order]) != np.nan_to_num(readings[YEAR_FIRST])
    )
    if abs(year.unread - other.unread) > differing / 10:
        return (YEAR_FIRST, None) if year.unread < other.unread else (order, rival)
    if asked:
        return (YEAR_FIRST, None) if asked == YEAR_FIRST else (order, rival)
    if year.span == other.span:  # one day
        return order, rival or (YEAR_FIRST if mark == "-" else None)
    is_straighter = 3 * year.turns < other.turns
    if 2 * year.span > other.span or (year.hole > 3 * other.hole and not is_straighter):
        return order, rival
    if is_straighter or 3 * year.hole < other.hole:
        return YEAR_FIRST, None
    # The days of one month, or one day of each year.
    return (YEAR_FIRST, order) if mark == "-" else (order, rival or YEAR_FIRST)


def _day_or_month(
    day: _Record, month: _Record, asked: str | None, mark: str, has_pm: bool
) -> tuple[str, str | None]:
    is_sure = True
    if day.unread != month.unread:
        day_first = day.unread < month.unread
    elif asked in (DAY_FIRST, MONTH_FIRST) or mark == ".":
        day_first = asked != MONTH_FIRST
    elif max(day.hole, month.hole) > 3 * min(day.hole, month.hole):
        day_first = day.hole < month.hole
    else:
        day_first, is_sure = day.span < month.span if day.span != month.span else not has_pm, False
    order, other = (DAY_FIRST, MONTH_FIRST) if day_first else (MONTH_FIRST, DAY_FIRST)
    return order, None if is_sure else other
