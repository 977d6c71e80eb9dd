"""Steps: the player, on the run of FIR that gave the verdicts; or the race of all methods."""

from functools import partial
from pathlib import PurePath

from dash import Dash, html

from fir_core.methods.table import METHODS
from firviz.export.pages.animation import animation_html
from firviz.figures.player import Record, player_payload
from firviz.figures.player.payload import MOST_ROWS
from firviz.figures.player.race import race_payload
from firviz.model.stages import Stage
from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context
from firviz.web.form import control
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import button, data, icon, link


def layout(context: Context, view: View) -> html.Div:
    state = load_state(context, view)
    state.analysis.require_fit()
    if state.analysis.model.origin:
        words = "A saved model holds no rows, so it has no run of FIR to play."
        back = link(
            "Back to the findings",
            view.only(SHARED_KEYS).link("findings"),
            className="btn btn-quiet",
        )
        parts = [icon("box-seam"), html.H1("Nothing to play"), html.P(words), html.Div(back)]
        return html.Div(html.Section(parts, className="panel dead-end"))
    controls = [
        control(name, state.analysis, hint=False) for name in ("batch_size", "alpha", "guard")
    ]
    is_race = view.choice("show", "fir", ("fir", "race")) == "race"
    sharing = [
        button(None, "link-45deg", aria_label="Copy link", action="copy-step", test="copy-step")
    ]
    if not is_race:
        sharing += [
            button("Save animation", "download", action="save-animation", test="save-animation")
        ]
    other = html.A(
        [icon("play" if is_race else "flag"), "FIR alone" if is_race else "Race"],
        href="steps" if is_race else "steps?show=race",
        className="btn btn-quiet",
        **data(link="shared", test="other-view"),
    )
    title = html.H1("The race" if is_race else "FIR, step by step")
    bar = [
        html.Div([title, other], className="steps-title"),
        html.Div([stratum_choice(state), *controls], className="steps-settings"),
        html.Div(sharing, className="steps-sharing"),
    ]
    return html.Div(
        [
            html.Div(bar, className="steps-bar"),
            html.Div(
                className="steps-player result",
                **data(aria_busy="true"),
                **data(race="1") if is_race else {},
            ),
        ],
        className="steps",
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "steps")
    def steps(body: Body) -> Record:
        return _payload(context, _load(context, body), body)

    @json_route(app, "race")
    def race(body: Body) -> Record | None:
        """With `hurried`, of the methods that are done."""
        wanted = () if body.get("hurried") else METHODS
        state = load_state(context, View.of(body).changed(against=None), soon(), wanted)
        if waiting := state.runner.waiting:
            if not body.get("cancel"):
                raise waiting
            context.jobs.cancel(waiting.job)
            return None
        analysis, key = state.analysis, (state.key, "race", *state.analysis.fits)
        known, cells = _known_outliers(state), analysis.model.table.n_cells
        stage = Stage(
            "export",
            "Preparing the race",
            state.source,
            key,
            lambda _: race_payload(analysis, known),
            cells,
        )
        return run_or_cancel(context.jobs, state.runner.job(stage), body)

    @json_route(app, "animation")
    def animation(body: Body) -> dict[str, str]:
        state = _load(context, body)
        return {
            "name": f"{PurePath(state.source.file_name).stem}-steps.html",
            "html": animation_html(
                _payload(context, state, body), state.source.title, state.view.params
            ),
        }


def _load(context: Context, body: Body) -> PageState:
    """FIR ran on the fitted table, whatever new rows are being checked against it."""
    return load_state(context, View.of(body).changed(against=None), soon())


def _known_outliers(state: PageState) -> tuple[int, ...]:
    """A sample that is read in another way has other rows than those known to be outliers."""
    source = state.source
    renumbered = source.sample is not None and state.answer.pipeline.reading != source.reading
    return () if renumbered else source.known_outliers()


def _payload(context: Context, state: PageState, body: Body) -> Record:
    source, analysis, known = state.source, state.analysis, _known_outliers(state)
    # Of a long table the player shows a sample, which must hold the row that is followed.
    followed = state.view.integer("row", 0, 0) if analysis.table.n_rows > MOST_ROWS else 0
    stage = Stage(
        "export",
        "Preparing the steps",
        source,
        (state.key, "player", followed),
        partial(player_payload, analysis, known, followed=followed),
        analysis.model.table.n_cells,
    )
    return run_or_cancel(context.jobs, state.runner.job(stage), body) or {}
