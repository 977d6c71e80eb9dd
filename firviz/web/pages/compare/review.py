"""Act on the selected rows: confirm, dismiss, annotate, or leave them out."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Dash, html

from fir_core._internal import MIN_ROWS
from firviz.analysis.review import DECISIONS, LONGEST_NOTE, Review
from firviz.errors import UserError
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context, Loaded
from firviz.web.pages.compare import selection
from firviz.web.storage.store import new_token
from firviz.web.view import View
from firviz.web.widgets import button, data

_MOST_REVIEWED_ROWS = 200_000
_MOST_NOTE_CHARACTERS = 5_000_000


def layout() -> html.Section:
    note = dbc.Input(id="note", placeholder="Add a note…", maxlength=LONGEST_NOTE, size="sm")
    actions = [
        button("Confirm", "check2", review="confirmed"),
        button("Dismiss", "x-circle", review="dismissed"),
        button("Undecide", "eraser", review="undecided"),
        html.Label([html.Span("Note", className="visually-hidden"), note]),
        button("Save note", review="note"),
        button("Leave out and refit", "scissors", review="leave-out"),
    ]
    return html.Section(
        [
            html.P([html.B(id="selection-count"), html.Span(id="selection-reason")]),
            button(None, "x-lg", action="deselect", aria_label="Clear the selection"),
            html.Div(actions, className="selection-actions"),
        ],
        className="selection-bar",
        **data(aria_label="The selected rows", test="selection-bar"),
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "review")
    def change(body: Body) -> str:
        """Gives the review's token, which is made with the first decision."""
        view = View.of(body)
        view = view.changed(review=view.review or new_token())
        loaded = context.load(view, soon())

        def changed() -> dict[str, Any]:
            review = context.review(view, loaded.judged, loaded.analysis.table)
            return _within_bounds(_apply(loaded, review, body)).to_json()

        context.store.change_review(context.review_path(view, loaded.judged), changed)
        return view.params["review"]


def _apply(loaded: Loaded, review: Review, body: Body) -> Review:
    n_rows = loaded.analysis.table.n_rows
    rows = (selection.decode(body.get("selection"), n_rows) + 1).tolist()
    action = field(body, "action", str)
    if action == "undo":
        return review.undo_leave_out()
    if not rows:
        raise UserError("Select some rows first.")
    if action in (*DECISIONS, "undecided"):
        return review.decide(rows, action if action in DECISIONS else "")
    if action == "note":
        return review.annotate(rows, field(body, "note", str, ""))
    if action != "leave-out":
        raise UserError("That is nothing that can be done to a row.")
    if loaded.analysis.reference:
        raise UserError("New rows take no part in the fit, so there is nothing to leave out.")
    review = review.leave_out(rows)
    if n_rows - len(review.left_out) < MIN_ROWS:
        raise UserError(f"Leaving those rows out would leave fewer than {MIN_ROWS} to fit.")
    return review


def _within_bounds(review: Review) -> Review:
    if max(map(len, (review.decisions, review.notes, review.left_out))) > _MOST_REVIEWED_ROWS:
        raise UserError(f"At most {_MOST_REVIEWED_ROWS:,} rows can be reviewed; select fewer.")
    if sum(map(len, review.notes.values())) > _MOST_NOTE_CHARACTERS:
        raise UserError("The notes have grown too long to keep; add this one to fewer rows.")
    return review
