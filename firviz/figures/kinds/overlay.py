"""All spectra in one plot, a spectrum's residual by wavelength, and a spike up close."""

from typing import Any

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics.rows import at_most
from fir_core.preparing.preprocessing import breaks_in
from firviz.checks.suspect_cell import SuspectCell
from firviz.checks.why.residuals import Residuals
from firviz.errors import UserError
from firviz.figures.base import Figure, axis, escape, layout, packed, shortened, translucent
from firviz.figures.colouring import colouring
from firviz.figures.comparison import Display
from firviz.figures.kinds.spectrum import curve, wavelength_axis
from firviz.figures.style import ACCENT, FINDING_MARKS, KIND_MARKS
from firviz.figures.thinning import extremes_of_rows
from firviz.model import Analysis
from firviz.model.analysis import Rows, column_values
from firviz.model.spectrum import Spectrum, as_spectrum
from firviz.result.findings import Findings

_MOST_REGULAR, _MOST_FLAGGED, _MOST_SELECTED = 240, 60, 30
_MOST_POINTS = 50_000
_BESIDE_SPIKE = 10
_GREY, _SUSPECT, _EXPECTED = KIND_MARKS["regular"].colour, *list(FINDING_MARKS.values())[:2]


def overlay_figure(findings: Findings, display: Display, *, fitted: bool) -> Figure:
    """As they were measured, or as they are fitted. The flagged ones are drawn last."""
    analysis = findings.analysis
    spectrum, lead = _spectrum(analysis, fitted), analysis.lead
    judged = lead.worst_first[analysis.rows.judged[lead.worst_first]]
    is_flagged = lead.result.flagged[judged]
    regular, flagged = np.sort(judged[~is_flagged]), judged[is_flagged][:_MOST_FLAGGED]
    regular = at_most(regular, _MOST_REGULAR)
    coloured = colouring(analysis, analysis.lead_method, display.colour)
    slots, opacity = (
        _MOST_POINTS // (2 * len(regular) + 2 * len(flagged)),
        0.3 + 0.4 * (len(regular) < 60),
    )
    traces: list[Figure] = []
    for rows, width, alpha in ((regular, 0.7, opacity), (flagged, 1.5, 1)):
        for code in np.unique(coloured.codes[rows]).tolist():
            mark, own = coloured.marks[code], rows[coloured.codes[rows] == code]
            line = {"color": translucent(mark.colour, alpha), "width": width}
            is_new = all(trace["name"] != escape(mark.label) for trace in traces)
            looks = {"line": line, "name": escape(mark.label), "showlegend": is_new}
            traces.append(_lines(analysis, own, fitted, slots) | looks)
    options: dict[str, Any] = {"shapes": _veils(spectrum, _spectrum(analysis, True))}
    if not fitted:
        traces += _spikes(findings, spectrum)
    if (drawn := len(regular) + len(flagged)) < len(judged):
        corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "showarrow": False}
        options["annotations"] = [{**corner, "text": f"Showing {drawn:,} of {len(judged):,}"}]
    axes = wavelength_axis(spectrum), axis(nticks=6, fixedrange=True)
    return {"data": traces, "layout": layout(*axes, **options)}


def overlay_marks(analysis: Analysis, rows: Rows, *, fitted: bool) -> list[Figure]:
    """The selected spectra, to draw over the others."""
    rows = at_most(rows, _MOST_SELECTED)
    line = {"color": ACCENT, "width": 2.4 if len(rows) < 4 else 1.3}
    return [_lines(analysis, rows, fitted, 400) | {"line": line, "name": "Selected"}]


def residual_figure(analysis: Analysis, rows: Rows) -> Figure:
    """`rows` are of one fit."""
    spectrum, residuals = _spectrum(analysis, True), Residuals.of(analysis, rows)
    filled = {"fill": "tonexty", "fillcolor": translucent(_GREY, 0.35)}
    traces = [
        curve(spectrum, -2 * residuals.usual, "Regular, low", _GREY, 0, showlegend=False),
        curve(spectrum, 2 * residuals.usual, "Regular", _GREY, 0, **filled),
        curve(spectrum, residuals.misses, "Residual", ACCENT, 1.8),
    ]
    return {"data": traces, "layout": layout(wavelength_axis(spectrum), axis(nticks=5))}


