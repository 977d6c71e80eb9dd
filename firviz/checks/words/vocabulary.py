"""What a description can speak of: a table's categories, its unfitted numbers, and bands."""

from weakref import WeakKeyDictionary

import numpy as np
import pyarrow.compute as pc

from fir_core.arrays import Floats, Mask
from fir_core.numerics.rows import at_most
from firviz.model.analysis import Analysis, Rows
from firviz.model.levels import Levels, levels_of
from firviz.model.time_index import TimeIndex, first_clock
from firviz.tables import Column, Table, as_text
from firviz.tables.columns.reasons import CODE, DATE, NAMES, names_classes

_MOST_LEVELS, _FIRST_CELLS = 2_000, 5_000
_LONGEST_LEVEL, _ALIKE = 60, 1.05
# Kept, since a page describes one selection after another.
_categories = WeakKeyDictionary[Table, dict[str, Levels]]()
_clocks = WeakKeyDictionary[Table, dict[str | None, TimeIndex | None]]()


def rows_on_show(analysis: Analysis) -> Mask:
    """Mark the rows that others are compared with: the undropped, of one level if it is alone."""
    shown = analysis.undropped
    if len(analysis.strata) == 1:
        shown &= np.isin(np.arange(len(shown)), analysis.strata[0].rows)
    return shown


def categories(table: Table) -> dict[str, Levels]:
    """Return the columns whose values recur, and that the fit does not take for measurements."""
    if table not in _categories:
        found, some = dict[str, Levels](), at_most(np.arange(table.n_rows), _FIRST_CELLS)
        for column in table.columns:
            levels = _recurring(column) if column.reason not in (None, DATE) else None
            if levels and not any(_are_alike(levels, each, some) for each in found.values()):
                found[column.name] = levels
        _categories[table] = found
    return _categories[table]


def clock(analysis: Analysis) -> TimeIndex | None:
    """Return the times in the table's first column of dates."""
    known, order = _clocks.setdefault(analysis.table, {}), analysis.settings.date_order
    if order not in known:
        known[order] = first_clock(analysis.table, order)
    return known[order]


def _are_alike(one: Levels, other: Levels, rows: Rows) -> bool:
    """Tell whether two columns sort the rows in the same way, as a country and its code do."""
    fewer, more = sorted((len(one.names), len(other.names)))
    if more > _ALIKE * fewer:
        return False
    own, others = one.codes[rows].astype(int), other.codes[rows]
    pairs = len(np.unique(own * (more + 1) + others))
    return 1 < pairs <= _ALIKE * min(len(np.unique(own)), len(np.unique(others)))


def _recurring(column: Column) -> Levels | None:
    is_amount = column.values is not None and not names_classes(column.reason)
    if (is_amount or (column.is_name and column.reason != CODE)) and not column.levels:
        return None
    if pc.count_distinct(as_text(column.cells[:_FIRST_CELLS])).as_py() > _MOST_LEVELS:
        return None
    levels = levels_of(column)
    if not 2 <= len(levels.names) <= min(_MOST_LEVELS, len(levels.codes) // 2):
        return None
    return Levels(levels.names, levels.codes.astype(np.int16))


def amounts(analysis: Analysis) -> list[str]:
    """Name the columns that measure something and are not fitted, such as a year."""
    chosen, is_plain = set(analysis.inputs.chosen), analysis.table.traits.is_plain
    return [
        column.name
        for column in analysis.table.columns
        if column.name not in chosen
        and column.values is not None
        and (is_plain or column.reason or column.name in analysis.settings.exclude)
        and not (column.is_name or column.reason in NAMES or names_classes(column.reason))
    ]


def level_name(column: Column, name: str) -> str:
    """Spell a level for a sentence: a text in quotes, and a number as it is."""
    name = name if len(name) <= _LONGEST_LEVEL else f"{name[: _LONGEST_LEVEL - 1]}…"
    return f"“{name}”" if column.values is None else name


def band_around(sizes: Floats, peak: int, enough: float = np.inf) -> range:
    """Give the columns around a curve's peak in which it keeps half of that height, or `enough`."""
    low = np.flatnonzero(sizes * np.sign(sizes[peak]) < min(abs(sizes[peak]) / 2, enough))
    return range(low[low < peak].max(initial=-1) + 1, low[low > peak].min(initial=len(sizes)))


def band_name(names: tuple[str, ...], band: range) -> str:
    return " to ".join(dict.fromkeys((names[band[0]], names[band[-1]])))
