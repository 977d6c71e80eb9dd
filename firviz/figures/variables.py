"""Any column as something to plot: numbers, dates or categories, and a few classes of them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fir_core.arrays import Floats, Mask
from fir_core.numerics.rows import at_most
from firviz.errors import UserError
from firviz.model import Analysis
from firviz.model.levels import Levels, levels_of
from firviz.model.time_index import TimeIndex
from firviz.tables import Column
from firviz.tables.columns.reasons import CODE, DATE, IDENTIFIER, names_classes
from firviz.wording import number

_DATE_STEPS = (
    *(("s", step) for step in (1, 5, 15)),
    *(("m", step) for step in (1, 5, 15)),
    *(("h", step) for step in (1, 3, 6)),
    *(("D", step) for step in (1, 3, 7, 14)),
    *(("M", step) for step in (1, 3, 6)),
    *(("Y", step) for step in (1, 2, 5, 10, 20, 50, 200, 1000)),
)
_MOST_DATE_TICKS = 7


def holds_amounts(column: Column) -> bool:
    """Say whether a column's numbers measure something, and are no codes or classes."""
    if column.values is None or column.reason == CODE:
        return False
    if column.reason == IDENTIFIER:  # one that repeats, as a zip code does, names groups of rows
        sample = column.values[at_most(np.arange(len(column.values)), 2_000)]
        return 2 * len(np.unique(sample)) > len(sample)
    return not (column.levels and names_classes(column.reason))


def rows_for_classes(analysis: Analysis) -> Mask:
    """Give the rows of the level or the table, dropped or not, so that a drop changes no class."""
    among = np.full(analysis.table.n_rows, len(analysis.strata) != 1)
    for stratum in analysis.strata:
        among[stratum.rows] = True
    return among


@dataclass(frozen=True)
class Variable:
    name: str
    values: Floats  # NaN for a gap; a date's seconds; a category's place among `levels`
    levels: list[str] | None = None
    clock: TimeIndex | None = None
    is_name: bool = False  # so its digits are not grouped
    respell: Callable[[str], str] = str  # gives a number the file's marks

    @classmethod
    def of(cls, analysis: Analysis, column: Column | str, method: str | None = None) -> "Variable":
        """Take a column, or a component of the method by a name such as "PC2"."""
        respell = analysis.table.dialect.figure
        if isinstance(column, str):
            if len(analysis.strata) > 1:
                raise UserError(f"This plot has several fits, and each has its own {column}.")
            scores = analysis.fit(method).result.scores[:, int(column.removeprefix("PC")) - 1]
            return cls(column, np.where(analysis.rows.judged, scores, np.nan), respell=respell)
        if column.reason == DATE:
            with suppress(UserError):  # dates that cannot be read are still categories
                clock = TimeIndex.of(analysis.table, column.name, analysis.settings.date_order)
                if clock.kind != "number":
                    return cls(column.name, clock.times + clock.zone, clock=clock)
        if holds_amounts(column):
            values = analysis.numbers(column.name)
            return cls(column.name, values, is_name=column.is_name, respell=respell)
        levels = levels_of(column)
        return cls(column.name, np.where(levels.codes < 0, np.nan, levels.codes), levels.names)

    @property
    def is_number(self) -> bool:
        return self.levels is None and self.clock is None

    def classes(self, most: int, among: Mask) -> Levels:
        """Sort the rows into at most so many classes, which suit the rows of `among`.

        Numbers get classes of equal count, since one wild value would use up a continuous scale.
        """
        present = ~np.isnan(self.values)
        ordered = np.sort(self.values[present & among])
        if not ordered.size:
            return Levels([], np.full(len(present), -1))
        if self.levels is not None:
            names, codes = self._commonest(ordered.astype(np.intp), most)
        else:
            starts = np.unique(ordered)
            if len(starts) > most:
                cuts = ordered[len(ordered) * np.arange(most) // most]
                # A value that fills several classes, as 0 often does, gets one to itself.
                heaps = starts.searchsorted(cuts[1:][np.diff(cuts) == 0], "right")
                starts = np.union1d(cuts, starts[heaps[heaps < len(starts)]])
            ends = np.append(ordered[ordered.searchsorted(starts[1:]) - 1], ordered[-1])
            names = list(map(self._span, starts.tolist(), ends.tolist()))
            codes = starts[1:].searchsorted(self.values, "right")
        return Levels(names, np.where(present, codes, -1))

    def date_ticks(self, low: float, high: float) -> dict[float, str]:
        """Choose round dates between two times, by their seconds."""
        ends = np.array([low, high]).clip(-6e10, 2.5e11).astype("datetime64[s]")
        for unit, step in _DATE_STEPS:
            first, last = ends.astype(f"datetime64[{unit}]").astype(int) + 1970 * (unit == "Y")
            if last - first < _MOST_DATE_TICKS * step:
                break
        counts = np.arange(first - first % step, last + 1, step) - 1970 * (unit == "Y")
        dates = counts.astype(f"datetime64[{unit}]")
        shown = dates.astype("datetime64[m]") if unit == "h" else dates
        seconds = dates.astype("datetime64[s]").astype(float).tolist()
        return dict(zip(seconds, map(self._date, shown), strict=True))

    def _commonest(self, codes: np.ndarray, most: int) -> tuple[list[str], np.ndarray]:
        assert self.levels is not None
        counts = np.bincount(codes, minlength=len(self.levels))
        kept = np.flatnonzero(counts)
        others = []
        if len(kept) > most:
            others = [f"{len(kept) - most + 1:,} others"]
            kept = np.sort(np.argsort(-counts, kind="stable")[: most - 1])
        places = np.full(len(counts), len(kept) if others else -1)
        places[kept] = np.arange(len(kept))
        names = [self.levels[each] for each in kept] + others
        return names, places[np.nan_to_num(self.values).astype(np.intp)]

    def _span(self, low: float, high: float) -> str:
        return " to ".join(dict.fromkeys(self._spelled(each) for each in (low, high)))

    def _spelled(self, value: float) -> str:
        if self.clock:
            is_long = self._range > 14 * 86_400
            moment = np.datetime64(int(value), "s")
            return self._date(moment.astype("datetime64[D]" if is_long else "datetime64[m]"))
        if value.is_integer():
            is_year = 1_000 < value < 2_200 and self._range < 500
            return f"{value:.0f}" if is_year or self.is_name else self.respell(number(value))
        return self.respell(number(value, min(abs(value), self._range) / 100))

    @cached_property
    def _range(self) -> float:
        return float(np.nanmax(self.values) - np.nanmin(self.values))

    def _date(self, moment: np.datetime64) -> str:
        day, _, time = str(moment).partition("T")
        return time if self.clock and self.clock.kind != "date" else f"{day} {time}".strip()
