"""What the plotted components are made of."""

import numpy as np

from firviz.figures.base import Figure, axis, escape, key_above, layout, name_ticks, packed
from firviz.figures.comparison import Display
from firviz.figures.kinds.spectrum import wavelength_axis
from firviz.figures.style import ACCENT
from firviz.model import Analysis
from firviz.model.spectrum import as_spectrum

_MOST_BARS = 16
_COLOURS = (ACCENT, "#8a7be0")


def loadings_figure(analysis: Analysis, display: Display) -> Figure:
    loadings = analysis.fit(
        display.method if display.method in analysis.fits else None
    ).result.loadings
    shown = list(dict.fromkeys(min(j, loadings.shape[1] - 1) for j in display.components))
    if spectrum := as_spectrum(analysis):
        curves = [
            {
                "type": "scatter",
                "mode": "lines",
                "name": f"PC{j + 1}",
                "x": packed(spectrum.positions),
                "y": packed(loadings[:, j]),
                "line": {"color": colour, "width": 1.8, "dash": dash},
                "hovertemplate": f"PC{j + 1} at %{{x}}: %{{y:.3f}}<extra></extra>",
            }
            for j, colour, dash in zip(shown, _COLOURS, ("solid", "5px,2px"), strict=False)
        ]
        axes = wavelength_axis(spectrum), axis("Loading", zeroline=True)
        return {"data": curves, "layout": layout(*axes, **key_above())}

    p = len(analysis.columns)
    columns = np.arange(p)
    if p > _MOST_BARS:
        columns = np.argsort(-np.abs(loadings[:, shown]).max(axis=1), kind="stable")[:_MOST_BARS]
    names = [analysis.columns[j] for j in columns]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": f"PC{j + 1}",
            "x": loadings[columns, j].tolist(),
            "hovertext": [escape(name) for name in names],
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": f"%{{hovertext}}, PC{j + 1}: %{{x:.2f}}<extra></extra>",
        }
        for j, colour in zip(shown, _COLOURS, strict=False)
    ]
    title = "Loading" if p <= _MOST_BARS else f"Loading (the {_MOST_BARS} largest of {p:,} columns)"
    axes = axis(title, zeroline=True), name_ticks(names, autorange="reversed")
    return {"data": bars, "layout": layout(*axes, bargap=0.3, **key_above())}
