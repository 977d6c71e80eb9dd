"""A selection that came along from another page, and what the findings hold of it."""

import numpy as np
from dash import Dash, html

from firviz.model.analysis import Rows
from firviz.result.findings import Findings
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import load_state
from firviz.web.view import View
from firviz.web.widgets import button, data
from firviz.wording import listed


def layout() -> html.Section:
    return html.Section(
        [html.P(), button(None, "x-lg", action="deselect", aria_label="Clear the selection")],
        id="selected",
        className="selection-bar",
        hidden=True,
        **data(aria_label="The selected rows", test="selected"),
    )


def register(app: Dash, context: Context) -> None:
    @json_route(app, "findings/selected")
    def selected(body: Body) -> str:
        findings = load_state(context, View.of(body), soon()).answer.findings
        rows = selection.decode(body.get("selection"), findings.analysis.table.n_rows)
        return _found_in(findings, rows)


def _found_in(findings: Findings, rows: Rows) -> str:
    places = {
        "on the short list": np.array(list(findings.suspects)),
        "in a group": np.concatenate([[], *(group.rows for group in findings.groups)]),
        "unusual": findings.unusual,
    }
    counts = {place: int(np.isin(rows, own).sum()) for place, own in places.items()}
    if len(rows) == 1:
        return f"It is {listed([place for place in counts if counts[place]]) or 'in no finding'}."
    said = [f"{n:,} {'is' if n == 1 else 'are'} {place}" for place, n in counts.items() if n]
    return f"Of them, {listed(said)}." if said else "None of them is in a finding."
