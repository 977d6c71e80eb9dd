"""Findings: the episodes, the suspect cells to act on, the groups, and the files to hand on."""

from dash import Dash, html

from firviz.figures.findings import SUSPECT_KEY
from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context
from firviz.web.pages.findings import kinds, previous, rules, selected, timeline
from firviz.web.pages.findings.cards import OnShow
from firviz.web.pages.findings.record import page_record
from firviz.web.pages.shared import downloads, preamble, reviewing, settings
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import View
from firviz.web.widgets import data, icon, panel, setting, slider, swatch


def layout(context: Context, view: View) -> html.Div:
    """The frame. The page's script fills it, and so keeps the reviewer's place through refits."""
    state = load_state(context, view)
    export = html.A(
        [icon("box-arrow-up-right"), "Export…"], href="#export", className="btn btn-quiet"
    )
    said = html.Div([html.Div(id=name, role="status") for name in ("headline", "previous")])
    head = preamble.layout(said, [settings.opener(), export])
    beside = [html.Div(id="different"), html.Details(id="rules", className="panel", hidden=True)]
    aside = html.Div(
        [html.Div(beside, className="findings-beside"), _hand_on(state)], className="findings-aside"
    )
    lists = html.Div([html.Div(id="episodes"), _short_list(state)], className="findings-lists")
    columns = html.Div([lists, aside], className="findings-columns")
    parts = [head, settings.layout(), timeline.layout(state), kinds.layout(state), columns]
    return html.Div([*parts, selected.layout()], id="findings", **data(aria_busy="true"))


def register(app: Dash, context: Context) -> None:
    timeline.register(app, context)
    kinds.register(app, context)
    rules.register(app, context)
    previous.register(app, context)
    selected.register(app, context)

    @json_route(app, "findings")
    def findings(body: Body) -> dict[str, object] | None:
        state = load_state(context, View.of(body), soon())
        if not run_or_cancel(context.jobs, state.runner.job(state.answer.search_stage()), body):
            return None
        return page_record(state.answer, OnShow.of(body))


def _short_list(state: PageState) -> html.Section:
    length = slider(state.analysis.settings.list_length, 1, 5, 1)
    tools = [setting("list", "Length", length), reviewing.undo_buttons()]
    marks = SUSPECT_KEY if state.analysis.table.traits.shows_cells and state.analysis.fits else ()
    key = html.Ul([html.Li([swatch(mark), mark.label]) for mark in marks], className="key")
    return panel(
        "The short list",
        html.Div([html.P(id="left", role="status"), key], className="list-state"),
        html.Ol(id="suspects"),
        html.Div(id="list-foot"),
        aside=html.Div(tools, className="list-tools"),
        className="short-list",
    )


def _hand_on(state: PageState) -> html.Section:
    in_time, offer = bool(state.analysis.settings.time), downloads.offer
    offers = offer("episodes", primary=True) if in_time else []
    offers += offer("corrected", primary=not in_time, live=True)
    offers += offer("annotations") if state.answer.pipeline.annotations else []
    for name in state.analysis.table.traits.exports:
        offers += offer(name, live=name == "cleaned")
    wholes, later = [*downloads.whole_analysis(), *downloads.for_new_rows()], offer("model")
    if in_time or state.answer.noticed_time or state.analysis.is_new:  # one of many files
        wholes, later = wholes + later, []
    more = [
        html.Summary("More, and how to do this again"),
        *downloads.menu(state, "findings", ["selection"]),
        html.Div(later, className="export-wholes"),
        *downloads.recipe(),
        downloads.source_link(state),
    ]
    return panel(
        "Hand it on",
        html.Div([*offers, *wholes], className="export-wholes"),
        html.Details(more),
        aside=downloads.format_choice(state),
        id="export",
        tabIndex=-1,
        className="hand-on",
    )
