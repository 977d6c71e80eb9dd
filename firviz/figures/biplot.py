"""Explore's plot: the rows, with the columns' arrows, categories' centres and two ellipses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics import special
from fir_core.numerics.rows import at_most
from firviz.figures.base import Figure, escape, shortened, translucent
from firviz.figures.cloud import (
    GROUND,
    ROWS,
    Cloud,
    label_trace,
    line_trace,
    mark_size,
    places_of,
    row_names,
    rows_figure,
    shares_of,
    trace_at,
)
from firviz.figures.colouring import GREY, Colouring, colouring
from firviz.figures.labels import place_labels
from firviz.figures.scatter import Scatter, raw_positions, scatter_cloud
from firviz.figures.style import ACCENT, INK, MUTED
from firviz.figures.variables import Variable
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.model.spectrum import as_spectrum

Size = tuple[float, float]

PAPER = (780, 620)  # pixels, without the legend
_FONT = 12
_MOST_ARROWS, _MOST_SIZES = 30, 5
_PIXELS_A_LABEL = 45_000  # of the plot's area, for arrows and for centres


@dataclass(frozen=True)
class Biplot:
    """The figure, and what a key needs to say of it."""

    figure: Figure
    cloud: Cloud
    coloured: Colouring
    sizes: dict[str, float]  # each class of size, and its mark's pixels
    layers: tuple[str, ...]  # those that this view can have


@dataclass(frozen=True)
class _Named:
    """Points that would like a label, the most deserving first."""

    points: Floats
    texts: list[str]
    font: dict[str, Any]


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
    ellipses, arrows = _ellipses(analysis, scatter, cloud), _arrows(analysis, scatter, cloud)
    centres, centre_names = _centres(cloud, coloured, scatter)
    can = {"arrows": arrows.texts, "centres": centres, "ellipses": ellipses}
    on = {name for name in scatter.layers if can[name]}

    picked = drawn[np.isin(drawn, scatter.picked)]
    worst = drawn[analysis.fit(cloud.method).result.flagged[drawn]][: most // 2]
    labels = [
        _rows_named(analysis, cloud, picked, {"weight": 600}),
        _first(arrows, most * ("arrows" in on)),
        _first(centre_names, most * ("centres" in on)),
        _rows_named(analysis, cloud, worst[~np.isin(worst, picked)], {"size": _FONT - 1}),
    ]
    # Labels keep off the arrows' shafts, as off the rows.
    shafts = np.outer(np.linspace(0.3, 1, 40), labels[1].points).reshape(-1, 2)
    others = np.r_[shafts, places_of(cloud, at_most(drawn, 400))]
    texts, placed = _labels(cloud, scatter, labels, others, frame)
    figure["data"] += [
        *(ellipses if "ellipses" in on else ()),
        *(_arrow_traces(cloud, arrows.points, placed[1]) if "arrows" in on else ()),
        *(centres if "centres" in on else ()),
        *texts,
    ]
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
    titles = coloured.column, scatter.size.name if scatter.size else ""
    titles = tuple(escape(shortened(title, 30)) for title in titles)
    longest = max(map(len, [*titles, *(trace.get("name", "") for trace in traces)]))
    room, own = 64 + round(6.6 * longest), drawn.figure["layout"]
    lines = count + len(drawn.sizes) + 5
    key = {"x": 1.02, "font": {"size": 12, "color": INK}, "tracegroupgap": 0}
    options = {
        "width": PAPER[0] + room,
        "height": max(PAPER[1], 20 * lines + own["margin"]["b"]),
        "margin": own["margin"] | {"r": own["margin"]["r"] + room, "autoexpand": False},
        "showlegend": True,
        "legend": {"title": {"text": titles[0]}, "y": 1, "itemsizing": "constant", **key},
        "legend2": {"title": {"text": titles[1]}, "y": 0, "yanchor": "bottom", **key},
    }
    return {"data": traces, "layout": own | options}


def _dress(layout: dict[str, Any], cloud: Cloud, size: Size) -> Size:
    """Set the type and the margins of a large plot, and give the size of what they leave."""
    names = [
        max(map(len, layout[side].get("ticktext", [])), default=0) for side in ("xaxis", "yaxis")
    ]
    slanted = len(cloud.x.ticks or ()) * (7 * names[0] + 10) > size[0] - 80
    left, bottom = max(64, 36 + 6.6 * names[1]), 46 + 5.2 * names[0] * slanted
    layout["margin"] = {"l": left, "r": 12, "t": 10, "b": bottom}
    for side, pixels in zip(("xaxis", "yaxis"), size, strict=True):
        layout[side] |= {"nticks": int(pixels // 80) + 2, "tickfont": {"size": 11.5}}
        layout[side]["title"] |= {"font": {"size": 13, "color": INK}, "standoff": 10}
    layout["xaxis"]["tickangle"] = -50 * slanted
    for note in layout["annotations"]:
        note["font"]["size"] = 11
    return max(size[0] - left - 12, 50), max(size[1] - bottom - 10, 50)


def _size_factors(analysis: Analysis, scatter: Scatter) -> tuple[Any, dict[str, float]]:
    """Give how much each row's mark is enlarged, and each class's."""
    if not scatter.size:
        return 1.0, {}
    judged = analysis.rows.judged
    classes = Variable.of(analysis, scatter.size).classes(_MOST_SIZES, judged)
    factors = np.r_[0.4, np.geomspace(0.65, 2.2, len(classes.names))]
    key = dict(zip(classes.names, factors[1:].tolist(), strict=True))
    gap = {"missing": 0.4} if (classes.codes[judged] < 0).any() else {}
    return factors[classes.codes + 1], key | gap


def _ellipses(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> list[Figure]:
    """Outline where normal rows would lie: by the regular rows, and by all rows."""
    axes, logs = scatter.axes_in(analysis), (cloud.x.log, cloud.y.log)
    both = [raw_positions(analysis, cloud.method, *each) for each in zip(axes, logs, strict=True)]
    if both[0] is None or both[1] is None:
        return []
    points = np.array(both)
    known = analysis.rows.judged & np.isfinite(points).all(axis=0)
    radius = np.sqrt(special.chdtri(2, 1 - analysis.settings.level))
    angles = np.linspace(0, 2 * np.pi, 97)
    circle, traces = radius * np.array([np.cos(angles), np.sin(angles)]), []
    for name, rows, line in (
        ("Robust", known & ~analysis.flagged, {"color": ACCENT, "width": 1.8}),
        ("Classical", known, {"color": GREY, "width": 1.6, "dash": "6px,4px"}),
    ):
        if rows.sum() < 3:
            continue
        centre, scatters = points[:, rows].mean(axis=1), np.cov(points[:, rows])
        components = [axis for axis in axes if isinstance(axis, int)]
        if name == "Robust" and cloud.method == analysis.lead_method and len(set(components)) == 2:
            centre, scatters = np.zeros(2), np.diag(analysis.fit().result.variances[components])
        if np.isfinite(scatters).all():
            spreads = np.sqrt(np.diag(scatters))
            turn = np.arccos(np.clip(scatters[0, 1] / (spreads.prod() or 1), -1, 1))
            shape = np.array([circle[0], np.cos(turn) * circle[0] + np.sin(turn) * circle[1]])
            outline = centre[:, None] + spreads[:, None] * shape
            traces.append(
                line_trace(cloud, *outline, line, name=f"{name} ellipse", showlegend=True)
            )
    return traces


def _arrows(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> _Named:
    """Find the arrows' tips, the longest first. Of a spectrum, only the peaks have one."""
    components = [axis for axis in scatter.axes_in(analysis) if isinstance(axis, int)]
    if len(set(components)) < 2:
        return _Named(np.empty((0, 2)), [], {})
    result = analysis.fit(cloud.method).result
    spreads, loadings = np.sqrt(result.variances[components]), result.loadings[:, components]
    lengths = np.hypot(*loadings.T)
    columns = np.argsort(-lengths, kind="stable")
    if as_spectrum(analysis):
        beside = np.pad(lengths, 1)
        is_peak = (lengths >= beside[:-2]) & (lengths >= beside[2:])
        columns = columns[is_peak[columns]][:8]
    tips = loadings[columns[:_MOST_ARROWS]] * spreads
    low, high = np.array([cloud.x.range, cloud.y.range]).T
    tips *= 0.74 / (np.maximum(tips / low, tips / high).max() or 1)
    names = [shortened(analysis.columns[j], 24) for j in columns[:_MOST_ARROWS]]
    return _Named(tips, names, {"weight": 600})


