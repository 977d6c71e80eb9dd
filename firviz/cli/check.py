"""`firviz check`: the findings, for a person to read."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from firviz.cli.printing import MOST_CELLS, indented, print_lines, wrapped
from firviz.cli.running import answer_of, exit_status, export_of, say_what_was_read
from firviz.cli.streams import deliver
from firviz.export.files import usual_content
from firviz.parts import needing_dask
from firviz.parts.paths import names_parts
from firviz.result import Answer
from firviz.result.cards import NAMED, Card
from firviz.result.findings import Findings
from firviz.tables.unchosen import unchosen_tables
from firviz.wording import spell_ranges

_MOST_EPISODES, _MOST_GROUP_ROWS = 20, 40


def run(arguments: Namespace) -> int:
    output, words = arguments.output, [arguments.file, *arguments.more_files]
    if arguments.cluster or names_parts(words):
        with needing_dask():
            from firviz.cli import check_parts
        return check_parts.run(arguments, words)
    answer = answer_of(arguments, ["fir"], prints=True)
    usual = usual_content(answer, output, every_row=arguments.all_rows or not output)
    export = export_of(arguments, answer, arguments.export or usual)
    found = answer.findings.fails
    say_what_was_read(answer, answer.notes)
    # A reader that has seen enough, such as `head`, must not change what --fail says.
    with suppress(BrokenPipeError):
        if arguments.json:
            deliver([replace(export, content="findings").summary_json().encode()])
        else:
            print_lines(_lines(answer, arguments.all_rows))
    return exit_status(arguments, answer.analysis, found, unchosen_tables(answer.analysis.table))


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

    cards = findings.cards[: None if every else MOST_CELLS]
    for card in cards:
        yield ""
        yield from _fold(findings, card, every) if card.is_fold else _row(findings, card)
    yield from _the_rest(findings.cells_after(len(cards)))

    for number, group in enumerate(findings.groups, 1):
        yield ""
        yield f"Group {number}"
        words = group.description
        if every or len(group.rows) <= _MOST_GROUP_ROWS:
            words += f" Rows: {_ranges(group.rows.tolist())}."
        yield from indented(words)


def _row(findings: Findings, card: Card) -> Iterator[str]:
    ((cells, line, label),) = findings.placed(card)
    yield _name(cells[0].row, line, label)
    for cell in cells:
        yield f"  {cell.reason}."
        yield from indented(cell.evidence)
        if cell.hint:
            yield f"  Hint: {cell.hint}."


def _fold(findings: Findings, card: Card, every: bool) -> Iterator[str]:
    yield f"{card.title}. {card.aside}" if card.aside else card.title
    yield from indented(card.leads[0].evidence)
    named = findings.placed(card, None if every else 1 if card.is_uniform else NAMED)
    for cells, line, label in named:
        for cell in cells:
            hint = f" Hint: {cell.hint}." if cell.hint and cell.hint != card.hint else ""
            yield f"  {_name(cell.row, line, label)}: {cell.reason}.{hint}"
    if rest := [cell.row for cell in card.leads[len(named) :]]:
        rows = f": row{'s' * (len(rest) > 1)} {_ranges(rest)}"
        rows = rows if len(rest) <= _MOST_GROUP_ROWS else "; --all prints them"
        yield from indented(f"And {len(rest):,} more{rows}.")
    if card.hint:
        yield f"  Hint: {card.hint}."


def _name(row: int, line: int | None, label: str) -> str:
    place = f"row {row + 1}" + (f", line {line}" if line else "")
    return f"{label} ({place})" if label else place.capitalize()


def _ranges(rows: list[int]) -> str:
    return spell_ranges(row + 1 for row in rows).replace(",", ", ")


def _the_rest(count: int) -> list[str]:
    return ["", f"And {count:,} more; --all prints them, and -o writes them to a file."] * (
        count > 0
    )
