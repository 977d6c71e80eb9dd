"""Frozen dataclasses as JSON and arrays, and back.

The declared types say what is built, never the file: so reading one can run no code of its own.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np


def to_plain(value: Any, arrays: list[np.ndarray]) -> Any:
    """An array is added to `arrays`, and its place there stands for it."""
    if is_dataclass(value):
        return {each.name: to_plain(getattr(value, each.name), arrays) for each in fields(value)}
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return len(arrays) - 1
    if isinstance(value, Mapping):  # as pairs, since a key may be a number
        return [to_plain(pair, arrays) for pair in value.items()]
    if isinstance(value, tuple | list):
        return [to_plain(item, arrays) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def from_plain(kind: Any, plain: Any, arrays: list[np.ndarray]) -> Any:
    """A field that the file lacks keeps its default. What does not suit `kind` raises an error."""
    kind = getattr(kind, "__value__", kind)  # of an alias
    origin, arguments = get_origin(kind) or kind, get_args(kind)
    if origin in (Union, UnionType):
        if plain is None or type(plain) in arguments:
            return plain
        (only,) = (each for each in arguments if each is not NoneType)
        return from_plain(only, plain, arrays)
    if is_dataclass(origin):
        assert isinstance(origin, type)
        return origin(
            **{
                each.name: from_plain(_hints(origin)[each.name], plain[each.name], arrays)
                for each in fields(origin)
                if each.name in plain or each.default is MISSING
            }
        )
    if origin is np.ndarray:
        return arrays[plain]
    if origin in (dict, Mapping):
        keys, values = arguments
        return {from_plain(keys, k, arrays): from_plain(values, v, arrays) for k, v in plain}
    if origin is tuple:
        return tuple(from_plain(arguments[0], item, arrays) for item in plain)
    if kind is None:
        return None
    if origin is float:
        return float(plain)
    if origin not in (bool, int, str) or not isinstance(plain, origin):
        raise TypeError(f"{plain!r} is no {kind}")
    return plain


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