def spike_figure(analysis: Analysis, cell: SuspectCell) -> Figure:
    names, spectrum = _in_file(analysis, analysis.columns, _spectrum(analysis, True))
    j = names.index(str(cell.column))
    near = slice(max(j - _BESIDE_SPIKE, 0), j + _BESIDE_SPIKE + 1)
    values = column_values(analysis.table, names[near], np.array([cell.row]))[0]
    own = Spectrum(spectrum.positions[near], spectrum.axis_title)
    dots = {"mode": "lines+markers", "marker": {"size": 4}}
    traces = [curve(own, values, "This spectrum", _GREY) | dots]
    for mark, name, value, size in (
        (_EXPECTED, "Expected", cell.expected, 9),
        (_SUSPECT, _SUSPECT.label, cell.value, 11),
    ):
        marker = {"symbol": mark.symbol, "size": size, "color": mark.colour}
        marker["line"] = {"width": 2 * mark.symbol.endswith("open")}
        point = Spectrum(spectrum.positions[j : j + 1], "")
        looks = {"mode": "markers", "marker": marker, "cliponaxis": False}
        traces.append(curve(point, [value], name, mark.colour) | looks)
    return {"data": traces, "layout": layout(wavelength_axis(own, nticks=5), axis(nticks=5))}


def _in_file(
    analysis: Analysis, names: tuple[str, ...], spectrum: Spectrum
) -> tuple[tuple[str, ...], Spectrum]:
    """Give the file's own wavelengths in place of these, if it has another grid."""
    if not (grid := analysis.table.regridding):
        return names, spectrum
    return tuple(grid.own), Spectrum(np.array([*grid.own.values()]), spectrum.axis_title)


def _spectrum(analysis: Analysis, fitted: bool) -> Spectrum:
    if not (spectrum := as_spectrum(analysis)):
        raise UserError("These columns are not the wavelengths of a spectrum.")
    preprocessing = analysis.inputs.preprocessing
    if fitted or not preprocessing:
        return spectrum
    return Spectrum(preprocessing.positions, spectrum.axis_title)


def _lines(analysis: Analysis, rows: Rows, fitted: bool, slots: int) -> Figure:
    """One trace for them all, with a gap after each: plotly is slow with hundreds."""
    curves = (
        analysis.values(rows)
        if fitted
        else column_values(analysis.table, analysis.inputs.chosen, rows)
    )
    places = extremes_of_rows(curves, slots)
    x, y = _spectrum(analysis, fitted).positions[places], np.take_along_axis(curves, places, axis=1)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": _ended(x),
        "y": _ended(y),
        "customdata": packed(np.repeat(rows + 1, places.shape[1] + 1), "i4"),
        "hovertemplate": "Row %{customdata} at %{x:.6~g}: %{y:.4~g}<extra></extra>",
    }


def _ended(lines: Floats) -> dict[str, str]:
    return packed(
        np.pad(lines.clip(-1e38, 1e38), ((0, 0), (0, 1)), constant_values=np.nan).ravel(), "f4"
    )


def _spikes(findings: Findings, spectrum: Spectrum) -> list[Figure]:
    analysis = findings.analysis
    if not (cells := [cell for cell in findings.cells if cell.kind == "spike"][:_MOST_FLAGGED]):
        return []
    names, spectrum = _in_file(analysis, analysis.inputs.chosen, spectrum)
    position = dict(zip(names, spectrum.positions.tolist(), strict=True))
    rows = np.array([cell.row for cell in cells])
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": "Spike",
        "x": [position[str(cell.column)] for cell in cells],
        "y": [cell.value for cell in cells],
        "customdata": (rows + 1).tolist(),
        "text": [escape(shortened(name, 30)) for name in analysis.labels(rows)],
        "marker": {"symbol": _SUSPECT.symbol, "color": _SUSPECT.colour, "size": 8},
        "cliponaxis": False,
        "hovertemplate": "Row %{customdata} %{text}: a spike at %{x}<extra></extra>",
    }
    return [trace]


def _veils(whole: Spectrum, kept: Spectrum) -> list[dict[str, Any]]:
    """Over the wavelengths that a range, or the choice of columns, leaves out."""
    veil = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}}
    ends = [(whole.positions[end], kept.positions[end]) for end in (0, -1)]
    ends += [(kept.positions[j - 1], kept.positions[j]) for j in breaks_in(kept.positions)]
    colour = translucent(_GREY, 0.28)
    return [{**veil, "x0": a, "x1": b, "fillcolor": colour} for a, b in ends if a != b]
