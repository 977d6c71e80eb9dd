"""A spectrum against the band of regular ones, over each wavelength's part in its distances."""

from typing import Any

from firviz.analysis.explanation import Explanation
from firviz.analysis.spectrum import Spectrum
from firviz.figures.base import Figure, axis, key_above, layout, packed, translucent
from firviz.figures.style import KIND_MARKS


def spectrum_figure(spectrum: Spectrum, why: Explanation) -> Figure:
    grey, blue, orange, red = (
        KIND_MARKS[kind].colour
        for kind in ("regular", "good leverage", "orthogonal", "bad leverage")
    )

    def curve(values: Any, name: str, colour: str, width: float = 1.5, **options: Any) -> Figure:
        return {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": packed(spectrum.positions),
            "y": packed(values),
            "line": {"color": colour, "width": width},
            "hovertemplate": f"{name} at %{{x}}: %{{y:.3~g}}<extra></extra>",
            **options,
        }

    traces = [
        curve(why.band.low, "Regular, low", grey, 0, showlegend=False),
        curve(why.band.high, "Regular", grey, 0, fill="tonexty", fillcolor=translucent(grey, 0.5)),
        curve(why.actual, "This row" if why.count == 1 else "Their median", red),
        curve(why.share_along, "Part in SD", blue, yaxis="y2"),
        curve(why.share_off, "Part in OD", orange, yaxis="y2"),
    ]
    return {
        "data": traces,
        "layout": layout(
            axis(spectrum.axis_title, anchor="y2"),
            axis("Value", domain=[0.36, 1]),
            yaxis2=axis("Part", domain=[0, 0.28], tickformat=".1~%", nticks=3),
            **key_above(),
        ),
    }
