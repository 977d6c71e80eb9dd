"""Which sets of methods flag which rows."""

from dataclasses import dataclass

import numpy as np

from fir_core._internal import Mask
from firviz.analysis.results import Analysis


@dataclass(frozen=True)
class Coalition:
    """The rows that these methods flag, and no other method does."""

    methods: tuple[str, ...]
    count: int


def coalitions(analysis: Analysis) -> list[Coalition]:
    """Every set of methods that occurs, the commonest first."""
    codes = np.zeros(analysis.table.n_rows, dtype=np.uint8)
    for bit, fit in enumerate(analysis.fits.values()):
        codes |= fit.result.flagged.astype(np.uint8) << bit
    found = [
        Coalition(tuple(m for bit, m in enumerate(analysis.fits) if code >> bit & 1), int(count))
        for code, count in enumerate(np.bincount(codes))
        if code and count
    ]
    return sorted(found, key=lambda coalition: (-coalition.count, -len(coalition.methods)))


def flagged_by_exactly(analysis: Analysis, methods: tuple[str, ...]) -> Mask:
    return np.logical_and.reduce(
        [fit.result.flagged == (method in methods) for method, fit in analysis.fits.items()]
    )
