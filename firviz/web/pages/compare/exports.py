"""Take the result away: rows, a report, the saved analysis, or the way to do it again."""

from dash import Dash, Input, Output, html

from firviz.export.removal import without_flagged
from firviz.export.sheets import contents
from firviz.web.context import Context, Loaded
from firviz.web.pages.shared import downloads
from firviz.web.widgets import button, current, panel, select, setting


def layout(loaded: Loaded) -> html.Div:
    what = select(contents() | downloads.PICKED, "flagged", id="export-content")
    rows = [
        setting(None, "What", what),
        downloads.format_choice(loaded),
        button("Download", "download", primary=True, export="chosen", test="export"),
    ]
    narrowed = html.Small(
        f"The table's search and filters narrow only “{downloads.PICKED['listed']}”; "
        "other exports may hold more rows.",
        id="narrowed",
        hidden=True,
    )
    export = panel(
        "Export",
        html.Div(rows, className="export-rows"),
        html.Small(id="export-removes", role="status"),
        narrowed,
        html.Div(
            [*downloads.whole_analysis(), *downloads.for_new_rows()], className="export-wholes"
        ),
        id="export",
        tabIndex=-1,
    )
    again = panel("Do this again", *downloads.recipe(), aside=downloads.source_link(loaded))
    return html.Div([export, again], className="compare-out")


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("export-removes", "children"), Input("url", "data"), Input("ready", "data")
    )
    def show(url: dict, _: str) -> str:
        return without_flagged(current(context, url).answer).sentence
