"""`firviz check` on a folder or a pattern of files."""

import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from firviz.cli.printing import MOST_CELLS, indented, print_lines, wrapped
from firviz.cli.runner import TerminalRunner
from firviz.cli.running import exit_status, say_columns
from firviz.cli.setting_flags import given_settings
from firviz.cli.streams import deliver, say
from firviz.errors import UserError
from firviz.kinds import TABLE
from firviz.parts.checked import Checked
from firviz.parts.cluster import connected
from firviz.parts.holding import ROOM_A_WORKER
from firviz.parts.learning import check_settings, learn
from firviz.parts.output import check_output, write_output
from firviz.parts.passes import Parts, run_pass
from firviz.parts.paths import beside, find_parts
from firviz.parts.reading.pieces import pieces_of
from firviz.parts.reading.spelling import SHARED_MARK
from firviz.result.cards import NAMED
from firviz.settings import ReadOptions, every_setting
from firviz.storage.sources import File
from firviz.wording import counted

_PART_OPTIONS = ("sheet", "header_row", "separator", "decimal", "encoding", "keep_codes")


def run(arguments: Namespace, words: Sequence[str]) -> int:
    given, output, runner = _given(arguments), arguments.output, TerminalRunner()
    listing = find_parts(words, output)
    against = arguments.against and File(arguments.against.name, arguments.against)
    if output:
        check_output(output, against)
    asked = {name: given[name] for name in _PART_OPTIONS if name in given}
    reading = ReadOptions(kind=TABLE).updated(asked)
    pieces = [piece for file in listing.files for piece in pieces_of(file, reading)]
    if not against:  # the pieces respell their numbers, so the saved analysis has no use for it
        given.pop("decimal", None)

    with connected(arguments.cluster, len(pieces)) as client:
        if not client.nthreads():
            say("Waiting for the cluster's first worker…")
        count = partial(Parts.of, listing.name, pieces, SHARED_MARK)
        parts = replace(
            run_pass(runner, "Counting the rows", count), passed_over=listing.passed_over
        )
        room = 0 if output and arguments.all_rows else ROOM_A_WORKER * len(client.nthreads())
        learned = learn(parts, against, given, runner, room)
        if output:
            checked = write_output(learned, runner, output, bool(arguments.all_rows))
        else:
            checked = Checked.of(learned, runner)

    read = f"{counted(parts.n_rows, 'row')} in {counted(len(parts.sizes), 'part')}"
    say_columns(learned.answer.analysis, read, checked.notes)
    if output:
        say(f"Wrote {output}, and beside it {' and '.join(each.name for each in beside(output))}.")
    with suppress(BrokenPipeError):
        if arguments.json:
            deliver([(json.dumps(checked.record(), ensure_ascii=False) + "\n").encode()])
        else:
            print_lines(_lines(checked, output))
    unread = (f"In “{s.name}”: {s.unchosen}" for s in parts.shapes if s.unchosen and s.n_rows)
    return exit_status(arguments, learned.answer.analysis, checked.fails, next(unread, ""))


def _given(arguments: Namespace) -> dict[str, object]:
    for flag in ("annotations", "previous", "export", "keep_format"):
        if getattr(arguments, flag):
            raise UserError(f"--{flag.replace('_', '-')} cannot be used with a table in parts.")
    given = given_settings(arguments, None)
    # The pieces are read by sheet, as a Dask frame's cannot be.
    others = given | {"leave_out": arguments.leave_out, "sheet": None}
    check_settings(others, lambda name: every_setting()[name].flag)
    return given


def _lines(checked: Checked, output: Path | None) -> Iterator[str]:
    yield from wrapped(checked.headline)
    shown, rest = checked.cards[:MOST_CELLS], checked.tally.count("suspect")
    among = f", among the worst {len(checked.suspects):,}" * (len(checked.suspects) < rest)
    for card in shown:
        yield from ("", card.title + among) if card.is_fold else ("",)
        named = card.rows[: 1 if card.is_uniform else NAMED]
        for cells in named:
            part, place = checked.learned.parts.part_of(row := cells[0].row)
            yield "  " * card.is_fold + f"Row {row + 1} (row {place + 1} of {part})"
            for cell in cells:
                yield "  " * card.is_fold + f"  {cell.reason}."
                if cell.hint:
                    yield "  " * card.is_fold + f"  Hint: {cell.hint}."
        if more := len(card.rows) - len(named):
            yield f"  And {more:,} more."
    if rest := rest - sum(len(card.rows) for card in shown):
        yield ""
        yield f"And {rest:,} more" + (f", in {output}." if output else "; -o writes them all.")
    for group in checked.groups:
        yield from ("", f"Group {group['group']}", *indented(group["description"]))
