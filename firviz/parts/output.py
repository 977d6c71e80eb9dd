"""The data set of rows, with its summary and saved analysis: all finished, or none there."""

import json
import re
import secrets
import shutil
from contextlib import ExitStack
from pathlib import Path

from firviz.analysis.stages import Runner
from firviz.atomic import DRAFT_SUFFIX, atomic_path, check_folder
from firviz.errors import UserError
from firviz.export.files import FORMATS
from firviz.parts.checked import Checked
from firviz.parts.learning import Learned
from firviz.parts.tally import part_name

_MARK = "_firviz"  # readers of data sets pass over a name that starts so
_OURS = re.compile(rf"{_MARK}|part-\d+\.parquet|\.DS_Store")


def beside(output: Path) -> tuple[Path, Path]:
    """The summary, and the saved analysis."""
    stem = output.name.removesuffix(".parquet")
    return output.with_name(f"{stem}.json"), output.with_name(f"{stem}.firviz")


def check_output(output: Path) -> None:
    """Only an empty folder or an earlier output may be replaced."""
    if output.suffix.lower() in FORMATS.keys() - {".parquet"} or output.name in ("", ".."):
        raise UserError(
            "The output of parts is a folder of Parquet files; name one, such as “out”."
        )
    check_folder(output.parent)
    names = [each.name for each in output.iterdir()] if output.is_dir() else []
    is_ours = _MARK in names and all(map(_OURS.fullmatch, names))
    if output.is_file() or (names and not is_ours):
        raise UserError(f"“{output}” exists, and is no earlier output; choose another name.")
    if folders := [path for path in beside(output) if path.is_dir()]:
        raise UserError(f"“{folders[0]}” is a folder, and a file has to go there.")


def write_output(learned: Learned, runner: Runner, output: Path, every_row: bool) -> Checked:
    target = output.resolve()
    draft, old = (target.with_name(f".{secrets.token_hex(8)}{DRAFT_SUFFIX}") for _ in range(2))
    with ExitStack() as stack:
        for folder in (draft, old):
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
        draft.mkdir()
        checked = Checked.of(learned, runner, draft, every_row)
        for leftover in draft.glob(f".*{DRAFT_SUFFIX}"):  # of a worker that was lost
            leftover.unlink()
        shapes = enumerate(learned.parts.shapes)
        if not all((draft / part_name(i)).exists() for i, shape in shapes if shape.n_rows):
            raise UserError("The workers' files did not arrive; write to a folder that all share.")
        summary, analysis = (stack.enter_context(atomic_path(path)) for path in beside(output))
        summary.write_text(json.dumps(checked.record(), ensure_ascii=False) + "\n", "utf-8")
        checked.save_analysis(analysis)
        (draft / _MARK).touch()
        check_output(output)  # again, since hours may have passed
        if target.exists():
            target.rename(old)
        draft.rename(target)
    return checked
