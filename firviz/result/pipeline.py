"""The one way from files to verdicts: read, correct, fit, check."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import partial

from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.kinds import TABLE
from firviz.model.analysis import Analysis
from firviz.model.fitting import fit
from firviz.model.inputs import check_new_columns
from firviz.model.model import Model, needs_no_refit
from firviz.model.stages import Runner, Stage, Stages, digest
from firviz.model.time_index import has_time, named_columns
from firviz.review import Review
from firviz.settings import ReadOptions, Settings
from firviz.storage.sources import Source, read_like, read_rows
from firviz.tables import Table, with_uses_decided
from firviz.tables.kinds.annotations import NoNameMatches, annotated
from firviz.wording import counted, listed

_BYTES_A_CELL = 16


class NoRowsToJudge(UserError):
    def __init__(self, file_name: str, model: Model) -> None:
        origin = model.origin
        assert origin
        super().__init__(
            f"“{file_name}” is a saved model of {counted(len(model.columns), 'column')}, from "
            f"{counted(origin.n_rows, 'row')} of “{origin.file_name}”. It holds no "
            "rows, and needs a table to judge."
        )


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

    def open(self) -> Table | Model:
        """Read the source, which holds either a table to fit or a saved model."""
        work = partial(self.source.read, self.reading)
        stage = Stage(
            "read", "Reading the table", self.source, (self.source.id, self.reading), work
        )
        opened = self.runner.run(stage)
        return self._annotated(opened, stage) if isinstance(opened, Table) else opened

    def read(self) -> Table:
        """Return the source's table. That of a saved model has columns, but no rows."""
        return table_of(self.open())

    def read_new_rows(self, opened: Table | Model) -> Table | None:
        if self.new_rows is None:
            return None
        work = partial(read_like, self.new_rows, opened, self.reading)
        key = (self.source.id, self.new_rows.id, self.reading)
        stage = Stage("read", "Reading the new rows", self.new_rows, key, work)
        return self._annotated(self.runner.run(stage), stage)

    def _annotated(self, table: Table, reading: Stage[Table] | Stage[Table | Model]) -> Table:
        if (source := self.annotations) is None:
            return table
        options = ReadOptions(kind=TABLE)
        work = partial(read_rows, source, options)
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

    def analyse(
        self, opened: Table | Model, settings: Settings, methods: Collection[str]
    ) -> Analysis:
        """Fit what `open` gave, unless it is a model already, and check the rows to be judged."""
        as_read, new_as_read = table_of(opened), self.read_new_rows(opened)
        _check_named_columns(as_read, new_as_read, settings)
        review = self.review_of(self.source, as_read)
        sources = self.source.id, self.annotations and self.annotations.id
        key = digest(sources, self.reading, review.corrections)
        stages = Stages(self.runner, self.source, (key,))
        if isinstance(opened, Table):
            model = fit(
                _corrected(opened, review, stages, is_fitted=True), settings, methods, stages
            )
        else:
            model = self._saved_model(opened, settings).of_methods(methods)

        stages = stages.given(settings.of_stage("fit"))
        if not new_as_read:
            analysis = model.check_own_rows(stages)
            return _with_history(analysis, as_read, review, stages)
        review = self.review_of(self.judged, new_as_read)
        stages = replace(stages, source=self.judged).given(self.judged.id, review.corrections)
        table = _corrected(new_as_read, review, stages, is_fitted=False)
        check_new_columns(model.inputs.columns, table)
        analysis = model.check(table, settings, stages)
        return _with_history(analysis, new_as_read, review, stages)

    def _saved_model(self, model: Model, settings: Settings) -> Model:
        if self.new_rows is None:
            raise NoRowsToJudge(self.source.file_name, model)
        changed = settings.changes(model.settings)
        if fixed := [f"“{name}”" for name in changed if not needs_no_refit(name)]:
            raise UserError(
                f"A saved model has no rows to fit again, so {listed(fixed)} cannot be changed; "
                "save another from the reference."
            )
        return model


def _with_history(analysis: Analysis, as_read: Table, review: Review, stages: Stages) -> Analysis:
    return replace(
        analysis,
        uncorrected=as_read,
        n_corrected=len(review.corrections),
        fit_key=digest(stages.key),
    )


@dataclass(frozen=True)
class _Corrected:
    table: Table
    nbytes: int  # of what it does not share with the table as read


def _corrected(table: Table, review: Review, stages: Stages, is_fitted: bool) -> Table:
    """Apply the corrections. New rows keep the uses that their reference gave the columns."""

    def work(_: Progress) -> _Corrected:
        names = {name for cells in review.corrections.values() for name in cells}
        changed = review.applied_to(table)
        size = _BYTES_A_CELL * table.n_rows * len(names)
        return _Corrected(with_uses_decided(changed, names) if is_fitted else changed, size)

    if not review.corrections:
        return table
    return stages.given("corrected").run("explain", "Correcting", work).table


def table_of(opened: Table | Model) -> Table:
    return opened if isinstance(opened, Table) else opened.table


def _check_named_columns(fitted: Table, new: Table | None, settings: Settings) -> None:
    """Refuse a setting that names a column which the table lacks."""
    names = [name for name in (settings.label, settings.by, *(settings.subject or ())) if name]
    if not (new and has_time(new, settings.time)):
        names += named_columns(fitted, settings.time)
    for name in names:
        fitted.column(name)
