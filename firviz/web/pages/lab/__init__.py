"""Lab: the paper's experiments, run live. assets/js/lab/ fills the page from these routes."""

from dash import Dash

from firviz.errors import UserError
from firviz.experiments.results import runs_csv
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.lab import answers, runs
from firviz.web.pages.lab.choices import read_display, read_sweep
from firviz.web.pages.lab.page import layout
from firviz.web.view import View

__all__ = ["layout", "register"]


def register(app: Dash, context: Context) -> None:
    @json_route(app, "lab/sweep")
    def sweep_so_far(body: Body) -> object:
        view = View.of(body)
        sweep = read_sweep(view)
        display = read_display(view, sweep)
        if view.switch("stopped", False):
            results = runs.cancel(context, sweep)
        else:
            results = runs.advance(context, sweep, soon())
        return answers.describe_sweep(sweep, display, results)

    @json_route(app, "lab/selections")
    def chosen_table(body: Body) -> object:
        view = View.of(body)
        sweep = read_sweep(view)
        display = read_display(view, sweep)
        found = runs.selected_rows(context, sweep.at(display.value), display.seed, soon())
        return answers.describe_selections(found)

    @json_route(app, "lab/csv")
    def download(body: Body) -> str:
        results = runs.finished(context, read_sweep(View.of(body)))
        if not results:
            raise UserError("No run has finished yet, so there is nothing to download.")
        return runs_csv(results)
