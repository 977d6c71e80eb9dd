"""The data set of rows, with its summary and saved analysis: all finished, or none there."""

import json
import re
import shutil
import zipfile
from pathlib import Path

from firviz.atomic import DRAFT_SUFFIX, atomic_path, check_folder, inherit
from firviz.errors import UserError
from firviz.export.files import suffixes
from firviz.model.stages import Runner
from firviz.parts.checked import Checked
from firviz.parts.drafts import clear_abandoned_drafts, draft_folders
from firviz.parts.learning import Learned
from firviz.parts.paths import OUTPUT_MARK, beside
from firviz.parts.tally import part_name
from firviz.storage.sources import File, Source

_OURS = re.compile(rf"{OUTPUT_MARK}|part-\d+\.parquet|\.DS_Store")
_SUMMARY_KEYS = {"headline", "sample_rows", "parts"}
#: In the mark, and as the comment of the saved analysis, which loses it when it is saved again.
_STAMP = b"Written by FIRviz for a table in parts.\n"


def check_output(output: Path, against: Source | None) -> None:
    """Only an empty folder or an earlier output may be replaced, and never the reference."""
    if output.suffix.lower() in set(suffixes()) - {".parquet"} or output.name in ("", ".."):
        raise UserError(
            "The output of parts is a folder of Parquet files; name one, such as “out”."
        )
    check_folder(output.parent)
    summary, analysis = beside(output)
    if isinstance(against, File) and isinstance(reference := against.data, Path):
        written = (path.resolve() for path in (output, summary, analysis))
        if any(map(reference.resolve().is_relative_to, written)):
            raise UserError(
                f"Writing to “{output}” would overwrite the reference “{reference}”; "
                "choose another name."
            )
    names = []
    if output.is_dir():
        check_folder(output)
        names = [each.name for each in output.iterdir()]
    is_ours = OUTPUT_MARK in names and all(map(_OURS.fullmatch, names))
    if (output.exists() and not output.is_dir()) or (names and not is_ours):
        raise UserError(f"“{output}” exists, and is no earlier output; choose another name.")
    # An output with an empty mark is from before analyses were stamped.
    is_unstamped = is_ours and not (output / OUTPUT_MARK).stat().st_size
    for path, is_earlier in (
        (summary, _is_summary(summary)),
        (analysis, _comment_of(analysis) in (_STAMP, b"" if is_unstamped else _STAMP)),
    ):
        if path.exists() and not is_earlier:
            raise UserError(
                f"Writing to “{output}” would overwrite “{path}”, which is no earlier output; "
                "choose another name."
            )


def write_output(learned: Learned, runner: Runner, output: Path, every_row: bool) -> Checked:
    target = output.resolve()
    clear_abandoned_drafts(target.parent)
    with draft_folders(target.parent) as (draft, private):
        if target.exists():
            inherit(draft, target.stat())
        checked = Checked.of(learned, runner, draft, every_row)
        for leftover in draft.glob(f".*{DRAFT_SUFFIX}"):  # of a worker that was lost
            leftover.unlink()
        shapes = enumerate(learned.parts.shapes)
        if not all((draft / part_name(i)).exists() for i, shape in shapes if shape.n_rows):
            raise UserError("The workers' files did not arrive; write to a folder that all share.")
        (draft / OUTPUT_MARK).write_bytes(_STAMP)
        if earlier := min(target.glob("part-*"), default=None):
            for path in draft.iterdir():
                inherit(path, earlier.stat())

        summary, analysis = private / "summary", private / "analysis"
        summary.write_text(json.dumps(checked.record(), ensure_ascii=False) + "\n", "utf-8")
        checked.save_analysis(analysis)
        with zipfile.ZipFile(analysis, "a") as archive:
            archive.comment = _STAMP

        check_output(output, learned.against)  # again, since hours may have passed
        for finished, path in zip((summary, analysis), beside(output), strict=True):
            with atomic_path(path) as last_draft:
                shutil.move(finished, last_draft)
        if target.exists():
            target.rename(private / "earlier")
        draft.rename(target)
    return checked


def _is_summary(path: Path) -> bool:
    try:
        return path.is_file() and json.loads(path.read_bytes()).keys() >= _SUMMARY_KEYS
    except (ValueError, AttributeError):
        return False


def _comment_of(path: Path) -> bytes | None:
    if not (path.is_file() and zipfile.is_zipfile(path)):
        return None
    with zipfile.ZipFile(path) as archive:
        return archive.comment
