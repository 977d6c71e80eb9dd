"""A measure against a swept quantity: a curve and a band for each method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from firviz.figures.base import Figure, axis, layout, translucent
from firviz.figures.style import Mark, method_mark

CURVE_MARKS = {
    "floor": Mark("Floor", method_mark("cpca").colour, "line-ew-open"),
    **{method: method_mark(method) for method in ("cpca", "detmcd", "fdb")},
    "fir_paper": Mark("FIR without guard", "#2f86d6", "diamond-open"),
    "fir_guard": replace(method_mark("fir"), label="FIR with guard"),
}
_DASHES = {"floor": "dot", "fir_paper": "dash"}
_MARGIN, _TICK_ROOM = 0.04, 0.15  # of the axis


@dataclass(frozen=True)
class SweptAxis:
    title: str
    log: bool = False
    percent: bool = False


@dataclass(frozen=True)
class Point:
    x: float
    mean: float
    low: float
    high: float
    text: str  # on hover
    tag: Any = None  # what a click on it reports


@dataclass(frozen=True)
class Curve:
    method: str
    points: Sequence[Point]


def curves_figure(
    curves: Sequence[Curve], ticks: Sequence[float], x: SweptAxis, y: SweptAxis
) -> Figure:
    """The x axis spans `ticks` however few points there are yet, so it holds still as they come."""
    drawn = [curve for curve in curves if curve.points]
    ends = [math.log10(tick) if x.log else tick for tick in (min(ticks), max(ticks))]
    margin = _MARGIN * (ends[1] - ends[0]) or 0.1
    x_axis = _axis(x, range=[ends[0] - margin, ends[1] + margin])
    if x.log:
        x_axis.update(tickvals=_with_room(ticks), tickangle=0, ticklabeloverflow="allow")
    y_axis = _axis(y, rangemode="tozero", showticklabels=bool(drawn))
    if y.log and drawn:
        y_axis.update(_log_ticks([point for curve in drawn for point in curve.points]))
    return {"data": [*map(_band, drawn), *map(_line, drawn)], "layout": layout(x_axis, y_axis)}


def pointing_at(figure: Figure, x: float) -> Figure:
    """With a faint line through the curves at x."""
    line = {"color": translucent(CURVE_MARKS["floor"].colour, 0.18), "width": 14}
    shape = {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}
    return {**figure, "layout": {**figure["layout"], "shapes": [{**shape, "layer": "below"}]}}


def _axis(scale: SweptAxis, **options: Any) -> dict[str, Any]:
    return axis(
        scale.title,
        type="log" if scale.log else "linear",
        tickformat="~%" if scale.percent else ",~g",
        fixedrange=True,
        ticklabelstandoff=4,  # marks that lie on an axis would touch the numbers
        **options,
    )


def _with_room(ticks: Sequence[float]) -> list[float]:
    """Those whose labels do not run together on a log axis, even in a small panel."""
    kept, least = [min(ticks)], (max(ticks) / min(ticks)) ** _TICK_ROOM
    for tick in sorted(ticks):
        if tick > kept[-1] * least ** max(1, len(f"{tick:,g}") / 3):
            kept.append(tick)
    return kept


def _log_ticks(points: Sequence[Point]) -> dict[str, Any]:
    """Whole values at 1, 2 and 5: plotly's bare digits between the powers are easily misread."""
    heights = [height for p in points for height in (p.low, p.mean, p.high) if height > 0] or [1]
    low, high = math.log10(min(heights)), math.log10(max(heights))
    if high - low < 0.8:
        return {"nticks": 6}
    steps = (1, 2, 5) if high - low < 3 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1)
    return {"tickvals": [step * 10.0**power for power in powers for step in steps]}


def _band(curve: Curve) -> dict[str, Any]:
    there, back = curve.points, curve.points[::-1]
    return {
        "type": "scatter",
        "mode": "lines",
        "x": [point.x for point in (*there, *back)],
        "y": [point.high for point in there] + [point.low for point in back],
        "fill": "toself",
        "fillcolor": translucent(CURVE_MARKS[curve.method].colour, 0.16),
        "line": {"width": 0},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _line(curve: Curve) -> dict[str, Any]:
    mark = CURVE_MARKS[curve.method]
    # The two FIRs often coincide: the open mark is larger, so that it rings the other.
    is_open = mark.symbol.endswith("open")
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "cliponaxis": False,
        "name": mark.label,
        "x": [point.x for point in curve.points],
        "y": [point.mean for point in curve.points],
        "text": [point.text for point in curve.points],
        "customdata": [point.tag for point in curve.points],
        "hovertemplate": f"<b>{mark.label}</b><br>%{{text}}<extra></extra>",
        "line": {"color": mark.colour, "width": 1.8, "dash": _DASHES.get(curve.method, "solid")},
        "marker": {
            "color": mark.colour,
            "symbol": mark.symbol,
            "size": 10 if is_open else 6.5,
            "line": {"width": 1.3 if is_open else 0},
        },
    }
