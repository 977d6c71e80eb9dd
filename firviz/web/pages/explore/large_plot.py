"""The large plot, and the choices of what it shows. `explore/plot.js` fills the controls."""

from dataclasses import replace
from typing import Any

import numpy as np
from dash import Dash, dcc, html

from firviz.figures.base import Figure
from firviz.figures.biplot import Biplot, biplot, heading, paper_figure
from firviz.figures.colouring import BY_KIND, colouring
from firviz.figures.scatter import Scatter
from firviz.figures.variables import holds_amounts
from firviz.model import Analysis
from firviz.tables import Column
from firviz.tables.columns.reasons import DATE
from firviz.web.api import Body, field, json_route
from firviz.web.context import Context
from firviz.web.pages.shared import preamble, reviewing, selection, settings
from firviz.web.pages.shared.clouds import LARGE, drag_tools
from firviz.web.pages.shared.colours import MOST_OFFERED, colour_key, columns_for_colour
from firviz.web.pages.shared.displays import (
    BY_ROW,
    CLASSICAL,
    axis_key,
    display_of,
    level_key,
    scatter_of,
)
from firviz.web.pages.shared.plotted import load_plotted
from firviz.web.state.page_state import PageState
from firviz.web.view import View
from firviz.web.widgets import button, data, plot
from firviz.wording import GAP, share_short_of_all

Record = dict[str, Any]


def head(state: PageState) -> html.Header:
    actions = [
        preamble.stratum_choice(state),
        reviewing.undo_buttons(),
        settings.opener(),
        button("Report", "file-earmark-text", export="report", format="csv"),
        _group(
            "Save the figure",
            button("SVG", action="figure", format="svg", aria_label="SVG: save the figure"),
            button("Save PNG", "download", primary=True, action="figure", format="png"),
        ),
    ]
    return html.Header(
        [
            html.H1("Explore", id="explore-title"),
            html.Div(actions, className="explore-actions"),
            html.Div(id="context"),
        ],
        className="explore-head",
    )


def layout(state: PageState) -> html.Section:
    # These refuse a bad link now, while the router can still offer a way on.
    display_of(state), scatter_of(state)
    tools = [
        _group(
            "Whose components",
            _choice("Robust", pca="robust"),
            _choice("Classical", pca="classical"),
        ),
        _group("Rows in view", _choice("Bulk", far="0"), _choice("All", far="1")),
        drag_tools("select", "lasso", "zoom", "pan"),
        html.Div(id="explore-search"),
    ]
    return html.Section(
        [
            html.Div(tools, className="explore-tools"),
            plot(LARGE, "The rows", linked="1", steered="1", priority=2, aria_busy="true"),
            html.Div(id="explore-key"),
            # What lies below is built once this plot is drawn, so as not to delay it.
            dcc.Store(id="plots-drawn"),
        ],
        className="panel explore-plot",
    )


def register(app: Dash, context: Context) -> None:
    def load(body: Body) -> tuple[Analysis, Scatter]:
        state = load_plotted(context, View.of(body))
        picked = selection.decode(body.get("selection"), state.analysis.table.n_rows).tolist()
        return state.analysis, replace(scatter_of(state), picked=tuple(picked))

    @json_route(app, "explore", plain=True)
    def record(body: Body) -> Record:
        analysis, scatter = load(body)
        size = [min(max(field(body, side, int, 600), 200), 4000) for side in ("width", "height")]
        drawn = biplot(analysis, scatter, (size[0], size[1]))
        return {
            "figure": drawn.figure,
            "title": _title(analysis, scatter, drawn),
            "key": _key(analysis, scatter, drawn),
            "sizes": list(drawn.sizes.items()),
            "layers": {name: name in scatter.layers for name in drawn.layers},
            "logs": [scale.log for scale in (drawn.cloud.x, drawn.cloud.y)],
            "classical": CLASSICAL in analysis.outcomes and bool(scatter.method),
            "comparable": CLASSICAL in analysis.outcomes,
            "has_component": any(isinstance(x, int) for x in scatter.axes_in(analysis)),
            "far": scatter.shows_far,
            "file": _file_name(analysis, scatter),
            **_menus(analysis, scatter),
        }

    @json_route(app, "explore/figure")
    def figure(body: Body) -> Figure:
        return paper_figure(*load(body))

    @json_route(app, "explore/unhidden")
    def unhidden(body: Body) -> str:
        """Give those of the selected rows that the legend does not hide."""
        analysis, scatter = load(body)
        n = analysis.table.n_rows
        rows = selection.mask_of(selection.decode(body.get("selection"), n), n)
        coloured = colouring(analysis, scatter.method or analysis.lead_method, scatter.colour)
        return selection.encode(rows & coloured.kept(scatter.levels, analysis.rows.judged))


