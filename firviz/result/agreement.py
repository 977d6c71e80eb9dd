"""Which sets of methods flag which rows."""

from dataclasses import dataclass

import numpy as np

from fir_core.arrays import Mask
from fir_core.methods.table import METHODS
from firviz.model.analysis import Analysis
from firviz.wording import counted, in_words

_NEAR_THE_LIMIT = 1.3  # a distance over its limit
_SMALL_DIFFERENCES = "most of those lie just past a limit, where small differences decide"


@dataclass(frozen=True)
class Coalition:
    """The rows that these methods flag, and no other method does."""

    methods: tuple[str, ...]
    count: int


def coalitions(analysis: Analysis) -> list[Coalition]:
    """Every set of methods that occurs, the commonest first."""
    codes = np.zeros(analysis.table.n_rows, dtype=np.uint32)
    for bit, fit in enumerate(analysis.fits.values()):
        codes |= fit.result.flagged.astype(np.uint32) << bit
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


def disagreement(analysis: Analysis) -> str:
    """Where the methods that are done agree and differ, and what that means."""
    flags = {method: fit.result.flagged for method, fit in analysis.fits.items()}
    robust = [method for method in flags if METHODS[method].robust]
    if len(flags) < len(analysis.outcomes) or len(flags) < 2 or not analysis.votes.any():
        return ""
    by_robust = np.sum([flags[method] for method in robust], axis=0)
    unanimous, everyone = analysis.votes == len(flags), f"All {in_words(len(flags))} methods"
    if not (analysis.votes[~unanimous]).any():
        return f"{everyone} flag the same {_rows(unanimous)}."

    sentences = [f"{everyone} flag {_rows(unanimous)}." if unanimous.any() else ""]
    if (masked := (by_robust == len(robust)) & ~unanimous).any():
        cause = ": its fit is pulled towards outliers, which then look ordinary"
        if _are_near_the_limit(analysis, robust, masked):
            cause = f"; {_SMALL_DIFFERENCES}"
        sentences.append(
            f"The robust methods agree on {_rows(masked)} that classical PCA misses{cause}."
        )
    if (split := (by_robust > 0) & (by_robust < len(robust))).any():
        most = max(robust, key=lambda method: flags[method][split].sum())
        cause = "they trust different rows, so compare their plots"
        if _are_near_the_limit(analysis, robust, split):
            is_said = _SMALL_DIFFERENCES in sentences[-1]
            cause = "most of those lie near a limit too" if is_said else _SMALL_DIFFERENCES
        sentences.append(
            f"The robust methods differ on {_rows(split)}, of which {METHODS[most].name} flags "
            f"{flags[most][split].sum():,}; {cause}."
        )
    if (swamped := (by_robust == 0) & (analysis.votes > 0)).any():
        sentences.append(f"Classical PCA alone flags {_rows(swamped)}.")
    return " ".join(filter(None, sentences))


def _are_near_the_limit(analysis: Analysis, methods: list[str], rows: Mask) -> bool:
    severity = np.max([analysis.fits[method].result.severity[rows] for method in methods], 0)
    return bool(np.median(severity) < _NEAR_THE_LIMIT)


def _rows(mask: Mask) -> str:
    return counted(int(mask.sum()), "row")
