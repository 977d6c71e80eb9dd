"""Four score plots over four outlier maps."""

from dash import Dash, Input, Output, html

from fir_core.methods.table import METHODS
from firviz.figures.colouring import BY_AGREEMENT, BY_KIND, key
from firviz.figures.comparison import METHOD_PLOTS, method_figure
from firviz.model import Analysis, Failed, Judged
from firviz.result.agreement import disagreement
from firviz.tables import Column
from firviz.web.context import Context
from firviz.web.pages.shared.clouds import drag_tools
from firviz.web.pages.shared.colours import MOST_OFFERED, colour_key, colour_of, columns_for_colour
from firviz.web.pages.shared.displays import AXES, DISTANCES, display_of
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.state.page_state import PageState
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


def _toolbar(state: PageState) -> html.Div:
    params, colour = state.view.params, colour_of(state)
    offered = columns_for_colour(state.analysis.table.columns)[:MOST_OFFERED]
    if isinstance(colour, Column):
        offered.append(colour)
    colours = {BY_KIND: "Kind", BY_AGREEMENT: "Agreement"}
    colours |= {colour_key(column): column.name for column in offered}
    return html.Div(
        [
            stratum_choice(state),
            setting("x", "Across", select({1: "PC1"}, 1, id="component-x")),
            setting("y", "Up", select({2: "PC2"}, 2, id="component-y")),
            setting("colour", "Colour", select(colours, colour_key(colour))),
            setting("axes", "Axes", select(AXES, params.get("axes", "free"))),
            setting("distances", "Distances", select(DISTANCES, params.get("distances", "auto"))),
            drag_tools("select", "lasso", "zoom"),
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
