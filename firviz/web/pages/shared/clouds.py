"""The linked plots of rows: their tools, and the routes for what a figure does not hold."""

from typing import Any

import numpy as np
from dash import Dash, html

from fir_core.numerics.rows import at_most
from firviz.errors import UserError
from firviz.figures.cloud import Cloud, places_of, within_outline
from firviz.figures.colouring import colouring
from firviz.figures.comparison import METHOD_PLOTS, cloud_of, method_figure
from firviz.figures.scatter import scatter_cloud
from firviz.model.analysis import cell_texts
from firviz.tables import Column
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.pages.shared.displays import display_of, scatter_of
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import data, icon

LEAD = "lead"  # in a plot's name, whichever method gives the verdicts
LARGE = "explore"  # the name of Explore's plot
_TOOLS = {
    "select": ("Box", "bounding-box"),
    "lasso": ("Lasso", "pentagon"),
    "zoom": ("Zoom", "zoom-in"),
    "pan": ("Pan", "arrows-move"),
}
_MOST_CORNERS, _MOST_RINGS = 5_000, 2_000


def drag_tools(*names: str) -> html.Div:
    tools = [
        html.Button(
            [icon(symbol), html.Span(text)],
            title=text,  # a narrow page shows only the picture
            className="btn btn-quiet",
            **data(action="tool", tool=name, aria_pressed="false"),
        )
        for name, (text, symbol) in _TOOLS.items()
        if name in names
    ]
    return html.Div(tools, className="btn-group", role="group", **data(aria_label="Dragging"))


def register(app: Dash, context: Context) -> None:
    def load(body: Body) -> PageState:
        return load_state(context, View.of(body), soon())

    @json_route(app, "zoom")
    def zoom(body: Body) -> dict[str, Any]:
        xs, ys = _coordinates(body, 2, 2)
        if xs[0] >= xs[1] or ys[0] >= ys[1]:
            raise UserError("That is too small an area to zoom to.")
        state, window = load(body), ((xs[0], xs[1]), (ys[0], ys[1]))
        method, name = _addressed(state, field(body, "plot", str))
        return method_figure(state.analysis, method, name, display_of(state), window)

    @json_route(app, "outline")
    def outline(body: Body) -> str:
        """Give every row within a box or a lasso, with a mark of its own or not."""
        cloud = _cloud(load(body), field(body, "plot", str))
        return selection.encode(within_outline(cloud, *_coordinates(body, 3, _MOST_CORNERS)))

    @json_route(app, "marks")
    def marks(body: Body) -> dict[str, Any]:
        """Say where the selected rows lie in some plots; a sample of them, if they are many."""
        state, places = load(body), {}
        rows = selection.decode(body.get("selection"), state.analysis.table.n_rows)
        for name in field(body, "plots", str).split():
            cloud = _cloud(state, name)
            x, y = places_of(cloud, at_most(rows[cloud.rows[rows]], _MOST_RINGS)).T
            places[name] = {"x": x.tolist(), "y": y.tolist()}
        return places

    @json_route(app, "row")
    def row(body: Body) -> dict[str, Any]:
        """Give a row's name, and its cells in the columns that the plot shows."""
        state = load(body)
        analysis, scatter, number = state.analysis, scatter_of(state), field(body, "row", int)
        if not 1 <= number <= analysis.table.n_rows:
            raise UserError("The table has no such row.")
        rows, cells = np.array([number - 1]), {}
        shown = (*scatter.axes_in(analysis), scatter.size) if body.get("plot") == LARGE else ()
        for each in (*shown, scatter.colour):
            if isinstance(each, Column):
                cells[each.name] = cell_texts(each, rows)[0]
            elif isinstance(each, int):
                score = analysis.fit(scatter.method).result.scores[number - 1, each]
                cells[f"PC{each + 1}"] = analysis.table.dialect.figure(f"{score:.3g}")
        return {"name": analysis.names(rows)[0], "cells": list(cells.items())}


def _addressed(state: PageState, plot: str) -> tuple[str, str]:
    method, _, name = plot.partition("-")
    method = state.analysis.lead_method if method == LEAD else method
    state.analysis.fit(method)
    if name not in METHOD_PLOTS:
        raise UserError("There is no such plot.")
    return method, name


def _cloud(state: PageState, plot: str) -> Cloud:
    analysis = state.analysis
    if plot != LARGE:
        return cloud_of(analysis, *_addressed(state, plot), display_of(state))
    scatter = scatter_of(state)
    coloured = colouring(analysis, scatter.method or analysis.lead_method, scatter.colour)
    return scatter_cloud(analysis, scatter, coloured)


def _coordinates(body: Body, fewest: int, most: int) -> tuple[np.ndarray, np.ndarray]:
    try:
        points = np.array([body.get("x"), body.get("y")], dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or not fewest <= points.shape[1] <= most or not np.isfinite(points).all():
        raise UserError("That area could not be read; draw it again.")
    return points[0], points[1]
