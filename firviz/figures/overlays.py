"""What Explore's plot draws over the rows: arrows, centres and ellipses, and their labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics import special
from firviz.figures.base import Figure, escape, shortened, translucent
from firviz.figures.cloud import (
    Cloud,
    Label,
    Window,
    label_trace,
    line_trace,
    places_of,
    rows_by_code,
    shares_of,
    trace_at,
)
from firviz.figures.colouring import GREY, Colouring
from firviz.figures.labels import Room
from firviz.figures.scatter import Scatter, has_own_ellipse, raw_positions
from firviz.figures.style import ACCENT, INK
from firviz.model import Analysis
from firviz.model.spectrum import as_spectrum

FONT = 12
CENTRE = 14  # pixels across its mark
_HALO = "0 0 2px white, 0 0 2px white, 0 0 3px white"
_MOST_ARROWS, _MOST_PEAKS, _LONGEST_NAME = 30, 8, 24
_LEADERS = (0, 14, 28, 44, 62, 82, 104, 128)  # how far beyond its arrow's tip a label may stand


@dataclass(frozen=True)
class Named:
    """Points (n × 2) that would like a label, the most deserving first."""

    points: Floats
    texts: list[str]


NONE = Named(np.empty((0, 2)), [])


class Labeller:
    """Writes sets of labels in a plot of known size. Earlier ones choose first."""

    def __init__(
        self, cloud: Cloud, window: Window | None, rows: Floats, frame: tuple[float, float]
    ) -> None:
        self._cloud, self._window = cloud, window
        size = frame[0] * 10 / FONT, frame[1] * 10 / FONT
        self._room = Room(self._shares(rows), {} if window else cloud.corners, size)

    def keep_clear(self, points: Floats, pixels: float) -> None:
        self._room.keep_clear(self._shares(points), pixels * 10 / FONT)

    def beside(self, named: Named, most: int, mark: float, **font: Any) -> list[Figure]:
        """Label marks of this size."""
        labels: list[Label] = []
        for point, text in zip(named.points, named.texts, strict=True):
            if len(labels) < most and (
                position := self._room.place(self._shares(point), text, mark=mark * 10 / FONT)
            ):
                labels.append(Label(point, text, position))
        return self._written(labels, mark, font)

    def arrows(self, tips: Named, most: int) -> list[Figure]:
        """Draw arrows from the origin, each in line with its label or else faint."""
        labels, strong = [], []
        for i, (tip, text) in enumerate(zip(tips.points[:most], tips.texts, strict=False)):
            across, up = (self._shares(tip) - self._shares(0 * tip)) * self._room.size
            for further in _LEADERS if (length := np.hypot(across, up)) > 4 else ():
                anchor = tip * (1 + further / length)
                if position := self._room.place(self._shares(anchor), text, _outward(across, up)):
                    labels.append(Label(anchor, text, position))
                    strong.append(i)
                    break
        faint, ends = translucent(GREY, 0.65), tips.points[strong]
        leaders = _segments(ends, np.array([each.point for each in labels]).reshape(-1, 2))
        return [
            self._shafts(np.delete(tips.points, strong, axis=0), faint, 0.8),
            self._shafts(ends, INK, 1.3),
            line_trace(self._cloud, leaders, {"color": INK, "width": 0.8, "dash": "1px,2px"}),
            *self._written(labels, 4, {"weight": 600}),
        ]

    def _shafts(self, tips: Floats, colour: str, width: float) -> Figure:
        head = {"symbol": "arrow", "angleref": "previous", "color": colour, "opacity": 1}
        head |= {"size": [0, 7 * width, 0] * len(tips), "line": {"width": 0}}
        line, path = {"color": colour, "width": width}, _segments(0 * tips, tips)
        return trace_at(self._cloud, *path, mode="lines+markers", marker=head, line=line)

    def _written(self, labels: list[Label], mark: float, font: dict[str, Any]) -> list[Figure]:
        font = {"size": FONT, "shadow": _HALO, **font}
        return [label_trace(self._cloud, labels, mark, **font)] if labels else []

    def _shares(self, points: Floats) -> Floats:
        return shares_of(self._cloud, self._window, points)


def arrow_tips(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> Named:
    """Find where a rise in each column moves a row. Of a spectrum, only the peaks get an arrow."""
    components = [axis for axis in scatter.axes_in(analysis) if isinstance(axis, int)]
    if len(set(components)) < 2:
        return NONE
    result = analysis.fit(cloud.method).result
    tips = result.loadings[:, components] * np.sqrt(result.variances[components])
    low, high = np.array([cloud.x.range, cloud.y.range]).T
    lengths = np.hypot(*(tips / (high - low)).T)
    strengths = np.hypot(*tips.T)
    columns = np.argsort(-strengths / strengths.max() - lengths / lengths.max(), kind="stable")
    if as_spectrum(analysis):
        beside = np.pad(lengths, 1)
        is_peak = (lengths >= beside[:-2]) & (lengths >= beside[2:]) & (lengths > lengths.max() / 5)
        columns = columns[is_peak[columns]][:_MOST_PEAKS]
    tips = tips[columns := columns[:_MOST_ARROWS]]
    names = [shortened(analysis.columns[j], _LONGEST_NAME) for j in columns]
    return Named(0.76 * tips / np.maximum(tips / low, tips / high).max(), names)


def centres(cloud: Cloud, coloured: Colouring) -> tuple[list[Figure], Named]:
    """Mark each category's median. Those furthest from the middle are labelled first."""
    if not coloured.of_categories or cloud.x.ticks or cloud.y.ticks:
        return [], NONE
    members = rows_by_code(np.flatnonzero(cloud.rows), coloured.codes[cloud.rows])
    if not (levels := [code for code, rows in members.items() if code and len(rows) >= 3]):
        return [], NONE
    medians = np.array([np.median(places_of(cloud, members[code]), axis=0) for code in levels])
    names, marks = [coloured.short_label(code) for code in levels], coloured.marks
    looks = {
        "color": [marks[code].colour for code in levels],
        "symbol": [marks[code].symbol for code in levels],
        "size": CENTRE,
        "line": {"color": INK, "width": 2},
    }
    hover = {"hoverinfo": "text", "hovertext": [f"Centre of {escape(name)}" for name in names]}
    shares = shares_of(cloud, None, medians)
    order = np.argsort(-np.hypot(*(shares - np.median(shares, axis=0)).T), kind="stable")
    named = Named(medians[order], [shortened(names[i], _LONGEST_NAME) for i in order])
    return [trace_at(cloud, *medians.T, mode="markers", marker=looks, **hover)], named


