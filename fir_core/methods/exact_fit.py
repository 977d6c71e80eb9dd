"""Finding an exact rule, such as a total, that a few of the kept rows break only slightly.

If one wrong total gets into H, its error sets the spread across the rule's plane, and every
smaller error passes reweighting unseen.
"""

import numpy as np

from fir_core.arrays import Floats, Indices
from fir_core.methods.reduction import Reduced
from fir_core.numerics.pca import PCA, RANK_TOLERANCE
from fir_core.numerics.rows import at_most, blocks, median, squared_norms
from fir_core.numerics.scales import mad
from fir_core.progress import Progress, part

_HEAVY_TAILS = 0.5  # MAD over standard deviation; rows that reweighting kept normally give 1
_MAX_PEELS = 8
_SAMPLE_ROWS = 2501


def onto_plane(
    table: Reduced, kept: Indices, fit: PCA, h: int, progress: Progress
) -> tuple[Indices, PCA]:
    """The kept rows on a plane of lower rank, and their PCA, if h are; else what was given."""
    core, core_fit = kept, fit
    for peel in range(_MAX_PEELS):
        if core_fit.rank < 2:
            break
        report = part(progress, peel / _MAX_PEELS, (peel + 1) / _MAX_PEELS)
        across = _thinnest_direction(core_fit)
        sample = (table.values[at_most(core, _SAMPLE_ROWS)] - core_fit.mean) @ across
        if mad(sample) > _HEAVY_TAILS * sample.std():
            break
        errors = _errors(table.values, core, core_fit.mean, across) - median(sample)
        core = core[np.abs(errors) <= 2 * sample.std()]
        if len(core) < h:
            break
        core_fit = table.pca(core, report)
        if core_fit.rank < fit.rank:  # peeling may have cost a few rows that are on the plane
            tolerance = table.rounding.tolerance(core_fit)
            parts = blocks(table.values, kept)
            kept = kept[
                np.concatenate([core_fit.distances_off(rows) <= tolerance for _, rows in parts])
            ]
            core, core_fit = kept, table.pca(kept)
            fit = core_fit
    return kept, fit


def _thinnest_direction(fit: PCA) -> Floats:
    """The combination of standardised columns that varies least, among those that vary."""
    factor = fit.axes * fit.spreads
    units = np.sqrt(squared_norms(factor))
    units[units <= RANK_TOLERANCE * fit.spreads[-1]] = np.inf
    factor /= units[:, None]
    return factor @ np.linalg.eigh(factor.T @ factor)[1][:, 0] / units


def _errors(values: Floats, rows: Indices, center: Floats, across: Floats) -> Floats:
    return np.concatenate([(block - center) @ across for _, block in blocks(values, rows)])
