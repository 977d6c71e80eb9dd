"""Under a page's headline: what to try, what is on show, and what was assumed."""

from dash import Dash, Input, Output, html
from dash.development.base_component import Component

from firviz.checks.panel import checked_as_series
from firviz.export.summary import describe_reference, describe_set_aside
from firviz.model.notes import fitted_on, levels_not_judged
from firviz.result.advice import Advice, suits_fitting_within
from firviz.settings import Settings
from firviz.settings.spelling import positions, to_link
from firviz.tables.notes import Ambiguity
from firviz.web.context import Context
from firviz.web.pages.shared import doubts
from firviz.web.pages.shared.colours import colour_key, colour_of
from firviz.web.state.page_state import PageState
from firviz.web.view import ONLY, SHARED_KEYS
from firviz.web.widgets import current, data, icon, link, select, setting
from firviz.wording import counted, listed


def layout(headline: Component, actions: list[Component]) -> html.Section:
    parts = [html.Div(actions, className="finding-actions"), html.Div(id="context")]
    return html.Section([headline, *parts], className="panel finding")


def register(app: Dash, context: Context) -> None:
    @app.callback(Output("context", "children"), Input("url", "data"), Input("ready", "data"))
    def show(url: dict, _: str) -> list:
        state, page = current(context, url), url["page"]
        if page == "explore":  # its plot takes the room
            return _circumstances(state, page)
        # The findings allow for skew and for long tails, so there only `by` is worth advising.
        advice = state.shown.advice_by(("group",)) if page == "findings" else state.shown.advice
        advised = [_advice(state, each, page) for each in advice]
        lines = [
            *_doubts(state, page),
            _time_offer(state, page),
            _series(state, page),
            *advised,
            *_circumstances(state, page),
        ]
        return [*filter(None, lines), _reading(state, page)]


def stratum_choice(state: PageState) -> html.Label | None:
    """For a page that shows one fit at a time."""
    whole = state.answer.analysis
    if not whole.strata:
        return None
    names = {each.name: each.name for each in whole.strata}
    choice = select(names, state.analysis.strata[0].name)
    return setting("within", f"Where {whole.settings.by} is", choice)


def _line(symbol: str, *children: Component | str | None, test: str) -> html.P:
    return html.P([icon(symbol), html.Span(list(children))], className="aside", **data(test=test))


def _advice(state: PageState, advice: Advice, page: str) -> html.P | None:
    analysis, view = state.analysis, state.view
    offers = []
    if advice.rule == "log":
        logged = positions(analysis.table.extent, [*analysis.inputs.logged, *advice.columns])
        offers.append(link("Fit on a log scale", view.changed(log=logged).link(page)))
    elif advice.rule == "group":
        (name,), fitted = advice.columns, analysis.model.table
        if suits_fitting_within(analysis, name):
            within = view.changed(by=positions(fitted.extent, [name]))
            offers.append(link(f"Fit within each {name}", within.link(page)))
        if page != "findings":
            coloured = view.changed(colour=colour_key(analysis.table.column(name)))
            offers.append(link(f"Colour by {name}", coloured.link(page)))
    if page == "findings" and not offers:
        return None
    spaced = [part for offer in offers for part in (" ", offer)]
    return _line("lightbulb", advice.text, *spaced, test="advice")


def _series(state: PageState, page: str) -> html.P | None:
    if page != "findings" or not (found := state.answer.layout) or not found.subject:
        return None
    change = html.Button(
        "Change", className="as-link", **data(action="go-to-setting", key="subject")
    )
    words = f"{checked_as_series(found.subject, found.order)} "
    return _line("graph-up", words, None if state.analysis.model.origin else change, test="series")


def _time_offer(state: PageState, page: str) -> html.P | None:
    if page != "findings" or not (name := state.answer.noticed_time):
        return None
    time = to_link(Settings.declared()["time"], name, state.analysis.model.table.extent)
    view = state.view.changed(time=time)
    offer = link("Show the timeline", view.link(page))
    return _line("clock", f"“{name}” puts the rows in time order. ", offer, test="time-offer")


def _doubts(state: PageState, page: str) -> list[html.P]:
    sentences = [
        doubts.with_offer(note, state.view, page)
        for note in state.answer.analysis.model.table.notes
        if isinstance(note, Ambiguity)
    ]
    sentences += [doubts.on_sheets(state, page), doubts.on_columns(state, page)]
    return [_line("question-circle", *each, test="doubt") for each in sentences if each]


