"""The whole table at a glance: agreement, the cell map, scree and loadings."""

from dash import Dash, Input, Output, html
from dash.exceptions import PreventUpdate

from firviz.analysis import METHOD_NAMES, METHODS, Analysis
from firviz.analysis.agreement import Coalition, coalitions, flagged_by_exactly
from firviz.figures.cell_map import cell_map_figure
from firviz.figures.loadings import loadings_figure
from firviz.figures.scree import scree_figure
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context, Loaded
from firviz.web.pages.compare import selection
from firviz.web.pages.compare.methods import display_of
from firviz.web.view import View
from firviz.web.widgets import current, data, figure_id, panel, plot, select, setting
from firviz.wording import counted, listed


def layout(loaded: Loaded) -> html.Div:
    whose = select(METHOD_NAMES, loaded.view.choice("loadings", "fir", METHODS))
    agreement = panel(
        "Who flags which rows",
        html.Div(id="agreement"),
        aside=html.Small("Click a line to select its rows"),
    )
    cells = panel(
        "Which cells are out of line",
        plot("cells", "Cell map of the worst rows", picks="1"),
        aside=html.Small("The worst rows"),
    )
    scree = panel("Variance by component", plot("scree", "Scree plot"))
    loadings = panel(
        "Loadings",
        plot("loadings", "Loadings"),
        aside=setting("loadings", "Method", whose),
    )
    return html.Div([html.Div([agreement, scree]), cells, loadings], className="overview result")


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("agreement", "children"),
        *(Output(figure_id(name), "data") for name in ("cells", "scree", "loadings")),
        Input("url", "data"),
        Input("ready", "data"),
        Input("plots-drawn", "data"),
    )
    def show(url: dict, _: str, due: bool) -> tuple:
        if not due:
            raise PreventUpdate
        loaded = current(context, url)
        analysis = loaded.analysis
        method = loaded.view.choice("loadings", "fir", METHODS)
        method = method if method in analysis.fits else analysis.lead_method
        loadings = loadings_figure(analysis, method, display_of(loaded).components)
        return _agreement(analysis), cell_map_figure(analysis), scree_figure(analysis), loadings

    @json_route(app, "coalition")
    def rows_of(body: Body) -> str:
        analysis = context.load(View.of(body), soon()).analysis
        methods = tuple(field(body, "methods", str).split())
        return selection.encode(flagged_by_exactly(analysis, methods))


def _agreement(analysis: Analysis) -> list:
    found = coalitions(analysis)
    if not found:
        return [html.P("No method flags any row.", className="muted")]
    names = [html.Span(METHOD_NAMES[method]) for method in METHODS]
    head = html.Div(names, className="coalition", **data(aria_hidden="true"))
    return [head, *(_line(coalition, found[0].count) for coalition in found)]


def _line(coalition: Coalition, most: int) -> html.Button:
    names = listed([METHOD_NAMES[method] for method in coalition.methods])
    words = {METHODS: "All four", METHODS[1:]: "The robust three, not CPCA"}.get(
        coalition.methods, f"Only {names}"
    )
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
