"""The worst rows against the columns: which cells are out of line."""

import numpy as np

from firviz.analysis import Analysis
from firviz.analysis.cells import examine
from firviz.analysis.spectrum import as_spectrum
from firviz.figures.base import Figure, axis, escape, layout, name_ticks, shortened, translucent
from firviz.figures.style import KIND_MARKS

MOST_ROWS = 20
_MOST_COLUMNS = 20
_MOST_BANDS = 120
_FULL_COLOUR = 6.0


def cell_map_figure(analysis: Analysis) -> Figure:
    """With nothing flagged, it shows the rows that came nearest."""
    judged = analysis.lead.worst_first[: 4 * MOST_ROWS]
    judged = judged[analysis.rows.judged[judged]]
    rows = judged[: min(MOST_ROWS, analysis.lead.result.flagged.sum() or 5)]
    cells, spectrum = examine(analysis, rows), as_spectrum(analysis)
    if spectrum:
        columns = np.arange(0, len(analysis.columns), 1 + len(analysis.columns) // _MOST_BANDS)
        deviations, x, x_axis = (
            cells.extremity,
            spectrum.positions[columns],
            axis(spectrum.axis_title),
        )
    else:
        further = np.abs(cells.extremity) > np.abs(cells.surprise)
        deviations = np.where(further, cells.extremity, cells.surprise)
        telling = np.minimum(np.abs(deviations), 2 * _FULL_COLOUR).max(axis=0, initial=0)
        columns = np.sort(np.argsort(-telling, kind="stable")[:_MOST_COLUMNS])
        x = np.arange(len(columns), dtype=float)
        x_axis = name_ticks([analysis.columns[j] for j in columns])
        if len(columns) < len(analysis.columns):
            x_axis["title"]["text"] = f"The {len(columns)} most telling of {len(telling):,} columns"

    labels = zip(rows, analysis.labels(rows), strict=True)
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
