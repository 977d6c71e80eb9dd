"""Compare: four methods side by side, why a row is flagged, and the way out."""

from dash import Dash, dcc, html

from firviz.web.context import Context
from firviz.web.pages.compare import (
    agreement,
    exports,
    firmness,
    grid,
    head,
    methods,
    why,
)
from firviz.web.pages.shared import selection_bar, settings
from firviz.web.state.page_state import load_state
from firviz.web.view import View

_PARTS = (methods, head, grid, firmness, why, agreement)


def layout(context: Context, view: View) -> html.Div:
    state = load_state(context, view)
    return html.Div(
        [
            head.welcome(view),
            head.layout(state),
            settings.layout(),
            methods.layout(state),
            html.Div([grid.layout(), why.layout()], className="compare-rows"),
            selection_bar.layout(html.Span(id="selection-reason")),
            html.Div([agreement.layout(), *exports.layout(state)], className="compare-out"),
            # What lies below the first plots is built once they are drawn, so as not to delay them.
            dcc.Store(id="plots-drawn"),
        ],
        id="compare",
    )


def register(app: Dash, context: Context) -> None:
    for part in _PARTS:
        part.register(app, context)
