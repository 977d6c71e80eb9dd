"""The whole table at a glance: agreement, the cell map, scree and loadings."""

from dataclasses import replace

from dash import Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from fir_core.methods.table import METHODS
from firviz.figures.catalogue import OVERVIEW, named_figure
from firviz.model import Analysis
from firviz.result.agreement import Coalition, coalitions, flagged_by_exactly
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.compare.methods import display_of
from firviz.web.pages.compare.why import findings_if_done
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import (
    current,
    data,
    figure_store,
    figure_store_id,
    panel,
    plot,
    select,
    setting,
)
from firviz.wording import counted, in_words, listed


def layout(state: PageState) -> html.Div:
    names = {key: method.name for key, method in METHODS.items()}
    whose = select(names, display_of(state).method)
    asides = {
        "cells": html.Small("The worst rows"),
        "loadings": setting("loadings", "Method", whose),
    }
    panels = {
        name: panel(
            about.title,
            plot(name, about.description, **({"picks": "1"} if name == "cells" else {})),
            aside=asides.get(name),
        )
        for name, about in OVERVIEW.items()
    }
    # Each method's column is as wide as its name.
    widths = " ".join(f"{max(30, 8 * len(name) + 4)}px" for name in names.values())
    agreement = panel(
        "Who flags which rows",
        html.Div(id="agreement", style={"--columns": widths}),
        aside=html.Small("Click a line to select its rows"),
    )
    first = html.Div([agreement, panels.pop("scree")])
    return html.Div(
        [first, *panels.values(), figure_store("overview")], className="overview result"
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("agreement", "children"),
        Output(figure_store_id("overview"), "data"),
        Input("url", "data"),
        Input("ready", "data"),
        Input("plots-drawn", "data"),
    )
    def show(url: dict, _: str, due: bool) -> tuple:
        if not due:
            raise PreventUpdate
        state = current(context, url)
        analysis, display = (
            state.analysis,
            replace(display_of(state), findings=findings_if_done(state)),
        )
        figures = {name: named_figure(analysis, name, display) for name in OVERVIEW}
        return _agreement(analysis), figures

    @json_route(app, "coalition")
    def rows_of(body: Body) -> str:
        analysis = load_state(context, View.of(body), soon()).analysis
        methods = tuple(field(body, "methods", str).split())
        return selection.encode(flagged_by_exactly(analysis, methods))


def _agreement(analysis: Analysis) -> list:
    found = coalitions(analysis)
    if not found:
        return [html.P("No method flags any row.", className="muted")]
    names = [html.Span(METHODS[method].name) for method in METHODS]
    head = html.Div(names, className="coalition", **data(aria_hidden="true"))
    return [head, *(_line(coalition, found[0].count) for coalition in found)]


def _line(coalition: Coalition, most: int) -> html.Button:
    words = f"Only {listed([METHODS[method].name for method in coalition.methods], len(METHODS))}"
    if coalition.methods == tuple(METHODS):
        words = f"All {in_words(len(METHODS))}"
    elif coalition.methods == tuple(key for key in METHODS if METHODS[key].robust):
        words = f"The robust {in_words(len(coalition.methods))}, not CPCA"
    dots = [html.Span(className="dot on" if m in coalition.methods else "dot") for m in METHODS]
    bar = html.Span(
        [html.B(counted(coalition.count, "row")), f" {words}"],
        className="bar",
        style={"--share": f"{coalition.count / most:.1%}"},
    )
    return html.Button(
        [*dots, bar],
        className="coalition",
        **data(action="coalition", methods=" ".join(coalition.methods)),
    )
