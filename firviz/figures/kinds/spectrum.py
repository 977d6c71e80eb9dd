"""A spectrum against the band of regular ones, over each wavelength's part in its distances."""

from typing import Any

from firviz.errors import UserError
from firviz.figures.base import Figure, axis, key_above, layout, packed, translucent
from firviz.figures.style import KIND_MARKS
from firviz.model import Analysis
from firviz.model.spectrum import Spectrum, as_spectrum
from firviz.result.explanation import Profile


def wavelength_axis(spectrum: Spectrum, **options: Any) -> dict[str, Any]:
    """It runs the way that the columns do, as wavenumbers run from high to low."""
    ends = spectrum.positions[[0, -1]].tolist()
    return axis(spectrum.axis_title, exponentformat="none", range=ends, **options)


def worst_spectrum_figure(analysis: Analysis) -> Figure:
    if not (spectrum := as_spectrum(analysis)):
        raise UserError("These columns are not the wavelengths of a spectrum.")
    return spectrum_figure(spectrum, Profile.of(analysis, analysis.lead.worst_first[:1]))


def spectrum_figure(spectrum: Spectrum, profile: Profile) -> Figure:
    blue, orange, red = (
        KIND_MARKS[kind].colour for kind in ("good leverage", "orthogonal", "bad leverage")
    )
    traces = [
        *band_figure(spectrum, profile, red)["data"],
        curve(spectrum, profile.share_along, "Part in SD", blue, yaxis="y2"),
        curve(spectrum, profile.share_off, "Part in OD", orange, yaxis="y2"),
    ]
    return {
        "data": traces,
        "layout": layout(
            wavelength_axis(spectrum, anchor="y2"),
            axis("Value", domain=[0.36, 1]),
            yaxis2=axis("Part", domain=[0, 0.28], tickformat=".1~%", nticks=3),
            **key_above(),
        ),
    }


def band_figure(spectrum: Spectrum, profile: Profile, colour: str) -> Figure:
    """The upper half of `spectrum_figure`."""
    grey = KIND_MARKS["regular"].colour
    filled = {"fill": "tonexty", "fillcolor": translucent(grey, 0.5)}
    traces = [
        curve(spectrum, profile.band.low, "Regular, low", grey, 0, showlegend=False),
        curve(spectrum, profile.band.high, "Regular", grey, 0, **filled),
        curve(
            spectrum, profile.actual, "This row" if profile.count == 1 else "Their median", colour
        ),
    ]
    return {"data": traces, "layout": layout(wavelength_axis(spectrum), axis("Value", nticks=5))}


def curve(
    spectrum: Spectrum, values: Any, name: str, colour: str, width: float = 1.5, **options: Any
) -> Figure:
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
