"""The small plots that make a finding obvious: a cell, or a group, among the other rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.rows import at_most
from firviz.checks.cells.predicted_peers import PredictedPeers
from firviz.checks.groups import RowGroup
from firviz.checks.inputs import MOST_PEERS
from firviz.checks.rules.time.series import FALLS, LEAVES_SERIES
from firviz.checks.suspect_cell import WRONG_NUMBER, SuspectCell
from firviz.checks.why.residuals import broken_shape
from firviz.figures.base import (
    Figure,
    axis,
    escape,
    key_above,
    layout,
    name_ticks,
    packed,
    shortened,
    translucent,
    with_marks_of,
)
from firviz.figures.kinds.overlay import residual_figure, spike_figure
from firviz.figures.kinds.samples import sample_figure
from firviz.figures.kinds.spectrum import band_figure
from firviz.figures.style import FINDING_MARKS, Mark
from firviz.figures.timeline import on_axis
from firviz.model import Analysis
from firviz.model.analysis import Rows, Stratum, cell_texts
from firviz.model.spectrum import as_spectrum
from firviz.result.explanation import Profile
from firviz.result.findings import Findings
from firviz.tables import Table

_SUSPECT, _EXPECTED, _GROUP, _OTHER = FINDING_MARKS.values()
SUSPECT_KEY = (_SUSPECT, _EXPECTED, _OTHER)
_LOG_FROM = 60  # the ratio of the largest value to the smallest
_MOST_IN_A_SERIES = 60
_ROW, _FROM_OTHERS = "Row", "Expected from other cells"


@dataclass(frozen=True)
class _Points:
    mark: Mark
    x: np.ndarray
    y: np.ndarray
    rows: Rows | None = None
    size: float = 5


def suspect_figure(findings: Findings, cell: SuspectCell, *alike: SuspectCell) -> Figure:
    """Plot a cell as its card does, or where that has no plot, count the rows that are like it."""
    if figure := card_figure(findings, cell, *alike):
        return figure
    if cell.rule:
        rule = next(each for each in findings.evidence.rules if each.words == cell.rule)
        return _counts({"Obey the rule": rule.rows - rule.broken, "Break it": rule.broken})
    count = sum(each.fault == cell.fault for each in findings.cells)
    return _counts({"Other rows": findings.analysis.table.n_rows - count, "Like this one": count})


def card_figure(findings: Findings, cell: SuspectCell, *alike: SuspectCell) -> Figure | None:
    """Plot a cell among rows that are not suspect, since another would take over the scale.

    The cells that are `alike` are marked too, where the plot has a place for them. There is no
    plot where it could only repeat the sentence.
    """
    analysis, suspects = findings.analysis, findings.evidence.suspects
    row, peers, fitted = np.array([cell.row]), cell.peers, analysis.peer_table
    if cell.peers.counts:
        return _counts(cell.peers.counts)
    if series := _series_figure(findings, cell):
        return series
    if (cell.rule or cell.column) and not len(peers.rows):
        return None
    if cell.column is None:
        return _whole_row(analysis, row)
    if cell.kind == "spike":
        return spike_figure(analysis, cell)
    if isinstance(peers, PredictedPeers):
        peers = peers.worked_out()
    sound = [fitted is not analysis.table or each not in suspects for each in peers.rows.tolist()]
    others = peers.rows[np.array(sound, dtype=bool)]
    if peers.plane:
        levels = np.array(cell_texts(fitted.column(cell.column), others))
        points = []
        for level, mark in ((cell.value, _OTHER), (cell.expected, _EXPECTED)):
            rows = others[np.char.strip(levels) == level]
            look = replace(mark, label=str(level), symbol="circle")
            points.append(_in_plane(look, fitted, peers.plane, rows))
        points.append(_in_plane(_SUSPECT, analysis.table, peers.plane, row, 11))
        return _as_in(analysis.table, _scatter(points, *peers.plane, keyed=2), *peers.plane)

    y = fitted.numbers(cell.column)[others]
    at = analysis.table.numbers(peers.against)[cell.row] if peers.against else np.nan
    alike = tuple(each for each in alike[:MOST_PEERS] if each.column == cell.column)
    more = np.array([each.row for each in alike], dtype=np.intp)
    doubted = {name for each in suspects[cell.row] for name in (each.column, *each.fix)}
    if peers.against and peers.against not in doubted and not np.isnan(at):
        across, x = peers.against, fitted.numbers(peers.against)[others]
        places = analysis.table.numbers(peers.against)[more]
    elif peers.expected is not None and isinstance(cell.expected, float):
        across, at = _FROM_OTHERS, cell.expected
        x = peers.expected[np.isin(peers.rows, others)]
        places = np.array([e.expected if isinstance(e.expected, float) else np.nan for e in alike])
    else:
        across, x, at, places = _ROW, others + 1.0, cell.row + 1, more + 1.0
    folded = _Points(_SUSPECT, places, analysis.table.numbers(cell.column)[more], more, 7)
    figure = _cell_among(cell, _Points(_OTHER, x, y, others), across, at, *[folded] * bool(alike))
    return _as_in(
        analysis.table, figure, cell.column if across == _FROM_OTHERS else across, cell.column
    )


def _as_in(table: Table, figure: Figure, across: str | None, up: str | None) -> Figure:
    """Give a plot of two columns the decimal commas and percentages that its card has."""
    with_marks_of(table, figure)
    for side, name in (("x", across), ("y", up)):
        if name and table.has(name) and table.column(name).is_percent:
            figure["layout"][f"{side}axis"]["tickformat"] = ".4~%"
            for trace in figure["data"]:
                words = trace["hovertemplate"]
                trace["hovertemplate"] = words.replace(f"%{{{side}:,.6~r}}", f"%{{{side}:.4~%}}")
    return figure


def _series_figure(findings: Findings, cell: SuspectCell) -> Figure | None:
    """Plot a number in its own series, where that accuses it or the table has subjects."""
    panel, table = findings.evidence.panel, findings.analysis.table
    if not panel or not cell.column or np.isnan(at := panel.clock.times[cell.row]):
        return None
    is_in_panel = cell.fault == WRONG_NUMBER and panel.layout.subject
    if cell.fault not in (LEAVES_SERIES, FALLS) and not is_in_panel:
        return None
    rows, values = panel.around(cell.row, _MOST_IN_A_SERIES), table.numbers(cell.column)
    rows = rows[(rows != cell.row) & ~np.isnan(values[rows])]
    if len(rows) < 2 or cell.column in panel.layout.order:
        return None
    clock = panel.clock
    others = _Points(_OTHER, clock.times[rows], values[rows], rows)
    figure = _cell_among(cell, others, clock.title, at)
    figure["data"][0] |= {"mode": "lines+markers", "line": {"color": _OTHER.colour, "width": 1}}
    title = escape(shortened(clock.title, 26))
    figure["layout"]["xaxis"] = axis(title, nticks=5, tickformat="~f")
    if clock.kind != "number":
        ticks = {"tickformat": "%H:%M"} if clock.kind == "time of day" else {}
        # A tick may take two lines, which the title must make way for.
        figure["layout"]["xaxis"] = axis(title, type="date", nticks=4, automargin=True, **ticks)
    for trace, times in zip(figure["data"], (others.x, *_one(at, at)), strict=False):
        form = ":~f" if clock.kind == "number" else ""
        trace["hovertemplate"] = trace["hovertemplate"].replace("%{x:,.6~r}", f"%{{x{form}}}")
        trace["x"] = on_axis(clock, times)
    return _as_in(table, figure, None, cell.column)


def _cell_among(
    cell: SuspectCell, others: _Points, across: str, at: float, *more: _Points
) -> Figure:
    """Plot a cell and what is expected of it, at one place across."""
    points, row = [others], np.array([cell.row])
    if isinstance(cell.expected, float):
        points.append(_Points(_EXPECTED, *_one(at, cell.expected), size=9))
    if isinstance(cell.value, float):
        points.append(_Points(_SUSPECT, *_one(at, cell.value), row, 11))
    figure = _scatter([*points, *more], across, str(cell.column))
    if isinstance(cell.expected, float) and cell.plausible:
        low, high = cell.plausible
        reach = {"array": [high - cell.expected], "arrayminus": [cell.expected - low]}
        bar = {"color": _EXPECTED.colour, "thickness": 2, "width": 4}
        figure["data"][1]["error_y"] = reach | bar
    return figure


def group_figure(analysis: Analysis, group: RowGroup) -> Figure:
    stratum = analysis.part_with(group.rows[0])
    assert stratum
    if own := _of_its_kind(stratum, group.rows, _GROUP):
        return with_marks_of(analysis.table, own)
    judged = stratum.rows[stratum.analysis.rows.judged]
    others = at_most(judged[~np.isin(judged, group.rows)], 2 * MOST_PEERS)
    first, second, *_ = (*(group.columns or analysis.columns), None)
    plane = (second, first)
    points = [
        _in_plane(_OTHER, analysis.table, plane, others),
        _in_plane(_GROUP, analysis.table, plane, at_most(group.rows, MOST_PEERS), 7),
    ]
    return with_marks_of(analysis.table, _scatter(points, second or _ROW, first))


def _of_its_kind(stratum: Stratum, rows: Rows, mark: Mark) -> Figure | None:
    analysis, places = stratum.analysis, stratum.places(rows)[1]
    if not analysis.table.traits.shows_cells:
        return sample_figure(analysis, places, mark.colour)
    if not (spectrum := as_spectrum(analysis)):
        return None
    if broken_shape(analysis, places):  # too small to see beside the other curves
        return residual_figure(analysis, places)
    return band_figure(spectrum, Profile.of(analysis, places), mark.colour)


def _whole_row(analysis: Analysis, row: Rows) -> Figure | None:
    stratum = analysis.part_with(row[0])
    if not (stratum and analysis.rows.judged[row[0]]):
        return None
    if own := _of_its_kind(stratum, row, _SUSPECT):
        return with_marks_of(analysis.table, own)
    others = np.setdiff1d(at_most(stratum.rows[stratum.analysis.rows.judged], MOST_PEERS), row)
    severity = analysis.lead.result.severity
    points = [
        _Points(mark, rows + 1.0, severity[rows], rows, size)
        for mark, rows, size in ((_OTHER, others, 5), (_SUSPECT, row, 11))
    ]
    return _scatter(points, _ROW, "Distance / limit")


def _counts(counts: Mapping[str, int]) -> Figure:
    """Draw a bar for each kind of row. The last is the suspect's."""
    names = list(counts)
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": list(counts.values()),
        "text": [escape(shortened(name, 30)) for name in names],
        "marker": {"color": [*[_OTHER.colour] * (len(names) - 1), _SUSPECT.colour]},
        "hovertemplate": "%{text}: %{x:,}<extra></extra>",
        "textposition": "none",
    }
    ticks = name_ticks(names, autorange="reversed")
    return {"data": [bars], "layout": layout(axis("Rows"), ticks)}


