"""Compare: the finding."""

from dash import Dash, Input, Output, html

from firviz.analysis.finding import finding
from firviz.web.context import Context
from firviz.web.view import View
from firviz.web.widgets import current


def layout(context: Context, view: View) -> html.H1:
    return html.H1(id="finding", className="result")


def register(app: Dash, context: Context) -> None:
    @app.callback(Output("finding", "children"), Input("url", "data"), Input("ready", "data"))
    def show(url: dict, _: str) -> str:
        return finding(current(context, url).analysis).headline
