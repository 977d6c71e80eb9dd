"""The one way from a source to its verdicts: read, correct, prepare, fit, judge."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from fir_core.detector import Detector, set_limits
from fir_core.judging.cross_validation import cross_validate
from fir_core.methods.detmcd import CONTEST_ROWS
from fir_core.methods.model import Model, fit_model
from fir_core.methods.table import METHODS, leading
from fir_core.notes import Note
from fir_core.preparing.preparation import PreparedRows
from fir_core.progress import Progress
from firviz.analysis.by_model import NoRowsToJudge, check_unchanged, judge_by_model
from firviz.analysis.clock import has_time, named_columns
from firviz.analysis.inputs import Inputs, new_values, plain_refusals, prepare_table
from firviz.analysis.results import Analysis, Failed, Fitted, Outcome, Pending, Stratum
from firviz.analysis.review import Review
from firviz.analysis.saved_model import StandIn
from firviz.analysis.sources import Source, read_like
from firviz.analysis.stages import Runner, Stage, digest
from firviz.analysis.strata import joined, split
from firviz.errors import UserError
from firviz.setting_types import CROSS_VALIDATED
from firviz.settings import TABLE, ReadOptions, Settings
from firviz.tables import Table
from firviz.tables.kinds.annotations import NoNameMatches, annotated

_SLOW_FROM = 2_000_000  # rows × columns², for a method that takes every pair of columns
_PAIRS_A_MINUTE = 8e9  # of the same, on two cores


class _Keys(NamedTuple):
    """Of all that the fits depend on, and of the rows that they judge."""

    fitted: str
    judged: str


@dataclass(frozen=True)
class Pipeline:
    source: Source  # what is fitted
    reading: ReadOptions = field(default_factory=ReadOptions)
    new_rows: Source | None = None  # judged in place of the fitted rows
    runner: Runner = field(default_factory=Runner)
    review_of: Callable[[Source, Table], Review] = lambda source, table: Review()
    annotations: Source | None = None  # more columns for the rows that it names

    @property
    def judged(self) -> Source:
        return self.new_rows or self.source

    def read(self) -> Table:
        work = partial(self.source.read, self.reading)
        stage = Stage("read", "Reading the table", self.source, (self.reading,), work)
        return self._annotated(stage)

    def read_new_rows(self, table: Table) -> Table | None:
        if self.new_rows is None:
            return None
        work = partial(read_like, self.new_rows, table, self.reading)
        key = (self.source.id, self.reading)
        return self._annotated(Stage("read", "Reading the new rows", self.new_rows, key, work))

    def _annotated(self, reading: Stage[Table]) -> Table:
        table, source = self.runner.run(reading), self.annotations
        if source is None or isinstance(table, StandIn):
            return table
        options = ReadOptions(kind=TABLE)
        work = partial(source.read, options)
        theirs = self.runner.run(Stage("read", "Reading the annotations", source, (options,), work))

        def join(_: Progress) -> Table:
            try:
                return annotated(table, theirs, source.file_name)
            except NoNameMatches:
                if self.new_rows is None:
                    raise
                return table  # it may be meant for the other of the two tables

        key = (reading.key, source.id, self.new_rows is None)
        return self.runner.run(Stage("explain", "Joining", reading.source, key, join))

    def analyse(self, as_read: Table, settings: Settings, methods: Collection[str]) -> Analysis:
        """`as_read` is what `read` gave; a link's settings cannot be known before it."""
        review, new_as_read = self.review_of(self.source, as_read), self.read_new_rows(as_read)
        for name in filter(None, (settings.label, settings.by)):
            as_read.column(name)
        if not (new_as_read and has_time(new_as_read, settings.time)):
            for name in named_columns(as_read, settings.time):
                as_read.column(name)
        new_review = self.review_of(self.judged, new_as_read) if new_as_read else Review()
        table = review.applied_to(as_read)
        new_table = new_as_read and new_review.applied_to(new_as_read)
        sources = self.source.id, self.annotations and self.annotations.id
        keys = _Keys(
            digest(sources, self.reading, settings.of_stage("fit"), review.corrections),
            digest(self.judged.id, new_review.corrections),
        )
        if isinstance(as_read, StandIn):
            analysis = self._judge_by_model(as_read, new_table, settings, methods, keys)
        elif settings.by:
            analysis = self._analyse_strata(table, new_table, settings, methods, keys)
        else:
            work, label = partial(prepare_table, table, settings), "Preparing the columns"
            stage = Stage("prepare", label, self.source, (keys.fitted,), work, table.n_cells)
            inputs = self.runner.run(stage)
            analysis = self._analyse(table, inputs, new_table, settings, methods, keys)
        return replace(analysis, settings=settings, uncorrected=new_as_read or as_read)

    def one_stratum(self, analysis: Analysis, name: str | None) -> Analysis:
        """With the verdicts of that stratum alone, or else of the largest."""
        if len(analysis.strata) < 2:
            return analysis
        stratum = next((each for each in analysis.strata if each.name == name), analysis.strata[0])
        key, tables = digest(analysis.key, stratum.name), (analysis.table, analysis.reference)
        alone = self._join(*tables, analysis.settings, [stratum], (), key)
        return replace(alone, settings=analysis.settings)

    def _judge_by_model(
        self,
        stand_in: StandIn,
        table: Table | None,
        settings: Settings,
        methods: Collection[str],
        keys: _Keys,
    ) -> Analysis:
        if table is None:
            raise NoRowsToJudge(self.source.file_name, stand_in.model)
        check_unchanged(stand_in.model, settings)
        key = digest(keys, *methods)

        def work(_: Progress) -> Analysis:
            # Without its table, which a runner that stores results has stored already.
            return replace(judge_by_model(stand_in, table, settings, methods, key), table=stand_in)

        stage = Stage("prepare", "Judging", self.judged, (key,), work, table.n_cells)
        return replace(self.runner.run(stage), table=table)

    def _analyse_strata(
        self,
        table: Table,
        new_table: Table | None,
        settings: Settings,
        methods: Collection[str],
        keys: _Keys,
    ) -> Analysis:
        work, label = partial(split, table, new_table, settings), "Splitting the table"
        stage = Stage("prepare", label, self.judged, keys, work, table.n_cells)
        portions, notes = self.runner.run(stage)
        strata = []
        for each in portions:
            own = replace(settings, by=None, label=None, leave_out=each.left_out)
            own_keys = keys._replace(fitted=digest(keys.fitted, each.name))
            analysis = self._analyse(
                each.table, each.inputs, each.new_table, own, methods, own_keys
            )
            judged = each.rows if each.new_rows is None else each.new_rows
            strata.append(Stratum(each.name, judged, each.rows, analysis))
        key = digest(keys, settings.of_stage("judge"))
        return self._join(new_table or table, new_table and table, settings, strata, notes, key)

    def _join(
        self,
        table: Table,
        reference: Table | None,
        settings: Settings,
        strata: Sequence[Stratum],
        notes: Sequence[Note],
        key: str,
    ) -> Analysis:
        outcomes = [stratum.analysis.outcomes.items() for stratum in strata]
        done = sorted(
            {(method, type(outcome).__name__) for each in outcomes for method, outcome in each}
        )

        def work(_: Progress) -> Analysis:
            return joined(table, reference, settings, strata, notes, key)

        return self.runner.run(Stage("judge", "Judging", self.judged, (key, done), work))

    def _analyse(
        self,
        table: Table,
        inputs: Inputs,
        new_table: Table | None,
        settings: Settings,
        methods: Collection[str],
        keys: _Keys,
    ) -> Analysis:
        models = self._fit(inputs, settings, methods, keys.fitted)
        judged_key = digest(keys, settings.of_stage("judge"))

        outcomes: dict[str, Outcome] = {}
        like, new = None, None
        for method in sorted(models, key=lambda method: -METHODS[method].precedence):
            if not isinstance(model := models[method], Model):
                outcomes[method] = model
                continue
            fitted = self._judge(model, inputs, settings, like, judged_key)
            like = like or fitted.detector
            if new_table:
                new = new or self._prepare_new_rows(new_table, inputs, like, (*keys, method))
                fitted = self._judge_new_rows(fitted, new, judged_key)
            outcomes[method] = fitted

        asked = {method: outcomes[method] for method in METHODS if method in methods}
        if not any(isinstance(outcome, Fitted) for outcome in asked.values()):
            failure = asked[leading(asked)]
            assert isinstance(failure, Failed)
            raise UserError(failure.message)
        rows, reference = new or inputs.prepared, table if new_table else None
        return Analysis(new_table or table, settings, inputs, rows, asked, reference, judged_key)

    def _fit(
        self, inputs: Inputs, settings: Settings, methods: Collection[str], key: str
    ) -> dict[str, Model | Pending | Failed]:
        """FIR first, even unasked, since it chooses k for the others; the slow ones last."""
        n, p = inputs.prepared.values.shape
        pairs = min(n, CONTEST_ROWS) * inputs.prepared.space.rank**2
        order = dict.fromkeys(["fir", *sorted(methods, key=lambda method: METHODS[method].slow)])
        stages = {
            method: Stage(
                "fit",
                f"Fitting {METHODS[method].name}",
                self.source,
                (key, method),
                partial(fit_method, inputs, method, settings),
                n * p,
                METHODS[method].slow and n * min(n, p) ** 2 > _SLOW_FROM,
                METHODS[method].slow * round(pairs / _PAIRS_A_MINUTE),
            )
            for method in order
        }
        return self.runner.run_each(stages)

    def _judge(
        self, model: Model, inputs: Inputs, settings: Settings, like: Detector | None, key: str
    ) -> Fitted:
        def work(_: Progress) -> Fitted:
            k, level, rule = settings.asked_components, settings.level, settings.limits
            validation = None
            if settings.n_components == CROSS_VALIDATED and not like:
                validation = cross_validate(inputs.prepared.values, model.kept)
                k = validation.n_components
            found = set_limits(model, inputs.prepared, k, level, like, rule)
            return Fitted(model, *found, validation)

        return self.runner.run(Stage("judge", "Judging", self.source, (key, model.method), work))

    def _prepare_new_rows(
        self, table: Table, inputs: Inputs, detector: Detector, key: tuple[str, ...]
    ) -> PreparedRows:
        def work(_: Progress) -> PreparedRows:
            with plain_refusals(inputs.columns):
                return detector.prepare(new_values(inputs, table))

        label = "Preparing the new rows"
        return self.runner.run(Stage("prepare", label, self.judged, key, work, table.n_cells))

    def _judge_new_rows(self, fit: Fitted, rows: PreparedRows, key: str) -> Fitted:
        def work(_: Progress) -> Fitted:
            return replace(fit, result=fit.detector.judge(rows))

        about = (key, fit.model.method, "new rows")
        return self.runner.run(Stage("judge", "Judging", self.judged, about, work))


def fit_method(inputs: Inputs, method: str, settings: Settings, progress: Progress) -> Model:
    with plain_refusals(inputs.columns):
        return fit_model(
            inputs.prepared, method, settings.fit_options, trace=True, progress=progress
        )
