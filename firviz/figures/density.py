"""A smooth picture of more rows than can be drawn one by one, in the rows' own colours."""

import base64
import struct
import zlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Mask

_CELLS, _BLUR = 240, 1.2
_MOST_LONE = 1_200  # with more, their marks would look denser than the rim of the picture


def density(shares: Floats, codes: NDArray[np.integer], colours: Sequence[str]) -> tuple[str, Mask]:
    """Give the picture as a data URI, and the rows that stand so far apart that they need a mark.

    `shares` (n × 2) are of the plot's width and height, and `codes` are places in `colours`.
    """
    from scipy.ndimage import gaussian_filter  # slow to import, and seldom needed

    across, up = np.minimum((shares * _CELLS).astype(np.intp), _CELLS - 1).T
    cells = (_CELLS - 1 - up) * _CELLS + across

    def smoothed(weights: Floats | None = None) -> Floats:
        sums = np.bincount(cells, weights, _CELLS**2).astype(float)
        return gaussian_filter(sums.reshape(_CELLS, _CELLS), _BLUR)

    counts = smoothed()
    crowding = counts.ravel()[cells]
    is_lone = crowding < np.partition(crowding, _MOST_LONE)[_MOST_LONE]
    palette = np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=float)
    mixed = [smoothed(channel[codes]) / counts.clip(min=1e-9) for channel in palette.T]
    opacity = 245 * (np.log1p(counts) / np.log1p(counts.max())) ** 0.7
    return _png(np.dstack([*mixed, opacity]).round().astype(np.uint8)), is_lone


def _png(pixels: NDArray[np.uint8]) -> str:
    def chunk(kind: bytes, body: bytes) -> bytes:
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    height, width, _ = pixels.shape
    lines = np.pad(pixels.reshape(height, -1), ((0, 0), (1, 0)))  # each opens with "no filter"
    head = chunk(b"IHDR", struct.pack(">II5B", width, height, 8, 6, 0, 0, 0))
    file = b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(lines.tobytes()))
    return "data:image/png;base64," + base64.b64encode(file + chunk(b"IEND", b"")).decode()
