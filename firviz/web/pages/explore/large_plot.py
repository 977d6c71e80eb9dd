"""The large plot, and the choices of what it shows."""

from dash import Dash, html

from firviz.figures.base import Figure
from firviz.figures.comparison import method_figure
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.compare.methods import LEAD, display_of
from firviz.web.pages.shared import settings
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import plot


def layout(state: PageState) -> html.Section:
    display_of(state)  # refuses a bad link now, while the router can still offer a way on
    drawn = plot(f"{LEAD}-scores", "The rows", linked="1", priority=2)
    return html.Section([settings.opener(), drawn], className="panel explore-plot")


def register(app: Dash, context: Context) -> None:
    @json_route(app, "explore")
    def figure(body: Body) -> Figure:
        state = load_state(context, View.of(body), soon())
        analysis = state.analysis
        return method_figure(analysis, analysis.lead_method, "scores", display_of(state))
