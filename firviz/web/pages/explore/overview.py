"""The whole table at a glance: loadings, scree and the cell map."""

from dataclasses import replace

from dash import Dash, Input, Output, dcc, html
from dash.exceptions import PreventUpdate

from fir_core.methods.table import METHODS
from firviz.figures.catalogue import OVERVIEW, named_figure
from firviz.web.context import Context
from firviz.web.pages.shared.displays import display_of
from firviz.web.state.page_state import PageState, findings_if_done
from firviz.web.widgets import current, figure_store, figure_store_id, panel, plot, select, setting


def layout(state: PageState) -> list[html.Section | dcc.Store]:
    names = {key: method.name for key, method in METHODS.items()}
    asides = {
        "cells": html.Small("The worst rows"),
        "loadings": setting("loadings", "Method", select(names, display_of(state).method)),
    }
    panels = [
        panel(
            about.title,
            plot(name, about.description, **({"picks": "1"} if name == "cells" else {})),
            aside=asides.get(name),
            className="overview result",
        )
        for name, about in OVERVIEW.items()
    ]
    return [*panels, figure_store("overview")]


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output(figure_store_id("overview"), "data"),
        Input("url", "data"),
        Input("ready", "data"),
        Input("plots-drawn", "data"),
    )
    def show(url: dict, _: str, due: bool) -> dict:
        if not due:
            raise PreventUpdate
        state = current(context, url)
        display = replace(display_of(state), findings=findings_if_done(state))
        return {name: named_figure(state.analysis, name, display) for name in OVERVIEW}
