"""Data: bring a table, see how it was read, and choose its columns."""

import json
from typing import Any

from dash import Dash, html

from firviz.errors import UserError
from firviz.model.inputs import usable_columns
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.pages.data import columns, kept, reading, ways_in
from firviz.web.state.data_sets import DataSet, SimulationPlan
from firviz.web.state.page_state import known_refusal
from firviz.web.state.settings import settings_of
from firviz.web.state.tables import fitted_table
from firviz.web.view import View
from firviz.web.widgets import data, icon, link
from firviz.wording import counted


def layout(context: Context, view: View) -> html.Div:
    source = inventory = None
    try:
        source = context.source(view.data)
        table = fitted_table(context, view)
    except UserError as error:
        main = _unread(context, view, source, str(error))
    else:
        try:
            settings = settings_of(context, view, table)
        except UserError:
            # Positions in a link can outlive the reading that they were counted in.
            view = view.without_settings()
            settings = settings_of(context, view, table)
        try:
            used = usable_columns(table, settings).used
            problem = known_refusal(context, view, table, settings)
        except UserError as error:
            chosen = [table.column(name) for name in settings.columns or ()]
            used, problem = tuple(c.name for c in chosen if c.values is not None), str(error)
        inventory = {"columns": columns.inventory(table, used), "problem": problem}
        main = [
            _heading(context, view, source, table),
            None
            if isinstance(source.origin, SimulationPlan)
            else reading.panel_for(context, view, table),
            *columns.panels(table, settings),
        ]
    return html.Div(
        [
            html.Div(
                [*main, ways_in.simulator(source)],
                className="data-main",
                **data(inventory=json.dumps(inventory)),
            ),
            ways_in.own_table(context.config),
            ways_in.samples(source),
        ],
        className="data-page",
    )


def register(app: Dash, context: Context) -> None:
    columns.register(app, context)
    kept.register(app, context)
    reading.register(app, context)
    ways_in.register(app)


def _heading(context: Context, view: View, source: DataSet, table: Table) -> html.Section:
    shape = f"{counted(table.n_rows, 'row')} × {counted(len(table.columns), 'column')}"
    # The script keeps the address of a link with `data-page` in step with the chosen columns.
    onward = [
        html.A(
            [icon(symbol), text], href=view.link(page), className=f"btn {style}", **data(page=page)
        )
        for page, symbol, text, style in (
            ("steps", "play", "Watch FIR", "btn-quiet"),
            ("findings", "search", "Find what looks wrong", "btn-primary"),
        )
    ]
    return html.Section(
        [
            html.Div(
                [
                    html.Div([html.H1(source.title), html.P(shape, **data(test="shape"))]),
                    html.Div(onward, className="data-onward"),
                ],
                className="data-title",
            ),
            html.P(
                id="data-problem", className="data-problem", role="status"
            ),  # the script fills it
            *kept.lines(context, view, source),
        ],
        className="panel data-heading",
    )


def _unread(context: Context, view: View, source: DataSet | None, message: str) -> list[Any]:
    """Where the data are gone, or cannot be read as the link says."""
    if source is None:
        back = link("Open a sample", "data", className="btn btn-quiet")
        parts = [icon("hourglass-bottom"), html.H1("No table to show"), html.P(message), back]
        return [html.Section(parts, className="panel dead-end", **data(test="dead-end"))]
    problem = html.P(message, className="data-problem", **data(test="unread"))
    parts = [html.H1(source.title), problem, *kept.lines(context, view, source)]
    return [
        html.Section(parts, className="panel data-heading"),
        reading.panel_for(context, view, None),
    ]
