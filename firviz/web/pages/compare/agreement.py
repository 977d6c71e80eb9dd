"""Which methods flag which rows."""

from dash import Dash, Input, Output, html

from fir_core.methods.table import METHODS
from firviz.model import Analysis
from firviz.result.agreement import Coalition, coalitions, flagged_by_exactly
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import load_state
from firviz.web.view import View
from firviz.web.widgets import (
    current,
    data,
    panel,
)
from firviz.wording import counted, in_words, listed


def layout() -> html.Section:
    # Each method's column is as wide as its name.
    widths = " ".join(f"{max(30, 8 * len(method.name) + 4)}px" for method in METHODS.values())
    return panel(
        "Who flags which rows",
        html.Div(id="agreement", className="result", style={"--columns": widths}),
        aside=html.Small("Click a line to select its rows"),
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(Output("agreement", "children"), Input("url", "data"), Input("ready", "data"))
    def show(url: dict, _: str) -> list:
        return _agreement(current(context, url).analysis)

    @json_route(app, "coalition")
    def rows_of(body: Body) -> str:
        analysis = load_state(context, View.of(body), soon()).analysis
        methods = tuple(field(body, "methods", str).split())
        return selection.encode(flagged_by_exactly(analysis, methods))


def _agreement(analysis: Analysis) -> list:
    found = coalitions(analysis)
    if not found:
        return [html.P("No method flags any row.", className="muted")]
    names = [html.Span(METHODS[method].name) for method in METHODS]
    head = html.Div(names, className="coalition", **data(aria_hidden="true"))
    return [head, *(_line(coalition, found[0].count) for coalition in found)]


def _line(coalition: Coalition, most: int) -> html.Button:
    words = f"Only {listed([METHODS[method].name for method in coalition.methods], len(METHODS))}"
    if coalition.methods == tuple(METHODS):
        words = f"All {in_words(len(METHODS))}"
    elif coalition.methods == tuple(key for key in METHODS if METHODS[key].robust):
        words = f"The robust {in_words(len(coalition.methods))}, not CPCA"
    dots = [html.Span(className="dot on" if m in coalition.methods else "dot") for m in METHODS]
    bar = html.Span(
        [html.B(counted(coalition.count, "row")), f" {words}"],
        className="bar",
        style={"--share": f"{coalition.count / most:.1%}"},
    )
    return html.Button(
        [*dots, bar],
        className="coalition",
        **data(action="coalition", methods=" ".join(coalition.methods)),
    )
