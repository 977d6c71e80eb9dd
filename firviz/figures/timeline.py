"""The distance against time, over the columns that tell most against their normal bands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np

from fir_core.arrays import Floats, Indices, Mask
from fir_core.numerics.rows import at_most
from firviz.checks.time.episodes import RowEpisode
from firviz.checks.time.timeline import Timeline
from firviz.errors import UserError
from firviz.figures.base import Figure, axis, escape, layout, packed, shortened, translucent
from firviz.figures.style import ACCENT, EPISODE, FINDING_MARKS, KIND_MARKS, MUTED, Mark
from firviz.figures.thinning import SLOTS, extremes, merged
from firviz.model.time_index import TimeIndex
from firviz.result.findings import Findings

_STRIPS, _DISTANCE_SHARE, _SPACING = 3, 0.34, 0.065
_LOG_FROM, _MOST_LABELS, _MOST_SHADES, _FEW_POINTS = 6, 12, 150, 120
_LINE, _BAND, _BAND_CELLS = "#5b88c0", (KIND_MARKS["regular"].colour, 0.2), 400_000
_SUSPECT, _SELECTED = FINDING_MARKS["suspect"], Mark("Selected", ACCENT, "circle-open")


def timeline_of(findings: Findings, within: str | None = None) -> Timeline:
    """That stratum's, or else the one with the longest episode."""
    if not (timelines := findings.evidence.timelines):
        raise UserError("A timeline needs the rows in time; set the time to a column, or to “row”.")
    longest = max(timelines, key=lambda own: max((len(e.rows) for e in own.episodes), default=0))
    return next((each for each in timelines if each.stratum == within), longest)