def _arrow_traces(cloud: Cloud, tips: Floats, labelled: list[int]) -> list[Figure]:
    traces = []
    faint = np.delete(tips, labelled, axis=0)
    for own, colour, width in ((faint, translucent(MUTED, 0.5), 0.8), (tips[labelled], INK, 1.3)):
        path = np.stack([0 * own, own, np.nan * own], axis=1).reshape(-1, 2)
        head = {"symbol": "arrow", "angleref": "previous", "color": colour, "opacity": 1}
        head |= {"size": [0, 7 * width, 0] * len(own), "line": {"width": 0}}
        line = {"color": colour, "width": width}
        traces.append(trace_at(cloud, *path.T, mode="lines+markers", marker=head, line=line))
    return traces


def _centres(cloud: Cloud, coloured: Colouring, scatter: Scatter) -> tuple[list[Figure], _Named]:
    """Mark each category's median. The ones furthest from the middle are labelled first."""
    codes = coloured.codes[cloud.rows]
    levels = [code for code, count in enumerate(np.bincount(codes)) if code and count >= 3]
    if not (coloured.of_categories and levels) or any(
        x is scatter.colour for x in scatter.axes or ()
    ):
        return [], _Named(np.empty((0, 2)), [], {})
    points = places_of(cloud, np.flatnonzero(cloud.rows))
    centres = np.array([np.median(points[codes == code], axis=0) for code in levels])
    names, marks = [coloured.short_label(code) for code in levels], coloured.marks
    looks = {
        "color": [marks[code].colour for code in levels],
        "symbol": [marks[code].symbol for code in levels],
        "size": 13,
        "line": {"color": INK, "width": 1.5},
    }
    hover = {"hoverinfo": "text", "hovertext": [f"Centre of {escape(name)}" for name in names]}
    shares = shares_of(cloud, None, centres)
    order = np.argsort(-np.hypot(*(shares - np.median(shares, axis=0)).T), kind="stable")
    named = _Named(centres[order], [shortened(names[i], 24) for i in order], {"style": "italic"})
    return [trace_at(cloud, *centres.T, mode="markers", marker=looks, **hover)], named


