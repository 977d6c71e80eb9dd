"""Arrays as JSON, in the form that the player's `unpack` opens."""

import base64
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fir_core.arrays import Floats

Record = dict[str, Any]

_LARGEST = float(np.finfo(np.float32).max)


def pack(values: ArrayLike) -> Record:
    array = np.asarray(values)
    if array.dtype.kind == "f":
        array = array.clip(-_LARGEST, _LARGEST).astype("<f4")
    else:
        array = array.astype("u1" if array.dtype.kind == "b" else "<i4")
    return {"dtype": array.dtype.name, "base64": base64.b64encode(array.tobytes()).decode()}


def pack_plane(scores: Floats) -> Record:
    """The two leading columns, as `x` and `y`. There may be only one, or none."""
    columns = scores.shape[1]
    return {
        "x": pack(scores[:, 0] if columns else np.zeros(len(scores))),
        "y": pack(scores[:, 1]) if columns > 1 else None,
    }


def unit_for(spread: float) -> float:
    """A power of a million that brings this spread within reach of single precision."""
    return float(1e6 ** np.clip(np.round(np.log10(spread) / 6), -50, 50)) if spread > 0 else 1.0
