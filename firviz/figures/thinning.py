"""A long series as a line of a few points that looks the same: no peak and no trough is lost."""

import numpy as np

from fir_core.arrays import Floats, Indices

SLOTS = 700  # about half as many as a wide plot has pixels


def extremes(times: Floats, values: Floats) -> Indices:
    """Of rising times, the places of the lowest and highest value in each slot of time."""
    places = np.flatnonzero(~np.isnan(values))
    if len(places) <= 2 * SLOTS:
        return places
    times, values = times[places], values[places]
    starts = np.unique(times.searchsorted(np.linspace(times[0], times[-1], SLOTS, endpoint=False)))
    sizes, chosen = np.diff(starts, append=len(places)), [np.array([0, len(places) - 1])]
    for end in (np.minimum, np.maximum):
        reaching = np.flatnonzero(values == end.reduceat(values, starts).repeat(sizes))
        chosen.append(reaching[reaching.searchsorted(starts)])
    return places[np.unique(np.concatenate(chosen))]


def extremes_of_rows(curves: Floats, slots: int) -> Indices:
    """As `extremes`, for each of some evenly sampled curves."""
    n, p = curves.shape
    if (size := -(-p // slots)) <= 2:
        return np.tile(np.arange(p), (n, 1))
    padded = np.pad(np.nan_to_num(curves), ((0, 0), (0, -p % size)), "edge").reshape(n, -1, size)
    ends = np.sort([padded.argmin(axis=2), padded.argmax(axis=2)], axis=0) + np.arange(0, p, size)
    return ends.transpose(1, 2, 0).reshape(n, -1).clip(max=p - 1)


def merged(spans: list[tuple[float, float]], least: float) -> list[tuple[float, float]]:
    """Sorted spans, joined where less than `least` lies between them."""
    joined: list[tuple[float, float]] = []
    for start, end in spans:
        if joined and start - joined[-1][1] < least:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
