"""Data: bring a table, see how it was read, and choose its columns."""

import secrets
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from firviz.analysis.inputs import usable_columns
from firviz.errors import UserError
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.pages.data import columns, reading, ways_in
from firviz.web.sources import Simulation, Source
from firviz.web.view import READING_KEYS, View
from firviz.web.widgets import button, data, icon, link
from firviz.wording import counted


def layout(context: Context, view: View) -> list[Any]:
    source = None
    # The script waits for this very build of the page to be in the document.
    shown: dict[str, Any] = {"build": secrets.token_hex(4)}
    try:
        source = context.source(view.data)
        table = context.table(view)
    except UserError as error:
        main = _unread(context, view, source, str(error))
    else:
        try:
            settings = context.settings(view, table)
        except UserError:
            # Positions in a link can outlive the reading that they were counted in.
            view = view.only(("data", *READING_KEYS))
            settings = context.settings(view, table)
        try:
            used, problem = usable_columns(table, settings).used, ""
        except UserError as error:
            used, problem = (), str(error)
        shown |= {"columns": columns.inventory(table, used), "problem": problem}
        main = [
            _heading(context, view, source, table),
            None if isinstance(source.origin, Simulation) else reading.panel_for(view, table),
            *columns.panels(table, settings),
        ]
    page = html.Div(
        [
            html.Div(
                [*main, ways_in.simulator(source)],
                className="data-main",
                **data(build=shown["build"]),
            ),
            ways_in.own_table(context.config),
            ways_in.samples(source),
        ],
        className="data-page",
    )
    return [page, dcc.Store(id="data-shown", data=shown)]


def register(app: Dash, context: Context) -> None:
    app.clientside_callback(
        ClientsideFunction("data", "show"),
        Output("data-shown", "clear_data"),
        Input("data-shown", "data"),
    )
    columns.register(app, context)
    ways_in.register(app)


def _heading(context: Context, view: View, source: Source, table: Table) -> html.Section:
    shape = f"{counted(table.n_rows, 'row')} × {counted(len(table.columns), 'column')}"
    # The script keeps the address of a link with `data-page` in step with the chosen columns.
    onward = [
        html.A(
            [icon(symbol), text], href=view.link(page), className=f"btn {style}", **data(page=page)
        )
        for page, symbol, text, style in (
            ("steps", "play", "Watch FIR", "btn-quiet"),
            ("compare", "search", "Find the outliers", "btn-primary"),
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
            _provenance(context, source),
        ],
        className="panel data-heading",
    )


def _provenance(context: Context, source: Source) -> html.Div:
    download = html.A(
        [icon("download"), "Download"],
        href=f"api/source?{View({'data': source.id}).query}",
        download=source.file_name,
        className="btn btn-quiet",
    )
    if source.is_upload:
        symbol = "clock-history"
        words = f"Kept on the server until it has not been opened for {context.config.keep_time}."
        tools = [download, button("Delete my data", "trash3", action="delete-data")]
    elif source.sample:
        symbol, words, tools = "journal-text", f"{source.sample.credit}.", [download]
    else:
        symbol, tools = "dice-5", [download]
        words = f"Drawn at random, with {counted(len(source.known_outliers()), 'planted outlier')}."
    return html.Div([icon(symbol), html.Span(words), *tools], className="data-provenance")


def _unread(context: Context, view: View, source: Source | None, message: str) -> list[Any]:
    """Where the data are gone, or cannot be read as the link says."""
    if source is None:
        back = link("Open a sample", "data", className="btn btn-quiet")
        parts = [icon("hourglass-bottom"), html.H1("No table to show"), html.P(message), back]
        return [html.Section(parts, className="panel dead-end", **data(test="dead-end"))]
    problem = html.P(message, className="data-problem", **data(test="unread"))
    parts = [html.H1(source.title), problem, _provenance(context, source)]
    return [html.Section(parts, className="panel data-heading"), reading.panel_for(view, None)]