def _group(label: str, *buttons: html.Button) -> html.Div:
    return html.Div(list(buttons), className="btn-group", role="group", **data(aria_label=label))


def _choice(text: str, **key: Any) -> html.Button:
    return button(text, action=next(iter(key)), aria_pressed="false", **key)


def _title(analysis: Analysis, scatter: Scatter, drawn: Biplot) -> list[str]:
    """Say what is drawn; and then what is not, and why."""
    axes, remarks = scatter.axes_in(analysis), []
    if len(components := list({axis for axis in axes if isinstance(axis, int)})) == 2:
        share = analysis.fit(scatter.method).result.explained[components].sum()
        # Rounded down, as the scree plot gives it.
        words = share_short_of_all(share) if share > 0.98 else f"{share:.0%}"
        percent = analysis.table.dialect.figure(words)
        remarks.append(f"The two hold {percent} of the variance.")
    judged, cloud = analysis.rows.judged, drawn.cloud
    placed = np.isfinite(cloud.x.positions) & np.isfinite(cloud.y.positions)
    if lacking := int((judged & ~placed).sum()):
        remarks.append(f"{lacking:,} more {'has' if lacking == 1 else 'have'} no value to draw.")
    if not analysis.strata and (gappy := int((analysis.undropped & ~judged).sum())):
        remarks.append(f"{gappy:,} more {'is' if gappy == 1 else 'are'} not in the fit.")
    return [heading(analysis, scatter, cloud), " ".join(remarks)]


def _file_name(analysis: Analysis, scatter: Scatter) -> str:
    """Give the end of a saved figure's name, which tells it from the table's other figures."""
    levels = [stratum.name[:40] or GAP for stratum in analysis.strata]
    return "-".join([*levels, *["classical"] * bool(scatter.method), "figure"])


def _key(analysis: Analysis, scatter: Scatter, drawn: Biplot) -> list[Record]:
    coloured, lines = drawn.coloured, []
    counts = np.bincount(coloured.codes[analysis.rows.judged], minlength=len(coloured.marks))
    for code in np.flatnonzero(counts).tolist():
        label = coloured.short_label(code)
        own = {"label": label, "level": level_key(label), "kept": label in scatter.levels}
        lines.append(vars(coloured.marks[code]) | own | {"count": int(counts[code])})
    return lines


def _menus(analysis: Analysis, scatter: Scatter) -> Record:
    """Give the groups of options of each menu, and what is chosen in it."""
    axes, result = scatter.axes_in(analysis), analysis.fit(scatter.method).result
    offered = set(columns_for_colour(analysis.table.columns)[:MOST_OFFERED])
    offered |= {x for x in (*axes, scatter.colour, scatter.size) if isinstance(x, Column)}
    groups: dict[str, list[tuple[str, str]]] = {"Numbers": [], "Dates": [], "Categories": []}
    for column in filter(offered.__contains__, analysis.table.columns):
        groups[_group_of(column)].append((colour_key(column), column.name))
    columns = [(title, own) for title, own in groups.items() if own]
    components = [(str(j + 1), f"PC{j + 1}") for j in range(result.n_components)]
    on_axes = [("Components", components), *columns, ("Order", [(BY_ROW, "Row number")])]
    menus = {
        name: {
            "groups": on_axes,
            "value": axis_key(axis),
            "can_log": isinstance(axis, Column) and _group_of(axis) == "Numbers",
        }
        for name, axis in zip("xy", axes, strict=True)
    }
    for name, usual, chosen in (
        ("colour", (BY_KIND, "Kind of outlier"), scatter.colour),
        ("size", ("", "All alike"), scatter.size or ""),
    ):
        menus[name] = {"groups": [("", [usual]), *columns], "value": colour_key(chosen)}
    return {"menus": menus}


def _group_of(column: Column) -> str:
    if column.reason == DATE:
        return "Dates"
    return "Numbers" if holds_amounts(column) else "Categories"
