"""Compare: the finding, four methods side by side, why a row is flagged, and the way out."""

from dash import Dash, dcc, html

from firviz.web.context import Context
from firviz.web.pages.compare import (
    exports,
    finding,
    firmness,
    grid,
    methods,
    overview,
    review,
    settings,
    why,
)
from firviz.web.view import View

_PARTS = (methods, finding, settings, grid, firmness, why, review, overview, exports)


def layout(context: Context, view: View) -> html.Div:
    loaded = context.load(view)
    return html.Div(
        [
            finding.layout(loaded),
            settings.layout(),
            methods.layout(loaded),
            html.Div([grid.layout(), why.layout()], className="compare-rows"),
            review.layout(),
            overview.layout(loaded),
            exports.layout(loaded),
            # What lies below the first plots is built once they are drawn, so as not to delay them.
            dcc.Store(id="plots-drawn"),
        ],
        id="compare",
    )


def register(app: Dash, context: Context) -> None:
    for part in _PARTS:
        part.register(app, context)
