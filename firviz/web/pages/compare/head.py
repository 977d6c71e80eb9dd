"""The head of the page: what the leading method flags."""

from dash import Dash, Input, Output, html

from firviz.web.context import Context
from firviz.web.pages.shared import downloads, preamble, settings
from firviz.web.state.page_state import PageState
from firviz.web.view import View
from firviz.web.widgets import button, current, data, icon, link


def welcome(view: View) -> html.Section | None:
    """Say what the app is, on a visit that names no table yet."""
    if "data" in view.params:
        return None
    words: list[str | html.A] = [
        " lets you ",
        link("explore a table", "explore"),
        " and ",
        link("find what is wrong in it", "findings"),
        ", by FIR: a fast, robust PCA that outliers cannot bend.",
    ]
    ways = [
        button("Open a table", "upload", upload="table"),
        link([icon("play-circle"), "Watch FIR"], "steps", className="btn btn-quiet"),
        link([icon("mortarboard"), "Take a lesson"], "learn", className="btn btn-quiet"),
    ]
    line = html.P([html.B("FIRviz"), *words])
    return html.Section([line, html.Div(ways)], className="welcome", **data(test="welcome"))


def layout(state: PageState) -> html.Section:
    flagged = {"export": "flagged", "format": downloads.csv_format(state), "test": "download"}
    actions = [
        settings.opener(),
        html.A([icon("box-arrow-up-right"), "Export…"], href="#export", className="btn btn-quiet"),
        button("Flagged rows (CSV)", "download", primary=True, **flagged),
    ]
    words = html.Div(_words(state), id="finding", className="result", role="status")
    return preamble.layout(words, actions)


def register(app: Dash, context: Context) -> None:
    @app.callback(Output("finding", "children"), Input("url", "data"), Input("ready", "data"))
    def show(url: dict, _: str) -> list:
        return _words(current(context, url))


def _words(state: PageState) -> list:
    found = state.answer.headline  # of every group, as the file beside it is
    return [html.H1(found.text, **data(test="finding")), html.P(found.detail)]
