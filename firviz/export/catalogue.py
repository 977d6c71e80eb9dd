"""The table of exports, which every page, `--export` and `content=` choose from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fir_core.methods.table import METHODS
from fir_core.progress import Progress
from firviz.errors import UserError
from firviz.export import hand_on, sheets, whole_files
from firviz.export.explored import Explored
from firviz.export.fields import Sheet, as_it_came
from firviz.export.own_file.exports import annotation_sheet, corrected_annotations, corrected_file
from firviz.export.own_file.file import OwnFile
from firviz.export.own_file.workbooks.marking import marked_file
from firviz.export.removal import Removal, without_dropped, without_flagged, without_listed
from firviz.result import Answer


@dataclass(frozen=True)
class Content:
    """One export: a `sheet`, for any format of tables, or a file that `write` makes whole."""

    label: str
    holds: str
    sheet: Callable[[Answer], Sheet] | None = None
    # Its last argument says whether the reader has Windows, and so another shell.
    write: Callable[[Answer, Path, Progress, bool, Explored], None] | None = None
    suffix: str | None = None  # of the one format that suits it
    of_findings: bool = False  # whether it needs the findings, or only the methods' verdicts
    has_reasons: bool = False  # which come from the findings, though its rows do not
    needs_time: bool = False
    needs_annotations: bool = False
    needs_all_methods: bool = False
    removal: Callable[[Answer], Removal | None] | None = None  # of rows from the user's table
    # The user's own file, where it can be written. The `sheet` then serves for conversions.
    own: Callable[[Answer], OwnFile | None] | None = None


_finding = partial(Content, of_findings=True)


def _flags(label: str, which: str) -> Content:
    holds = "Your columns, then each row's reason and verdicts."
    sheet = partial(sheets.flagged_sheet, which=which)
    needs_all = which in ("any", "all", *METHODS)
    return Content(label, holds, sheet, has_reasons=True, needs_all_methods=needs_all)


def _shorter(
    label: str, holds: str, removal: Callable[[Answer], Removal], of_findings: bool = False
) -> Content:
    def sheet(answer: Answer) -> Sheet:
        return as_it_came(answer.analysis, removal(answer).kept)

    own = partial(corrected_file, removal=removal)
    return Content(label, holds, sheet, removal=removal, of_findings=of_findings, own=own)


CONTENTS = {
    "corrected": _finding(
        "Corrected table",
        "Your own file with your corrections, less only the rows that you dropped.",
        hand_on.corrected_table,
        removal=without_dropped,
        own=corrected_file,
    ),
    "cleaned": _shorter(
        "Without the suspects",
        "The corrected table, less the rows on the short list or in an episode.",
        without_listed,
        of_findings=True,
    ),
    "unflagged": _shorter(
        "Without the flagged", "The corrected table, less every flagged row.", without_flagged
    ),
    "annotations": Content(
        "Sample sheet",
        "Your annotations, corrected and less the dropped rows.",
        annotation_sheet,
        own=corrected_annotations,
        needs_annotations=True,
    ),
    "changes": _finding("Log of changes", "What each cell was, and is now.", hand_on.change_log),
    "short-list": _finding("Short list", "One line a suspect, worst first.", hand_on.short_list),
    "marked": _finding(
        "Marked table",
        "Your table as a workbook, with suspect cells coloured and commented.",
        hand_on.marked_table,
        suffix=".xlsx",
        own=marked_file,
    ),
    "episodes": _finding(
        "Episodes",
        "One line each: when, how long, and what moved.",
        hand_on.episode_sheet,
        needs_time=True,
    ),
    "findings": _finding(
        "Every row, with its finding",
        "Your columns, then each row's finding, rank and verdicts, worst first.",
        hand_on.all_findings,
    ),
    "everything": _flags("Every row, with its verdicts", "everything"),
    "flagged": _flags("Rows that FIR flags", "flagged"),
    "strong": _flags("Strong flags only", "strong"),
    "any": _flags("Rows that any method flags", "any"),
    "all": _flags("Rows that all methods flag", "all"),
    "scores": Content("Scores", "Each row on each fitted method's components.", sheets.score_sheet),
    "loadings": Content(
        "Loadings", "Each column in each fitted method's components.", sheets.loading_sheet
    ),
    "report": _finding(
        "Report",
        "One HTML file for a colleague, with plots and reasons.",
        write=whole_files.write_report,
        suffix=".html",
    ),
    "animation": Content(
        "Animation",
        "FIR's run, step by step, in one HTML file.",
        write=whole_files.write_animation,
        suffix=".html",
    ),
    "analysis": Content(
        "Save analysis",
        "Data, settings and decisions, to open in any FIRviz.",
        write=whole_files.write_analysis,
        suffix=".firviz",
    ),
    "model": Content(
        "Save model",
        "The fit without its rows, to check new files anywhere.",
        write=whole_files.write_model,
        suffix=".model",
    ),
}


def contents() -> dict[str, Content]:
    """All exports: those of the table, and the rows that each further method flags."""
    others = {key: each.name for key, each in METHODS.items() if key != "fir"}
    return CONTENTS | {key: _flags(f"Rows that {name} flags", key) for key, name in others.items()}


def content_named(name: str) -> Content:
    if found := contents().get("flagged" if name == "fir" else name):
        return found
    raise UserError(f"An export holds one of {', '.join(contents())}; not “{name}”.")
