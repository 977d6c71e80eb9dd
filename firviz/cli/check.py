"""`firviz check`: the findings, for a person to read."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from firviz.cli.printing import MOST_CELLS, indented, print_lines, wrapped
from firviz.cli.running import answer_of, exit_status, export_of, say_what_was_read
from firviz.cli.streams import deliver
from firviz.errors import UserError
from firviz.export.files import usual_content
from firviz.parts import needing_dask
from firviz.parts.paths import names_parts
from firviz.result import Answer
from firviz.wording import spell_ranges

_MOST_EPISODES, _MOST_GROUP_ROWS = 20, 40


def run(arguments: Namespace) -> int:
    output, words = arguments.output, [arguments.file, *arguments.more_files]
    if arguments.cluster or names_parts(words):
        with needing_dask():
            from firviz.cli import check_parts
        return check_parts.run(arguments, words)
    if arguments.export and not output:
        raise UserError("--export needs a file to write to; name one with -o.")
    answer = answer_of(arguments, ["fir"], prints=True)
    usual = "findings" if arguments.all_rows or not output else usual_content(answer, output)
    export = export_of(arguments, answer, arguments.export or usual)
    found = answer.findings.fails
    say_what_was_read(answer, answer.notes)
    # A reader that has seen enough, such as `head`, must not change what --fail says.
    with suppress(BrokenPipeError):
        if arguments.json:
            deliver([replace(export, content="findings").summary_json().encode()])
        else:
            print_lines(_lines(answer, arguments.all_rows))
    return exit_status(arguments, answer.analysis, found)


def _lines(answer: Answer, every: bool) -> Iterator[str]:
    findings = answer.findings
    yield from wrapped(findings.headline)

    episodes = findings.episodes[: None if every else _MOST_EPISODES]
    for number, episode in enumerate(episodes, 1):
        rows = f"rows {episode.first_row + 1} to {episode.last_row + 1}"
        yield ""
        yield f"Episode {number} ({rows}, alarm at row {episode.alarm_row + 1})"
        yield from indented(episode.description)
    yield from _the_rest(len(findings.episodes) - len(episodes))

    cells = findings.placed(None if every else MOST_CELLS)
    for cell, line, label in cells:
        place = f"row {cell.row + 1}" + (f", line {line}" if line else "")
        yield ""
        yield f"{label} ({place})" if label else place.capitalize()
        yield f"  {cell.reason}."
        if cell.hint:
            yield f"  Hint: {cell.hint}."
    yield from _the_rest(len(findings.cells) - len(cells))

    for number, group in enumerate(findings.groups, 1):
        yield ""
        yield f"Group {number}"
        words = group.description
        if every or len(group.rows) <= _MOST_GROUP_ROWS:
            words += f" Rows: {spell_ranges((group.rows + 1).tolist()).replace(',', ', ')}."
        yield from indented(words)


def _the_rest(count: int) -> list[str]:
    return ["", f"And {count:,} more; --all prints them, and -o writes them to a file."] * (
        count > 0
    )
