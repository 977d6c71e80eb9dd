"""A scatter of rows: every row as a mark, or beyond 100,000 a density of their colours."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Floats, Mask
from firviz.figures.base import Figure, axis, escape, layout, packed, shortened, translucent
from firviz.figures.colouring import GREY, Colouring
from firviz.figures.density import density
from firviz.figures.style import INK, MUTED
from firviz.model import Analysis
from firviz.model.analysis import Rows

Range = tuple[float, float]
Window = tuple[Range, Range]

ALL_DRAWN_UP_TO = 100_000
FEW_ROWS = 5_000  # beyond these, a page asks for a row's name when it is pointed at
# The `meta` of the traces that pages paint on a canvas: the ground first, then the rest mixed.
GROUND, ROWS = "ground", "rows"


@dataclass(frozen=True)
class Scale:
    """One axis. On a log axis, `range` and `positions` are powers of ten, as in plotly."""

    title: str
    positions: Floats
    range: Range
    log: bool = False
    held: Mask | None = None  # the rows that lie further out than they are drawn
    ticks: Mapping[float, str] | None = None  # of dates or categories

    def values(self, positions: Any) -> Floats:
        return 10 ** np.asarray(positions, dtype=float) if self.log else np.asarray(positions)


@dataclass(frozen=True)
class Cloud:
    method: str
    rows: Mask  # those to draw
    x: Scale
    y: Scale
    limits: list[tuple[Any, Any]]  # lines, each as x and y positions
    corners: dict[str, str] = field(default_factory=dict)  # such as "top left": its caption


class Label(NamedTuple):
    point: Floats
    text: str
    position: str  # of the text, as plotly names it


def inside(cloud: Cloud, x_range: Range, y_range: Range) -> Mask:
    (left, right), (bottom, top) = sorted(x_range), sorted(y_range)
    x, y = cloud.x.positions, cloud.y.positions
    return cloud.rows & (x >= left) & (x <= right) & (y >= bottom) & (y <= top)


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


def rows_figure(
    analysis: Analysis,
    cloud: Cloud,
    coloured: Colouring,
    window: Window | None,
    all_named: bool,
    sizes: float | Floats = 1.0,
) -> tuple[Figure, Rows]:
    """Draw the axes and the rows. Also give the rows that have a mark in view, the worst first.

    `sizes` enlarges all the marks, or each row's.
    """
    x_range, y_range = window or (cloud.x.range, cloud.y.range)
    in_view, is_partial = inside(cloud, x_range, y_range), cloud.rows.sum() > ALL_DRAWN_UP_TO
    count, images = int(in_view.sum()), []
    # Rows beyond the window are sent too where all can be, so that panning brings them in.
    marked = (in_view if is_partial else cloud.rows).copy()
    if count > ALL_DRAWN_UP_TO:
        rows = np.flatnonzero(in_view)
        shares = shares_of(cloud, window, places_of(cloud, rows))
        colours = [mark.colour for mark in coloured.marks]
        source, marked[rows] = density(shares, coloured.codes[rows], colours)
        images.append(_image(source, x_range, y_range))
    worst_first = analysis.fits[cloud.method].worst_first
    drawn = worst_first[marked[worst_first]]
    sizes = np.asarray(sizes * mark_size(count))
    figure = {
        "data": _markers(analysis, cloud, coloured, drawn, sizes, all_named),
        "layout": layout(
            _axis(cloud.x, x_range),
            _axis(cloud.y, y_range),
            annotations=[] if window else [_corner(*each) for each in cloud.corners.items()],
            images=images,
            margin={"l": 48, "r": 8, "t": 8, "b": 38},
            meta={"partial": bool(is_partial)},
            separators=analysis.table.dialect.marks,
        ),
    }
    return figure, drawn[in_view[drawn]]


def mark_size(count: int) -> float:
    """Choose the pixels across a mark in a small plot of so many rows."""
    return round(float(np.interp(np.log10(count + 1), (2, 2.7, 3.4, 5), (7, 5.5, 4.2, 2.2))), 1)


def places_of(cloud: Cloud, rows: Rows) -> Floats:
    return np.column_stack([cloud.x.positions[rows], cloud.y.positions[rows]])


def shares_of(cloud: Cloud, window: Window | None, points: Floats) -> Floats:
    """Turn positions (n × 2) into shares of the plot's width and height."""
    low, high = np.array(window or (cloud.x.range, cloud.y.range)).T
    return (points - low) / (high - low)


def rows_by_code(rows: Rows, codes: NDArray[np.integer]) -> dict[int, Rows]:
    """Sort rows by their codes, which are small. Those of one code keep their order."""
    parts = np.split(
        rows[np.argsort(codes.astype(np.int16), kind="stable")], np.bincount(codes).cumsum()
    )
    return {code: part for code, part in enumerate(parts) if len(part)}


def row_names(analysis: Analysis, rows: Rows, length: int) -> list[str]:
    names = zip(rows, analysis.labels(rows), strict=True)
    return [shortened(name, length) or str(row + 1) for row, name in names]


