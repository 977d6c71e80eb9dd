"""Read NumPy's `.npy`."""

import math
import tokenize
from typing import IO

import numpy as np
import pyarrow as pa

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.tables.formats.streams import damaged, size_of
from firviz.tables.formats.typed.arrow import columns_of
from firviz.tables.limits import SizeLimits
from firviz.tables.progress import counting
from firviz.tables.raw import RawColumn


def read_npy(stream: IO[bytes], limits: SizeLimits, progress: Progress) -> list[RawColumn]:
    shape, dtype = _npy_header(stream)
    if dtype.hasobject:
        raise UserError(
            "The array holds pickled Python objects, which are not safe to load; "
            "save it as an array of numbers."
        )
    kinds = {dtype[name].kind for name in dtype.names} if dtype.names else {dtype.kind}
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or not kinds <= set("biufUSMm"):
        raise UserError(
            f"The array has shape {shape} and type {dtype.name}; "
            "save a two-dimensional array of real numbers."
        )
    limits.check_shape(shape[0], len(dtype.names) if dtype.names else math.prod(shape[1:]))
    if min(shape) < 0 or math.prod(shape) * dtype.itemsize > size_of(stream):
        raise damaged("NumPy file")
    try:
        array = np.lib.format.read_array(stream, allow_pickle=False)
        parts = [array[name] for name in dtype.names] if dtype.names else np.atleast_2d(array.T)
        columns = list(map(_from_numpy, counting(parts, progress)))
        return columns_of(pa.table(columns, names=dtype.names or [""] * len(columns)))
    except (ValueError, pa.ArrowNotImplementedError):
        raise damaged("NumPy file") from None


def _npy_header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    try:
        if np.lib.format.read_magic(stream) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError):
        raise damaged("NumPy file") from None
    return shape, dtype


def _from_numpy(column: np.ndarray) -> pa.Array:
    kind = column.dtype.newbyteorder("=")
    if kind.kind in "US":
        return pa.array(column.tolist(), pa.string() if kind.kind == "U" else pa.binary())
    if kind.kind == "f" and kind.itemsize > 8:
        kind = np.dtype(float)
    elif kind.kind in "Mm" and (unit := np.datetime_data(kind)[0]) not in ("s", "ms", "us", "ns"):
        kind = np.dtype("M8[D]" if kind.kind == "M" and unit in "YMWD" else f"{kind.kind}8[s]")
    return pa.array(column.astype(kind, order="C"))
