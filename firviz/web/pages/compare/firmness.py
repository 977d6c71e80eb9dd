"""On request: in how many runs over other seeds each row is flagged."""

import numpy as np
from dash import Dash

from firviz.analysis.firmness import times_flagged
from firviz.web.api import Body, json_route, run_or_cancel, soon
from firviz.web.context import Context, Loaded, lane_for
from firviz.web.storage.jobs import Job
from firviz.web.view import View


def register(app: Dash, context: Context) -> None:
    @json_route(app, "firmness")
    def count(body: Body) -> bool:
        run_or_cancel(context.jobs, _job(context, context.load(View.of(body), soon())), body)
        return True


def runs_if_counted(context: Context, loaded: Loaded) -> np.ndarray | None:
    """Only where the link asks for it: another visitor may have counted the same sample."""
    job = _job(context, loaded)
    if loaded.view.switch("firm", False) and job.file("result").exists():
        return context.jobs.result(job)
    return None


def _job(context: Context, loaded: Loaded) -> Job[np.ndarray]:
    return Job(
        context.path(loaded.judged.folder, "firmness", loaded.verdict_key),
        "Running FIR with other seeds",
        lambda progress: times_flagged(loaded.analysis, progress),
        "small" if lane_for(loaded.analysis.fitted_table) == "small" else "slow",
    )
