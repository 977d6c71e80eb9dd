"""Write any Arrow column as text, in the one spelling that pages, labels and exports share."""

import json
from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_DIGITS = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_DAY = 86_400
# Zones are looked up between the years 1000 and 9000; other instants are spelled in UTC.
_ZONED_SECONDS = (-30_610_224_000, 221_845_392_000)


def as_text(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    """Write cells as strings that lose nothing. Nulls and NaN become nulls."""
    kind = cells.type
    if isinstance(cells, pa.ChunkedArray):
        return pa.concat_arrays([pa.array([], pa.string()), *map(as_text, cells.chunks)])
    if pa.types.is_dictionary(kind):
        return as_text(cells.dictionary).take(cells.indices)
    if isinstance(kind, pa.BaseExtensionType):
        is_uuid = kind.extension_name == "arrow.uuid"
        return _each(cells, str) if is_uuid else as_text(cells.storage)
    if pa.types.is_floating(kind):
        return _floats(cells)
    if pa.types.is_decimal(kind):
        return _each(cells, "{:f}".format)
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        return _instants(cells)
    if pa.types.is_time(kind) or pa.types.is_duration(kind):
        hour_digits = 2 if pa.types.is_time(kind) else 1
        return _each(_ticks(cells), lambda ticks: _clock(ticks, _DIGITS[kind.unit], hour_digits))
    if pa.types.is_nested(kind):
        return _json(cells)
    try:
        return cells.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return _each(cells, _other)


def _each(cells: pa.Array, spell: Callable[..., str]) -> pa.Array:
    return pa.array([None if c is None else spell(c) for c in cells.to_pylist()], pa.string())


def _other(cell: object) -> str:
    if not isinstance(cell, bytes):
        return str(cell)
    try:
        return cell.decode()
    except UnicodeDecodeError:
        return f"0x{cell.hex()}"


def _floats(cells: pa.Array) -> pa.Array:
    """Write floats with the fewest digits that give the same number back."""
    values = cells.to_numpy(zero_copy_only=False)
    if values.dtype == np.float16:
        values = values.astype(str).astype(float)
    texts = pa.array(values, from_pandas=True).cast(pa.string())
    # Arrow takes to exponents from eleven digits on, where a number may well be an identifier.
    long = (np.abs(values) >= 1e10) & (np.abs(values) < 1e16)
    if not long.any():
        return texts
    in_full = [np.format_float_positional(value, trim="-") for value in values[long]]
    return pc.replace_with_mask(texts, pa.array(long), pa.array(in_full, pa.string()))


def _ticks(cells: pa.Array) -> pa.Array:
    return cells.view(pa.int32() if cells.type.bit_width == 32 else pa.int64())


def _clock(ticks: int, digits: int, hour_digits: int) -> str:
    seconds, fraction = divmod(abs(ticks), 10**digits)
    text = f"{seconds // 3600:0{hour_digits}}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "-" * (ticks < 0) + text + (f".{fraction:0{digits}}".rstrip("0") if fraction else "")


def _instants(cells: pa.Array) -> pa.Array:
    """Write dates and stamps by NumPy's calendar, as Python's ends with the year 9999."""
    kind, missing = cells.type, np.asarray(cells.is_null())
    ticks = _ticks(cells).fill_null(0).to_numpy().astype(np.int64)
    if pa.types.is_date(kind):
        days = ticks if pa.types.is_date32(kind) else ticks // (1000 * _DAY)
        return pa.array(days.astype("datetime64[D]").astype(str), pa.string(), mask=missing)
    digits = _DIGITS[kind.unit]
    seconds, fractions = np.divmod(ticks, 10**digits)
    offsets = _offsets(seconds, kind.tz)
    local = pa.array((seconds + offsets).astype("datetime64[s]").astype(str), mask=missing)
    parts = [pc.replace_substring(local, "T", " ")]
    if fractions.any():
        padded = pc.ascii_lpad(pa.array(fractions).cast(pa.string()), digits, "0")
        parts.append(pc.ascii_rtrim(pc.binary_join_element_wise(".", padded, ""), ".0"))
    if kind.tz:
        distinct, places = np.unique(offsets, return_inverse=True)
        zones = [_clock(offset, 0, 2).removesuffix(":00") for offset in distinct.tolist()]
        signed = [zone if zone.startswith("-") else f"+{zone}" for zone in zones]
        parts.append(pa.array(signed, pa.string()).take(places))
    return pc.binary_join_element_wise(*parts, "")


def _offsets(seconds: np.ndarray, zone: str | None) -> np.ndarray:
    """Return how far a zone's clocks are ahead of UTC; 0 if this system lacks the zone."""
    within = np.clip(seconds, *_ZONED_SECONDS)
    try:
        local = pc.local_timestamp(pa.array(within, pa.timestamp("s", zone)))
    except pa.ArrowInvalid:
        return np.zeros_like(seconds)
    return np.where(within == seconds, _ticks(local).to_numpy() - seconds, 0)


def _json(cells: pa.Array) -> pa.Array:
    """Write lists, records and maps as JSON, with their values spelled as other cells are."""
    kind = cells.type
    if pa.types.is_map(kind):
        return _json(cells.cast(pa.list_(pa.struct([kind.key_field, kind.item_field]))))
    if pa.types.is_struct(kind):
        parts = [pa.repeat("{", len(cells))]
        for at, (field, member) in enumerate(zip(kind, cells.flatten(), strict=True)):
            name = json.dumps(field.name, ensure_ascii=False)
            parts += [f"{', ' if at else ''}{name}: ", _json(member).fill_null("null")]
        return pc.if_else(cells.is_valid(), pc.binary_join_element_wise(*parts, "}", ""), None)
    if pa.types.is_nested(kind):
        ends = np.cumsum(pc.list_value_length(cells).fill_null(0).to_numpy())
        items = _json(cells.flatten()).fill_null("null")
        lists = pa.LargeListArray.from_arrays(np.append(0, ends), items, mask=cells.is_null())
        return pc.binary_join_element_wise("[", pc.binary_join(lists, ", "), "]", "")
    texts = as_text(cells)
    if pa.types.is_floating(kind):
        return pc.replace_substring(pc.replace_substring(texts, "inf", '"inf"'), '-"', '"-')
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return texts
    coded = texts.dictionary_encode()
    return _each(coded.dictionary, partial(json.dumps, ensure_ascii=False)).take(coded.indices)
