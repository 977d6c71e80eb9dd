"""Follow a workbook's formulas within its table: what each reads, and gives after a correction."""

import math
import re
from collections import ChainMap, Counter
from collections.abc import Collection, Mapping
from functools import cached_property
from heapq import heappop, heappush

from firviz.tables.formats.workbooks.arithmetic import result_of
from firviz.tables.formats.workbooks.formulas import Area, Names, name_of
from firviz.tables.places import Spot
from firviz.tables.table import Table

_MOST_FOLLOWED = 500  # rows, since a correction should take under a second
_NAME = r"\[((?:'.|[^\]'])*)\]"
_IN_THIS_ROW = re.compile(rf"[\w.]*\[\[#This Row\], ?{_NAME}(?::{_NAME})?\]")


def has_formulas(table: Table) -> bool:
    """Tell whether there are formulas to follow. Spectra and counts are too wide for that."""
    return bool(table.formulas) and table.traits.is_plain


class RowFormulas:
    """The formulas among the numbers of one row."""

    def __init__(self, table: Table, row: int) -> None:
        assert table.formulas and table.places
        self._table, self._row = table, row
        own = enumerate(column for column in table.columns if column.name not in table.added)
        self.spots = {
            column.name: spot
            for at, column in own
            if column.values is not None
            for spot in table.places.of_cell(row, at)
        }
        texts = {name: table.formulas.at(spot) for name, spot in self.spots.items()}
        self.texts = {name: _IN_THIS_ROW.sub(self._cells, x) for name, x in texts.items() if x}

    def numbers(self) -> dict[Spot, float]:
        return {at: float(self._table.numbers(name)[self._row]) for name, at in self.spots.items()}

    def reads(self, name: str, spots: Collection[Spot]) -> bool:
        return any(area.holds(spot) for area in self._areas[name] for spot in spots)

    def inputs(self, name: str) -> list[str]:
        """List the row's cells that this one is worked out from, also through other formulas."""
        found = [name]
        for each in found:  # which grows
            if each in self.texts:
                others = ((other, at) for other, at in self.spots.items() if other not in found)
                found += [other for other, at in others if self.reads(each, [at])]
        return found[1:]

    @cached_property
    def _areas(self) -> dict[str, list[Area]]:
        names = Names([str(self._table.dialect.sheet).lower()], {})
        return {
            name: [*names.areas_in(text, Area(0, *self.spots[name], *self.spots[name]))]
            for name, text in self.texts.items()
        }

    def _cells(self, reference: re.Match[str]) -> str:
        """Spell a reference such as Sales[[#This Row],[price]] as C5."""
        spots = {self._table.column(name).header.strip(): at for name, at in self.spots.items()}
        ends = [re.sub("'(.)", r"\1", end).strip() for end in reference.groups() if end]
        if not all(end in spots for end in ends):
            return reference[0]
        return ":".join(name_of(spots[end]) for end in ends)


def results_after(
    table: Table, cells: Mapping[tuple[int, str], object]
) -> dict[tuple[int, str], float | None]:
    """Work out the formulas that read a corrected cell. One that is too hard for us gives a gap.

    They are sought in the cell's own row, and in those that follow on, as a running total does.
    That ends at a gap, so that no check compares a new result with an old one.
    """
    results: dict[tuple[int, str], float | None] = {}
    rows = {row for row, _ in cells if 0 <= row < table.n_rows} if has_formulas(table) else set()
    waiting, followed = sorted(rows), 0
    above: dict[Spot, float] = {}  # what changed in the row before
    while waiting:
        own = RowFormulas(table, row := heappop(waiting))
        followed += row not in rows
        fresh = {at: cells[row, name] for name, at in own.spots.items() if (row, name) in cells}
        changed = {at: x if isinstance(x, float) else math.nan for at, x in fresh.items()}
        stored = own.numbers() | (RowFormulas(table, row - 1).numbers() if row else {})
        numbers = ChainMap(changed, above, stored)
        # A formula has more inputs than any that it reads, and so comes later.
        for name in sorted(own.texts, key=lambda name: len(own.inputs(name))):
            if (row, name) not in cells and own.reads(name, [*changed, *above]):
                is_near = row in rows or followed <= _MOST_FOLLOWED
                result = result_of(own.texts[name], numbers.__getitem__) if is_near else math.nan
                changed[own.spots[name]] = result
                results[row, name] = float(f"{result:.15g}") if math.isfinite(result) else None
        goes_on = row in rows or all(map(math.isfinite, changed.values()))
        above = changed if goes_on else {}
        if above and row + 1 < table.n_rows and row + 1 not in rows:
            heappush(waiting, row + 1)
    # A column that is mostly gaps could not be fitted.
    gaps = Counter(name for (_, name), result in results.items() if result is None)
    return {cell: result for cell, result in results.items() if 2 * gaps[cell[1]] <= table.n_rows}
