"""Follow the link: start what its page needs, report progress, and show the page when ready."""

from dataclasses import asdict, dataclass
from typing import Any

from dash import MATCH, Dash, Input, Output, State, html, no_update

from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.model.inputs import NothingToFit
from firviz.model.model import Model
from firviz.model.stages import digest
from firviz.result.pipeline import NoRowsToJudge
from firviz.tables import Table
from firviz.web import intake, shell
from firviz.web.api import explain, soon
from firviz.web.context import Context
from firviz.web.pages import HOME, PAGES, Page
from firviz.web.pages.data import kept
from firviz.web.state.page_state import PageState, load_state
from firviz.web.state.reviews import read_review, storage_notices
from firviz.web.state.tables import fitted_table, opened_source
from firviz.web.storage.jobs import Waiting
from firviz.web.storage.store import Expired
from firviz.web.view import READING_KEYS, View
from firviz.web.widgets import TO_SCRIPTS, data


@dataclass
class Status:
    """What the top of the page says. `ready` changes whenever there is more to show."""

    title: str = ""
    upload: bool = False
    ready: str | None = None
    waiting: dict[str, Any] | None = None
    cancelled: bool = False
    error: str | None = None
    expired: bool = False
    unfitted: bool = False  # whether the error is that the table has no numbers
    notice: str = ""
    model: str = ""  # what a saved model says where the page has no rows of it to show


def register(app: Dash, context: Context) -> None:
    app.clientside_callback(TO_SCRIPTS, Input("status", "data"))
    app.clientside_callback(TO_SCRIPTS, Input("message", "data"))
    app.clientside_callback(
        TO_SCRIPTS, Output({"figures": MATCH}, "clear_data"), Input({"figures": MATCH}, "data")
    )

    @app.callback(
        Output("page", "children"),
        Output("shown", "data"),
        Output("ready", "data"),
        Output("status", "data"),
        Input("url", "data"),
        Input("tick", "data"),
        State("shown", "data"),
        State("ready", "data"),
        prevent_initial_call=True,
    )
    def follow(url: dict, tick: dict | None, shown: list | None, ready: str | None) -> tuple:
        name = url["page"] if url["page"] in PAGES else HOME
        page = PAGES[name]
        cancel = bool(tick and tick.get("cancel") == url["stamp"])
        status = _advance(context, page, url, cancel)
        identity, content = _content(context, name, url, status, shown)
        return (
            content,
            identity,
            no_update if status.ready == ready else status.ready,
            {**asdict(status), "stamp": url["stamp"], "page": page.title},
        )


def _advance(context: Context, page: Page, url: dict, cancel: bool) -> Status:
    status, waiting = Status(), None
    until = 0.0 if cancel else soon()
    try:
        view = View.of(url)
        if page.needs == "nothing":
            status.ready = "ready"
        source = context.source(view.data)
        status.title, status.upload = source.title, source.is_upload
        intake.accept(context, view)
        if page.needs == "table":
            if isinstance(opened := opened_source(context, view, until), Model):
                raise NoRowsToJudge(source.title, opened)
            status.notice = _notice(context, view.without_settings(), opened)
            status.ready = "ready"
        elif page.needs != "nothing":
            state = load_state(context, view, until, () if page.needs == "fir" else METHODS)
            status.notice = _notice(context, view, state.analysis.model.table, state)
            outcomes = [type(outcome).__name__ for outcome in state.analysis.outcomes.values()]
            if page.needs == "all methods":
                outcomes.append(_search_behind(state, status))
            status.ready, waiting = " ".join([state.key, *outcomes]), state.runner.waiting
    except Waiting as unfinished:
        waiting = unfinished
    except NoRowsToJudge as awaiting:
        status.model, status.ready = str(awaiting), "ready"
    except (UserError, OSError) as error:
        if status.ready is None:
            status.error, status.expired = explain(error), isinstance(error, Expired)
            status.unfitted = isinstance(error, NothingToFit)
    if waiting and cancel:
        context.jobs.cancel(waiting.job)
        status.cancelled = True
    elif waiting:
        status.waiting = waiting.to_json()
    return status


def _search_behind(state: PageState, status: Status) -> str:
    """Have the findings looked for while the page is drawn. Gives their key once they are there."""
    stage = state.answer.search_stage()
    try:
        state.runner.run_behind(stage)
    except UserError as error:
        status.error = explain(error)
    return digest(*stage.key) if state.runner.is_done(stage) else ""


def _notice(context: Context, view: View, table: Table, state: PageState | None = None) -> str:
    notices = storage_notices(context, view, context.source(view.data), table)
    if state and state.analysis.is_new:
        notices += storage_notices(context, view, state.judged, state.analysis.table)
    return " ".join(dict.fromkeys(notices))


def _has_rows_left_out(context: Context, view: View) -> bool:
    try:
        source, table = context.source(view.data), fitted_table(context, view)
        return bool(read_review(context, view, source, table).left_out)
    except (UserError, Waiting, OSError):
        return False


def _content(
    context: Context, name: str, url: dict, status: Status, shown: list | None
) -> tuple[list | None, Any]:
    """What the page is built from, and the page itself unless that is already on show."""
    page = PAGES[name]
    try:
        view = View.of(url)
    except UserError as error:
        return None, shell.dead_end(str(error), View({}), HOME, expired=True)
    subject = view.only(
        ("data", "against", "annotations", "by", "within", "time", *READING_KEYS)
    ).query
    identity = [name, url["epoch"], "" if page.needs == "nothing" else subject]
    if page.needs == "table":
        if status.waiting and shown and shown[0] == name:
            return shown, no_update
        identity.append(status.ready)
        status.error = None  # such a page says itself why there is no table
    if identity == shown:
        return shown, no_update
    if status.model:
        lines = kept.lines(context, view, context.source(view.data))
        return identity, shell.awaiting_rows(status.model, lines)
    if status.ready or (page.needs == "table" and not status.waiting):
        try:
            # A new key has React start afresh, and drop what scripts wrote into the old page.
            layout = page.module.layout(context, view)
            return identity, html.Div(layout, key=str(identity), **data(module=name))
        except UserError as error:
            status.error, status.unfitted = str(error), isinstance(error, NothingToFit)
    if status.error:
        message, status.error = status.error, None
        left_out = not status.expired and _has_rows_left_out(context, view)
        return None, shell.dead_end(
            message, view, name, expired=status.expired, left_out=left_out, unfitted=status.unfitted
        )
    return None, shell.placeholder()
