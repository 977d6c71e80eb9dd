"""The formats of tables, and the one way to write any export."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath

from fir_core.progress import Progress, silent
from firviz.atomic import atomic_path
from firviz.errors import UserError
from firviz.export.catalogue import CONTENTS, Content, content_named, contents
from firviz.export.conversion import conversion_caveats
from firviz.export.explored import Explored
from firviz.export.fields import Sheet
from firviz.export.formats.delimited import CsvStyle, write_csv
from firviz.export.formats.typed import write_parquet
from firviz.export.formats.workbook import write_xlsx
from firviz.export.own_file.file import OwnFile, name_parts
from firviz.export.removal import Removal
from firviz.export.sheets import verdict_sheet
from firviz.export.summary import facts, findings_record, summary_record
from firviz.model.analysis import Rows
from firviz.result import Answer


@dataclass(frozen=True)
class Export:
    answer: Answer
    content: str | Rows = "flagged"  # an export's name, or the rows to give with their verdicts
    style: CsvStyle = field(default_factory=CsvStyle)
    windows: bool = False  # whether its reader has Windows, and so another shell
    converts: bool = False  # whether a table is written anew even under its own file's suffix
    view: Explored = Explored()
    other_sheets: tuple[OwnFile, ...] = ()  # the edits to the rest of the user's workbook
    lacks_a_review: bool = False  # whether the user also reviewed rows that were read otherwise

    @property
    def entry(self) -> Content:
        if isinstance(rows := self.content, str):
            return content_named(rows)
        return replace(CONTENTS["flagged"], sheet=lambda answer: verdict_sheet(answer, rows))

    @cached_property
    def removal(self) -> Removal | None:
        """Where this is the user's own table less some rows."""
        return self.entry.removal(self.answer) if self.entry.removal else None

    @cached_property
    def own_file(self) -> OwnFile | None:
        """The user's own file with the edits, where this export is that and can be written."""
        entry = self.entry
        is_wanted = entry.suffix or not self.converts
        own = entry.own(self.answer) if entry.own and is_wanted else None
        return own and replace(own, other_sheets=self.other_sheets)

    @property
    def usual_suffix(self) -> str:
        """The own file's suffix, or else that of the format which is nearest to the input's."""
        if own := self.own_file:
            return own.suffixes[0]
        dialect = self.answer.analysis.table.dialect
        nearest = (
            ".xlsx" if dialect.sheet else ".parquet" if dialect.format == "parquet" else ".csv"
        )
        return self.entry.suffix or nearest

    def file_name(self, suffix: str | None = None) -> str:
        """Name the export after the file that it comes from."""
        pipeline, content = self.answer.pipeline, str(self.content)
        sources = {"model": pipeline.source, "annotations": pipeline.annotations}
        # A saved analysis holds the name, and may come from anyone.
        name = PureWindowsPath((sources.get(content) or pipeline.judged).file_name).name
        word = {"analysis": "", "model": "", "annotations": "-corrected"}.get(
            content, f"-{content}"
        )
        return (name_parts(name)[0].lstrip("-.") or "table") + word + (suffix or self.usual_suffix)

    def caveats(self, path: Path) -> list[str]:
        """Say how the user's file, written to this path, will differ besides their edits."""
        if (own := self.own_file) and own.is_asked_by(path):
            lacking = "Any changes that you made under other reading settings are not in this file."
            return [*own.caveats(), *[lacking] * self.lacks_a_review]
        suffix, entry, table = path.suffix.lower(), self.entry, self.answer.analysis.table
        is_theirs = entry.removal or (entry.own and table.dialect.sheet)
        if not is_theirs or suffix not in FORMATS or suffix == ".json":
            return []
        anew = f"Your file itself cannot be edited, so the table is written anew as {suffix[1:]}."
        is_forced = not (own or self.converts or table.dialect.format == "array")
        is_corrected = bool(self.answer.review.corrections)
        return [*[anew] * is_forced, *conversion_caveats(table, self.sheet, suffix, is_corrected)]

    def announcement(self, path: Path) -> list[str]:
        """Word what the terminal and Python say before they write to this path."""
        return [*([self.removal.sentence] if self.removal else []), *self.caveats(path)]

    @property
    def sheet(self) -> Sheet:
        if not (entry := self.entry).sheet:
            raise UserError(f"“{self.content}” needs a file whose name ends in {entry.suffix}.")
        return entry.sheet(self.answer)

    def summary_json(self) -> str:
        record = (findings_record if self.entry.of_findings else summary_record)(self.answer)
        return json.dumps(record, ensure_ascii=False) + "\n"

    def write(self, path: Path, progress: Progress = silent) -> None:
        """Write the user's own file if the path has its suffix, and else the format so named."""
        if (own := self.own_file) and own.is_asked_by(path):
            with atomic_path(path) as draft:
                draft.write_bytes(own.content(progress, path.name))
            return
        suffix = suffix_of(path, own.suffixes if own else ())
        # A suffix that is not a table's names its own export, whatever the content.
        wholes = [
            x.write for x in (self.entry, *CONTENTS.values()) if x.write and x.suffix == suffix
        ]
        with atomic_path(path) as draft:
            if wholes:
                wholes[0](self.answer, draft, progress, self.windows, self.view)
            else:
                FORMATS[suffix].write(self, draft, progress)


@dataclass(frozen=True)
class Format:
    write: Callable[[Export, Path, Progress], None]
    offered_as: str | None = None  # in the page's menu of formats for rows


def suffixes() -> list[str]:
    """The endings of all the files that can be written."""
    return list(dict.fromkeys([*FORMATS, *(x.suffix for x in CONTENTS.values() if x.suffix)]))


def suffix_of(path: Path, own: Sequence[str] = ()) -> str:
    if path.suffix.lower() not in suffixes():
        known = ", ".join(dict.fromkeys([*own, *suffixes()]))
        raise UserError(f"The output's name must end in one of {known}.")
    return path.suffix.lower()


def content_in_name(answer: Answer, path: Path) -> str | None:
    """Find the export that goes by this name, such as "data-changes.csv" for "data.tsv".

    Any name that ends in "-corrected" asks for the corrected table.
    """
    stem, suffix, _ = name_parts(path.name.lower())
    holds_rows = suffix != ".json" and (suffix in FORMATS or suffix not in suffixes())
    for name, entry in reversed(contents().items()):  # the annotations before the table
        is_named = f"{stem}." == Export(answer, name).file_name(".").lower()
        is_named |= name == "corrected" and stem.endswith("-corrected")
        is_there = answer.pipeline.annotations or not entry.needs_annotations
        if is_named and is_there and ((entry.sheet and holds_rows) or entry.suffix == suffix):
            return name
    return None


def usual_content(answer: Answer, path: Path | None, every_row: bool = False) -> str:
    """What `check` and `analyse` write to a file, unless they are asked for something else."""
    if path and (named := content_in_name(answer, path)):
        return named
    if every_row:
        return "findings"
    if path is None or path.suffix.lower() not in suffixes():  # it can only be the own file's
        return "corrected"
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


FORMATS = {
    ".csv": Format(_csv, "CSV"),
    ".tsv": Format(_tsv),
    ".xlsx": Format(_xlsx, "Excel (xlsx)"),
    ".parquet": Format(_parquet, "Parquet"),
    ".json": Format(_summary),
}
