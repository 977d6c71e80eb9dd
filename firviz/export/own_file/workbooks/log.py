"""What the log of changes says of a workbook alone: the formulas that corrections replace."""

from collections.abc import Sequence
from contextlib import suppress

from firviz.errors import UserError
from firviz.export.own_file.edits import edits_of, spots_of
from firviz.export.own_file.packing import unpack
from firviz.export.own_file.workbooks.editing import BOOKS, Editing, opened
from firviz.result import Answer
from firviz.result.changes import Change


def replaced_formulas(answer: Answer, changes: Sequence[Change]) -> list[str | None]:
    """Give the formula that each correction replaces, without its =."""
    table = answer.analysis.uncorrected or answer.analysis.table
    if table.dialect.format not in BOOKS or not any(change.column for change in changes):
        return []
    spots = [spots_of(table, x.row, x.column) if x.column else [] for x in changes]
    content, found = answer.pipeline.judged.content(), {}
    content = unpack(content if isinstance(content, bytes) else content.read_bytes())
    # A workbook that cannot be edited still gets its log.
    with suppress(UserError), opened(content, table) as book:
        found = Editing(book, content, edits_of(table, changes)).replaced
    return [next((found[spot] for spot in own if spot in found), None) for own in spots]
