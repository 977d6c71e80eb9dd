"""Projection depth (Zuo and Serfling, 2000), and FDB, which keeps the deepest rows."""

import numpy as np
from numpy.typing import NDArray

from fir_core._rows import median, representative, smallest, spans, squared_norms
from fir_core._types import Floats, Indices, Progress, silent, stage

Singles = NDArray[np.float32]

_SAMPLE_ROWS = 2501  # medians and MADs come from at most this many rows
_BLOCK_CELLS = 64_000
_ZERO_MAD = 1e-6  # of the largest MAD: the limit of single precision


def depth(points: Floats, seed: int, progress: Progress = silent) -> Floats:
    """1 / (1 + outlyingness) for each point, where outlyingness is the paper's equation 1."""
    sample = representative(points, _SAMPLE_ROWS)
    # Single precision is enough for a ranking, once the bulk is near 0 and of size 1.
    center = median(sample.T)
    unit = float(median(np.abs(sample - center).max(axis=1)))
    if unit == 0:  # most points coincide, so every MAD is zero
        lengths = np.sqrt(squared_norms(points - center))
        return 1 / (1 + lengths / (lengths.mean() or 1))
    rulers = _rulers(_singles(sample, center, unit), seed, stage(progress, 0, 0.1))
    outlyingness = np.empty(len(points))
    for span in spans(len(points), 2048, stage(progress, 0.1, 1)):
        outlyingness[span] = _largest_readings(rulers, _singles(points[span], center, unit))
    return 1 / (1 + outlyingness)


def deepest(depths: Floats, count: int) -> Indices:
    return smallest(-depths, count)


def direction_count(p: int) -> int:
    return max(500, 10 * p)


def random_directions(p: int, seed: int) -> Floats:
    """Unit vectors, uniform on the sphere, one a row."""
    directions = np.random.default_rng(seed).standard_normal((direction_count(p), p))
    return directions / np.sqrt(squared_norms(directions))[:, None]


def _singles(points: Floats, center: Floats, unit: float) -> Singles:
    """Standardised points as columns, over a row of ones that lets a product subtract too."""
    singles = np.ones((points.shape[1] + 1, len(points)), dtype=np.float32)
    singles[:-1] = ((points - center) / unit).T
    return singles


def _rulers(sample: Singles, seed: int, progress: Progress) -> Singles:
    """For each direction u, the row (u, −med) / MAD: times (z, 1) it is z's reading along u."""
    directions = random_directions(len(sample) - 1, seed).astype(np.float32)
    medians, mads = np.empty((2, len(directions)), dtype=np.float32)
    for span in spans(len(directions), _BLOCK_CELLS // sample.shape[1], progress):
        projected = directions[span] @ sample[:-1]
        medians[span] = median(projected)
        projected -= medians[span, None]
        mads[span] = median(np.abs(projected, out=projected))
    usable = mads > _ZERO_MAD * mads.max()
    return np.column_stack([directions, -medians])[usable] / mads[usable, None]


def _largest_readings(rulers: Singles, points: Singles) -> Singles:
    largest = np.zeros(points.shape[1], dtype=np.float32)
    for span in spans(len(rulers), max(64, _BLOCK_CELLS // points.shape[1])):
        readings = rulers[span] @ points
        np.maximum(largest, np.abs(readings, out=readings).max(axis=0), out=largest)
    return largest
