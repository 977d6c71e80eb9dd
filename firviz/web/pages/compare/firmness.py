"""On request: in how many runs over other seeds each row is flagged."""

from dash import Dash

from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context
from firviz.web.view import View


def register(app: Dash, context: Context) -> None:
    @json_route(app, "firmness")
    def count(body: Body) -> bool:
        loaded = context.load(View.of(body), soon())
        run_or_cancel(context.jobs, loaded.runner.job(loaded.answer.firmness_stage()), body)
        return True