def _rows_named(analysis: Analysis, cloud: Cloud, rows: Rows, font: dict[str, Any]) -> _Named:
    return _Named(places_of(cloud, rows), row_names(analysis, rows, 24), font)


def _first(named: _Named, count: int) -> _Named:
    return _Named(named.points[:count], named.texts[:count], named.font)


def _labels(
    cloud: Cloud, scatter: Scatter, sets: list[_Named], others: Floats, frame: Size
) -> tuple[list[Figure], list[list[int]]]:
    """Give a trace for each set of labels, and which of each set found room."""
    points = np.concatenate([*(each.points for each in sets), others])
    texts = [text for each in sets for text in each.texts]
    size = frame[0] * 10 / _FONT, frame[1] * 10 / _FONT  # `place_labels` measures 10 px type
    shares = shares_of(cloud, scatter.window, points)
    places = place_labels(shares, texts, cloud.corners, size, len(texts))
    traces, placed, start = [], [], 0
    for each in sets:
        own = {i - start: at for i, at in places.items() if 0 <= i - start < len(each.texts)}
        font = {"size": _FONT, "shadow": "0 0 2px white, 0 0 2px white, 0 0 3px white", **each.font}
        traces += [label_trace(cloud, each.points, each.texts, own, **font)] * bool(own)
        placed.append(list(own))
        start += len(each.texts)
    return traces, placed
