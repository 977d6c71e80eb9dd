"""Act on the selected rows: edit one, call them right or wrong, drop them, or add a note."""

from dash import dcc, html

from firviz.review import DECISIONS, LONGEST_NOTE
from firviz.web.widgets import button, data


def layout(beside_count: html.Span | None = None) -> html.Section:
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
        button("Edit", "pencil", action="edit-row", aria_keyshortcuts="E"),
        button(DECISIONS["dismissed"], "check2", review="dismissed"),
        button(DECISIONS["confirmed"], "x-circle", review="confirmed"),
        button("Drop", "trash3", review="drop"),
        button("Put back", "eraser", review="put-back"),
        note,
        button("Save note", review="note"),
    ]
    return html.Section(
        [
            html.P([html.B(id="selection-count"), beside_count]),
            button(None, "x-lg", action="deselect", aria_label="Clear the selection"),
            html.Div(id="row-editor"),
            html.Div(actions, className="selection-actions"),
            dcc.Store(id="selection"),
        ],
        className="selection-bar",
        **data(aria_label="The selected rows", test="selection-bar"),
    )
