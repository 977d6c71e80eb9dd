"""Reads and changes the review that a link names."""

import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from firviz.analysis.review import Review
from firviz.errors import UserError
from firviz.settings import TABLE, ReadOptions
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.data_sets import DataSet
from firviz.web.state.tables import fitted_table
from firviz.web.storage import reviews
from firviz.web.storage.jobs import Busy
from firviz.web.view import View


def read_review(context: Context, view: View, source: DataSet, table: Table) -> Review:
    return _read(context, view, source, table)[0]


def change_review(
    context: Context, view: View, source: DataSet, table: Table, change: Callable[[Review], Review]
) -> None:
    """Store a change of the review. The link must have a review's token."""
    path = reviews.path_for(source.folder, view.params["review"], table)

    def changed() -> dict[str, Any]:
        review, damaged = _read(context, view, source, table)
        if damaged and path.exists():
            shutil.copyfile(path, path.with_suffix(".damaged"))  # its notes may be legible
        return change(review).placed_in(table).to_json()

    context.store.change_review(path, changed)


def storage_notices(context: Context, view: View, source: DataSet, table: Table) -> list[str]:
    """Say what was stored for this table and is not on show."""
    notices = []
    if source.record_lost:
        notices.append(
            "The server's record of this table's name is damaged. Its rows are not affected."
        )
    files = _files(context, view, source, table)
    if reviews.read(files, table.n_rows)[1]:
        notices.append(
            f"The stored decisions and notes on “{source.title}” are damaged, so it is shown "
            "without them. Open a saved analysis to get them back, or decide afresh."
        )
    elif view.review and not files and reviews.any_stored(source.folder, view.review):
        notices.append(
            "This reading numbers the rows differently from the one that you reviewed. "
            "Your decisions and notes are kept, and come back with that reading."
        )
    return notices


def _read(context: Context, view: View, source: DataSet, table: Table) -> tuple[Review, bool]:
    """Return the review, and whether any of it was damaged."""
    review, damaged = reviews.read(_files(context, view, source, table), table.n_rows)
    as_guessed = View({"data": source.id})
    return review.placed_in(table, lambda: fitted_table(context, as_guessed)), damaged


def _files(context: Context, view: View, source: DataSet, table: Table) -> list[Path]:
    """List the files that hold a review of these rows. The one that the link names comes last."""
    if not view.review:
        return []
    if (path := reviews.path_for(source.folder, view.review, table)).exists():
        return [path]
    if paths := reviews.paths_by_header_row(source.folder, view.review, table):
        return paths
    fitted = table if source.id == view.data else fitted_table(context, view)
    asked, paths = replace(view.reading(ReadOptions(kind=TABLE)), rules=1), []
    named = reviews.paths_by_reading(source.folder, view.review, asked, fitted)
    for path, reading in sorted(named, key=lambda each: (each[1] == asked, each[0])):
        try:
            other = fitted_table(context, View({"data": view.data}).spelling(reading))
        except Busy:
            raise
        except UserError:
            continue
        if reviews.numbering(other) == reviews.numbering(fitted):
            paths.append(path)
    return paths
