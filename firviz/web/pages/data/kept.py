"""Where the table came from, and what the server keeps of it until it is deleted."""

from dash import Dash, html
from dash.development.base_component import Component

from firviz.web.api import Body, field, json_route
from firviz.web.context import Context
from firviz.web.state.data_sets import DataSet
from firviz.web.state.tables import attached_files
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import button, data, icon, link
from firviz.wording import counted, listed


def lines(context: Context, view: View, source: DataSet) -> list[html.Div]:
    """One for the table, and one for each file of new rows or of annotations."""
    new_rows = attached_files(context, view.without_settings().changed(against=view.against))
    return [
        _table(context, view, source, new_rows),
        *(_attached(view, each, context.store.is_annotation(each.id)) for each in new_rows),
    ]


def register(app: Dash, context: Context) -> None:
    @json_route(app, "data/kept")
    def still_here(body: Body) -> dict[str, dict[str, object]]:
        """The name and time of arrival of each of a browser's uploads that the server has."""
        found: dict[str, dict[str, object]] = {}
        for token in map(str, field(body, "tables", list)):
            if described := context.store.describe(token):
                record, came = described
                found[token] = {"title": record.name if record else "Unnamed table", "came": came}
        return found


def _table(context: Context, view: View, source: DataSet, new_rows: list[DataSet]) -> html.Div:
    tools: list[Component] = [
        html.A(
            [icon("download"), "Download"],
            href=View({"data": source.id}).link("api/source"),
            download=source.file_name,
            className="btn btn-quiet",
        )
    ]
    if source.is_upload:
        symbol = "clock-history"
        time_up = context.config.keep_time
        until = f"it has not been opened for {time_up}" if time_up else "you delete it"
        words = f"Kept on the server until {until}."
        named = listed([f"“{each.title}”" for each in new_rows])
        also = f"the rows in {named}, and " if new_rows else ""
        tools.append(_delete("Delete my data", view.only(("data", "against")), source, also))
    elif source.sample:
        symbol, words = "journal-text", f"{source.sample.credit}."
    else:
        symbol = "dice-5"
        words = f"Drawn at random, with {counted(len(source.known_outliers()), 'planted outlier')}."
    return html.Div([icon(symbol), html.Span(words), *tools], className="data-provenance")


def _attached(view: View, source: DataSet, is_annotation: bool) -> html.Div:
    key = "annotations" if is_annotation else "against"
    words = "Annotations: " if is_annotation else "New rows, judged against this table: "
    used = view.only(SHARED_KEYS).changed(**{key: source.id}).link("findings")
    return html.Div(
        [
            icon("plus-square"),
            html.Span([words, link(source.title, used)]),
            _delete("Delete these rows", View({"data": source.id}), source),
        ],
        className="data-provenance",
        **data(test="new-rows"),
    )


def _delete(text: str, doomed: View, source: DataSet, also: str = "") -> html.Button:
    name = f"“{source.title}”"
    return button(
        text,
        "trash3",
        action="delete-data",
        doomed=doomed.query,
        question=f"Delete {name} from the server, with {also}your decisions and notes?",
        done=f"{name} was deleted from the server.",
    )
