"""Steps: the player, on the run of FIR that gave the verdicts."""

from functools import partial
from pathlib import PurePath

from dash import Dash, html

from firviz.analysis.stages import Stage
from firviz.export.animation import animation_html
from firviz.figures.player import Record, player_payload
from firviz.figures.player.payload import MOST_ROWS
from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context, Loaded
from firviz.web.form import control
from firviz.web.pages.shared.preamble import stratum_choice
from firviz.web.view import SHARED_KEYS, View
from firviz.web.widgets import button, data, icon, link


def layout(context: Context, view: View) -> html.Div:
    loaded = context.load(view)
    if loaded.analysis.saved_model:
        words = "A saved model holds no rows, so it has no run of FIR to play."
        back = link(
            "Back to the findings",
            view.only(SHARED_KEYS).link("findings"),
            className="btn btn-quiet",
        )
        parts = [icon("box-seam"), html.H1("Nothing to play"), html.P(words), html.Div(back)]
        return html.Div(html.Section(parts, className="panel dead-end"))
    controls = [
        control(name, loaded.analysis, hint=False) for name in ("batch_size", "alpha", "guard")
    ]
    sharing = [
        button("Copy link", "link-45deg", action="copy-step", test="copy-step"),
        button("Save animation", "download", action="save-animation", test="save-animation"),
    ]
    bar = [
        html.H1("FIR, step by step"),
        html.Div([stratum_choice(loaded), *controls], className="steps-settings"),
        html.Div(sharing, className="steps-sharing"),
    ]
    return html.Div(
        [
            html.Div(bar, className="steps-bar"),
            html.Div(className="steps-player result", **data(aria_busy="true")),
        ],
        className="steps",
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "steps")
    def steps(body: Body) -> Record:
        return _payload(context, _load(context, body), body)

    @json_route(app, "animation")
    def animation(body: Body) -> dict[str, str]:
        loaded = _load(context, body)
        return {
            "name": f"{PurePath(loaded.source.file_name).stem}-steps.html",
            "html": animation_html(_payload(context, loaded, body), loaded.source.title),
        }


def _load(context: Context, body: Body) -> Loaded:
    """FIR ran on the fitted table, whatever new rows are being checked against it."""
    return context.load(View.of(body).changed(against=None), soon())


def _payload(context: Context, loaded: Loaded, body: Body) -> Record:
    source, analysis = loaded.source, loaded.analysis
    # A sample that is read in another way has other rows than those known to be outliers.
    renumbered = source.sample is not None and loaded.answer.pipeline.reading != source.reading
    known = () if renumbered else source.known_outliers()
    # Of a long table the player shows a sample, which must hold the row that is followed.
    followed = loaded.view.integer("row", 0, 0) if analysis.table.n_rows > MOST_ROWS else 0
    stage = Stage(
        "export",
        "Preparing the steps",
        source,
        (loaded.key, "player", followed),
        partial(player_payload, analysis, known, followed=followed),
        analysis.fitted_table.n_cells,
    )
    return run_or_cancel(context.jobs, loaded.runner.job(stage), body) or {}
