"""Reads and changes the review that a link names."""

import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from firviz.errors import UserError
from firviz.review import Review
from firviz.storage.upgrades import uploads
from firviz.tables import Table
from firviz.web.context import Context
from firviz.web.state.data_sets import DataSet
from firviz.web.state.tables import fitted_table
from firviz.web.storage import reviews
from firviz.web.storage.jobs import Busy
from firviz.web.view import View


def read_review(context: Context, view: View, source: DataSet, table: Table) -> Review:
    path = _path(context, view, source, table) if view.review else None
    return ((path and reviews.read(path, table.n_rows)) or Review()).placed_in(table)


def change_review(
    context: Context, view: View, source: DataSet, table: Table, change: Callable[[Review], Review]
) -> None:
    """Store a change of the review. The link must have a review's token."""
    path = _path(context, view, source, table)

    def changed() -> dict[str, Any]:
        if (review := reviews.read(path, table.n_rows)) is None:
            shutil.copyfile(path, path.with_suffix(".damaged"))  # its notes may be legible
        return change((review or Review()).placed_in(table)).placed_in(table).to_json()

    context.store.change_review(path, changed)


def storage_notices(context: Context, view: View, source: DataSet, table: Table) -> list[str]:
    """Say what was stored for this table and is not on show."""
    notices = []
    if source.record_lost:
        notices.append(
            "The server's record of this table's name is damaged. Its rows are not affected."
        )
    if not view.review:
        return notices
    if reviews.read(path := _path(context, view, source, table), table.n_rows) is None:
        notices.append(
            f"The stored decisions and notes on “{source.title}” are damaged, so it is shown "
            "without them. Open a saved analysis to get them back, or decide afresh."
        )
    elif not path.exists() and reviews.any_stored(source.folder, view.review):
        notices.append(
            "Your decisions and notes are kept with the sheet and the reading that you reviewed."
            if table.dialect.sheets[1:]
            else "This reading numbers the rows differently from the one that you reviewed. "
            "Your decisions and notes are kept, and come back with that reading."
        )
    return notices


def _path(context: Context, view: View, source: DataSet, table: Table) -> Path:
    """Return the file of the link's review of these rows, upgrading an earlier one to it once."""
    token = view.params["review"]
    path = reviews.path_for(source.folder, token, table)
    if path.exists() or not uploads.has_old_reviews(source.folder, token):
        return path

    def read(keys: Mapping[str, object]) -> Table | None:
        try:
            return fitted_table(context, View({}).changed(**keys))
        except Busy:
            raise
        except UserError:
            return None

    fitted = table if source.id == view.data else fitted_table(context, view)
    if content := uploads.upgraded_review(
        source.folder, view.params, table, fitted, source.id, read
    ):
        context.store.adopt_review(path, content)
    return path
