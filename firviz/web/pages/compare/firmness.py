"""On request: in how many runs over other seeds each row is flagged."""

from dash import Dash

from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context
from firviz.web.state.page_state import load_state
from firviz.web.view import View


def register(app: Dash, context: Context) -> None:
    @json_route(app, "firmness")
    def count(body: Body) -> bool:
        state = load_state(context, View.of(body), soon())
        run_or_cancel(context.jobs, state.runner.job(state.answer.firmness_stage()), body)
        return True
