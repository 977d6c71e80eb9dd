"""How much of the variance each component holds."""

from firviz.analysis import Analysis
from firviz.figures.base import Figure, axis, key_above, layout, translucent
from firviz.figures.style import ACCENT, method_mark


def scree_figure(analysis: Analysis) -> Figure:
    k = analysis.lead.result.n_components
    shown = min(
        max(10, k + 3), max(len(fit.detector.bulk.variances) for fit in analysis.fits.values())
    )
    traces = []
    for method, fit in analysis.fits.items():
        mark, shares = (
            method_mark(method),
            fit.detector.bulk.variances / fit.model.bulk.variances.sum(),
        )
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": mark.label,
                "x0": 1,
                "y": shares[:shown].tolist(),
                "line": {"color": mark.colour, "width": 2.2 if method == "fir" else 1.2},
                "marker": {"symbol": mark.symbol, "size": 7},
                "hovertemplate": f"{mark.label}, PC%{{x}}: %{{y:.1%}}<extra></extra>",
            }
        )
    used = {
        "type": "rect",
        **{"x0": 0.5, "x1": k + 0.5, "yref": "paper", "y0": 0, "y1": 1},
        "fillcolor": translucent(ACCENT, 0.09),
        "line": {"width": 0},
        "layer": "below",
    }
    return {
        "data": traces,
        "layout": layout(
            axis("Component (shaded: in use)", range=[0.5, shown + 0.5], dtick=1 + shown // 14),
            axis("Variance", tickformat=".0%", rangemode="tozero"),
            shapes=[used],
            **key_above(),
        ),
    }
