"""The rule that a date exists, whether it stands in one column or in those of its parts."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Floats, Mask
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.dates import instants_in
from firviz.checks.rules.distinct import texts_in
from firviz.checks.rules.rule import FEWEST_ROWS, Rule, Tested, columns_for_rules, rule_check
from firviz.checks.suspect_cell import Fault, SuspectCell
from firviz.model.analysis import cell_texts
from firviz.tables.columns.reasons import DATE
from firviz.tables.values.instants import DAY, calendar_seconds, read_instants
from firviz.wording import listed

NO_DATE = Fault("date", "{column} is {value}, and there is no such date or time")
NO_DAY = Fault("date", "{column} is {value} with {others}, and there is no such date")

_PARTS = ("day|dy|dd|tag|jour|día", "month|mon?|mm|monat|mois|mes", "year|yr|yyyy|jahr|année|año")
_LEAP_YEAR = 2000
_MOST_WRONG = 0.05  # a date that does not exist needs less evidence than other exceptions


@dataclass(frozen=True)
class RealDates(Rule):
    names: tuple[str, ...]  # a column of dates; or those of the day, the month and perhaps the year

    @property
    def words(self) -> str:
        if self.names[1:]:
            return f"{listed(self.names)} give a date that exists"
        return f"{self.names[0]} is a date or time that exists"

    @property
    def columns(self) -> tuple[str, ...]:
        return self.names

    def test(self, whole: TableInputs) -> Tested:
        real, unreal = _judged(whole, self.names)
        rows, cells = np.flatnonzero(unreal), []
        texts = {name: cell_texts(whole.table.column(name), rows) for name in self.names}
        months = _months(whole, self.names[1])[rows] if self.names[1:] else np.ones(len(rows))
        for at, row in enumerate(rows.tolist()):
            name = self.names[not 1 <= months[at] <= 12]
            others = " and ".join(f"{each} “{texts[each][at]}”" for each in texts if each != name)
            cells.append(
                SuspectCell(
                    *(NO_DAY if others else NO_DATE, row, self.log_p),
                    column=name,
                    value=texts[name][at],
                    facts={"others": others},
                    is_sure=True,
                )
            )
        return Tested(int(np.sum(real | unreal)), cells)


def _judged(whole: TableInputs, names: tuple[str, ...]) -> tuple[Mask, Mask]:
    """Return the rows whose date exists, and those whose date does not."""
    if names[1:]:
        days, months = _numbers(whole, names[0]), _months(whole, names[1])
        years = _numbers(whole, names[2]) if names[2:] else np.full(len(days), _LEAP_YEAR)
        real = ~np.isnan(calendar_seconds(years, months, days))
        return real, ~real & ~np.isnan(days + months + years)
    real = ~np.isnan(instants_in(whole, names[0], whole.settings.date_order or "").seconds)
    texts, unreal = cell_texts(whole.table.column(names[0]), np.flatnonzero(~real)), ~real
    # Words and a year alone are no attempt at a date.
    unreal[~real] = pc.match_substring_regex(pa.array(texts, pa.string()), r"\d\D+\d|\d{6}")
    return real, unreal


def _numbers(whole: TableInputs, name: str) -> Floats:
    values = whole.table.column(name).values
    return np.full(whole.table.n_rows, np.nan) if values is None else values


def _months(whole: TableInputs, name: str) -> Floats:
    """Read months by their numbers or their names."""
    if (values := whole.table.column(name).values) is not None:
        return values
    texts = texts_in(whole, name)
    firsts = pc.binary_join_element_wise("1", texts.values, "1970", " ")
    days = read_instants(pa.chunked_array([firsts])).seconds / DAY
    return np.append(np.round(days / 30.4) + 1, np.nan)[texts.codes]


def learn(whole: TableInputs) -> tuple[RealDates, ...]:
    columns, rules = columns_for_rules(whole), []
    numbers = [column for column in columns if column.values is not None]
    day, month, year = (
        [c.name for c in among if re.fullmatch(part, c.name.strip(), re.IGNORECASE)][:1]
        for part, among in zip(_PARTS, (numbers, columns, numbers), strict=True)
    )
    written = (c for c in columns if c.reason == DATE and not pa.types.is_temporal(c.cells.type))
    parts = [(*day, *month, *year)] if day and month else []
    for names in (*parts, *((column.name,) for column in written)):
        real, broken = (int(rows[whole.reference].sum()) for rows in _judged(whole, names))
        if real >= FEWEST_ROWS / 2 and broken <= max(1, _MOST_WRONG * real):
            rules.append(RealDates(real + broken, broken, names))
    return tuple(rules)


REAL_DATES = rule_check("real_dates", learn)
