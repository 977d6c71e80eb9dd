"""The last stage: an analysis explained. The page, the terminal and every export read this."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fir_core.arrays import Mask
from fir_core.progress import Progress, part
from firviz.checks.departures import departures
from firviz.checks.habits import watched_columns
from firviz.checks.inputs import Groundwork, TableInputs
from firviz.checks.panel import Layout, panel_of
from firviz.checks.searching import Evidence, search
from firviz.checks.sharing import without_rows
from firviz.checks.time.notes import orders_the_rows
from firviz.errors import UserError
from firviz.model.analysis import Analysis
from firviz.model.fitting import fit_method
from firviz.model.judging import one_level
from firviz.model.model import Model
from firviz.model.stages import Stage, Stages
from firviz.model.time_index import noticed_time
from firviz.result.advice import RULES, Advice, advise
from firviz.result.findings import Findings
from firviz.result.headline import MOST_LAPSED, Headline, flags_headline
from firviz.result.pipeline import Pipeline
from firviz.result.row_names import RowNames
from firviz.review import Review
from firviz.settings import ReadOptions

FIRMNESS_RUNS = 10
_GROUNDWORK_BYTES = 24  # for each row's scores, and for each of its labels


@dataclass(frozen=True)
class Answer:
    """What takes time is worked out when it is first read, by the pipeline's runner."""

    pipeline: Pipeline
    analysis: Analysis
    review: Review = field(default_factory=Review)  # of the judged rows
    fitted_review: Review = field(default_factory=Review)  # the same, unless there are new rows
    firmness: NDArray[np.int8] | None = None  # the result of `firmness_stage`, if it was wanted

    @cached_property
    def headline(self) -> Headline:
        analysis = self.analysis
        if not analysis.has_reference:
            return flags_headline(analysis)

        def work(_: Progress) -> tuple[list[str], frozenset[str]]:
            found = departures(inputs := TableInputs(analysis))
            told = [str(each) for each in found if each.kind != "far"]  # the flags say that
            return told, watched_columns(inputs)

        key = (analysis.verdict_key, "departures")
        stage = Stage("explain", "Comparing with the reference", self.pipeline.judged, key, work)
        return flags_headline(analysis, *self.pipeline.runner.run(stage))

    @cached_property
    def advice(self) -> list[Advice]:
        return self.advice_by(RULES)

    def advice_by(self, rules: tuple[str, ...]) -> list[Advice]:
        def work(_: Progress) -> list[Advice]:
            return advise(self.analysis, rules)

        key = (self.analysis.verdict_key, "advice", rules)
        return self.pipeline.runner.run(
            Stage("explain", "Advising", self.pipeline.judged, key, work)
        )

    @cached_property
    def findings(self) -> Findings:
        return Findings(self.analysis, self.pipeline.runner.run(self.search_stage()), self.review)

    @cached_property
    def noticed_time(self) -> str | None:
        """A column that orders the rows, where no time is set."""
        if self.analysis.settings.time or not self.analysis.fits:
            return None

        def work(_: Progress) -> str:
            return noticed_time(self.analysis.table) or ""

        key = (self.analysis.key, "time")
        stage = Stage("explain", "Looking for a time", self.pipeline.judged, key, work)
        return self.pipeline.runner.run(stage) or None

    @cached_property
    def layout(self) -> Layout | None:
        """How the rows make series. A page can have this before the findings."""

        def work(_: Progress) -> list[Layout]:
            panel = panel_of(TableInputs(self.analysis))
            return [panel.layout] if panel else []

        key = (self.analysis.key, "layout", self.analysis.settings.subject)
        stage = Stage("explain", "Looking for series", self.pipeline.judged, key, work)
        return next(iter(self.pipeline.runner.run(stage)), None)

    @property
    def notes(self) -> list[str]:
        """The analysis's, and then those of the findings."""
        offer = [orders_the_rows(self.noticed_time)] if self.noticed_time else []
        return [*map(str, (*self.analysis.notes, *self.findings.notes, *offer)), *self.lapses]

    @property
    def lapses(self) -> list[str]:
        """The decisions on an earlier version that no longer apply, past those in the headline."""
        lapsed = self.review.carried.lapsed if self.review.carried else ()
        return [f"No longer applies: {sentence}" for sentence in lapsed[MOST_LAPSED:]]

    def model(self) -> Model:
        """Return the fit and all that the checks learn beside it, without the rows."""
        analysis, name = self.analysis, self.pipeline.source.file_name
        opened = self.pipeline.open() if analysis.model.origin else analysis.model
        assert isinstance(opened, Model)  # a saved one keeps the methods that were not asked for
        return without_rows(opened, analysis.settled_settings, name, self.settled_reading)

    @property
    def settled_reading(self) -> ReadOptions:
        """With the kind that was found, so that no later guess can change it."""
        return replace(self.pipeline.reading, kind=self.analysis.model.table.kind)

    def search_stage(self) -> Stage[Evidence]:
        analysis = self.analysis
        settings = analysis.settings
        asked = settings.run_length, settings.subject, settings.expect, settings.ignore

        def work(progress: Progress) -> Evidence:
            return search(analysis, progress, None, self._groundwork(asked))

        key, cells = (analysis.verdict_key, settings.list_length, *asked), analysis.table.n_cells
        return Stage("search", "Looking for wrong cells", self.pipeline.judged, key, work, cells)

    def _groundwork(self, asked: tuple[object, ...]) -> Groundwork:
        """Give what earlier searches have left, where the runner keeps results."""
        analysis, (key, method) = self.analysis, self.analysis.verdict_key
        if analysis.fit_key and not analysis.settings.time:  # in time, k bears on what is learned
            key = analysis.fit_key
        labels = len(analysis.table.columns) - len(analysis.columns)
        rows = analysis.table.n_rows + analysis.is_new * analysis.model.table.n_rows
        size = _GROUNDWORK_BYTES * rows * (1 + labels)
        stages = Stages(self.pipeline.runner, self.pipeline.judged, (key, method, *asked))
        return stages.given("groundwork").run("explain", "Looking", lambda _: Groundwork(size))

    def within(self, name: str | None = None) -> "Answer":
        """What a plot can show, which is one fit: that stratum's, or else the largest one's."""
        analysis = one_level(
            self.analysis, name, Stages(self.pipeline.runner, self.pipeline.judged)
        )
        if not analysis.settings.label and self.layout and self.layout.subject:
            analysis = replace(analysis, naming=RowNames(self.analysis, self.layout))
        return self if analysis is self.analysis else replace(self, analysis=analysis)

    def firmness_stage(self) -> Stage[NDArray[np.int8]]:
        """In how many FIR runs, over successive seeds, each row is flagged."""
        analysis = self.analysis
        analysis.require_fit()
        if analysis.model.origin:
            raise UserError(
                "A saved model has no rows to fit again, so firmness cannot be counted."
            )

        def work(progress: Progress) -> NDArray[np.int8]:
            counts = np.zeros(analysis.table.n_rows, dtype=np.int8)
            runs = list(product(analysis.parts, range(FIRMNESS_RUNS)))
            for turn, (stratum, run) in enumerate(runs):
                report = part(progress, turn / len(runs), (turn + 1) / len(runs))
                counts[stratum.rows] += _flagged_with_later_seed(stratum.analysis, run, report)
            return counts

        key, cells = (
            (analysis.verdict_key, "firmness"),
            analysis.model.table.n_rows * len(analysis.columns),
        )
        label = "Running FIR with other seeds"
        return Stage(
            "fit", label, self.pipeline.judged, key, work, FIRMNESS_RUNS * cells, cells > 200_000
        )


def _flagged_with_later_seed(analysis: Analysis, later: int, progress: Progress) -> Mask:
    seeded = replace(analysis.settings, seed=(analysis.settings.seed + later) % 2**32)
    own = analysis.level_fit.own
    assert own
    search = fit_method(own.prepared, "fir", seeded, analysis.inputs.chosen, progress)
    return analysis.refitted(search)[1].flagged
