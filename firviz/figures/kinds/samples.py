"""Samples of gene counts: how alike they are, their sizes, and the genes that set one apart."""

from typing import Any

import numpy as np

from fir_core.numerics.rows import at_most
from firviz.checks.why.residuals import genes_apart
from firviz.figures.base import (
    Figure,
    axis,
    escape,
    layout,
    name_ticks,
    packed,
    shortened,
    translucent,
)
from firviz.figures.colouring import colouring
from firviz.figures.comparison import Display
from firviz.figures.style import ACCENT, FINDING_MARKS, KIND_MARKS
from firviz.model import Analysis
from firviz.model.analysis import Rows
from firviz.model.levels import levels_of
from firviz.result.findings import Findings
from firviz.tables import Column

_MOST_SAMPLES, _MOST_GENES, _MOST_NAMES = 250, 10_000, 24
_LOW, _HIGH, _GREY = (KIND_MARKS[k].colour for k in ("good leverage", "bad leverage", "regular"))


def correlation_figure(findings: Findings, display: Display) -> Figure:
    """Unlike samples get the strong colour, so that a bad one shows as a cross."""
    analysis = findings.analysis
    rows = _in_order(analysis, display)
    values = np.nan_to_num(analysis.values(rows)[:, :: 1 + len(analysis.columns) // _MOST_GENES])
    values -= values.mean(axis=1, keepdims=True)
    values /= np.maximum(np.linalg.norm(values, axis=1, keepdims=True), 1e-300)
    correlations = values @ values.T
    others = correlations[~np.eye(len(rows), dtype=bool)] if len(rows) > 1 else np.array([0.0])
    names = _names(analysis, rows)
    trace = {
        "type": "heatmap",
        "z": correlations.round(4).tolist(),
        "text": [[f"{down} and {across}" for across in names] for down in names],
        "customdata": [[row + 1] * len(rows) for row in rows.tolist()],
        "zmin": float(np.quantile(others, 0.01)),
        "zmax": float(others.max()),
        # Opaque, since the ground of a dark theme would turn the scale round.
        "colorscale": [[0, "#5b3aa8"], [1, "#ddd6f0"]],
        "colorbar": {"thickness": 8, "outlinewidth": 0, "tickfont": {"size": 10}, "nticks": 5},
        "hovertemplate": "%{text}: %{z:.3f}<extra></extra>",
    }
    x_axis = _sample_axis(analysis, rows, tickangle=-90, range=[-0.5, len(rows) - 0.5])
    y_axis = _sample_axis(analysis, rows, range=[len(rows) - 0.5, -0.5])
    return {"data": [trace], "layout": layout(x_axis, y_axis)}


def correlation_marks(analysis: Analysis, rows: Rows, display: Display) -> list[Figure]:
    places = np.flatnonzero(np.isin(_in_order(analysis, display), rows)).tolist()
    return [_rings(places, places, "square-open")]


def library_figure(findings: Findings, display: Display) -> Figure:
    analysis = findings.analysis
    rows = _in_order(analysis, display)
    sizes, names = _library_sizes(analysis)[rows], np.array(_names(analysis, rows), dtype=object)
    coloured = colouring(analysis, analysis.lead_method, display.colour)
    traces, are_reads = [], analysis.table.dialect.measured == "gene"
    for code in np.unique(coloured.codes[rows]).tolist():
        mark, own = coloured.marks[code], np.flatnonzero(coloured.codes[rows] == code)
        bars = {
            "type": "bar",
            "name": escape(mark.label),
            "x": own.tolist(),
            "y": sizes[own].tolist(),
            "width": 0.8,
            "hovertext": names[own].tolist(),
            "customdata": (rows[own] + 1).tolist(),
            "marker": {"color": mark.colour, "line": {"width": 0}},
            "hovertemplate": "%{hovertext}: %{y:,.0f}" + " reads" * are_reads + "<extra></extra>",
        }
        traces.append(bars)
    x_axis = axis("Samples, as in the heat map", showticklabels=False, showgrid=False)
    x_axis["range"] = [-0.6, len(rows) - 0.4]
    y_axis = axis(
        "Reads" if are_reads else "Total", range=[0, 1.1 * float(sizes.max() or 1)], nticks=5
    )
    margin = {"l": 50, "r": 10, "t": 10, "b": 24}
    return {"data": traces, "layout": layout(x_axis, y_axis, barmode="overlay", margin=margin)}


def library_marks(analysis: Analysis, rows: Rows, display: Display) -> list[Figure]:
    shown = _in_order(analysis, display)
    places = np.flatnonzero(np.isin(shown, rows))
    return [
        _rings(places.tolist(), _library_sizes(analysis)[shown[places]].tolist(), "circle-open")
    ]


def genes_figure(analysis: Analysis, rows: Rows) -> Figure:
    """`rows` are of one fit."""
    apart = genes_apart(analysis, rows)
    misses = apart.residuals.misses[apart.columns]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": misses.tolist(),
        "text": [apart.spell(j) for j in apart.columns.tolist()],
        "hovertext": [escape(name) for name in apart.names],
        "marker": {"color": np.where(misses > 0, _HIGH, _LOW).tolist(), "line": {"width": 0}},
        "textposition": "outside",
        "textfont": {"color": _GREY},
        "cliponaxis": False,
        "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
    }
    room = 0.3 * float(np.ptp([0, *misses]))
    ends = [
        min(misses.min() - room, 0) * (misses.min() < 0),
        max(misses.max() + room, 0) * (misses.max() > 0),
    ]
    title = "Log₂ of count over expected" if apart.are_logs else "Count less expected"
    axes = axis(title, zeroline=True, range=ends), name_ticks(apart.names, autorange="reversed")
    return {"data": [bars], "layout": layout(*axes, bargap=0.35)}


def sample_figure(analysis: Analysis, rows: Rows, colour: str) -> Figure:
    """Some of its genes against what the fit expects, and those that are furthest off."""
    apart = genes_apart(analysis, rows, 25)
    residuals, some = apart.residuals, at_most(np.arange(len(analysis.columns)), 500)

    def genes(columns: Rows, colour: str, size: float) -> Figure:
        return {
            "type": "scatter",
            "mode": "markers",
            "x": packed(residuals.expected[columns]),
            "y": packed(residuals.misses[columns]),
            "text": [escape(shortened(analysis.columns[j], 30)) for j in columns],
            "marker": {"color": colour, "size": size},
            "hovertemplate": "%{text}<extra></extra>",
        }

    unit = " (log₂)" * apart.are_logs
    traces = [genes(some, translucent(FINDING_MARKS["other"].colour, 0.55), 3.5)]
    traces.append(genes(apart.columns, colour, 5))
    across = f"{apart.noun.capitalize()}s' expected count{unit}"
    axes = axis(across, nticks=5), axis(f"Off by{unit}", nticks=5)
    return {"data": traces, "layout": layout(*axes, margin={"l": 52, "r": 12, "t": 8, "b": 36})}


def _in_order(analysis: Analysis, display: Display) -> Rows:
    """Those of one colour together, where a column gives it. Of very many, the worst stay."""
    worst = analysis.lead.worst_first[: _MOST_SAMPLES // 5]
    rows = np.union1d(worst, at_most(np.arange(analysis.table.n_rows), _MOST_SAMPLES - len(worst)))
    if analysis.table.n_rows <= _MOST_SAMPLES:
        rows = np.arange(analysis.table.n_rows)
    rows = rows[analysis.rows.judged[rows]]
    if isinstance(display.colour, Column) and display.colour.levels:
        return rows[np.argsort(levels_of(display.colour).codes[rows], kind="stable")]
    return rows


def _library_sizes(analysis: Analysis) -> np.ndarray:
    return np.nansum([analysis.table.numbers(name) for name in analysis.inputs.chosen], axis=0)


def _names(analysis: Analysis, rows: Rows) -> list[str]:
    labels = zip(rows.tolist(), analysis.labels(rows), strict=True)
    return [escape(shortened(label, 22)) or f"Row {row + 1}" for row, label in labels]


def _sample_axis(analysis: Analysis, rows: Rows, **options: Any) -> dict[str, Any]:
    """Of many samples, it names the worst that have room."""
    places, room = list(range(len(rows))), len(rows) / (_MOST_NAMES + 4)
    if len(rows) > _MOST_NAMES:
        result, places = analysis.lead.result, []
        for place in np.argsort(-result.severity[rows])[: result.flagged[rows].sum() or 5].tolist():
            places += [place] * all(abs(place - other) >= room for other in places)
    ticks: dict[str, Any] = {"tickvals": places, "ticktext": _names(analysis, rows[places])}
    return axis(showgrid=False, automargin=True, ticklabelstandoff=4, **ticks, **options)


def _rings(x: list[int], y: list[int] | list[float], symbol: str) -> Figure:
    marker = {"symbol": symbol, "size": 10, "color": ACCENT, "line": {"width": 2.2}}
    trace = {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker}
    return trace | {"hoverinfo": "skip", "cliponaxis": False, "showlegend": False}
