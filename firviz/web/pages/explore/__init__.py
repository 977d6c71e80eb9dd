"""Explore: the table's structure in one large plot, and what it is in words."""

from dash import Dash, html

from firviz.web.context import Context
from firviz.web.pages.explore import alone, large_plot, overview, search, words
from firviz.web.pages.shared import selection_bar, settings
from firviz.web.state.page_state import load_state
from firviz.web.view import View
from firviz.web.widgets import data

_PARTS = (large_plot, search, words, alone, overview)


def layout(context: Context, view: View) -> html.Div:
    state = load_state(context, view)
    state.analysis.require_fit()
    below = [words.correlations_layout(), *overview.layout(state)]
    return html.Div(
        [
            alone.layout(state),
            large_plot.head(state),
            settings.layout(),
            large_plot.layout(state),
            html.Div(words.layout(state), className="explore-beside"),
            html.Div(below, className="explore-below"),
            selection_bar.layout(html.Span(id="selection-gist")),
        ],
        id="explore",
        **data(fewest=alone.fewest_rows(state.analysis)),
    )


def register(app: Dash, context: Context) -> None:
    for part in _PARTS:
        part.register(app, context)
