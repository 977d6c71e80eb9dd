"""Four score plots over four outlier maps, and the routes behind them for large tables."""

from typing import Any

import numpy as np
from dash import Dash, Input, Output, html

from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.figures.cloud import ALL_DRAWN_UP_TO, within_outline
from firviz.figures.colouring import BY_AGREEMENT, BY_KIND, key
from firviz.figures.comparison import METHOD_PLOTS, Display, cloud_of, method_figure
from firviz.model import Analysis, Failed, Judged
from firviz.result.agreement import disagreement
from firviz.tables import Column
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.pages.shared.colours import MOST_OFFERED, colour_key, colour_of, columns_for_colour
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import (
    button,
    current,
    data,
    figure_store,
    figure_store_id,
    plot,
    select,
    setting,
    swatch,
)

LEAD = "lead"  # in a plot's name, whichever method gives the verdicts
_TOOLS = {
    "select": ("Box", "bounding-box"),
    "lasso": ("Lasso", "pentagon"),
    "zoom": ("Zoom", "zoom-in"),
}
_AXES = {"free": "Free", "shared": "Shared"}
_DISTANCES = {"auto": "Automatic", "linear": "Linear", "log": "Log"}
_MOST_CORNERS = 5_000


def display_of(state: PageState) -> Display:
    view = state.view
    k = state.analysis.fit().result.n_components
    # A component that was chosen under a larger k gives way to the default.
    first, second = (
        default if view.params.get(key, "").startswith("column:") else view.integer(key, default, 1)
        for key, default in (("x", 1), ("y", 2))
    )
    first = first if first <= k else 1
    second = second if second <= k and second != first else (2 if first == 1 else 1)
    return Display(
        (first - 1, second - 1),
        colour_of(state),
        view.choice("axes", "free", _AXES) == "shared",
        {"linear": False, "log": True}.get(view.choice("distances", "auto", _DISTANCES)),
        view.choice("loadings", "fir", METHODS),
    )


