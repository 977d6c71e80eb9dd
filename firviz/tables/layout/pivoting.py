"""Make one row for each id, from rows of id, variable and value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pyarrow.compute as pc

from fir_core.notes import Note
from firviz.errors import UserError
from firviz.tables.limits import SizeLimits
from firviz.tables.notes import seems_long, table_pivoted
from firviz.tables.places import Widened
from firviz.tables.plan import Pivot
from firviz.tables.raw import RawColumn
from firviz.tables.text import as_text

_VALUE = re.compile(r"(?i)value|result|reading|amount|wert|valeur|valor|^val$|conc")
_VARIABLE = re.compile(
    r"(?i)variable|param|analyte|measure|indicator|metric|trait|sensor|channel|^var$|^key$|^tag"
    r"|^test|^item|^question|attribute|characteristic|element"
)
_MOST_COLUMNS = 30


@dataclass(frozen=True)
class LongTable:
    pivot: Pivot
    is_plain: bool  # whether its names or its numbers show it to be long

    def note(self) -> Note:
        return seems_long(self.pivot.keys, self.pivot.variable, self.pivot.value)


def find_long_table(
    raws: Mapping[str, RawColumn], numbers: Mapping[str, np.ndarray]
) -> LongTable | None:
    """Find the id, variable and value columns of a table in long form, if it has them.

    `numbers` are the columns that could be the values, the likeliest last.
    """
    if not numbers or not 3 <= len(raws) <= _MOST_COLUMNS:
        return None
    value = next(filter(_VALUE.search, numbers), [*numbers][-1])
    codes = {name: _codes(raw) for name, raw in raws.items() if name != value}
    count = len(numbers[value])
    ranks = np.nan_to_num(numbers[value]).argsort().argsort() / count
    explained = {
        name: _explained(ranks, own) for name, own in codes.items() if 1 <= own.max() < count / 2
    }
    if not explained:
        return None
    variable = max(explained, key=lambda name: (bool(_VARIABLE.search(name)), explained[name]))
    variables = codes.pop(variable)

    # Units follow from the variable, and a counter or a stamp of each row is no id.
    others = [
        name
        for name, own in codes.items()
        if not _follows(own, variables) and own.max() < 0.75 * count
    ]
    if not others:
        return None
    keys = [min(others, key=lambda name: _repeats(codes[name], variables))]
    ids = codes[keys[0]]
    for name in others:
        finer = _paired(ids, codes[name])
        if _repeats(finer, variables) < _repeats(ids, variables) - count / 20:
            keys, ids = [*keys, name], finer
    is_full = (
        2 * count > (ids.max() + 1) * (variables.max() + 1)
        and _repeats(ids, variables) < count / 20
    )
    is_named = bool(_VARIABLE.search(variable) and _VALUE.search(value))
    is_plain = is_full and (is_named or (explained[variable] > 0.8 and len(numbers) == 1))
    return LongTable(Pivot(tuple(keys), variable, value), is_plain)


def find_pivot(raws: Mapping[str, RawColumn], numbers: Mapping[str, np.ndarray]) -> Pivot:
    """Find the columns to pivot by, or refuse a table that has none."""
    if (long := find_long_table(raws, numbers)) is None:
        raise UserError(
            "The table cannot be pivoted: that takes a column of ids, one that names the "
            "variables, and one of numbers."
        )
    return long.pivot


def pivoted(
    raws: Mapping[str, RawColumn], long: Pivot, limits: SizeLimits
) -> tuple[list[RawColumn], Widened, Note]:
    """Return the columns of the wide table, where their cells came from, and a note on that."""
    codes = {name: _codes(raw) for name, raw in raws.items() if name != long.value}
    variables = codes.pop(long.variable)
    ids = reduce(_paired, (codes[name] for name in long.keys))
    turn = _occurrence(_paired(ids, variables))
    rows = _paired(ids, turn)
    firsts, height = _firsts(rows), rows.max() + 1
    limits.check_shape(height, variables.max() + 1)
    kept = [name for name, own in codes.items() if _follows(own, ids)]
    columns = [raws[name].taking(firsts) for name in kept]
    sources = np.full((variables.max() + 1, height), -1)
    sources[variables, rows] = np.arange(len(rows))
    names = as_text(raws[long.variable].cells.take(_firsts(variables))).fill_null("")
    values = raws[long.value].taking(
        np.arange(len(rows))
    )  # in one chunk, which is quicker to take from
    for name, source in zip(names.to_pylist(), sources, strict=True):
        columns.append(replace(values.taking(source), header=name.strip(), is_index=False))
    dropped = tuple(name for name in codes if name not in kept)
    repeats = raws[long.value].of_rows(np.flatnonzero(turn))
    place = list(raws).index
    step = Widened(rows, variables, [*map(place, kept)], place(long.variable), place(long.value))
    return columns, step, table_pivoted(long.keys, long.variable, long.value, dropped, repeats)


def _codes(raw: RawColumn) -> np.ndarray:
    texts = pc.utf8_trim_whitespace(as_text(raw.cells).fill_null(""))
    return texts.dictionary_encode().indices.to_numpy().astype(np.int64)


def _paired(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (
        pc.dictionary_encode(first * (second.max() + 1) + second)
        .indices.to_numpy()
        .astype(np.int64)
    )


def _firsts(codes: np.ndarray) -> np.ndarray:
    return np.unique(codes, return_index=True)[1]


def _follows(codes: np.ndarray, from_codes: np.ndarray) -> bool:
    return bool(np.all(codes == codes[_firsts(from_codes)][from_codes]))


def _repeats(ids: np.ndarray, variables: np.ndarray) -> int:
    return int(len(ids) - _paired(ids, variables).max() - 1)


def _occurrence(codes: np.ndarray) -> np.ndarray:
    """Count, for each row, the rows above it that have the same code."""
    order = codes.argsort(kind="stable")
    turns = np.empty(len(codes), np.int64)
    turns[order] = np.arange(len(codes)) - codes[order].searchsorted(codes[order])
    return turns


def _explained(values: np.ndarray, codes: np.ndarray) -> float:
    """Return the share of the variance that lies between the levels, adjusted for chance."""
    sizes = np.bincount(codes)
    within = values - (np.bincount(codes, values) / sizes)[codes]
    return float(1 - within.var() / (values.var() or 1) * len(codes) / (len(codes) - len(sizes)))
