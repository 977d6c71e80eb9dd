"""What the terminal or Python asks for, run in line. A saved analysis stands in for any file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from fir_core.progress import Progress, silent
from firviz.errors import UserError
from firviz.model.model import Model
from firviz.model.stages import Runner, Stage
from firviz.result.answer import Answer
from firviz.result.changes import with_corrections
from firviz.result.pipeline import Pipeline, table_of
from firviz.result.previous.carrying import CarriedOver, carry_over, later_reading, with_rules_of
from firviz.review import Review
from firviz.settings import OutputOptions, ReadOptions, Settings
from firviz.storage import saved
from firviz.storage.archives import refusing_damage
from firviz.storage.sources import File, Source
from firviz.tables import SizeLimits, Table


def answer_for(
    source: Source,
    against: Source | None,
    given: Callable[[Table | None], Mapping[str, Any]],
    *,
    annotations: Source | None,
    methods: Sequence[str],
    runner: Runner,
    corrections: object = None,
    previous: Source | None = None,
) -> Answer:
    """`given` has the settings that were named; those that need the table, once it is read.

    They go before a saved analysis's own settings, which go before the defaults. `corrections` are
    for the rows that are judged, and so is the review that carries over from `previous`.
    """
    earlier = previous and _earlier(previous, runner)
    if earlier and earlier.analysis.is_new and not against:
        against = previous  # its reference comes along
    fitted, stored = _opened(against or source)
    new_rows: Source | None = stored.new_rows if stored else None
    new_review = stored.new_rows_review if stored else None
    if against:
        new_rows, new_review = _as_new_rows(source)
    first_reading = stored.reading if stored else ReadOptions()
    reading = first_reading.updated(given(None))
    annotations = annotations or (stored.annotations if stored else None)
    if earlier and not stored:
        annotations = annotations or earlier.pipeline.annotations
        if not against:
            as_before = earlier.analysis.table, earlier.pipeline.reading
            reading = later_reading(*as_before, Pipeline(fitted, runner=runner), given(None))
    carried: CarriedOver | None = None

    def review_of(source: Source, table: Table) -> Review:
        review = stored_review(source, table)
        if source is not (new_rows or fitted) or not table.n_rows:
            return review
        review = review.over(carried.review) if carried else review
        return review if corrections is None else with_corrections(review, table, corrections)

    def stored_review(source: Source, table: Table) -> Review:
        record = new_review if source is new_rows else stored and stored.review
        if not record:
            return Review()
        as_saved = table
        if reading != first_reading:
            saving = Pipeline(fitted, first_reading, new_rows, runner)
            opened = saving.open()
            as_saved = (source is new_rows and saving.read_new_rows(opened)) or table_of(opened)
        with refusing_damage():
            review = Review.from_json(record, as_saved.n_rows)
        if review != Review() and table.numbering != as_saved.numbering:
            raise UserError(
                f"These options find other rows in “{source.file_name}” than its decisions and "
                "corrections were saved for; open it without them, or use the original file."
            )
        return review.placed_in(as_saved).placed_in(table)

    pipeline = Pipeline(fitted, reading, new_rows, runner, review_of, annotations)
    table = table_of(opened := pipeline.open())
    has_settings = bool(stored) or isinstance(opened, Model)
    if earlier and (later := pipeline.read_new_rows(opened) or table).n_rows:
        tables = earlier.pipeline.judged.file_name, later, table if new_rows else None
        carried = carry_over(earlier.findings, *tables, rules_only=has_settings)
    review = review_of(fitted, table)
    if stored:
        defaults = replace(stored.settings, leave_out=review.left_out)
    elif isinstance(opened, Model):
        defaults = opened.settings
        methods = [method for method in methods if method in opened.methods] or methods
    else:
        defaults = carried.settings if carried else Settings().for_kind(table.kind)
        defaults = replace(defaults, leave_out=review.left_out)
    if carried:
        defaults = with_rules_of(defaults, carried.settings)
    settings, wishes = defaults.updated(given(table)), OutputOptions().updated(given(table))
    settings = with_rules_of(settings, defaults)
    if isinstance(opened, Model):  # it has no trace of the columns that it was saved without
        settings = replace(settings, exclude=tuple(filter(table.has, settings.exclude)))
    if set(settings.leave_out) != set(review.left_out):
        review = replace(review, left_out=()).leave_out(settings.leave_out)
    analysis = pipeline.analyse(opened, settings, wishes.methods or methods)
    judged = review_of(new_rows, analysis.uncorrected or analysis.table) if new_rows else review
    answer = Answer(pipeline, analysis, judged, review)
    if wishes.firmness:
        answer = replace(answer, firmness=runner.run(answer.firmness_stage()))
    _check_ignored(answer, [name for name in settings.ignore if name not in defaults.ignore])
    return answer


def _earlier(previous: Source, runner: Runner) -> Answer:
    """Check the earlier version again, to know what its decisions were about, and its keys."""

    def work(_: Progress) -> Answer:
        if not (isinstance(previous, File) and saved.is_saved_analysis(previous.data)):
            previous.read(ReadOptions(), silent)  # a file that is missing is told as such
            raise UserError(
                f"“{previous.file_name}” is no saved analysis, so it has no review to carry over; "
                "save one as a .firviz file from the earlier version."
            )
        return answer_for(
            previous, None, lambda _: {}, annotations=None, methods=["fir"], runner=Runner()
        )

    return runner.run(Stage("read", "Opening the earlier review", previous, ("previous",), work))


def _check_ignored(answer: Answer, names: Sequence[str]) -> None:
    """Refuse a name to ignore that is neither a column nor a rule."""
    for name in names:
        if not (answer.analysis.table.has(name) or name in answer.findings.evidence.ignored):
            known = [
                *answer.analysis.table.names,
                *(r.words for r in answer.findings.evidence.rules),
            ]
            near = "".join(f" Did you mean “{each}”?" for each in get_close_matches(name, known, 1))
            raise UserError(
                f"There is no column or rule “{name[:200]}” to ignore.{near} Name one at a time, "
                "and a rule in the words that --json and result.rules give it."
            )


def _opened(source: Source) -> tuple[Source, saved.Saved | None]:
    if isinstance(source, File) and saved.is_saved_analysis(source.data):
        stored = saved.load(source.data, SizeLimits.from_environment())
        return stored.data, stored
    return source, None


def _as_new_rows(source: Source) -> tuple[Source, Mapping[str, Any] | None]:
    """Of a saved analysis, the rows that it judged, read as it read them."""
    source, stored = _opened(source)
    if stored and (new_rows := stored.new_rows):
        if new_rows.plan and new_rows.plan.is_complete:
            new_rows = replace(new_rows, reading=stored.reading.updated(new_rows.plan.asked))
        return new_rows, stored.new_rows_review
    if stored:
        return replace(stored.data, reading=stored.reading), {**stored.review, "left_out": []}
    return source, None