def _one(x: float, y: float) -> tuple[Floats, Floats]:
    return np.array([x], dtype=float), np.array([y], dtype=float)


def _in_plane(
    mark: Mark, table: Table, plane: Sequence[str | None], rows: Rows, size: float = 5
) -> _Points:
    """None stands for the rows' numbers."""
    x, y = (table.numbers(name)[rows] if name else rows + 1.0 for name in plane)
    return _Points(mark, x, y, rows, size)


def _scatter(points: Sequence[_Points], across: str, up: str, keyed: int = 0) -> Figure:
    """The first `keyed` sets of points are named above the plot."""
    values = f"{escape(across)}: %{{x:,.6~r}}<br>{escape(up)}: %{{y:,.6~r}}<extra></extra>"

    def trace(place: int, each: _Points) -> dict[str, Any]:
        mark, known = each.mark, each.rows is not None
        return {
            "type": "scatter",
            "mode": "markers",
            "name": escape(shortened(mark.label, 24)),
            "showlegend": place < keyed or not keyed,
            "x": packed(each.x),
            "y": packed(each.y),
            "marker": {
                "color": translucent(mark.colour, 0.55) if each.size <= 5 else mark.colour,
                "symbol": mark.symbol,
                "size": each.size,
                "line": {"width": 2 * mark.symbol.endswith("open")},
            },
            "hovertemplate": ("Row %{customdata}<br>" if known else "Expected<br>") + values,
            "cliponaxis": False,
        } | ({} if each.rows is None else {"customdata": (each.rows + 1).tolist()})

    xs, ys = (np.concatenate([getattr(each, name) for each in points]) for name in "xy")
    options = {"margin": {"l": 52, "r": 12, "t": 8, "b": 36}, **(key_above() if keyed else {})}
    axes = _axis(across, xs, 26, linear=across == _ROW), _axis(up, ys, 16)
    return {
        "data": [trace(*each) for each in enumerate(points)],
        "layout": layout(*axes, **options),
    }


def _axis(title: str, values: Floats, length: int, linear: bool = False) -> dict[str, Any]:
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=0)
    if linear or not 0 < low < high / _LOG_FROM:
        return axis(escape(shortened(title, length)), nticks=5)
    decades = np.log10(high) - np.log10(low)
    return axis(escape(shortened(title, length)), type="log", dtick=1 + decades // 5)
