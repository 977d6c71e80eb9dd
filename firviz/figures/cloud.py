"""A scatter of rows: what to draw, and how any number of rows is drawn within a budget."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fir_core.arrays import Floats, Mask
from firviz.figures.base import Figure, axis, escape, layout, packed, shortened, translucent
from firviz.figures.colouring import Colouring
from firviz.figures.labels import MOST_LABELS, place_labels
from firviz.figures.style import ACCENT, INK, KIND_MARKS, MUTED
from firviz.model import Analysis
from firviz.model.analysis import Rows

Range = tuple[float, float]

ALL_DRAWN_UP_TO = 2_000
DRAWN_BEYOND_THAT = 600
_DENSITY_CELLS = 48


@dataclass(frozen=True)
class Scale:
    """One axis. On a log axis, `range` and `positions` are powers of ten, as in plotly."""

    title: str
    positions: Floats
    range: Range
    log: bool = False

    def values(self, positions: Any) -> Floats:
        return 10 ** np.asarray(positions, dtype=float) if self.log else np.asarray(positions)


@dataclass(frozen=True)
class Cloud:
    method: str
    x: Scale
    y: Scale
    limits: list[tuple[Any, Any]]  # lines, each as x and y positions
    corners: dict[str, str] = field(default_factory=dict)  # such as "top left": its caption


def inside(cloud: Cloud, x_range: Range, y_range: Range) -> Mask:
    (left, right), (bottom, top) = sorted(x_range), sorted(y_range)
    x, y = cloud.x.positions, cloud.y.positions
    return (x >= left) & (x <= right) & (y >= bottom) & (y <= top)


def within_outline(cloud: Cloud, xs: Floats, ys: Floats) -> Mask:
    """The rows inside a polygon, by counting the edges that a ray from each one crosses."""
    mask = inside(cloud, (xs.min(), xs.max()), (ys.min(), ys.max()))
    rows = np.flatnonzero(mask)
    rows = rows[np.argsort(cloud.y.positions[rows])]
    x, y = cloud.x.positions[rows], cloud.y.positions[rows]
    odd = np.zeros(len(rows), dtype=bool)
    for x0, y0, x1, y1 in zip(xs, ys, np.roll(xs, 1), np.roll(ys, 1), strict=True):
        level = slice(*np.searchsorted(y, sorted((y0, y1))))
        if y0 != y1:
            odd[level] ^= x[level] < x0 + (y[level] - y0) * (x1 - x0) / (y1 - y0)
    mask[rows] = odd
    return mask


def cloud_figure(
    analysis: Analysis, cloud: Cloud, coloured: Colouring, window: tuple[Range, Range] | None = None
) -> Figure:
    """With a `window`, the budget goes to the rows inside it."""
    fit = analysis.fits[cloud.method]
    x_range, y_range = window or (cloud.x.range, cloud.y.range)
    in_view = analysis.rows.judged & inside(cloud, x_range, y_range)
    count = int(in_view.sum())
    drawn = fit.worst_first[in_view[fit.worst_first]]
    traces = []
    if count > ALL_DRAWN_UP_TO:
        drawn = drawn[:DRAWN_BEYOND_THAT]
        in_view[drawn] = False
        traces.append(_density(cloud, in_view, fit.result.flagged, x_range, y_range))
    traces += [_limit(cloud, *line) for line in cloud.limits]
    traces += _markers(analysis, cloud, coloured, drawn)
    traces.append(_labels(analysis, cloud, drawn, x_range, y_range))

    total = int(analysis.rows.judged.sum())
    notes = [] if window else [_corner(where, text) for where, text in cloud.corners.items()]
    if len(drawn) < total:
        showing = f"Showing {len(drawn):,} of {total:,}" + (
            "; the rest shaded" * (count > len(drawn))
        )
        notes.append({**_corner("top left", showing), "yanchor": "bottom"})
    return {
        "data": traces,
        "layout": layout(
            _axis(cloud.x, x_range),
            _axis(cloud.y, y_range),
            annotations=notes,
            margin={"l": 48, "r": 8, "t": 18 if len(drawn) < total else 8, "b": 38},
            meta={"partial": total > ALL_DRAWN_UP_TO},
        ),
    }


def _axis(scale: Scale, span: Range) -> dict[str, Any]:
    options: dict[str, Any] = {"type": "log" if scale.log else "linear", "nticks": 6}
    if scale.log and span[1] - span[0] > 1.2:
        options["dtick"] = int(1 + (span[1] - span[0]) // 6)
    return axis(scale.title, range=list(span), showline=True, **options)


def _at(cloud: Cloud, rows: Rows) -> dict[str, Any]:
    return {
        "type": "scatter",
        "x": packed(cloud.x.values(cloud.x.positions[rows])),
        "y": packed(cloud.y.values(cloud.y.positions[rows])),
    }


def _markers(analysis: Analysis, cloud: Cloud, coloured: Colouring, drawn: Rows) -> list[Figure]:
    size = 7 if len(drawn) <= 150 else 5.5 if len(drawn) <= 500 else 4.5
    traces = []
    for code, mark in enumerate(coloured.marks):
        rows = drawn[coloured.codes[drawn] == code][::-1]
        if not rows.size:
            continue
        heading = "<b>Row %{customdata}</b>" + " %{text}" * bool(analysis.label_column)
        plain = mark.colour == KIND_MARKS["regular"].colour
        trace = {
            **_at(cloud, rows),
            "mode": "markers",
            "name": escape(mark.label),
            "customdata": (rows + 1).tolist(),
            "marker": {
                "color": translucent(mark.colour, 0.6 if plain else 0.88),
                "symbol": mark.symbol,
                "size": size - 1
                if plain
                else size + 1.5 * (mark.symbol in ("triangle-up", "star")),
            },
            "hovertemplate": f"{heading}<br>{escape(mark.label)}<extra></extra>",
        }
        if analysis.label_column:
            trace["text"] = [escape(shortened(label, 60)) for label in analysis.labels(rows)]
        traces.append(trace)
    return traces


def _limit(cloud: Cloud, xs: Any, ys: Any) -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "x": packed(cloud.x.values(xs)),
        "y": packed(cloud.y.values(ys)),
        "line": {"color": ACCENT, "width": 1.2, "dash": "4px,3px"},
        "hoverinfo": "skip",
        "showlegend": False,
        "meta": "limit",
    }


def _density(cloud: Cloud, rows: Mask, flagged: Mask, x_range: Range, y_range: Range) -> Figure:
    """Grey where the rows are mostly regular, and red where they are mostly flagged."""

    def cell(scale: Scale, span: Range) -> Rows:
        shares = (scale.positions[rows] - span[0]) / (span[1] - span[0])
        return np.minimum((shares * _DENSITY_CELLS).astype(np.intp), _DENSITY_CELLS - 1)

    cells = cell(cloud.y, y_range) * _DENSITY_CELLS + cell(cloud.x, x_range)
    counts, flags = (
        np.bincount(each, minlength=_DENSITY_CELLS**2).reshape(_DENSITY_CELLS, -1)
        for each in (cells, cells[flagged[rows]])
    )
    shade = np.where(counts, 0.25 + 0.75 * np.log1p(counts) / np.log1p(counts.max()), 0)
    grey, red = KIND_MARKS["regular"].colour, KIND_MARKS["bad leverage"].colour
    shades = [(grey, 1), (grey, 0), (red, 0), (red, 0.6)]
    return {
        "type": "heatmap",
        "x": packed(cloud.x.values(np.linspace(*x_range, _DENSITY_CELLS + 1))),
        "y": packed(cloud.y.values(np.linspace(*y_range, _DENSITY_CELLS + 1))),
        "z": np.where(2 * flags > counts, shade, -shade).round(2).tolist(),
        "zmin": -1,
        "zmax": 1,
        "colorscale": [
            [at, translucent(*s)] for at, s in zip((0, 0.5, 0.5, 1), shades, strict=True)
        ],
        "showscale": False,
        "hoverinfo": "skip",
    }


def _labels(
    analysis: Analysis, cloud: Cloud, drawn: Rows, x_range: Range, y_range: Range
) -> Figure:
    flagged = analysis.fits[cloud.method].result.flagged
    rows = drawn[flagged[drawn]][: 2 * MOST_LABELS]
    names = analysis.labels(rows)
    texts = [shortened(name, 14) or str(row + 1) for row, name in zip(rows, names, strict=True)]
    shares = [
        (scale.positions[drawn] - low) / (high - low)
        for scale, (low, high) in ((cloud.x, x_range), (cloud.y, y_range))
    ]
    places = place_labels(np.column_stack(shares), texts, cloud.corners)
    chosen = list(places)
    return {
        **_at(cloud, rows[chosen]),
        "mode": "markers+text",
        # Plotly sets text off by the size of its marker.
        "marker": {"size": 4, "opacity": 0},
        "text": [escape(texts[i]) for i in chosen],
        "textposition": [places[i] for i in chosen],
        "textfont": {"size": 10, "color": INK},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _corner(where: str, text: str) -> dict[str, Any]:
    vertical, horizontal = where.split()
    return {
        "text": text,
        "xref": "paper",
        "yref": "paper",
        "x": int(horizontal == "right"),
        "y": int(vertical == "top"),
        "xanchor": horizontal,
        "yanchor": vertical,
        "showarrow": False,
        "font": {"size": 9.5, "color": MUTED},
    }
