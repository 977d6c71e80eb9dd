"""How much of the variance each component holds."""

import numpy as np

from fir_core.judging.cross_validation import cross_validate
from firviz.errors import UserError
from firviz.figures.base import Figure, axis, key_above, layout, translucent
from firviz.figures.style import ACCENT, KIND_MARKS, method_mark
from firviz.model import Analysis


def validation_figure(analysis: Analysis) -> Figure:
    lead, own = analysis.fit(), analysis.level_fit.own
    if not (own and lead.search):
        raise UserError("A saved model has no rows to cross-validate.")
    found = lead.validation or cross_validate(own.prepared.values, lead.search.kept)
    k, errors = found.n_components, np.maximum(found.errors, 1e-12)
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x0": 1,
        "y": errors.tolist(),
        "line": {"color": ACCENT, "width": 2},
        "marker": {"size": [11 if j == k else 5 for j in range(1, len(errors) + 1)], "opacity": 1},
        "hovertemplate": "%{x} components leave %{y:.2~%}<extra></extra>",
    }
    is_steep = errors.max() > 20 * errors.min()
    scale = {"type": "log", "dtick": 1} if is_steep else {"rangemode": "tozero"}
    axes = (
        axis(f"Components: {k} are enough"),
        axis("Held-out error", tickformat=".3~%", **scale),
    )
    enough = {
        "type": "scatter",
        "mode": "lines",
        "x": [1, len(errors)],
        "y": [found.good_enough] * 2,
        "line": {"color": KIND_MARKS["regular"].colour, "width": 1.2, "dash": "dot"},
        "hovertemplate": "Within half a point of the least error<extra></extra>",
    }
    height = np.log10(found.good_enough) if is_steep else found.good_enough
    label = {"xref": "paper", "x": 0, "y": float(height), "yanchor": "top", "showarrow": False}
    label["text"] = "Within half a point of the least"
    return {"data": [enough, line], "layout": layout(*axes, annotations=[label])}


def scree_figure(analysis: Analysis) -> Figure:
    """Or the curve by which cross-validation chose k, where it did."""
    if analysis.fit().validation:
        return validation_figure(analysis)
    k = analysis.fit().result.n_components
    bulks = {method: analysis.fit(method).detector.bulk for method in analysis.fits}
    shown = min(max(10, k + 3), max(len(bulk.variances) for bulk in bulks.values()))
    traces = []
    for method, bulk in bulks.items():
        mark, shares = method_mark(method), bulk.variances / bulk.total_variance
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
    held = int(1000 * analysis.fit().result.explained.sum() + 1e-6) / 10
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
            axis(
                f"Component (shaded: in use, with {analysis.table.dialect.figure(f'{held:g}')}%)",
                range=[0.5, shown + 0.5],
                dtick=1 + shown // 14,
            ),
            axis("Variance", tickformat=".0%", rangemode="tozero"),
            shapes=[used],
            **key_above(),
        ),
    }
