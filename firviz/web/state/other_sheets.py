"""Finds what a visitor has changed on a workbook's other sheets. Each has its own review."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from firviz.errors import UserError
from firviz.export.own_file.file import OwnFile
from firviz.result.changes import changes_between
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.page_state import PageState
from firviz.web.state.reviews import read_review
from firviz.web.state.tables import fitted_table
from firviz.web.storage import reviews
from firviz.web.storage.jobs import Busy
from firviz.web.view import READING_KEYS, View


class OtherSheets(NamedTuple):
    edited: tuple[OwnFile, ...] = ()
    are_all: bool = True  # whether every review has found its sheet


def other_sheets(context: Context, state: PageState) -> OtherSheets:
    """Plan the changes to each of the other sheets. Raises `Waiting` while one is being read."""
    view, source, shown = state.view, state.source, state.answer.analysis.table
    if not view.review or view.against:
        return OtherSheets()

    def path_of(table: Table) -> Path:
        return reviews.path_for(source.folder, view.params["review"], table)

    # A review does not name its sheet, so sheets are read until each review has found its own.
    unplaced = set(path_of(shown).parent.glob(f"{view.review}.*.json")) - {path_of(shown)}
    edited = []
    for name in shown.dialect.sheets:
        if not unplaced or name == shown.dialect.sheet:
            continue
        tables = _readings(context, view, name, state.runner.until)
        if not (table := next((each for each in tables if path_of(each) in unplaced), None)):
            continue
        unplaced.remove(path_of(table))
        review = read_review(context, view, source, table)
        changes = changes_between(table, review.applied_to(table), review)
        if (own := OwnFile.of(source, table, changes)) and own.edits:
            edited.append(own)
    return OtherSheets(tuple(edited), not unplaced)


def _readings(context: Context, view: View, sheet: str, until: float) -> Iterator[Table]:
    """Read a sheet with the link's options, and then without them."""
    for keys in (("data", *READING_KEYS), ("data",)):
        try:
            yield fitted_table(context, view.only(keys).changed(sheet=sheet), until)
        except Busy:
            raise
        except UserError:  # it holds no table
            continue
