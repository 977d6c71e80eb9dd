"""The table of file formats, and the one way to write any of them."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from fir_core.progress import Progress, silent
from firviz.analysis import Answer, saved, saved_model
from firviz.analysis.results import Rows
from firviz.analysis.sources import File
from firviz.atomic import atomic_path
from firviz.errors import UserError
from firviz.export.delimited import CsvStyle, write_csv
from firviz.export.fields import Sheet, as_it_came
from firviz.export.hand_on import HAND_ON
from firviz.export.removal import Removal, without_dropped, without_flagged, without_listed
from firviz.export.sheets import sheet_of
from firviz.export.summary import facts, findings_record, summary_record
from firviz.export.typed import write_parquet
from firviz.export.workbook import write_xlsx


@dataclass(frozen=True)
class Export:
    answer: Answer
    content: str | Rows = "flagged"  # for `sheet_of`, a key of `HAND_ON`, or "animation"
    style: CsvStyle = field(default_factory=CsvStyle)
    windows: bool = False  # whether its reader has Windows, and so another shell
    by_flags: bool = False  # whether "cleaned" goes by the flags, as on Compare, or by the findings

    @property
    def of_findings(self) -> bool:
        return isinstance(self.content, str) and self.content in HAND_ON

    @property
    def removal(self) -> Removal | None:
        """Where this is the user's own table less some rows."""
        if not isinstance(self.content, str):
            return None
        if self.content == "cleaned":
            return (without_flagged if self.by_flags else without_listed)(self.answer)
        is_shorter = self.content == "corrected" and self.answer.review.left_out
        return without_dropped(self.answer) if is_shorter else None

    @property
    def sheet(self) -> Sheet:
        if self.of_findings:
            return HAND_ON[str(self.content)](self.answer)
        if removal := self.removal:
            return as_it_came(self.answer.analysis, removal.kept)
        return sheet_of(self.answer, self.content)

    def summary_json(self) -> str:
        record = (findings_record if self.of_findings else summary_record)(self.answer)
        return json.dumps(record, ensure_ascii=False) + "\n"

    def write(self, path: Path, progress: Progress = silent) -> None:
        """In the format that the path's suffix names."""
        writer = format_of(path).write
        with atomic_path(path) as draft:
            writer(self, draft, progress)


@dataclass(frozen=True)
class Format:
    write: Callable[[Export, Path, Progress], None]
    offered_as: str | None = None  # in the page's menu of formats for rows


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in FORMATS:
        raise UserError(f"The output's name must end in one of {', '.join(FORMATS)}.")
    return FORMATS[path.suffix.lower()]


def usual_content(answer: Answer, path: Path) -> str:
    """What `check` and `analyse` write to a file, unless they are asked for something else."""
    if path.suffix.lower() == ".xlsx":
        return "marked"
    return "episodes" if answer.analysis.settings.time else "short-list"


def _csv(export: Export, path: Path, progress: Progress) -> None:
    write_csv(export.sheet, export.style, path, progress)


def _tsv(export: Export, path: Path, progress: Progress) -> None:
    write_csv(export.sheet, replace(export.style, separator="\t"), path, progress)


def _xlsx(export: Export, path: Path, progress: Progress) -> None:
    write_xlsx(export.sheet, facts(export.answer), path, progress)


def _parquet(export: Export, path: Path, progress: Progress) -> None:
    write_parquet(export.sheet, path, progress)


def _summary(export: Export, path: Path, _: Progress) -> None:
    path.write_text(export.summary_json(), encoding="utf-8")


def _page(export: Export, path: Path, progress: Progress) -> None:
    # plotly and Jinja are slow to import, and most runs never need them.
    from firviz.export.animation import animation_of
    from firviz.export.report import report_html

    if isinstance(export.content, str) and export.content == "animation":
        path.write_text(animation_of(export.answer, progress), encoding="utf-8")
    else:
        path.write_text(report_html(export.answer, export.windows), encoding="utf-8")


def write_saved_analysis(export: Export, path: Path, _: Progress = silent) -> None:
    answer, analysis = export.answer, export.answer.analysis
    source, new_rows = answer.pipeline.source, answer.pipeline.new_rows
    annotations = answer.pipeline.annotations
    record = saved.Saved(
        File(source.file_name, source.content(), source.known_outliers()),
        answer.settled_reading,
        analysis.settled_settings,
        answer.fitted_review.to_json(),
        File(new_rows.file_name, new_rows.content()) if new_rows else None,
        answer.review.to_json() if new_rows else None,
        File(annotations.file_name, annotations.content()) if annotations else None,
    )
    saved.save(record, path)


def write_model(export: Export, path: Path, _: Progress = silent) -> None:
    saved_model.save(export.answer.model(), path)


FORMATS = {
    ".csv": Format(_csv, "CSV"),
    ".tsv": Format(_tsv),
    ".xlsx": Format(_xlsx, "Excel (xlsx)"),
    ".parquet": Format(_parquet, "Parquet"),
    ".json": Format(_summary),
    ".html": Format(_page),
    ".firviz": Format(write_saved_analysis),
    ".model": Format(write_model),
}
