"""Sort, filter and search the rows on the server, so that the table never travels whole."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fir_core.arrays import Mask
from firviz.errors import UserError
from firviz.model.analysis import Rows

_COMPARISONS = {
    "equals": operator.eq,
    "notEqual": operator.ne,
    "lessThan": operator.lt,
    "lessThanOrEqual": operator.le,
    "greaterThan": operator.gt,
    "greaterThanOrEqual": operator.ge,
}
_MATCHES = {
    "contains": pc.match_substring,
    "equals": pc.equal,
    "startsWith": pc.starts_with,
    "endsWith": pc.ends_with,
}
_OPPOSITES = {"notContains": "contains", "notEqual": "equals"}
# Writing reasons and scanning numbers as text are slow, so a larger search leaves them out.
_THOROUGH_SEARCH_CELLS = 500_000


@dataclass(frozen=True)
class GridColumn:
    id: str
    title: str
    texts: Callable[[Rows], pa.Array]
    numbers: Callable[[Rows], np.ndarray] | None = None
    width: int = 110
    costly: bool = False
    is_input: bool = False  # whether it is the table's own column of that title


def arrange(columns: Sequence[GridColumn], rows: Rows, request: Mapping[str, Any]) -> Rows:
    """`request` has AG Grid's `filterModel` and `sortModel`, and our `search`."""
    by_id = {column.id: column for column in columns}
    searched = searchable(columns, rows)
    try:
        for name, condition in dict(request.get("filterModel") or {}).items():
            if name in by_id:
                rows = rows[_passes(by_id[name], rows, condition)]
        if words := str(request.get("search") or "").strip():
            rows = rows[_mentions(searched, rows, words)]
        for order in reversed(list(request.get("sortModel") or ())[:5]):
            if order["colId"] in by_id:
                rows = rows[_sorted(by_id[order["colId"]], rows, order["sort"] == "desc")]
    except (KeyError, TypeError, ValueError) as error:
        raise UserError("That filter or order is not one that the table offers.") from error
    return rows


def searchable(columns: Sequence[GridColumn], rows: Rows) -> list[GridColumn]:
    thorough = len(rows) * len(columns) <= _THOROUGH_SEARCH_CELLS
    return [column for column in columns if thorough or not (column.costly or column.numbers)]


def _passes(column: GridColumn, rows: Rows, condition: Mapping[str, Any]) -> Mask:
    """As AG Grid's own filters have it, with their default options."""
    if column.numbers is None:
        return _text_passes(column.texts(rows), condition)
    with np.errstate(over="ignore"):  # a bound beyond a float32's range
        return _number_passes(column.numbers(rows), condition)


def _number_passes(values: np.ndarray, condition: Mapping[str, Any]) -> Mask:
    kind, blank = condition["type"], np.isnan(values)
    if kind in ("blank", "notBlank"):
        return blank == (kind == "blank")
    if kind == "inRange":
        return (values > float(condition["filter"])) & (values < float(condition["filterTo"]))
    return _COMPARISONS[kind](values, float(condition["filter"])) & ~blank


def _text_passes(texts: pa.Array, condition: Mapping[str, Any]) -> Mask:
    kind, texts = condition["type"], texts.fill_null("")
    if kind in ("blank", "notBlank"):
        return np.asarray(pc.equal(pc.utf8_trim_whitespace(texts), "")) == (kind == "blank")
    match = _MATCHES[_OPPOSITES.get(kind, kind)]
    found = match(_lowered(texts), str(condition["filter"]).lower())
    return np.asarray(found) != (kind in _OPPOSITES)


def _lowered(texts: pa.Array) -> pa.Array:
    """Arrow lowers two letters unlike Python and JavaScript."""
    if pc.any(pc.match_substring_regex(texts, "[İΣ]")).as_py():
        return pa.array([text.lower() for text in texts.to_pylist()])
    return pc.utf8_lower(texts)


def _mentions(columns: Sequence[GridColumn], rows: Rows, words: str) -> Mask:
    found = rows + 1 == int(words) if words.isdecimal() else np.zeros(len(rows), dtype=bool)
    for column in columns:
        texts = column.texts(rows).fill_null("")
        found |= np.asarray(pc.match_substring(texts, words, ignore_case=True))
    return found


def _sorted(column: GridColumn, rows: Rows, descending: bool) -> Rows:
    """Stable, with the empty cells last."""
    if column.numbers:
        values = column.numbers(rows).astype(float)
        return np.argsort(-values if descending else values, kind="stable")
    texts = pc.utf8_lower(column.texts(rows))
    texts = pc.if_else(pc.equal(texts, ""), None, texts)
    return np.asarray(pc.array_sort_indices(texts, "descending" if descending else "ascending"))
