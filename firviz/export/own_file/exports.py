"""The exports that are the user's own file."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fir_core.progress import silent
from firviz.errors import UserError
from firviz.export.fields import Sheet, passed_through
from firviz.export.own_file.file import OwnFile
from firviz.export.removal import Removal
from firviz.kinds import TABLE
from firviz.result import Answer
from firviz.result.changes import Change, changes_of
from firviz.settings import ReadOptions
from firviz.storage.sources import Source, read_rows
from firviz.tables import Table, with_cells
from firviz.tables.kinds.annotations import matched


def corrected_file(
    answer: Answer, removal: Callable[[Answer], Removal] | None = None
) -> OwnFile | None:
    """Plan the judged file with the log's changes, and without the rows of any removal."""
    analysis = answer.analysis
    changes = changes_of(analysis, answer.review)
    if removal:
        gone = np.delete(np.arange(analysis.table.n_rows), removal(answer).kept)
        changes += map(Change, gone.tolist())
    return OwnFile.of(answer.pipeline.judged, analysis.uncorrected or analysis.table, changes)


def corrected_annotations(answer: Answer) -> OwnFile | None:
    """Plan the file of annotations with its corrected labels, and without the dropped rows."""
    return OwnFile.of(*_annotations(answer))


def annotation_sheet(answer: Answer) -> Sheet:
    _, theirs, changes = _annotations(answer)
    cells = {(each.row, each.column): each.now for each in changes if each.column}
    rows = np.delete(np.arange(theirs.n_rows), [each.row for each in changes if not each.column])
    corrected = with_cells(theirs, cells)
    return Sheet(passed_through(corrected, corrected.columns, ()), rows)


def _annotations(answer: Answer) -> tuple[Source, Table, list[Change]]:
    """Give the annotations, and the log's changes in their rows and columns."""
    source, table = (
        answer.pipeline.annotations,
        answer.analysis.uncorrected or answer.analysis.table,
    )
    if source is None:
        raise UserError("The table has no annotations to correct; add a file of them first.")
    theirs = read_rows(source, ReadOptions(kind=TABLE), silent)
    key, rows = matched(table, theirs, source.file_name)
    others = [name for name in theirs.names if name != key.name]
    names = {
        str(table.label): key.name,
        **dict(zip(table.added[-len(others) :], others, strict=True)),
    }
    changes = []
    for change in changes_of(answer.analysis, answer.review):
        if rows[change.row] >= 0 and (change.column is None or change.column in names):
            name = change.column and names[change.column]
            changes.append(replace(change, row=int(rows[change.row]), column=name))
        elif change.column in names and change.column != table.label:
            raise UserError(
                f"“{source.file_name}” has no line for row {change.row + 1:,}, whose "
                f"“{change.column}” was corrected; add one there."
            )
    return source, theirs, changes
