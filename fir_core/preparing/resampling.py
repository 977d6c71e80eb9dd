"""Gives curves at other positions than those at which they were measured."""

import numpy as np

from fir_core.arrays import Floats, Indices


def nearest_to(wanted: Floats, positions: Floats) -> Indices:
    """Find the nearest of the `positions` to each wanted one."""
    order = np.argsort(positions)
    ordered = positions[order]
    return order[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, wanted)]


def resampled(by_position: Floats, positions: Floats, wanted: Floats) -> Floats:
    """Interpolate by cubics through four points. Each row of the arrays is of one position."""
    order = np.argsort(positions)
    found = np.empty((len(wanted), by_position.shape[1]))
    for i, after in enumerate(np.searchsorted(positions[order], wanted).tolist()):
        # Beyond an end a cubic would multiply the noise, so a parabola is fitted to six points.
        count, terms = (4, 4) if 0 < after < len(order) else (6, 3)
        near = order[max(min(after - count // 2, len(order) - count), 0) :][:count]
        offsets = positions[near] - wanted[i]
        powers = np.vander(offsets / np.abs(offsets).max(), min(terms, len(near)))
        found[i] = np.linalg.pinv(powers)[-1] @ by_position[near]
    return found
