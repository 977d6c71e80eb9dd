"""Explore's plot: the rows, with the columns' arrows, categories' centres and two ellipses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fir_core.numerics.rows import at_most
from firviz.figures import overlays
from firviz.figures.base import Figure, escape, shortened
from firviz.figures.cloud import (
    GROUND,
    ROWS,
    Cloud,
    Window,
    mark_size,
    places_of,
    row_names,
    rows_figure,
    shares_of,
    trace_at,
)
from firviz.figures.colouring import GREY, Colouring, colouring
from firviz.figures.overlays import Labeller, Named
from firviz.figures.scatter import Scatter, scatter_cloud
from firviz.figures.style import INK
from firviz.figures.variables import Variable
from firviz.model import Analysis
from firviz.model.analysis import Rows

Size = tuple[float, float]

PAPER = (780, 620)  # pixels, without the legend
_MOST_SIZES, _ALL_NAMED_UP_TO = 5, 40
_PIXELS_A_LABEL = 36_000  # of the plot's area, for arrows and for centres


@dataclass(frozen=True)
class Biplot:
    """The figure, and what a key needs to say of it."""

    figure: Figure
    cloud: Cloud
    coloured: Colouring
    sizes: dict[str, float]  # each class of size, and its mark's pixels
    layers: tuple[str, ...]  # those that this view can have


def biplot(analysis: Analysis, scatter: Scatter, size: Size = PAPER) -> Biplot:
    """Draw a view for a plot of this many pixels, in which no label will cover another."""
    coloured = colouring(analysis, scatter.method or analysis.lead_method, scatter.colour)
    cloud = scatter_cloud(analysis, scatter, coloured)
    enlarged = float(np.clip(min(size) / 420, 1, 1.45))
    factors, classes = _size_factors(analysis, scatter)
    figure, drawn = rows_figure(
        analysis, cloud, coloured, scatter.window, scatter.all_named, enlarged * factors
    )
    frame = _dress(figure["layout"], cloud, size)
    most = int(np.clip(frame[0] * frame[1] / _PIXELS_A_LABEL, 4, 14))
    outlines = overlays.ellipses(analysis, scatter, cloud)
    tips = overlays.arrow_tips(analysis, scatter, cloud)
    marks, centres = overlays.centres(cloud, coloured)
    can = {"arrows": tips.texts, "centres": marks, "ellipses": outlines}
    if "arrows" not in scatter.layers:
        tips = overlays.NONE
    if "centres" not in scatter.layers:
        marks, centres = [], overlays.NONE

    # Labels keep off the arrows' shafts where they can, as off the rows.
    shafts = np.outer(np.linspace(0.3, 1, 30), tips.points[:most]).reshape(-1, 2)
    rows = np.r_[shafts, places_of(cloud, at_most(drawn, 400))]
    labeller = Labeller(cloud, scatter.window, rows, frame)
    picked = drawn[np.isin(drawn, scatter.picked)]
    odd = _rows_to_name(analysis, cloud, scatter.window, drawn, picked)
    labeller.keep_clear(np.r_[centres.points, places_of(cloud, picked)], overlays.CENTRE - 1)
    texts = labeller.beside(_named(analysis, cloud, picked), len(picked), 14, weight=600)
    arrows = labeller.arrows(tips, most) if tips.texts else []
    texts += labeller.beside(centres, most, overlays.CENTRE, style="italic")
    count = len(odd) if len(drawn) <= _ALL_NAMED_UP_TO else most // 2
    texts += labeller.beside(_named(analysis, cloud, odd), count, 8, size=overlays.FONT - 1)
    figure["data"] += [*outlines * ("ellipses" in scatter.layers), *arrows, *marks, *texts]
    pixels = enlarged * mark_size(len(drawn))
    sizes = {name: round(factor * pixels, 1) for name, factor in classes.items()}
    return Biplot(figure, cloud, coloured, sizes, tuple(name for name in can if can[name]))


def paper_figure(analysis: Analysis, scatter: Scatter) -> Figure:
    """Draw a view to stand alone, with its legend beside it and the picked rows ringed."""
    drawn = biplot(analysis, scatter)
    traces, coloured = drawn.figure["data"], drawn.coloured
    for trace in traces:
        if trace.get("meta") in (GROUND, ROWS):
            trace["name"] = escape(shortened(coloured.short_label(int(trace["legendgroup"])), 44))
    rows = np.array([row for row in scatter.picked if drawn.cloud.rows[row]], dtype=np.intp)
    if len(rows):
        ring = {"symbol": "circle-open", "size": 15, "color": INK}
        looks = {"mode": "markers", "marker": ring, "name": "Selected", "showlegend": True}
        traces.append(trace_at(drawn.cloud, *places_of(drawn.cloud, rows).T, **looks))
    count = sum(trace["showlegend"] for trace in traces)
    for name, pixels in drawn.sizes.items():
        looks = {"name": escape(name), "showlegend": True, "legend": "legend2", "mode": "markers"}
        traces.append(
            {"x": [None], "y": [None], "marker": {"color": GREY, "size": pixels}, **looks}
        )
    columns = coloured.column, scatter.size.name if scatter.size else ""
    titles = [escape(shortened(name, 30)) for name in columns]
    longest = max(map(len, [*titles, *(trace.get("name", "") for trace in traces)]))
    room, own = 64 + round(6.6 * longest), drawn.figure["layout"]
    lines = count + len(drawn.sizes) + 5
    key = {"x": 1.02, "font": {"size": 12, "color": INK}, "tracegroupgap": 0}
    options = {
        "width": PAPER[0] + room,
        "height": max(PAPER[1], 20 * lines + own["margin"]["b"]),
        "margin": own["margin"] | {"r": own["margin"]["r"] + room, "autoexpand": False},
        "showlegend": True,
        "legend": {"title": {"text": titles[0]}, "y": 1, **key},
        "legend2": {"title": {"text": titles[1]}, "y": 0, "yanchor": "bottom", **key},
    }
    return {"data": traces, "layout": own | options}


def _dress(layout: dict[str, Any], cloud: Cloud, size: Size) -> Size:
    """Set the type and the margins of a large plot, and give the size of what they leave."""
    names = [
        max(map(len, layout[side].get("ticktext", [])), default=0) for side in ("xaxis", "yaxis")
    ]
    slanted = len(cloud.x.ticks or ()) * (7 * names[0] + 10) > size[0] - 80
    left, bottom = max(64, 36 + 6.6 * names[1]), 56 + max(6 * names[0] * slanted - 10, 0)
    layout["margin"] = {"l": left, "r": 12, "t": 10, "b": bottom}
    for side, pixels in zip(("xaxis", "yaxis"), size, strict=True):
        layout[side] |= {"nticks": int(pixels // 80) + 2}
        layout[side]["ticklabeloverflow"] = "allow"  # or each frame of a pan would measure them
        # A standoff would measure them too, so only an axis of names has one.
        standoff = {"standoff": 10} if "ticktext" in layout[side] else {}
        font = {"size": 13, "color": INK}
        layout[side]["title"] = {"text": layout[side]["title"]["text"], "font": font, **standoff}
    frame = max(size[0] - left - 12, 50), max(size[1] - bottom - 10, 50)
    across, up = (
        pixels / len(scale.ticks or [0])
        for pixels, scale in zip(frame, (cloud.x, cloud.y), strict=True)
    )
    layout["xaxis"]["tickangle"] = (-50 if across > 17 else -90) * slanted
    for side, room in (("xaxis", across), ("yaxis", up)):
        layout[side]["tickfont"] = {"size": min(11.5, max(6, 0.9 * room))}
    for note in layout["annotations"]:
        note["font"]["size"] = 11
    return frame


def _size_factors(analysis: Analysis, scatter: Scatter) -> tuple[Any, dict[str, float]]:
    """Give how much each row's mark is enlarged, and each class's."""
    if not scatter.size:
        return 1.0, {}
    judged = analysis.rows.judged
    classes = Variable.of(analysis, scatter.size).classes(_MOST_SIZES, judged)
    factors = np.r_[0.4, np.geomspace(0.6, 1.9, len(classes.names))]
    key = dict(zip(classes.names, factors[1:].tolist(), strict=True))
    gap = {"missing": 0.4} if (classes.codes[judged] < 0).any() else {}
    return factors[classes.codes + 1], key | gap


def _rows_to_name(
    analysis: Analysis, cloud: Cloud, window: Window | None, drawn: Rows, picked: Rows
) -> Rows:
    """Choose the flagged rows that stand out in this view; of a few rows with names, all."""
    if not len(drawn := drawn[~np.isin(drawn, picked)]):
        return drawn
    if analysis.label_column and len(drawn) <= _ALL_NAMED_UP_TO:
        return drawn
    low, middle, high = np.quantile(places_of(cloud, at_most(drawn, 2_000)), (0.16, 0.5, 0.84), 0)
    flagged = drawn[analysis.fit(cloud.method).result.flagged[drawn]]
    distances = np.hypot(*((places_of(cloud, flagged) - middle) / (high - low).clip(min=1e-100)).T)
    far = flagged[distances > 1.5]
    x, y = shares_of(cloud, window, places_of(cloud, far)).T
    # A name in a crowd could be any row's.
    is_near = (abs(x - x[:20, None]) < 0.01) & (abs(y - y[:20, None]) < 0.01)
    return far[:20][is_near.sum(1) < 6]


def _named(analysis: Analysis, cloud: Cloud, rows: Rows) -> Named:
    return Named(places_of(cloud, rows), row_names(analysis, rows, 24))
