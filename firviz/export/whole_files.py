"""The exports that are not tables. Each writer is a `Content.write`."""

from pathlib import Path

from fir_core.progress import Progress, silent
from firviz.export.explored import Explored
from firviz.kinds import TABLE
from firviz.result import Answer
from firviz.settings import ReadOptions
from firviz.storage import saved, saved_model
from firviz.storage.sources import File, read_rows


def write_report(answer: Answer, path: Path, _: Progress, windows: bool, view: Explored) -> None:
    # plotly and Jinja are slow to import, and most runs never need them.
    from firviz.export.pages.report import report_html

    path.write_text(report_html(answer, windows, view), encoding="utf-8")


def write_animation(answer: Answer, path: Path, progress: Progress, *_: object) -> None:
    from firviz.export.pages.animation import animation_of

    path.write_text(animation_of(answer, progress), encoding="utf-8")


def write_analysis(answer: Answer, path: Path, *_: object) -> None:
    source, new_rows = answer.pipeline.source, answer.pipeline.new_rows
    annotations = None
    if attached := answer.pipeline.annotations:
        plan = read_rows(attached, ReadOptions(kind=TABLE), silent).plan
        annotations = File(attached.file_name, attached.content(), plan=plan)
    fitted, judged = answer.analysis.model.table, answer.analysis.table
    record = saved.Saved(
        File(source.file_name, source.content(), source.known_outliers(), plan=fitted.plan),
        answer.settled_reading,
        answer.analysis.settled_settings,
        answer.fitted_review.to_json(),
        File(new_rows.file_name, new_rows.content(), plan=judged.plan) if new_rows else None,
        answer.review.to_json() if new_rows else None,
        annotations,
    )
    saved.save(record, path)


def write_model(answer: Answer, path: Path, *_: object) -> None:
    saved_model.save(answer.model(), path)
