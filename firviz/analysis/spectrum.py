"""Recognise columns that sample one curve."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from firviz.analysis.results import Analysis

_FEWEST_WAVELENGTHS = 10
_FEWEST_NUMBERED_COLUMNS = 30
_NUMBERED = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*)")


@dataclass(frozen=True)
class Spectrum:
    positions: NDArray[np.float64]
    axis_title: str


def as_spectrum(analysis: Analysis) -> Spectrum | None:
    """Headers that are wavelengths, or many numbered columns whose neighbours move together."""
    parts = [_NUMBERED.fullmatch(name) for name in analysis.columns]
    matches = [match for match in parts if match]
    if len(matches) < max(len(parts), _FEWEST_WAVELENGTHS):
        return None
    positions = np.array([float(match[2].replace(",", ".")) for match in matches])
    steps = np.diff(positions)
    if len({(match[1], match[3]) for match in matches}) > 1 or (steps * steps[0] <= 0).any():
        return None
    if not matches[0][1] and positions.min() > 1:
        return Spectrum(positions, "Wavelength")
    if len(matches) >= _FEWEST_NUMBERED_COLUMNS and _neighbours_move_together(analysis):
        return Spectrum(positions, "Wavelength" if positions.min() >= 100 else "Channel")
    return None


def _neighbours_move_together(analysis: Analysis) -> bool:
    bulk = analysis.lead.detector.bulk
    spread = bulk.axes * np.sqrt(bulk.variances)
    lengths = np.linalg.norm(spread, axis=1)
    products = (spread[1:] * spread[:-1]).sum(axis=1)
    return bool(np.mean(products > 0.9 * lengths[1:] * lengths[:-1]) > 0.75)