def ellipses(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> list[Figure]:
    """Outline where normal rows would lie: going by the regular rows, and going by all rows."""
    axes, logs = scatter.axes_in(analysis), (cloud.x.log, cloud.y.log)
    x, y = (raw_positions(analysis, cloud.method, *each) for each in zip(axes, logs, strict=True))
    if x is None or y is None:
        return []
    known = analysis.rows.judged & (np.abs(x) < 1e150) & (np.abs(y) < 1e150)
    components = list(dict.fromkeys(axis for axis in axes if isinstance(axis, int)))
    is_the_fits = cloud.method == analysis.lead_method and len(components) == 2
    is_the_fits &= has_own_ellipse(analysis)
    radius = np.sqrt(special.chdtri(2, 1 - analysis.settings.level))
    angles, traces = np.linspace(0, 2 * np.pi, 97), []
    for name, rows, line in (
        ("Robust", known & ~analysis.flagged, {"color": ACCENT, "width": 1.8}),
        ("Classical", known, {"color": GREY, "width": 1.6, "dash": "6px,4px"}),
    ):
        if name == "Robust" and is_the_fits:
            centre, covariance = np.zeros(2), np.diag(analysis.fit().result.variances[components])
        elif rows.sum() >= 3:
            centre, covariance = (
                np.array([x[rows].mean(), y[rows].mean()]),
                np.cov(x[rows], y[rows]),
            )
        else:
            continue
        spreads = np.sqrt(np.diag(covariance))
        lag = np.arccos(np.clip(covariance[0, 1] / (spreads.prod() or 1), -1, 1))
        outline = centre[:, None] + radius * spreads[:, None] * np.cos([angles, angles - lag])
        traces.append(line_trace(cloud, outline, line, name=f"{name} ellipse", showlegend=True))
    return traces


def _outward(across: float, up: float) -> list[str]:
    """List the text positions that lie ahead of an arrow with this direction."""
    side, level = "right" if across > 0 else "left", "top" if up > 0 else "bottom"
    if abs(up) > 2 * abs(across):
        return [f"{level} center", f"{level} {side}"]
    return [f"middle {side}", f"{level} {side}"]


def _segments(starts: Floats, ends: Floats) -> Floats:
    """Give the x and y of one line that breaks after each segment."""
    return np.stack([starts, ends, np.nan * ends], axis=1).reshape(-1, 2).T
