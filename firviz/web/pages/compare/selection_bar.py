"""Act on the selected rows: confirm, dismiss, annotate, or leave them out."""

from dash import dcc, html

from firviz.analysis.review import LONGEST_NOTE
from firviz.web.context import Loaded
from firviz.web.widgets import button, data


def layout(loaded: Loaded) -> html.Section:
    # Its text is the script's alone, so that no answer from the server can replace what is typed.
    note = html.Textarea(
        id="note",
        placeholder="Add a note…",
        maxLength=LONGEST_NOTE,
        rows=1,
        className="form-control form-control-sm",
        **data(aria_label="Note"),
    )
    actions = [
        button("Confirm", "check2", review="confirmed"),
        button("Dismiss", "x-circle", review="dismissed"),
        button("Undecide", "eraser", review="undecided"),
        note,
        button("Save note", review="note"),
    ]
    if not loaded.analysis.reference:
        actions.append(button("Leave out and refit", "scissors", review="leave-out"))
    return html.Section(
        [
            html.P([html.B(id="selection-count"), html.Span(id="selection-reason")]),
            button(None, "x-lg", action="deselect", aria_label="Clear the selection"),
            html.Div(actions, className="selection-actions"),
            dcc.Store(id="selection"),
        ],
        className="selection-bar",
        **data(aria_label="The selected rows", test="selection-bar"),
    )
