"""Analyses what a link names, for the pages to show."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from fir_core.methods.table import METHODS
from firviz.errors import UserError
from firviz.model import Analysis
from firviz.model.stages import digest
from firviz.result import Answer
from firviz.result.findings import Findings
from firviz.result.pipeline import Pipeline, table_of
from firviz.review import Review
from firviz.settings import Settings
from firviz.storage.sources import Source
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.data_sets import DataSet
from firviz.web.state.reviews import read_review
from firviz.web.state.runner import JobRunner
from firviz.web.state.settings import settings_of
from firviz.web.state.tables import pipeline_of
from firviz.web.storage.jobs import Waiting
from firviz.web.view import View


@dataclass(frozen=True)
class PageState:
    """What a page is drawn from: a link's answer, and the data sets behind it."""

    view: View
    source: DataSet  # what was fitted
    judged: DataSet  # whose rows are judged: the same, unless there are new rows
    answer: Answer
    runner: JobRunner

    @cached_property
    def shown(self) -> Answer:
        """The answer for one group, since Compare and Steps show one fit at a time."""
        return self.answer.within(self.view.params.get("within"))

    @property
    def analysis(self) -> Analysis:
        return self.shown.analysis

    @property
    def review(self) -> Review:
        return self.answer.review

    @property
    def key(self) -> str:
        """A digest that changes whenever anything in the analysis does."""
        analysis = self.analysis
        return digest(analysis.key, analysis.settings.of_stage("explain"), *analysis.fits)


def load_state(
    context: Context, view: View, until: float = 0.0, start: Collection[str] = ()
) -> PageState:
    """Analyse a link. Raises `Waiting` until one method is done; others may still be `Pending`.

    FIR comes first, then each of `start` in turn. Other methods count only if already done.
    """
    source, runner = context.source(view.data), context.runner(until, start)
    new_rows = context.source(view.against) if view.against else None
    pipeline = _reviewed_pipeline(context, view, runner)
    opened = pipeline.open()
    fitted_review = pipeline.review_of(source, table_of(opened))
    analysis = pipeline.analyse(opened, settings_of(context, view, opened, fitted_review), METHODS)
    review = pipeline.review_of(pipeline.judged, analysis.table)
    answer = Answer(pipeline, analysis, review, fitted_review)
    # Only where the link asks for it: another visitor may have counted the same sample.
    if view.switch("firm", False) and runner.is_done(counting := answer.firmness_stage()):
        answer = replace(answer, firmness=runner.run(counting))
    return PageState(view, source, new_rows or source, answer, runner)


def findings_if_done(state: PageState) -> Findings | None:
    """Give the findings if the router's search has ended, for what does not wait for it."""
    return state.answer.findings if state.runner.is_done(state.answer.search_stage()) else None


def known_findings(context: Context, view: View) -> Findings | None:
    """Give a link's findings if they have been worked out, and wait for nothing."""
    with suppress(Waiting, UserError):
        return findings_if_done(load_state(context, view))
    return None


def known_refusal(context: Context, view: View, table: Table, settings: Settings) -> str:
    """Say why the table cannot be fitted, if an earlier try has shown it. Starts no job."""
    runner = replace(context.runner(0), starts=False)
    pipeline = _reviewed_pipeline(context, view.changed(against=None), runner)
    try:
        with suppress(Waiting):
            pipeline.analyse(table, settings, METHODS)
    except UserError as error:
        return str(error)
    return ""


def _reviewed_pipeline(context: Context, view: View, runner: JobRunner) -> Pipeline:
    """Build a pipeline that reads each review once, so that no change can split an answer."""
    known: dict[str, Review] = {}

    def review_of(source: Source, table: Table) -> Review:
        if source.id not in known:
            upload = context.source(source.id.partition(":")[0])  # without `read_by`'s reader
            known[source.id] = read_review(context, view, upload, table)
        return known[source.id]

    return replace(pipeline_of(context, view, runner), review_of=review_of)
