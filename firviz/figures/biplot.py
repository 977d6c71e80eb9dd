"""Explore's plot: the rows, with the columns' arrows, categories' centres and two ellipses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fir_core.numerics.rows import at_most
from firviz.figures import overlays
from firviz.figures.base import Figure, escape, shortened, titled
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
from firviz.figures.scatter import Scatter, edge_note, scatter_cloud, whose
from firviz.figures.style import INK, MUTED
from firviz.figures.variables import Variable, rows_for_classes
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.tables import Column
from firviz.wording import GAP, counted, listed

Size = tuple[float, float]

PAPER = (780, 620)  # pixels, without the legend
_MOST_SIZES, _ALL_NAMED_UP_TO = 5, 40
_MOST_LABELLED, _MOST_RINGED = 12, 5_000  # picked rows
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
    if note := edge_note(analysis, scatter, cloud):
        figure["layout"]["annotations"] = [_above(note)]
    most = int(np.clip(frame[0] * frame[1] / _PIXELS_A_LABEL, 6, 10))
    outlines = overlays.ellipses(analysis, scatter, cloud)
    start, tips = overlays.arrows(analysis, scatter, cloud)
    centres = overlays.centres(cloud, coloured, most)
    can = {"arrows": tips.texts, "centres": centres.texts, "ellipses": outlines}
    if "arrows" not in scatter.layers:
        tips = overlays.NONE
    if "centres" not in scatter.layers:
        centres = overlays.NONE

    rows = np.union1d(drawn[:100], at_most(drawn, 400))  # the worst lie alone, and are noticed
    is_striking = analysis.fits[cloud.method].result.flagged[drawn] | np.isin(drawn, scatter.picked)
    striking = places_of(cloud, drawn[is_striking])
    labeller = Labeller(cloud, scatter.window, places_of(cloud, rows), striking, frame)
    picked = drawn[np.isin(drawn, scatter.picked if len(scatter.picked) <= _MOST_LABELLED else ())]
    odd = _rows_to_name(analysis, cloud, scatter.window, drawn, picked)
    labeller.keep_clear(np.r_[centres.points, places_of(cloud, picked)], overlays.CENTRE)
    named = max(6, most - 2) if centres.texts else most  # which leaves room for the centres' names
    arrows = labeller.arrows(start, tips, named) if tips.texts else []
    texts = labeller.beside(
        _named(analysis, cloud, picked), len(picked), 14, 30, len(picked), weight=600
    )
    marks = labeller.centres(
        centres, len(scatter.levels or coloured.categories) <= overlays.MOST_CENTRES
    )
    labeller.keep_clear(places_of(cloud, odd), 4)
    count = len(odd) if len(drawn) <= _ALL_NAMED_UP_TO else most // 2
    texts += labeller.beside(_named(analysis, cloud, odd), count, 6)
    figure["data"] += [*outlines * ("ellipses" in scatter.layers), *arrows, *marks, *texts]
    pixels = enlarged * mark_size(len(drawn))
    sizes = {name: round(factor * pixels, 1) for name, factor in classes.items()}
    return Biplot(figure, cloud, coloured, sizes, tuple(name for name in can if can[name]))


def heading(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> str:
    """Say which rows are drawn, and on what."""
    axes, count = scatter.axes_in(analysis), int(cloud.rows.sum())
    names = [
        "the row's number" if x is None else f"PC{x + 1}" if isinstance(x, int) else x.name
        for x in axes
    ]
    placed = analysis.rows.judged & np.isfinite(cloud.x.positions) & np.isfinite(cloud.y.positions)
    total = int(placed.sum())
    rows = f"{count:,} of " * (count < total) + counted(total, analysis.table.noun)
    if level := level_name(analysis):
        rows += f" ({level})"
    if len({axis for axis in axes if isinstance(axis, int)}) == 2:
        return f"{rows} on the {whose(analysis, scatter)} {listed(names)}"
    return f"{names[1]} against {names[0]}, in {rows}"


def level_name(analysis: Analysis) -> str:
    """Name the level of `by` that an analysis shows, or give "" for a whole table."""
    if len(analysis.strata) != 1:
        return ""
    return f"{analysis.settings.by}: {analysis.strata[0].name or GAP}"


def paper_figure(analysis: Analysis, scatter: Scatter) -> Figure:
    """Draw a view to stand alone, with its legend beside it and the picked rows ringed."""
    drawn = biplot(analysis, scatter)
    traces, coloured = drawn.figure["data"], drawn.coloured
    for trace in traces:
        if trace.get("meta") in (GROUND, ROWS):
            trace["name"] = escape(shortened(coloured.short_label(int(trace["legendgroup"])), 44))
    rows = np.array([row for row in scatter.picked if drawn.cloud.rows[row]], dtype=np.intp)
    if 0 < len(rows) <= _MOST_RINGED:
        ring = {
            "symbol": "circle-open",
            "size": 15 if len(rows) <= _MOST_LABELLED else 12,
            "color": INK,
        }
        looks = {"mode": "markers", "marker": ring, "name": "Selected", "showlegend": True}
        traces.append(trace_at(drawn.cloud, *places_of(drawn.cloud, rows).T, **looks))
    if any("hovertext" in trace for trace in traces):
        outline = {"color": INK, "width": 2}
        traces.append(_key_line("Median of a category", size=overlays.CENTRE, line=outline))
    if drawn.figure["layout"]["annotations"]:
        traces.append(_key_line("Held at the edge", size=8, symbol="circle-open"))
    count = sum(trace["showlegend"] for trace in traces)
    for name, pixels in drawn.sizes.items():
        traces.append(_key_line(escape(name), size=pixels) | {"legend": "legend2"})
    size = scatter.size.name if isinstance(scatter.size, Column) else scatter.size
    columns = coloured.column, size or ""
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
    figure = {"data": traces, "layout": own | options}
    return titled(figure, heading(analysis, scatter, drawn.cloud))


def _key_line(name: str, **marker: Any) -> Figure:
    """Make a trace that is only a line of the legend."""
    looks = {"mode": "markers", "marker": {"color": GREY, **marker}}
    return {"x": [None], "y": [None], "name": name, "showlegend": True, **looks}


def _above(note: str) -> dict[str, Any]:
    """Put a note over the frame, where no mark can cover it."""
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "xanchor": "right"}
    font = {"size": 11, "color": MUTED}
    return {"text": note, **place, "yanchor": "bottom", "showarrow": False, "font": font}


def _dress(layout: dict[str, Any], cloud: Cloud, size: Size) -> Size:
    """Set the type and the margins of a large plot, and give the size of what they leave."""
    names = [
        max(map(len, layout[side].get("ticktext", [])), default=0) for side in ("xaxis", "yaxis")
    ]
    slanted = len(cloud.x.ticks or ()) * (7 * names[0] + 10) > size[0] - 80
    left, bottom = (
        max(64 if size[0] > 480 else 52, 36 + 6.6 * names[1]),
        56 + max(6 * names[0] * slanted - 10, 0),
    )
    layout["margin"] = {"l": left, "r": 12, "t": 20, "b": bottom}
    for side, pixels in zip(("xaxis", "yaxis"), size, strict=True):
        layout[side] |= {"nticks": int(pixels // 80) + 2}
        layout[side]["ticklabeloverflow"] = "allow"  # or each frame of a pan would measure them
        # A standoff would measure them too, so only an axis of names has one.
        standoff = {"standoff": 10} if "ticktext" in layout[side] else {}
        font = {"size": 13, "color": INK}
        layout[side]["title"] = {"text": layout[side]["title"]["text"], "font": font, **standoff}
    frame = max(size[0] - left - 12, 50), max(size[1] - bottom - 20, 50)
    across, up = (
        pixels / len(scale.ticks or [0])
        for pixels, scale in zip(frame, (cloud.x, cloud.y), strict=True)
    )
    layout["xaxis"]["tickangle"] = (-50 if across > 17 else -90) * slanted
    for side, room in (("xaxis", across), ("yaxis", up)):
        layout[side]["tickfont"] = {"size": min(11.5, max(6, 0.9 * room))}
    return frame


def _size_factors(analysis: Analysis, scatter: Scatter) -> tuple[Any, dict[str, float]]:
    """Give how much each row's mark is enlarged, and each class's."""
    if not scatter.size:
        return 1.0, {}
    judged = analysis.rows.judged
    variable = Variable.of(analysis, scatter.size, scatter.method)
    classes = variable.classes(_MOST_SIZES, rows_for_classes(analysis))
    factors = np.r_[0.4, np.geomspace(0.6, 1.9, len(classes.names))]
    key = dict(zip(classes.names, factors[1:].tolist(), strict=True))
    gap = {GAP: 0.4} if (classes.codes[judged] < 0).any() else {}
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
