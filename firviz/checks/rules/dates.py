"""Reads columns of dates as days, so that rules can compare them as they do numbers."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from fir_core.arrays import Floats
from firviz.checks.inputs import TableInputs
from firviz.checks.rules.distinct import texts_in
from firviz.checks.rules.rule import columns_for_rules
from firviz.tables import Column
from firviz.tables.columns.reasons import DATE
from firviz.tables.values.instants import DAY, Instants, read_instants

_LOOKED_AT, _MOST_COLUMNS = 2000, 12


def date_order(whole: TableInputs, name: str) -> str | None:
    """Return what a column's dates start with: "" if that is plain, and None if it has none."""
    instants = read_instants(whole.table.column(name).cells[:_LOOKED_AT], whole.settings.date_order)
    if whole.table.n_rows <= _LOOKED_AT:
        whole.once(_dates_read)[name, instants.order or ""] = instants
    is_dated = instants.has_dates and not np.isnan(instants.seconds).all()
    return (instants.order or "") if is_dated else None


def date_columns(whole: TableInputs) -> dict[str, str]:
    """Map the columns of dates that rules can be learned on to their `date_order`."""
    dated = [column for column in columns_for_rules(whole) if _may_hold_dates(column)]
    orders = {c.name: date_order(whole, c.name) for c in dated[:_MOST_COLUMNS]}
    return {name: order for name, order in orders.items() if order is not None}


def _may_hold_dates(column: Column) -> bool:
    """Numbers such as 20240131 may have been taken for identifiers."""
    if column.reason == DATE or column.values is None or not column.is_name:
        return column.reason == DATE
    head = column.values[:_LOOKED_AT]
    return bool(np.mean((head > 19e6) & (head < 21e6) & (head % 10_000 < 1232)) > 0.9)


def instants_in(whole: TableInputs, name: str, order: str = "") -> Instants:
    """Read a column once for all rules, and each of its texts once."""
    if (name, order) in (known := whole.once(_dates_read)):
        return known[name, order]
    if pa.types.is_timestamp((cells := whole.table.column(name).cells).type):
        read = read_instants(cells)
    else:
        texts = texts_in(whole, name)
        read = read_instants(pa.chunked_array([texts.values]), order or None)
        offsets = None if read.offsets is None else np.append(read.offsets, 0)[texts.codes]
        read = replace(read, seconds=np.append(read.seconds, np.nan)[texts.codes], offsets=offsets)
    return known.setdefault((name, order), read)


def days_in(whole: TableInputs, name: str, order: str, in_utc: bool = True) -> Floats:
    """Return the days since 1970, with NaN for no date. UTC applies where cells have zones."""
    read = instants_in(whole, name, order)
    seconds = read.seconds - read.offsets if in_utc and read.offsets is not None else read.seconds
    return seconds / (DAY if read.has_dates else np.nan)


def has_bare_dates(*columns: Floats) -> bool:
    """Tell whether some column has no time of day, so that only whole days can be compared."""
    return any(not (days > np.floor(days)).any() for days in columns)


def slips_of(year: str) -> set[str]:
    """List the years that differ by one digit, or by two neighbours that changed places."""
    changed = {year[:i] + digit + year[i + 1 :] for i in range(4) for digit in "0123456789"}
    return changed | {year[:i] + year[i + 1] + year[i] + year[i + 2 :] for i in range(3)}


def _dates_read(whole: TableInputs) -> dict[tuple[str, str], Instants]:
    return {}
