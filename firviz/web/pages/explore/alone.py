"""A selection explored alone: a fit on those rows only, and the way back."""

from dash import Dash, html

from fir_core.methods.options import MIN_ROWS
from firviz.checks.words.vocabulary import rows_on_show
from firviz.errors import UserError
from firviz.model import Analysis
from firviz.model.strata import FEWEST_LEVEL_ROWS
from firviz.web.api import Body, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import PageState, load_state
from firviz.web.state.settings import shorten_link
from firviz.web.view import ONLY, View
from firviz.web.widgets import data, icon, setter
from firviz.wording import counted, plural, spell_ranges


def fewest_rows(analysis: Analysis) -> int:
    return FEWEST_LEVEL_ROWS if analysis.strata else MIN_ROWS


def layout(state: PageState) -> html.P | None:
    if ONLY not in state.view.params:
        return None
    table, rows = state.analysis.table, rows_on_show(state.analysis)
    words = f"{rows.sum():,} of {counted(table.n_rows, table.noun)}, on a fit of their own."
    back = setter(
        f"Back to all {plural(table.noun)}", **{ONLY: None, "window": None, "levels": None}
    )
    marks = data(test="alone", rows=selection.encode(rows))
    return html.P([icon("fullscreen"), words, back], className="alone", **marks)


def register(app: Dash, context: Context) -> None:
    @json_route(app, "explore/alone")
    def alone(body: Body) -> str:
        """Spell the selection for the link."""
        view = View.of(body)
        analysis = load_state(context, view, soon()).analysis
        rows = selection.decode(body.get("selection"), analysis.table.n_rows)
        rows = rows[analysis.rows.judged[rows]]
        if len(rows) < (fewest := fewest_rows(analysis)):
            raise UserError(f"A fit needs {counted(fewest, analysis.table.noun)}; select more.")
        spelled = view.changed(**{ONLY: spell_ranges((rows + 1).tolist())})
        return shorten_link(context, spelled).params[ONLY]
