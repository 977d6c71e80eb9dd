"""Read numbers quickly, where cells hold only digits, one decimal mark and common gaps."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from firviz.tables.raw import joined

_COMMON_GAPS = pa.array(["", "NA", "N/A", "n/a", "null", "NULL", "None", "-", "?", ".", "#N/A"])
_BATCH = 2**16  # cells, which then stay in the processor's cache from one step to the next


def read_plain(columns: Sequence[pa.ChunkedArray], decimal: str) -> np.ndarray | None:
    """Read equally long columns as an array's rows; None if any cell needs a closer look."""
    height = len(columns[0])
    values = np.empty((len(columns), height))
    for at in range(0, height, _BATCH):
        parts = columns if height <= _BATCH else [each.slice(at, _BATCH) for each in columns]
        if (numbers := _read(joined(parts), decimal)) is None:
            return None
        values[:, at : at + _BATCH] = numbers.reshape(len(columns), -1)
    return values


def batch_size(height: int) -> int:
    """Return how many columns of this height to read at once."""
    return max(1, _BATCH // max(1, height))


def finite_floats(numbers: pa.Array | pa.ChunkedArray) -> np.ndarray:
    """Convert any numeric array to float64, with NaN for nulls and infinities."""
    values = numbers.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else values


def _read(text: pa.Array, decimal: str) -> np.ndarray | None:
    validity, offsets, content = text.buffers()
    codes = np.frombuffer(content or b"", np.uint8)
    if decimal == "comma":
        if (codes == ord(".")).any():
            return None
        # A point is two places behind a comma in ASCII.
        swapped = (codes == ord(",")).view(np.uint8)
        swapped += swapped
        swapped += codes
        buffers = [validity, offsets, pa.py_buffer(swapped)]
        text = pa.Array.from_buffers(text.type, len(text), buffers, offset=text.offset)
    # Arrow's cast is slow to fail on many cells, so it is tried on a few first.
    if _cast(text[:200]) is not None and (values := _cast(text)) is not None:
        return values
    if (codes == ord(" ")).any():
        text = pc.ascii_trim_whitespace(text)
    text = pc.if_else(pc.is_in(text, _COMMON_GAPS), None, text)
    return None if _cast(text[:200]) is None else _cast(text)


def _cast(text: pa.Array) -> np.ndarray | None:
    try:
        return finite_floats(text)
    except pa.ArrowInvalid:
        return None
