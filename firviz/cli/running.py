"""What `flag` and `check` share: from their arguments to an answer, and its way out."""

import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from fir_core.methods.table import METHODS
from firviz.cli.destination import Place, check_destination
from firviz.cli.progress_bar import progress_bar
from firviz.cli.runner import QuickOnesFirst
from firviz.cli.setting_flags import given_settings
from firviz.cli.streams import check_open, say
from firviz.errors import UserError
from firviz.export.catalogue import content_named
from firviz.export.files import Export, suffix_of
from firviz.export.formats.delimited import CsvStyle
from firviz.export.summary import describe_set_aside
from firviz.model import Analysis
from firviz.result import Answer
from firviz.result.headline import why_no_all_clear
from firviz.result.request import answer_for
from firviz.settings import every_setting
from firviz.settings.spelling import to_flag
from firviz.storage.sources import File
from firviz.tables import SizeLimits
from firviz.tables.notes import Ambiguity
from firviz.wording import counted, listed


def answer_of(
    arguments: Namespace,
    methods: Sequence[str],
    *,
    prints: bool,
) -> Answer:
    """`prints` says that a result will go to standard output."""
    output: Path | None = arguments.output
    check_destination(_inputs(arguments), output, prints=prints)
    others = arguments.against, arguments.annotations, arguments.previous
    against, annotations, previous = (path and File(path.name, path) for path in others)
    if output and not _may_be_own_file(arguments):
        suffix_of(output)
    runner = QuickOnesFirst(given_settings(arguments, None).get("methods") or methods)
    find = partial(
        answer_for,
        File(Path(arguments.file).name, _content(arguments.file)),
        against,
        partial(given_settings, arguments),
        annotations=annotations,
        previous=previous,
        methods=methods,
        runner=runner,
    )
    answer = find()
    if not runner.put_off:
        return answer
    _say_what_is_known(answer, runner.put_off)
    return find()


def _inputs(arguments: Namespace) -> list[Place]:
    source = sys.stdin if arguments.file == "-" else Path(arguments.file)
    return [source, arguments.against, arguments.annotations, arguments.previous]


def _may_be_own_file(arguments: Namespace) -> bool:
    """Whether the output's suffix can be judged only once the input has been read."""
    if "export" not in arguments:
        return False
    if arguments.export:
        return bool(content_named(arguments.export).own)
    suffixes = [each.lower() for each in Path(arguments.file).suffixes]
    return arguments.output.suffix.lower() in suffixes or ".firviz" in suffixes


def _say_what_is_known(answer: Answer, put_off: Mapping[str, int]) -> None:
    say(f"So far: {answer.headline}")
    say_counts(answer.analysis)
    others = " ".join(f"--method {method}" for method in answer.analysis.fits)
    for method, minutes in put_off.items():
        wait = f"{METHODS[method].name} will take about {counted(minutes, 'minute')}"
        say(f"{wait}. To skip it, press Ctrl+C and add: {others}")


def say_counts(analysis: Analysis) -> None:
    counts = (f"{METHODS[m].name} {fit.result.flagged.sum():,}" for m, fit in analysis.fits.items())
    say(f"Rows flagged: {', '.join(counts)}.")


def export_of(arguments: Namespace, answer: Answer, content: str) -> Export:
    """Make the export, and write it if the arguments name a file or say what to export."""
    style = CsvStyle.like(answer.analysis.table.dialect) if arguments.keep_format else CsvStyle()
    export, output = Export(answer, content, style), arguments.output
    if not output and getattr(arguments, "export", None):
        check_destination(_inputs(arguments), output := Path(export.file_name()), prints=False)
        say(f"Writing {output}.")
    if output:
        for sentence in export.announcement(output):
            say(sentence)
        with progress_bar("Writing") as progress:
            export.write(output, progress)
    return export


def exit_status(arguments: Namespace, analysis: Analysis, found: bool, unread: str) -> int:
    """With --fail, 0 is an all-clear, which a file that was not wholly judged must not get."""
    if arguments.fail and not found and (doubt := why_no_all_clear(analysis) or unread):
        raise UserError(doubt)
    return int(arguments.fail and found)


def say_what_was_read(answer: Answer, notes: Sequence[object]) -> None:
    say_columns(answer.analysis, counted(answer.analysis.table.n_rows, "row"), notes)


def say_columns(analysis: Analysis, read: str, notes: Sequence[object]) -> None:
    used = f"{counted(len(analysis.columns), 'column')}: {listed(analysis.columns, 12)}"
    say(f"Read {read}; using {used}." if analysis.fits else f"Read {read}.")
    if analysis.fits and analysis.inputs.set_aside:
        say(f"Set aside: {describe_set_aside(analysis, 8)}.")
    offers = {str(x): _offer(x) for x in analysis.table.notes if isinstance(x, Ambiguity)}
    for note in notes:
        say(f"Note: {note}{offers.get(str(note), '')}")


def _offer(note: Ambiguity) -> str:
    """Word the page's button for the other reading, with the flags that do the same."""
    words = []
    for name, value in note.changes.items():
        if not (one := every_setting().get(name)):
            return ""
        words += [one.flag, *[to_flag(one, value)] * (one.type is not bool)]
    return f" {note.button}: {' '.join(words)}"


def _content(file: str) -> Path | bytes:
    if file != "-":
        return Path(file)
    check_open(sys.stdin, "input")
    limits = SizeLimits.from_environment()
    content = bytearray()
    while block := sys.stdin.buffer.read(1 << 20):
        content += block
        limits.check_bytes(len(content))
    return bytes(content)