def around(timeline: Timeline, episode: RowEpisode) -> slice:
    """An episode's places, with enough of the record on each side to compare it with."""
    size = len(episode.rows)
    margin = max(size // 2, 30)
    return slice(max(episode.place - margin, 0), episode.place + size + margin)


def on_axis(clock: TimeIndex, times: Sequence[float] | Floats) -> list[Any]:
    if clock.kind == "number":
        return np.asarray(times).tolist()
    # As text, since plotly shifts a number by the browser's own zone.
    ticks = ((np.asarray(times) + clock.zone) * 1e3).round().astype("datetime64[ms]")
    return np.datetime_as_string(ticks).tolist()


def from_axis(clock: TimeIndex, position: object) -> float:
    """The time at a place on the axis, as plotly names that."""
    if clock.kind == "number":
        return float(str(position))
    return float(np.datetime64(str(position), "us").astype(np.int64)) / 1e6 - clock.zone


def timeline_figure(
    findings: Findings,
    timeline: Timeline,
    window: slice = slice(None),
    episode: RowEpisode | None = None,
    selected: Mask | None = None,
) -> Figure:
    """Of the places in `window`. The columns are those of `episode`, or else of all in view."""
    assert findings.clock
    view = _View(findings, findings.clock, timeline, window)
    names = view.telling_columns(episode, selected)
    excess = timeline.excess[window]
    traces = [view.line("Distance / limit", excess, "y", ".2f")]
    traces += view.marks(_SUSPECT, view.suspects(), excess, "y")
    traces += (
        view.marks(_SELECTED, selected[view.rows], excess, "y") if selected is not None else []
    )
    limit = {"color": ACCENT, "width": 1.2, "dash": "4px,3px"}
    shapes = [
        *view.shades(),
        _across("y", 1, 1) | {"type": "line", "line": limit, "layer": "above"},
    ]
    domains = _domains(len(names))
    labels = [*view.labels(), _title("Distance / limit", domains[0]), _limit_label(excess)]
    strips = {}
    for number, (name, domain) in enumerate(zip(names, domains[1:], strict=True), 2):
        values, y = findings.analysis.numbers(name)[view.rows], f"y{number}"
        times, band = view.band(name)
        if len(times) > 1:
            traces.append(_band_trace(view.positions(times), band, y))
        elif len(times):
            shapes.append(_across(y, *band[:, 0].tolist()) | _filled(*_BAND))
        traces += [view.line(name, values, y, ".6~g")]
        traces += view.marks(_SUSPECT, view.suspects(name), values, y)
        strips[f"yaxis{number}"] = _strip_axis(domain, values, band)
        labels.append(_title(escape(shortened(name, 60)), domain))
    return {
        "data": traces,
        "layout": layout(
            view.time_axis(f"y{len(names) + 1}"),
            _distance_axis(domains[0], excess),
            **strips,
            shapes=shapes,
            annotations=labels,
            hovermode="x",
            separators=findings.analysis.table.dialect.marks,
            hoversubplots="axis",
            margin={"l": 46, "r": 10, "t": 38, "b": 40},
        ),
    }


@dataclass(frozen=True)
class _View:
    """The part of a timeline that is drawn. Arrays go by its own places."""

    findings: Findings
    clock: TimeIndex
    timeline: Timeline
    window: slice

    @cached_property
    def rows(self) -> Indices:
        return self.timeline.rows[self.window]

    @cached_property
    def times(self) -> Floats:
        return self.clock.times[self.rows]

    @cached_property
    def slot(self) -> float:
        return float(self.times[-1] - self.times[0]) / SLOTS or 1 / SLOTS

    @cached_property
    def episodes(self) -> dict[int, RowEpisode]:
        """Those in view, by their numbers."""
        start, stop, _ = self.window.indices(len(self.timeline.rows))
        return {
            number: each
            for number, each in enumerate(self.findings.episodes, 1)
            if each.stratum == self.timeline.stratum and start < each.place + len(each.rows)
            if each.place < stop
        }

    def telling_columns(self, episode: RowEpisode | None, selected: Mask | None) -> list[str]:
        longest = sorted(self.episodes.values(), key=lambda each: -len(each.rows))[:_STRIPS]
        chosen = [episode] if episode else sorted(longest, key=lambda each: each.place)
        names = [
            name for turn in zip_longest(*(e.columns for e in chosen)) for name in turn if name
        ]
        blamed = (cell.column for cell in self.findings.cells[:100] if cell.row in self.rows)
        analysis = self.findings.analysis
        names += [name for name in blamed if name in analysis.columns]
        if len(set(names)) < _STRIPS:
            low, usual, high = self.timeline.usual.band(rows := at_most(self.rows, 500))
            offsets = (analysis.values(rows) - usual) / np.where(high > low, high - low, np.inf)
            sizes = np.abs(np.nan_to_num(offsets)).mean(axis=0)
            names += [analysis.columns[j] for j in np.argsort(-sizes)[:_STRIPS] if sizes[j]]
        names = list(dict.fromkeys(names))[:_STRIPS]
        if selected is not None and selected.sum() == 1:  # a suspect brings its own column
            cells = self.findings.suspects.get(int(selected.argmax()), ())
            if cells and (own := cells[0].column) in analysis.columns and own not in names:
                names[_STRIPS - 1 :] = [own]
        return names

    def band(self, name: str) -> tuple[Floats, Floats]:
        """Some times, and a column's lowest and highest normal value at each (2 × n)."""
        columns, usual = self.findings.analysis.columns, self.timeline.usual
        if name not in columns:
            return np.empty(0), np.empty((2, 0))
        most = max(_BAND_CELLS // len(columns), SLOTS) if usual.cycles else 1
        places = at_most(np.arange(len(self.rows)), most)
        times, (low, _, high) = (
            self.times[places],
            usual.band(self.rows[places])[..., columns.index(name)],
        )
        if not (np.ptp(low) or np.ptp(high)):
            return times[:1], np.array([low[:1], high[:1]])
        # Where a slot holds many rows, the band takes in them all.
        starts = np.unique(times.searchsorted(np.linspace(times[0], times[-1], SLOTS)))
        ends = np.minimum.reduceat(low, starts), np.maximum.reduceat(high, starts)
        return times[starts], np.array(ends)

    def suspects(self, column: str | None = None) -> Mask:
        rows = [cell.row for cell in self.findings.cells if column in (None, cell.column)]
        return np.isin(self.rows, rows)

    def positions(self, times: Sequence[float] | Floats) -> list[Any]:
        return on_axis(self.clock, times)

    def line(self, name: str, values: Floats, y: str, digits: str) -> Figure:
        places = extremes(self.times, values)
        holes = (self.timeline.after_gap[self.window] | np.isnan(values)).cumsum()[places]
        is_cut = (np.diff(holes) > 0) & (np.diff(self.times[places]) > 2 * self.slot)
        cuts = np.flatnonzero(is_cut) + 1
        has_strays = 1 in np.diff([0, *cuts, len(places)])  # which a line alone would not show
        drawn = np.insert(places, cuts, places[cuts])
        return self._trace(drawn, np.insert(values[places], cuts, np.nan), y) | {
            "mode": "lines+markers" if has_strays or len(places) <= _FEW_POINTS else "lines",
            "name": escape(name),
            "line": {"color": _LINE, "width": 1.1, "simplify": False},
            "marker": {"size": 3},
            "hovertemplate": f"{'Row %{customdata}: ' * (y == 'y')}%{{y:{digits}}}<extra></extra>",
        }

    def marks(self, mark: Mark, chosen: Mask, values: Floats, y: str) -> list[Figure]:
        places = extremes(self.times, np.where(chosen, values, np.nan))
        marker = {
            "color": mark.colour,
            "symbol": mark.symbol,
            "size": 9 if mark is _SUSPECT else 13,
        }
        if len(places) > _FEW_POINTS:
            marker |= {"symbol": "circle", "size": 4}
        look = {"mode": "markers", "name": mark.label, "marker": marker, "hoverinfo": "none"}
        return [self._trace(places, values[places], y) | look] * bool(len(places))

    def shades(self) -> Iterator[dict[str, Any]]:
        least = self.slot * SLOTS / _MOST_SHADES * (len(self.episodes) > _MOST_SHADES)
        for colour, opacity, spans in (
            (ACCENT, 0.09, merged(self._reference_spans, 4 * self.slot)),
            (EPISODE.colour, 0.16, merged(list(map(self._span, self.episodes.values())), least)),
        ):
            for start, end in spans:
                x0, x1 = self.positions([start - self.slot, end + self.slot])
                yield {"x0": x0, "x1": x1, "yref": "paper", "y0": 0, "y1": 1} | _filled(
                    colour, opacity
                )

    def labels(self) -> Iterator[dict[str, Any]]:
        """Above the shades, for as many of the longest as have room."""
        spans = [(span, "Reference") for span in self._reference_spans[:1]]
        longest = sorted(self.episodes.items(), key=lambda each: -len(each[1].rows))[:_MOST_LABELS]
        spans += [(self._span(episode), f"<b>{number}</b>") for number, episode in longest]
        taken: list[float] = []
        for (start, end), text in spans:
            middle = (max(start, self.times[0]) + min(end, self.times[-1])) / 2
            if all(abs(middle - other) > 35 * self.slot for other in taken):
                taken.append(middle)
                yield _label(text, yshift=16) | {
                    "xref": "x",
                    "x": self.positions([middle])[0],
                    "y": 1,
                }

    def time_axis(self, anchor: str) -> dict[str, Any]:
        ends = self.positions([self.times[0] - 3 * self.slot, self.times[-1] + 3 * self.slot])
        if self.clock.kind == "number":
            return axis(escape(self.clock.title), anchor=anchor, range=ends, exponentformat="none")
        clock = {"tickformat": "%H:%M:%S", "hoverformat": "%H:%M:%S"}
        formats = clock if self.clock.kind == "time of day" else {}
        return axis(anchor=anchor, range=ends, type="date", **formats)

    def _span(self, episode: RowEpisode) -> tuple[float, float]:
        return self.clock.times[episode.first_row], self.clock.times[episode.last_row]

    @cached_property
    def _reference_spans(self) -> list[tuple[float, float]]:
        if self.timeline.reference is None:
            return []
        edges = np.flatnonzero(np.diff(np.r_[False, self.timeline.reference[self.window], False]))
        spans = zip(self.times[edges[::2]], self.times[edges[1::2] - 1], strict=True)
        return merged(list(spans), 4 * self.slot)

    def _trace(self, places: Indices, values: Floats, y: str) -> Figure:
        return {
            "type": "scatter",
            "x": self.positions(self.times[places]),
            "y": packed(values),
            "yaxis": y,
            "customdata": (self.rows[places] + 1).tolist(),
            "showlegend": False,
        }


def _domains(strips: int) -> list[list[float]]:
    """From the top: the distance's, then each column's."""
    height = (1 - _DISTANCE_SHARE) / max(strips, 1)
    below = [[i * height, (i + 1) * height - _SPACING] for i in reversed(range(strips))]
    return [[1 - _DISTANCE_SHARE if strips else 0, 1], *below]


def _highest(excess: Floats) -> float:
    """0 where no row in view was judged."""
    return float(np.fmax.reduce(excess, initial=0))


def _is_log(excess: Floats) -> bool:
    return bool(_highest(excess) > _LOG_FROM)


def _distance_axis(domain: list[float], excess: Floats) -> dict[str, Any]:
    own: dict[str, Any] = {"domain": domain, "fixedrange": True}
    if not _is_log(excess):
        return axis(range=[0, 1.08 * max(_highest(excess), 1.25)], nticks=4, **own)
    low, high = np.log10([np.clip(np.fmin.reduce(excess), 0.1, 0.7), _highest(excess)]).tolist()
    ticks = "D2" if high - low < 2 else 1 + (high - low) // 4
    span = [low - 0.05, high + 0.08 * (high - low)]
    return axis(type="log", range=span, dtick=ticks, tickformat="~g", **own)


def _strip_axis(domain: list[float], values: Floats, band: Floats) -> dict[str, Any]:
    seen = np.append(values, band)
    low, high = np.nan_to_num([np.fmin.reduce(seen), np.fmax.reduce(seen)]).tolist()
    margin = 0.1 * (high - low) or 1
    span = [low - margin, high + margin]
    return axis(domain=domain, range=span, nticks=4, fixedrange=True, showgrid=False)


def _band_trace(positions: list[Any], band: Floats, y: str) -> Figure:
    return {
        "type": "scatter",
        "x": positions + positions[::-1],
        "y": packed(np.concatenate([band[0], band[1, ::-1]])),
        "yaxis": y,
        "name": "Normal",
        "mode": "none",
        "fill": "toself",
        "fillcolor": translucent(*_BAND),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _across(y: str, low: float, high: float) -> dict[str, Any]:
    return {"xref": "paper", "x0": 0, "x1": 1, "yref": y, "y0": low, "y1": high}


def _filled(colour: str, opacity: float) -> dict[str, Any]:
    fill = {"fillcolor": translucent(colour, opacity), "line": {"width": 0}}
    return {"type": "rect", "layer": "below", **fill}


def _label(text: str, **options: Any) -> dict[str, Any]:
    place = {"xref": "paper", "yref": "paper", "yanchor": "bottom"}
    return {
        "text": text,
        "showarrow": False,
        "font": {"size": 11, "color": MUTED},
        **place,
        **options,
    }


def _title(text: str, domain: list[float]) -> dict[str, Any]:
    return _label(f"<b>{text}</b>", x=0, y=domain[1], xanchor="left")


def _limit_label(excess: Floats) -> dict[str, Any]:
    return _label("limit", x=0, xanchor="left", yref="y", y=0 if _is_log(excess) else 1)