def trace_at(cloud: Cloud, xs: Any, ys: Any, **options: Any) -> Figure:
    """Make a trace at these positions, which has no hover and no legend unless `options` say so."""
    places = {"x": _packed(cloud.x, xs), "y": _packed(cloud.y, ys)}
    return {"type": "scatter", **places, "hoverinfo": "skip", "showlegend": False, **options}


def line_trace(cloud: Cloud, path: Any, line: Figure, **options: Any) -> Figure:
    """Draw a line through a pair of x and y positions."""
    return trace_at(cloud, *path, mode="lines", line={"simplify": False, **line}, **options)


def label_trace(cloud: Cloud, labels: list[Label], **font: Any) -> Figure:
    """Write each label at its point."""
    return trace_at(
        cloud,
        *np.array([label.point for label in labels]).reshape(-1, 2).T,
        mode="markers+text",
        marker={"size": 0, "opacity": 0},
        text=[escape(label.text) for label in labels],
        textposition=[label.position for label in labels],
        textfont={"color": INK, **font},
    )


def _packed(scale: Scale, positions: Any) -> dict[str, str]:
    """Many rows go in half the bytes, where that moves none by a pixel."""
    low, high = scale.range
    extent = 1 if scale.log else high - low
    if len(positions) > 1_000 and 1e-20 < max(-low, high) < 30 * extent < 1e20:
        return packed(scale.values(positions).clip(-1e38, 1e38), "f4")
    return packed(scale.values(positions))


def _axis(scale: Scale, span: Range) -> dict[str, Any]:
    options: dict[str, Any] = {"type": "log" if scale.log else "linear", "nticks": 6}
    if scale.log:
        options |= _log_ticks(*span)
    if scale.ticks is not None:
        texts = [escape(shortened(text, 19)) for text in scale.ticks.values()]
        options |= {"tickvals": list(scale.ticks), "ticktext": texts}
    return axis(scale.title, range=list(span), showline=True, **options)


def _log_ticks(low: float, high: float) -> dict[str, Any]:
    """Choose round ticks. On a short axis, plotly's own evenly spaced numbers will do."""
    if high - low > 3.6:
        return {"dtick": int(1 + (high - low) // 6)}
    if high - low < 0.5:
        return {}
    powers = range(int(low) - 4, int(high) + 5)  # some to spare, for a pan
    leads = (1, 1.5, 2, 3, 5, 7) if high - low < 1 else (1, 2, 5) if high - low < 2.5 else (1, 3)
    return {"tickvals": [float(f"{lead}e{power}") for power in powers for lead in leads]}


def _markers(
    analysis: Analysis,
    cloud: Cloud,
    coloured: Colouring,
    drawn: Rows,
    sizes: Floats,
    all_named: bool,
) -> list[Figure]:
    is_few = len(drawn) <= FEW_ROWS
    is_named = bool(analysis.label_column or analysis.naming) and (is_few or all_named)
    held = np.zeros(len(drawn), dtype=bool)
    for scale in (cloud.x, cloud.y):
        held |= False if scale.held is None else scale.held[drawn]
    present, traces = rows_by_code(drawn[::-1], (2 * coloured.codes[drawn] + held)[::-1]), []
    for each, rows in present.items():
        code, is_held = divmod(each, 2)
        mark = coloured.marks[code]
        is_plain = mark.colour == GREY
        factor = 0.85 if is_plain else 1.1 if mark.symbol in ("triangle-up", "star") else 1
        size = factor * (sizes[rows] if sizes.ndim else sizes)
        size = size.clip(min=6) if is_held else size
        opacity = (
            1 if is_held else (0.6 if is_plain else 0.88) * (1 if len(drawn) < 1_000 else 0.82)
        )
        heading = "<b>Row %{customdata}</b>" + " %{text}" * is_named
        trace = trace_at(
            cloud,
            *places_of(cloud, rows).T,
            mode="markers",
            meta=GROUND if is_plain else ROWS,
            name=escape(mark.label),
            legendgroup=str(code),
            showlegend=not (is_held and each - 1 in present),
            customdata=(rows + 1).tolist() if is_few else packed(rows + 1, "i4"),
            marker={
                "color": translucent(mark.colour, round(opacity, 2)),
                "symbol": mark.symbol + "-open" * is_held,
                "size": packed(size, "f4") if sizes.ndim else round(float(size), 1),
                "opacity": 1,  # plotly would fade and outline marks of several sizes
                "line": {"width": 1.4 * is_held},
            },
            hoverinfo="all",
            hovertemplate=f"{heading}<br>{escape(mark.label)}<extra></extra>",
        )
        if is_named:
            trace["text"] = [escape(shortened(label, 60)) for label in analysis.labels(rows)]
        traces.append(trace)
    return traces


def _image(source: str, x_range: Range, y_range: Range) -> dict[str, Any]:
    (left, right), (bottom, top) = x_range, y_range
    box = {"x": left, "y": top, "sizex": right - left, "sizey": top - bottom}
    return {
        "source": source,
        "xref": "x",
        "yref": "y",
        "sizing": "stretch",
        "layer": "below",
        **box,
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
