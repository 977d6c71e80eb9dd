"""The head of the page: what was found, what to try, and what was assumed."""

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from firviz.analysis.advice import Advice, advise
from firviz.analysis.finding import finding
from firviz.export.summary import describe_set_aside
from firviz.web.context import Context, Loaded
from firviz.web.view import SHARED_KEYS, positions
from firviz.web.widgets import button, current, data, icon, link
from firviz.wording import counted, listed


def layout(loaded: Loaded) -> html.Section:
    actions = [
        button(
            "Settings",
            "sliders",
            action="settings",
            aria_expanded="false",
            aria_controls="settings",
        ),
        html.A([icon("box-arrow-up-right"), "Export…"], href="#export", className="btn btn-quiet"),
        button("Flagged rows (CSV)", "download", primary=True, export="flagged", test="download"),
    ]
    return html.Section(
        [
            html.Div(_words(loaded), id="finding", className="result", role="status"),
            html.Div(actions, className="finding-actions"),
            html.Div(id="context", className="result"),
        ],
        className="panel finding",
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("finding", "children"),
        Output("context", "children"),
        Input("url", "data"),
        Input("ready", "data"),
    )
    def show(url: dict, _: str) -> tuple[list, list]:
        loaded = current(context, url)
        advice = [_advice(loaded, item) for item in advice_for(context, loaded)]
        return _words(loaded), [*advice, *_circumstances(loaded), _reading(loaded)]


def advice_for(context: Context, loaded: Loaded) -> list[Advice]:
    path = context.path(loaded.judged.folder, "advice", loaded.verdict_key)
    return context.memory.get(path, lambda: advise(loaded.analysis))


def _words(loaded: Loaded) -> list:
    found = finding(loaded.analysis)
    return [html.H1(found.headline, **data(test="finding")), html.P(found.detail)]


def _line(symbol: str, *children: Component | str | None, test: str) -> html.P:
    return html.P([icon(symbol), html.Span(list(children))], className="aside", **data(test=test))


def _advice(loaded: Loaded, advice: Advice) -> html.P:
    analysis, view = loaded.analysis, loaded.view
    offer = None
    if advice.rule == "log":
        logged = positions(analysis.table, [*analysis.inputs.log_shifts, *advice.columns])
        offer = link("Fit on a log scale", view.changed(log=logged).link("compare"))
    elif advice.rule == "group":
        coloured = view.changed(colour=positions(analysis.table, advice.columns))
        offer = link(f"Colour by {advice.columns[0]}", coloured.link("compare"))
    return _line("lightbulb", advice.text, " ", offer, test="advice")


def _circumstances(loaded: Loaded) -> list[html.P]:
    lines = []
    if loaded.analysis.reference:
        back = link("Back to the fitted rows", loaded.view.changed(against=None).link("compare"))
        new, fitted = loaded.judged.title, loaded.source.title
        text = f"These are the rows of {new}, judged by the fit of {fitted}. "
        lines.append(_line("arrow-left-right", text, back, test="against"))
    elif loaded.review.removals:
        undo = html.Button("Undo", className="as-link", **data(review="undo", test="undo"))
        text = f"Refitted without {counted(len(loaded.review.left_out), 'row')}. "
        lines.append(_line("scissors", text, undo, test="left-out"))
    if sample := loaded.source.sample:
        own = html.Button("Open your own table", className="as-link", **data(upload="table"))
        lines.append(_line("eye", f"A sample: {sample.look_for} ", own, test="sample"))
    return lines


def _reading(loaded: Loaded) -> html.Details:
    analysis = loaded.analysis
    brief = [f"{counted(len(analysis.columns), 'column')} used"]
    facts = [f"Used: {listed(analysis.columns, 20)}."]
    if analysis.inputs.set_aside:
        brief.append(f"{len(analysis.inputs.set_aside):,} set aside")
        facts.append(f"Set aside: {describe_set_aside(analysis, 12)}.")
    if analysis.notes:
        brief.append(counted(len(analysis.notes), "note"))
    facts += analysis.notes
    if loaded.source.sample:
        facts.append(f"Data: {loaded.source.sample.credit}.")
    change = link("See or change how the file was read", loaded.view.only(SHARED_KEYS).link("data"))
    return html.Details(
        [html.Summary(", ".join(brief)), html.Ul([*map(html.Li, facts), html.Li(change)])],
        className="reading",
        # A guess about somebody's own file should be seen, not found.
        open=loaded.source.is_upload and bool(analysis.table.notes),
        **data(test="notes"),
    )
