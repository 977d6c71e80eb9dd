"""Steps: the player, on the run of FIR that gave the verdicts."""

from pathlib import PurePath
from uuid import uuid4

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from firviz.export.animation import animation_html
from firviz.figures.player import Record, player_payload
from firviz.tables import ReadOptions
from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context, Loaded, lane_for
from firviz.web.storage.jobs import Job
from firviz.web.view import View
from firviz.web.widgets import button, data, number_box, setting, slider, switch


def layout(context: Context, view: View) -> html.Div:
    settings = context.settings(view, context.table(view))
    batch = number_box(settings.batch_size, 2, 10**8, step=1, placeholder="automatic")
    controls = [
        setting("m", "Batch size m", batch),
        setting("alpha", "Subset share α", slider(settings.alpha, 0.5, 0.99, 0.01)),
        switch("guard", "Clump guard", settings.guard),
    ]
    sharing = [
        button("Copy link", "link-45deg", action="copy-step", test="copy-step"),
        button("Save animation", "download", action="save-animation", test="save-animation"),
    ]
    bar = [
        html.H1("FIR, step by step"),
        html.Div(controls, className="steps-settings"),
        html.Div(sharing, className="steps-sharing"),
    ]
    page = f"steps-{uuid4()}"  # the script waits for this very build of the page
    return html.Div(
        [
            html.Div(bar, className="steps-bar"),
            html.Div(className="steps-player result", **data(aria_busy="true")),
            dcc.Store(id="steps-page", data=page),
        ],
        className="steps",
        id=page,
    )


def register(app: Dash, context: Context) -> None:
    app.clientside_callback(
        ClientsideFunction("steps", "show"),
        Output("steps-page", "clear_data"),
        Input("ready", "data"),
        Input("steps-page", "data"),
    )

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
    renumbered = source.sample is not None and loaded.view.reading() != ReadOptions()
    job = Job(
        context.path(source.folder, "player", loaded.key),
        "Preparing the steps",
        lambda progress: player_payload(
            analysis, () if renumbered else source.known_outliers(), progress
        ),
        lane_for(analysis.fitted_table),
    )
    return run_or_cancel(context.jobs, job, body) or {}
