"""What a plot draws over its rows: labels, and in Explore arrows, centres and ellipses."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics import special
from fir_core.numerics.rows import at_most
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
from firviz.figures.placing import Place, Placer, text_size
from firviz.figures.scatter import Scatter, has_own_ellipse, middle_and_reach, raw_positions
from firviz.figures.style import ACCENT, INK, Mark
from firviz.model import Analysis
from firviz.model.spectrum import as_spectrum

CENTRE = 14  # pixels across its mark
MOST_CENTRES = 8
_HALO = ", ".join(["0 0 2px white"] * 3 + ["0 0 4px white"] * 3)
_MOST_ARROWS, _MOST_PEAKS, _LONGEST_NAME = 30, 8, 24
_ALWAYS_NAMED = 6  # so many arrows; further ones, if they are not far shorter than the first
_CHANCE = 4  # how far the median of n rows may stray, in standard deviations over the root of n
_NARROW, _SMALL = 420, 250  # pixels across the plots that get smaller type and shorter names
_MOST_STRIKING = 2_000  # flagged or picked rows that labels keep off


@dataclass(frozen=True)
class Named:
    """Points (n × 2) that would like a label, the most deserving first."""

    points: Floats
    texts: list[str]
    marks: list[Mark] = field(default_factory=list)  # of centres


NONE = Named(np.empty((0, 2)), [])


class Labeller:
    """Writes sets of labels in a plot of known size. Earlier ones choose first."""

    def __init__(
        self,
        cloud: Cloud,
        window: Window | None,
        rows: Floats,
        striking: Floats,
        frame: tuple[float, float],
    ) -> None:
        self._cloud, self._window, self._frame = cloud, window, np.array(frame)
        self._font = 10 + (frame[0] >= _SMALL) + (frame[0] >= _NARROW)
        self._longest = 18 if frame[0] < _NARROW else _LONGEST_NAME
        striking = self._pixels(striking[:_MOST_STRIKING])
        self._placer = Placer(self._frame, self._pixels(rows), striking)

    def keep_off_corners(self) -> None:
        for where, caption in self._cloud.corners.items():
            half = text_size(caption, self._font, False) / 2
            is_far = np.array(["right" in where, "top" in where])
            self._placer.take(np.where(is_far, self._frame - half, half), half)

    def keep_clear(self, points: Floats, pixels: float) -> None:
        self._placer.keep_clear(self._pixels(points), pixels / 2)

    def beside(
        self, named: Named, most: int, mark: float, reach: float = 0, needed: int = 0, **font: Any
    ) -> list[Figure]:
        """Label marks of this size, from no further off than `reach`.

        A label is left out if it would hide a flagged row, except for the first few `needed` ones.
        """
        found: list[tuple[str, Place]] = []
        for i, point in enumerate(self._pixels(named.points)):
            if len(found) == most:
                break
            text, size = self._fitted(named.texts[i], "weight" in font)
            if place := self._placer.place(point, size, mark / 2, reach, may_hide=i < needed):
                found.append((text, place))
        return self._written(found, font)

    def centres(self, named: Named, keeps_all: bool) -> list[Figure]:
        """Mark and label centres. One with no room for its name is left out, unless `keeps_all`."""
        found, kept = [], []
        for i, point in enumerate(self._pixels(named.points)):
            text, size = self._fitted(named.texts[i], False)
            if place := self._placer.place(point, size, CENTRE / 2, 52 if keeps_all else 26):
                found.append((text, place))
            kept += [i] * bool(place or keeps_all)
        looks = {
            "color": [named.marks[i].colour for i in kept],
            "symbol": [named.marks[i].symbol for i in kept],
            "size": CENTRE,
            "line": {"color": INK, "width": 2},
        }
        hover = [f"Centre of {escape(named.texts[i])}" for i in kept]
        options = {"mode": "markers", "marker": looks, "hoverinfo": "text", "hovertext": hover}
        marks = trace_at(self._cloud, *named.points[kept].T, **options)
        return [marks, *self._written(found, {"style": "italic"})] if kept else []

    def arrows(self, start: Floats, tips: Named, most: int) -> list[Figure]:
        """Draw arrows, and label them from the strongest down. The rest are faint."""
        origin, ends = self._pixels(start), self._pixels(tips.points)
        lengths = np.hypot(*(ends - origin).T)
        is_long = (lengths > lengths.max() / 5) | (len(ends) <= _ALWAYS_NAMED)
        in_view = ((ends >= 0) & (ends <= self._frame)).all(axis=1)
        wanted = np.flatnonzero(is_long & in_view & (lengths > 0))[:most]
        self._placer.keep_clear(ends[wanted], 3)
        for end in ends[wanted]:
            self._placer.avoid_line(origin, end)
        found: list[tuple[str, Place]] = []
        for i in wanted:
            text, size = self._fitted(tips.texts[i], True)
            reach = 70 if len(found) < _ALWAYS_NAMED else 40
            heading = (ends[i] - origin) / lengths[i]
            if not (place := self._placer.place(ends[i], size, 2, reach, heading)):
                break  # or a weaker one would look the stronger
            found.append((text, place))
        strong = wanted[: len(found)]
        return [
            self._shafts(start, np.delete(tips.points, strong, 0), translucent(GREY, 0.65), 0.8),
            self._shafts(start, tips.points[strong], INK, 1.3),
            *self._written(found, {"weight": 600}),
        ]

    def _shafts(self, start: Floats, tips: Floats, colour: str, width: float) -> Figure:
        head = {"symbol": "arrow", "angleref": "previous", "color": colour, "opacity": 1}
        head |= {"size": [0, 7 * width, 0] * len(tips), "line": {"width": 0}}
        line, path = {"color": colour, "width": width}, _segments(start + 0 * tips, tips)
        return trace_at(self._cloud, *path, mode="lines+markers", marker=head, line=line)

    def _fitted(self, text: str, is_bold: bool) -> tuple[str, Floats]:
        text = shortened(text, self._longest)
        return text, text_size(text, self._font, is_bold)

    def _written(self, found: list[tuple[str, Place]], font: dict[str, Any]) -> list[Figure]:
        labels = [Label(self._position(at.anchor), text, at.position) for text, at in found]
        traces = [label_trace(self._cloud, labels, size=self._font, shadow=_HALO, **font)]
        if led := [(at.leader, at.anchor) for _, at in found if at.leader is not None]:
            path = _segments(*self._position(np.array(led)).swapaxes(0, 1))
            width = 0.7 if self._frame[0] < _SMALL else 1.3
            line = {"color": INK, "width": width, "dash": "3px,1.5px"}
            traces.insert(0, line_trace(self._cloud, path, line))
        return traces if labels else []

    def _pixels(self, points: Floats) -> Floats:
        return shares_of(self._cloud, self._window, points) * self._frame

    def _position(self, pixels: Floats) -> Floats:
        low, high = np.array(self._window or (self._cloud.x.range, self._cloud.y.range)).T
        return low + pixels / self._frame * (high - low)


def arrows(analysis: Analysis, scatter: Scatter, cloud: Cloud) -> tuple[Floats, Named]:
    """Give a start, and where a rise in each column moves a row from there, the strongest first.

    Of a spectrum, only the peaks get an arrow.
    """
    components = [axis for axis in scatter.axes_in(analysis) if isinstance(axis, int)]
    if len(set(components)) < 2:
        return np.zeros(2), NONE
    result = analysis.fit(cloud.method).result
    start, reaches = np.array([middle_and_reach(analysis, scatter, j) for j in components]).T
    tips = result.loadings[:, components] * reaches
    low, high = np.array([cloud.x.range, cloud.y.range]).T - start
    lengths = np.hypot(*(tips / (high - low)).T)
    strengths = np.hypot(*tips.T)
    columns = np.argsort(-strengths / strengths.max() - lengths / lengths.max(), kind="stable")
    if as_spectrum(analysis):
        beside = np.pad(lengths, 1)
        is_peak = (lengths >= beside[:-2]) & (lengths >= beside[2:]) & (lengths > lengths.max() / 5)
        columns = columns[is_peak[columns]][:_MOST_PEAKS]
    tips = tips[columns := columns[:_MOST_ARROWS]]
    tips = start + 0.76 * tips / np.maximum(tips / low, tips / high).max()
    return start, Named(tips, [analysis.columns[j] for j in columns])


def centres(cloud: Cloud, coloured: Colouring, most: int) -> Named:
    """Find each category's median; of many, only the few that lie clearly apart."""
    if not coloured.categories or cloud.x.ticks or cloud.y.ticks:
        return NONE
    members = rows_by_code(np.flatnonzero(cloud.rows), coloured.codes[cloud.rows])
    members = {code: rows for code, rows in members.items() if code in coloured.categories}
    if not (levels := [code for code, rows in members.items() if len(rows) >= 3]):
        return NONE
    medians = np.array([np.median(places_of(cloud, members[code]), axis=0) for code in levels])
    low, middle, high = np.quantile(
        places_of(cloud, at_most(np.flatnonzero(cloud.rows), 2_000)), (0.16, 0.5, 0.84), 0
    )
    apart = np.hypot(*((medians - middle) / ((high - low) / 2).clip(min=1e-100)).T)
    # The median of a few rows strays by chance.
    apart -= _CHANCE / np.sqrt([len(members[code]) for code in levels])
    order = np.argsort(-apart, kind="stable")
    if len(order) > MOST_CENTRES:
        order = order[apart[order] > 0][: most - 2]
    if not len(order):
        return NONE
    names = [coloured.short_label(levels[i]) for i in order]
    marks = [coloured.marks[levels[i]] for i in order]
    return Named(medians[order], names, marks)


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


def _segments(starts: Floats, ends: Floats) -> Floats:
    """Give the x and y of one line that breaks after each segment."""
    return np.stack([starts, ends, np.nan * ends], axis=1).reshape(-1, 2).T
