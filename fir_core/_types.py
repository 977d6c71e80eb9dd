"""Names for the kinds of array and callback that the package passes around."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

#: Told the share of the work that is done. It may raise to cancel the work.
Progress = Callable[[float], None]


def silent(share: float) -> None:
    """The progress callback for when nobody is watching."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """Report one stage's progress as the stretch from `start` to `end` of the whole."""
    return lambda share: progress(start + share * (end - start))
