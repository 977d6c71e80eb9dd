"""The worst rows against the columns: which cells are out of line."""

import numpy as np

from fir_core.arrays import Floats, Indices
from firviz.checks.why.expected import OUTLYING_SDS, extremities
from firviz.figures.base import Figure, escape, layout, name_ticks, shortened, translucent
from firviz.figures.kinds.spectrum import wavelength_axis
from firviz.figures.style import KIND_MARKS
from firviz.model import Analysis
from firviz.model.spectrum import as_spectrum
from firviz.result.explanation import cells_in
from firviz.result.findings import Findings

MOST_ROWS = 20
_MOST_COLUMNS = 20
_MOST_BANDS = 120
_FULL_COLOUR = 6.0


def cell_map_figure(analysis: Analysis, findings: Findings | None) -> Figure:
    """Colour the cells of the flagged rows, or with none flagged, of those that came nearest.

    Each cell is set against its column; with the findings, also against its expected value.
    """
    judged = analysis.lead.worst_first[: 4 * MOST_ROWS]
    judged = judged[analysis.rows.judged[judged]]
    rows = judged[: min(MOST_ROWS, analysis.lead.result.flagged.sum() or 5)]
    deviations, spectrum = extremities(analysis, rows), as_spectrum(analysis)
    if spectrum:
        columns = np.arange(0, len(analysis.columns), 1 + len(analysis.columns) // _MOST_BANDS)
        x, x_axis = spectrum.positions[columns], wavelength_axis(spectrum)
    else:
        if findings and len(rows):
            surprise = cells_in(findings, rows).surprise
            deviations = np.where(np.abs(deviations) > np.abs(surprise), deviations, surprise)
        columns = _most_telling(np.abs(deviations))
        x = np.arange(len(columns), dtype=float)
        x_axis = name_ticks([analysis.columns[j] for j in columns])
        # Left to itself, plotly slants many names so little that they run into each other.
        x_axis |= {"tickangle": -60} if len(columns) > 8 else {"autotickangles": [0, -45]}
        if len(columns) < len(analysis.columns):
            x_axis["title"]["text"] = (
                f"The {len(columns)} most telling of {len(deviations.T):,} columns"
            )

    labels = zip(rows, (findings or analysis).labels(rows), strict=True)
    names = [
        f"{shortened(label, 14)} · {row + 1}" if label else str(row + 1) for row, label in labels
    ]
    headers = [escape(analysis.columns[j]) for j in columns]
    low, high, none = (
        KIND_MARKS[kind].colour for kind in ("good leverage", "bad leverage", "regular")
    )
    faint = translucent(none, 0.12)
    trace = {
        "type": "heatmap",
        "x": x.tolist(),
        "z": deviations[:, columns].round(1).tolist(),
        "text": [headers] * len(rows),
        "customdata": [[int(row) + 1] * len(columns) for row in rows],
        "zmin": -_FULL_COLOUR,
        "zmax": _FULL_COLOUR,
        "colorscale": [[0, low], [0.38, faint], [0.62, faint], [1, high]],
        "xgap": 0 if spectrum else 2,
        "ygap": 2,
        "colorbar": {
            "thickness": 8,
            "outlinewidth": 0,
            "tickvals": [-5, 0, 5],
            "ticktext": ["too low", "as expected", "too high"],
            "tickfont": {"size": 10},
        },
        "hovertemplate": "Row %{customdata}, %{text}<br>%{z:+} standard deviations<extra></extra>",
    }
    y_axis = name_ticks(names, autorange="reversed")
    return {"data": [trace], "layout": layout({**x_axis, "showgrid": False}, y_axis)}


def _most_telling(sizes: Floats) -> Indices:
    """Pick each row's worst column, and then those in which the rows are furthest out together."""
    together = np.argsort(-np.log1p(sizes**2).sum(axis=0), kind="stable")[:_MOST_COLUMNS]
    worst = sizes.argmax(axis=1)[sizes.max(axis=1, initial=0) >= OUTLYING_SDS]
    return np.sort(list(dict.fromkeys([*worst, *together]))[:_MOST_COLUMNS])