def _circumstances(state: PageState, page: str) -> list[html.P]:
    lines, review, view = [], state.review, state.view
    model = state.analysis.model.origin
    if model:
        text = f"These are the rows of {state.judged.title}, judged by "
        lines.append(
            _line("box-seam", f"{text}{describe_reference(state.analysis)}.", test="against")
        )
    elif state.analysis.is_new:
        colour = colour_key(colour_of(state)) if "colour" in view.params else None
        back = link("Back to the fitted rows", view.changed(against=None, colour=colour).link(page))
        new, fitted = state.judged.title, state.source.title
        text = f"These are the rows of {new}, judged by the fit of {fitted}. "
        lines.append(_line("arrow-left-right", text, back, test="against"))
    elif review.left_out and page != "findings":
        words = "Put it back" if len(review.left_out) == 1 else "Put them back"
        put_back = html.Button(words, className="as-link", **data(review="undrop"))
        text = f"Refitted without {counted(len(review.left_out), 'row')} that you dropped. "
        lines.append(_line("trash3", text, put_back, test="left-out"))
    for note in state.analysis.notes if not model else ():
        if note.kind is fitted_on:
            whole = link("Fit all rows", view.changed(reference=0).link(page))
            lines.append(_line("bookmark", f"{note} ", whole, test="reference"))
    if review.corrections and page != "findings":
        cells = counted(sum(map(len, review.corrections.values())), "corrected cell")
        see = link("See them in Findings", view.only(SHARED_KEYS).link("findings"))
        lines.append(_line("pencil", f"With {cells}. ", see, test="corrected"))
    if by := state.analysis.settings.by:
        together = link("Fit all rows together", view.changed(by=None, within=None).link(page))
        one = ""
        notes = () if ONLY in view.params else state.answer.analysis.notes  # left out on purpose
        if unfitted := sum(note.facts["rows"] for note in notes if note.kind is levels_not_judged):
            one += f"That leaves {counted(unfitted, 'row')} with no fit, and so unchecked. "
        if page != "findings":
            one += _stratum_on_show(state)
        lines.append(
            _line(
                "diagram-3",
                f"Fitted within each {by}. {one}",
                None if model else together,
                test="by",
            )
        )
    if (sample := state.source.sample) and page != "explore":
        own = html.Button("Open your own table", className="as-link", **data(upload="table"))
        look_for = "." if page == "findings" else f": {sample.look_for}"
        is_welcomed = page == "compare" and "data" not in view.params  # and so has that button
        lines.append(
            _line("eye", f"A sample{look_for} ", None if is_welcomed else own, test="sample")
        )
    return lines


def _stratum_on_show(state: PageState) -> str:
    own, flags = (
        int(each.lead.result.flagged.sum()) for each in (state.analysis, state.answer.analysis)
    )
    share = f", with {own:,} of the {counted(flags, 'flag')}" if flags else ""
    return f"This page shows {state.analysis.strata[0].name}{share}. "


def _reading(state: PageState, page: str) -> html.Details:
    analysis = state.answer.analysis
    brief = [f"{counted(len(analysis.columns), 'column')} fitted"]
    facts = [f"Fitted: {listed(analysis.columns, 20)}."]
    if not analysis.fits:
        brief = [f"{counted(len(analysis.table.names), 'column')}, none fitted"]
        facts = [f"Not fitted: {describe_set_aside(analysis, 12)}."]
    elif analysis.inputs.set_aside:
        every = len(analysis.columns) + len(analysis.inputs.set_aside)
        brief = [f"{len(analysis.columns):,} of {every:,} columns fitted"]
        facts.append(f"Not fitted: {describe_set_aside(analysis, 12)}.")
    if notes := [*map(str, analysis.notes), *state.answer.lapses]:
        brief.append(counted(len(notes), "note"))
    facts += notes
    if state.source.sample:
        facts.append(f"Data: {state.source.sample.credit}.")
    change = link("See or change how the file was read", state.view.only(SHARED_KEYS).link("data"))
    # A guess about somebody's own file should be seen, but must not push the short list away.
    sure = [str(note) for note in analysis.table.notes if not isinstance(note, Ambiguity)]
    guesses = " ".join(sure) if state.source.is_upload else ""
    first = html.Span(f": {guesses}") if guesses and page == "findings" else None
    return html.Details(
        [html.Summary([", ".join(brief), first]), html.Ul([*map(html.Li, facts), html.Li(change)])],
        className="reading",
        open=bool(guesses) and page != "findings",
        **data(test="notes"),
    )