def layout(state: PageState) -> html.Section:
    display_of(state)  # refuses a bad link now, while the router can still offer a way on
    shown = state.analysis.outcomes
    return html.Section(
        [
            html.H2("The methods side by side", className="visually-hidden"),
            _toolbar(state),
            html.Ul(id="key", className="key result"),
            html.Div(
                [_panel(method, method not in shown) for method in METHODS],
                className="methods result",
                style={"--methods": len(shown)},
            ),
            html.P(id="disagreement", className="result"),
            figure_store("methods"),
        ],
        className="panel",
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        output=[
            Output("key", "children"),
            Output("disagreement", "children"),
            [Output(f"component-{axis}", part) for axis in "xy" for part in ("options", "value")],
            [Output(f"state-{method}", "children") for method in METHODS],
            Output(figure_store_id("methods"), "data"),
        ],
        inputs=[Input("url", "data"), Input("ready", "data")],
    )
    def show(url: dict, _: str) -> tuple:
        state = current(context, url)
        analysis, display = state.analysis, display_of(state)
        k = analysis.fit().result.n_components
        options = [{"label": f"PC{j}", "value": str(j)} for j in range(1, k + 1)]
        return (
            [html.Li([swatch(mark), mark.label]) for mark in key(analysis, display.colour)],
            disagreement(analysis),
            [part for j in display.components for part in (options, str(min(j + 1, k)))],
            [_state(analysis, method) for method in METHODS],
            {
                f"{method}-{name}": method_figure(analysis, method, name, display)
                for method in analysis.fits
                for name in METHOD_PLOTS
            },
        )

    def addressed(body: Body) -> tuple[Analysis, str, str, Display]:
        state = load_state(context, View.of(body), soon())
        method, _, name = field(body, "plot", str).partition("-")
        method = state.analysis.lead_method if method == LEAD else method
        state.analysis.fit(method)
        if name not in METHOD_PLOTS:
            raise UserError("There is no such plot.")
        return state.analysis, method, name, display_of(state)

    @json_route(app, "zoom")
    def zoom(body: Body) -> dict[str, Any]:
        xs, ys = _coordinates(body, 2, 2)
        if xs[0] >= xs[1] or ys[0] >= ys[1]:
            raise UserError("That is too small an area to zoom to.")
        return method_figure(*addressed(body), window=((xs[0], xs[1]), (ys[0], ys[1])))

    @json_route(app, "outline")
    def outline(body: Body) -> str:
        """Every row within a box or a lasso, drawn or not."""
        analysis, method, name, display = addressed(body)
        cloud = cloud_of(analysis, method, name, display)
        rows = within_outline(cloud, *_coordinates(body, 3, _MOST_CORNERS))
        return selection.encode(rows & analysis.rows.judged)

    @json_route(app, "marks")
    def marks(body: Body) -> dict[str, Any]:
        """Where the selected rows lie in each plot; an even sample of them, if they are many."""
        state = load_state(context, View.of(body), soon())
        analysis, display = state.analysis, display_of(state)
        rows = selection.decode(body.get("selection"), analysis.table.n_rows)
        rows = rows[analysis.rows.judged[rows]][:: 1 + len(rows) // ALL_DRAWN_UP_TO]
        places = {}
        for method in analysis.fits:
            for name in METHOD_PLOTS:
                cloud = cloud_of(analysis, method, name, display)
                x, y = (
                    scale.values(scale.positions[rows]).tolist() for scale in (cloud.x, cloud.y)
                )
                places[f"{method}-{name}"] = {"x": x, "y": y}
        return places | {f"{LEAD}-scores": places[f"{analysis.lead_method}-scores"]}


def _coordinates(body: Body, fewest: int, most: int) -> tuple[np.ndarray, np.ndarray]:
    try:
        points = np.array([body.get("x"), body.get("y")], dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or not fewest <= points.shape[1] <= most or not np.isfinite(points).all():
        raise UserError("That area could not be read; draw it again.")
    return points[0], points[1]


def _toolbar(state: PageState) -> html.Div:
    params, colour = state.view.params, colour_of(state)
    offered = columns_for_colour(state.analysis.table.columns)[:MOST_OFFERED]
    if isinstance(colour, Column):
        offered.append(colour)
    colours = {BY_KIND: "Kind", BY_AGREEMENT: "Agreement"}
    colours |= {colour_key(column): column.name for column in offered}
    tools = [
        button(text, picture, action="tool", tool=tool, aria_pressed="false")
        for tool, (text, picture) in _TOOLS.items()
    ]
    return html.Div(
        [
            stratum_choice(state),
            setting("x", "Across", select({1: "PC1"}, 1, id="component-x")),
            setting("y", "Up", select({2: "PC2"}, 2, id="component-y")),
            setting("colour", "Colour", select(colours, colour_key(colour))),
            setting("axes", "Axes", select(_AXES, params.get("axes", "free"))),
            setting("distances", "Distances", select(_DISTANCES, params.get("distances", "auto"))),
            html.Div(tools, className="btn-group", role="group", **data(aria_label="Dragging")),
        ],
        className="toolbar",
    )


def _panel(method: str, hidden: bool) -> html.Div:
    name = METHODS[method].name
    enlarge = button(
        None,
        "arrows-angle-expand",
        action="enlarge",
        aria_label=f"Enlarge {name}",
        aria_pressed="false",
    )
    head = [
        html.H3(name),
        html.Span(id=f"state-{method}"),
        enlarge,
        html.Small(METHODS[method].about),
    ]
    plots = [
        plot(
            f"{method}-{kind}", f"{name} {title}", linked="1", priority=2 if method == "fir" else 1
        )
        for kind, title in METHOD_PLOTS.items()
    ]
    return html.Div(
        [html.Div(head, className="method-head"), *plots],
        className="method",
        hidden=hidden,
        **data(method=method),
    )


def _state(analysis: Analysis, method: str) -> html.Span:
    outcome = analysis.outcomes.get(method, Failed("It is not in the saved model."))
    if isinstance(outcome, Judged):
        return html.Span(f"flags {outcome.result.flagged.sum():,}", **data(outcome="done"))
    if isinstance(outcome, Failed):
        return html.Span(outcome.message, **data(outcome="failed"))
    words = [
        html.Span("Fitting…", className="while-running"),
        html.Span("Cancelled", className="once-cancelled"),
    ]
    return html.Span(words, **data(outcome="pending"))
