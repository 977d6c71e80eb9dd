"""Recognise columns that sample one curve."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fir_core.preparing.preprocessing import positions_of, split_number
from firviz.model.analysis import Analysis

_FEWEST_WAVELENGTHS = 10
_FEWEST_NUMBERED_COLUMNS = 30


@dataclass(frozen=True)
class Spectrum:
    positions: NDArray[np.float64]
    axis_title: str


def as_spectrum(analysis: Analysis) -> Spectrum | None:
    """In a plain table: headers that are wavelengths, or numbered neighbours that move together."""
    names, preprocessing = analysis.columns, analysis.inputs.preprocessing
    first = split_number(names[0])
    if preprocessing and preprocessing.of_curves:
        positions = preprocessing.positions[preprocessing.kept]
        return Spectrum(positions, _axis_title(first, preprocessing.positions))
    if not analysis.table.traits.is_plain or not first or len(names) < _FEWEST_WAVELENGTHS:
        return None
    positions = positions_of(names)
    units = {parts and parts[::2] for parts in map(split_number, names)}
    if units != {first[::2]} or positions[0] != first[1]:
        return None
    if (not first[0] and positions.min() > 1) or (
        len(names) >= _FEWEST_NUMBERED_COLUMNS and _neighbours_move_together(analysis)
    ):
        return Spectrum(positions, _axis_title(first, positions))
    return None


def _axis_title(first: tuple[str, float, str] | None, positions: NDArray[np.float64]) -> str:
    before, _, after = first or ("?", 0, "")
    if "cm" in after or (not after and positions[0] > max(positions[-1], 1500)):
        return "Wavenumber" + " (cm⁻¹)" * bool(after)
    if positions.min() >= 100 or (not before and positions.min() > 1):
        return "Wavelength" + " (nm)" * ("nm" in before + after)
    return "Channel"


def _neighbours_move_together(analysis: Analysis) -> bool:
    bulk = analysis.largest.fit().detector.bulk
    spread = bulk.axes * np.sqrt(bulk.variances)
    lengths = np.sqrt(bulk.column_variances())
    products = (spread[1:] * spread[:-1]).sum(axis=1)
    return bool(np.mean(products > 0.9 * lengths[1:] * lengths[:-1]) > 0.75)
