"""One table's rows in a plane: who was selected, the scores, and the outlier map."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fir_core import PCAResult
from fir_core.arrays import Floats, Mask
from firviz.figures.base import Figure, axis, layout, packed
from firviz.figures.style import ACCENT, KIND_MARKS, Mark

_GREY, _AMBER, _RED = (KIND_MARKS[k].colour for k in ("regular", "orthogonal", "bad leverage"))
SELECTION_MARKS = (
    Mark("Clean, left out", _GREY, "circle"),
    Mark("Clean, selected", ACCENT, "diamond"),
    Mark("Outlier, left out", _AMBER, "triangle-up"),
    Mark("Outlier, selected", _RED, "square"),
)
KNOWN_MARKS = (Mark("Other rows", _GREY, "circle"), Mark("Known outliers", _RED, "square"))
_MOST_DRAWN = 1_000
_AXIS_LENGTH = 2  # standard deviations


def selection_figure(points: Floats, outliers: Mask, selected: Mask) -> Figure:
    """A long table shows only its first rows; simulated rows come in random order."""
    x, y = points[:_MOST_DRAWN].T
    groups = (2 * outliers + selected)[:_MOST_DRAWN]
    traces = [
        _dots(x, y, groups == group, mark, size, hoverinfo="skip")
        for group, (mark, size) in enumerate(zip(SELECTION_MARKS, (3.5, 3.5, 6, 6), strict=True))
    ]
    return _figure(traces, "Along the main axis", "Across it")


def scores_figure(result: PCAResult, known: Mask) -> Figure:
    """The first two scores, with a line along each axis that shows its spread."""
    wide, high = (_AXIS_LENGTH * np.sqrt(result.variances[:2])).tolist()
    colour = ACCENT
    lines = [_line(-wide, wide, 0, 0, color=colour), _line(0, 0, -high, high, color=colour)]
    traces = _known_rows(result.scores[:, 0], result.scores[:, 1], known)
    return _figure(traces, "Component 1", "Component 2", lines)


def outlier_map_figure(result: PCAResult, known: Mask) -> Figure:
    score, orthogonal = result.score_cutoff, result.orthogonal_cutoff
    style = {"color": _GREY, "dash": "dash", "width": 1.2}
    limits = [
        {**_line(score, score, 0, 1, **style), "yref": "paper"},
        {**_line(0, 1, orthogonal, orthogonal, **style), "xref": "paper"},
    ]
    traces = _known_rows(result.score_distances, result.orthogonal_distances, known)
    return _figure(traces, "Score distance", "Orthogonal distance", limits)


def _known_rows(x: Floats, y: Floats, known: Mask) -> list[dict[str, Any]]:
    numbers = np.arange(1, len(x) + 1)
    hover = "Row %{customdata}<extra></extra>"
    return [
        _dots(x, y, rows, mark, 5, customdata=numbers[rows].tolist(), hovertemplate=hover)
        for rows, mark in zip((~known, known), KNOWN_MARKS, strict=True)
    ]


def _dots(x: Floats, y: Floats, rows: Mask, mark: Mark, size: float, **options: Any) -> dict:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": mark.label,
        "x": packed(x[rows]),
        "y": packed(y[rows]),
        "marker": {"color": mark.colour, "symbol": mark.symbol, "size": size, "opacity": 0.8},
        **options,
    }


def _line(x0: float, x1: float, y0: float, y1: float, **style: Any) -> dict[str, Any]:
    return {"type": "line", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "line": style}


def _figure(traces: list[dict], x: str, y: str, shapes: Sequence[dict] = ()) -> Figure:
    margin = {"l": 44, "r": 6, "t": 4, "b": 36}
    return {"data": traces, "layout": layout(axis(x), axis(y), shapes=list(shapes), margin=margin)}
