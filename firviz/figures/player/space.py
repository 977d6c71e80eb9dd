"""The coordinates on offer for the player's data space, and the pair that it opens on."""

from itertools import combinations

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.figures.player.growth import SearchPoints
from firviz.figures.player.packing import Record, pack, unit_for
from firviz.model import Analysis

_MOST_CELLS = 120_000
_MOST_COLUMNS = 300
_FEW_COLUMNS = 20  # with more, as in a spectrum, no two say much, so it opens on the components
_NEARLY_A_LINE = 0.95


def data_space(analysis: Analysis, search: SearchPoints) -> tuple[Record, list[str]]:
    """The `series` and the `plane` of the payload, and notes on them."""
    inputs, prepared, count = analysis.inputs, analysis.fir_run()[0], len(analysis.columns)
    offered = min(count, _MOST_COLUMNS, _MOST_CELLS // len(search.shown))
    columns = np.linspace(0, count - 1, offered).round().astype(np.intp)
    table = prepared.values[np.ix_(search.shown, columns)]
    names = [f"log {name}" if name in inputs.logged else name for name in analysis.columns]
    series = [
        _coordinate(names[j], values, prepared.preparation.offset[j], prepared.preparation.scale[j])
        for j, values in zip(columns, table.T, strict=True)
    ]
    if count <= 2:
        return {"series": series, "plane": list(range(count))}, []

    stem = "PC"
    while {f"{stem} 1", f"{stem} 2"} & set(names):  # a link names a coordinate
        stem = "Classical PC" if stem == "PC" else f"{stem}′"
    notes = [f"In data space, {stem} 1 and {stem} 2 are the classical components."]
    if offered < count:
        notes.append(f"It offers {offered} of the {count:,} columns.")
    leading = search.classical.T
    components = [_coordinate(f"{stem} {j + 1}", scores) for j, scores in enumerate(leading)]
    flagged = analysis.fit("fir").result.flagged[search.shown]
    pair = _most_telling_pair(table, flagged) if count <= _FEW_COLUMNS else None
    plane = [len(components) + j for j in pair] if pair else [0, 1]
    return {"series": components + series, "plane": plane}, notes


def _coordinate(name: str, values: Floats, offset: float = 0.0, scale: float = 1.0) -> Record:
    """Centred, so that single precision keeps the detail; `offset` and `unit` undo that."""
    middle = float(np.median(values))
    unit = unit_for(np.abs(values - middle).mean())
    return {
        "name": name,
        "values": pack((values - middle) / unit),
        "offset": float(offset + middle * scale),
        "unit": float(unit * scale),
    }


def _most_telling_pair(table: Floats, flagged: Mask) -> tuple[int, int] | None:
    """The two columns in which the flagged rows stand out most from the others."""
    regular = table[~flagged]
    if not flagged.any() or len(regular) < 3:
        return None
    spreads = regular.std(axis=0)
    z = (table - regular.mean(axis=0)) / np.where(spreads > 0, spreads, 1)
    correlations, far = z[~flagged].T @ z[~flagged] / len(regular), z[flagged].T
    contrasts = {}
    for i, j in combinations(np.flatnonzero(spreads).tolist(), 2):
        r = correlations[i, j]
        if abs(r) < _NEARLY_A_LINE:
            squared = far[i] ** 2 + (far[j] - r * far[i]) ** 2 / (1 - r**2)
            contrasts[i, j] = np.log1p(squared).mean()
    return max(contrasts, key=contrasts.__getitem__, default=None)
