"""The table of rows, worst first."""

import json
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import dash_ag_grid as dag
import dash_bootstrap_components as dbc
import numpy as np
import pyarrow as pa
from dash import Dash, Input, Output, html

from fir_core.judging.limits import KINDS
from firviz.errors import UserError
from firviz.figures.style import KIND_MARKS
from firviz.model.analysis import Rows, take_cells
from firviz.result.answer import FIRMNESS_RUNS
from firviz.result.own_spelling import shown_texts
from firviz.review import DECISIONS
from firviz.tables import Column
from firviz.tables.text import as_text
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.compare.grid_query import GridColumn, arrange, searchable
from firviz.web.pages.shared import reviewing, row_cells, selection
from firviz.web.state.page_state import PageState, findings_if_done, load_state
from firviz.web.view import View
from firviz.web.widgets import button, data, panel

_STRONG = ", strong"
_BLOCK_ROWS = 100
_MOST_INPUT_COLUMNS = 60
_SETS = {"flagged": "Flagged", "all": "All", "selected": "Selected"}


def layout() -> html.Section:
    sets = [
        button(text, action="rows", rows=name, aria_pressed=str(name == "flagged").lower())
        for name, text in _SETS.items()
    ]
    search = dbc.Input(id="search", type="search", placeholder="Search", size="sm")
    tools = [
        html.Div(sets, className="btn-group", role="group", **data(aria_label="Rows to list")),
        html.Label([html.Span("Search the rows", className="visually-hidden"), search]),
        reviewing.undo_buttons(),
    ]
    frame = html.Div(id="grid-frame", className="grid-frame result")
    loading = html.Span("Loading rows…", className="grid-loading", **data(test="grid-loading"))
    foot = [
        html.Small(id="grid-count", role="status", **data(test="grid-count")),
        html.Small("Double-click a cell to correct it", className="grid-hint"),
        html.Button("How firm are the flags?", className="as-link", **data(action="firmness")),
    ]
    return panel(
        "Rows, worst first",
        html.Div([frame, loading], className="grid-area"),
        html.Div(foot, className="grid-foot"),
        aside=html.Div(tools, className="grid-tools"),
        className="grid-panel",
    )


def _grid() -> dag.AgGrid:
    return dag.AgGrid(
        id="grid",
        rowModelType="infinite",
        columnDefs=[],
        defaultColDef={"filterParams": {"maxNumConditions": 1}, "cellDataType": False},
        dashGridOptions={
            "maxConcurrentDatasourceRequests": -1,
            "cacheBlockSize": _BLOCK_ROWS,
            "maxBlocksInCache": 5,
            "rowHeight": 40,
            "headerHeight": 36,
            "readOnlyEdit": True,  # the script sends the change, and the server's rows show it
            "stopEditingWhenCellsLoseFocus": True,
            "animateRows": False,
            "suppressContentVisibilityAuto": True,  # or it is blank in a picture of the whole page
            "tooltipShowDelay": 400,
            "tooltipShowMode": "whenTruncated",
        },
        style={"height": "100%"},
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("grid-frame", "children"), Input("plots-drawn", "data"), prevent_initial_call=True
    )
    def build(_: bool) -> dag.AgGrid:
        return _grid()

    @json_route(app, "rows")
    def block(body: Body) -> dict[str, Any]:
        state = load_state(context, View.of(body), soon())
        columns = _columns(state, state.answer.firmness)
        rows = _listed(context, state, columns, body)
        shown = rows[max(0, field(body, "start", int, 0)) :][:_BLOCK_ROWS]
        cells = {column.id: column.texts(shown).to_pylist() for column in columns}
        skimmed = body.get("search") and searchable(columns, _candidates(state, body)) != columns
        as_read, corrections = state.answer.analysis.uncorrected, state.review.corrections
        assert as_read
        numbers = (shown + 1).tolist()
        corrected = [row_cells.corrections_of(as_read, n, corrections.get(n, {})) for n in numbers]
        return {
            "count": len(rows),
            "skimmed": bool(skimmed),
            "rows": [
                dict(zip(cells, row, strict=True), corrected=own)
                for own, *row in zip(corrected, *cells.values(), strict=True)
            ],
            "columns": [_definition(column) for column in columns],
            "marks": {
                kind + end: vars(mark) for kind, mark in KIND_MARKS.items() for end in ("", _STRONG)
            },
            "hiddenColumns": max(0, len(state.analysis.table.columns) - _MOST_INPUT_COLUMNS),
        }

    @json_route(app, "listed")
    def stretch(body: Body) -> str:
        """The listed rows as a selection; with `to`, only those between it and `from`."""
        state = load_state(context, View.of(body), soon())
        rows = _listed(context, state, _columns(state, state.answer.firmness), body)
        if "to" in body:
            # An end that is not in the list counts as its top.
            ends = [np.flatnonzero(rows + 1 == field(body, end, int, 0)) for end in ("from", "to")]
            first, last = sorted(int(at[0]) if at.size else 0 for at in ends)
            rows = rows[first : last + 1]
        return selection.encode(selection.mask_of(rows, state.analysis.table.n_rows))


def _listed(context: Context, state: PageState, columns: list[GridColumn], body: Body) -> Rows:
    asked = {key: body.get(key) for key in ("set", "search", "filterModel", "sortModel")}
    shown = [state.review.to_json(), len(columns), bool(findings_if_done(state))]
    which = json.dumps([asked, body.get("selection"), shown])
    return context.memory.get(
        context.path(state.judged.folder, "grid", state.key, which),
        lambda: arrange(columns, _candidates(state, body), asked),
        lambda rows: rows.nbytes,
    )


def _candidates(state: PageState, body: Body) -> Rows:
    lead, which = state.analysis.lead, body.get("set")
    if which == "all":
        strata = state.analysis.strata
        return (
            lead.worst_first[strata[0].places(lead.worst_first)[0]] if strata else lead.worst_first
        )
    if which == "flagged":
        return lead.worst_first[: lead.result.flagged.sum()]
    if which != "selected":
        raise UserError("The table lists the flagged rows, all rows or the selected ones.")
    n_rows = state.analysis.table.n_rows
    chosen = selection.mask_of(selection.decode(body.get("selection"), n_rows), n_rows)
    return lead.worst_first[chosen[lead.worst_first]]


def _columns(state: PageState, runs: np.ndarray | None) -> list[GridColumn]:
    analysis, result, review = state.analysis, state.analysis.lead.result, state.review
    verdicts = pa.array([*KINDS, *(kind + _STRONG for kind in KINDS)])

    def kinds(rows: Rows) -> pa.Array:
        return verdicts.take(result.kind_codes[rows] + len(KINDS) * result.strong[rows])

    def measure(id: str, title: str, values: np.ndarray, pattern: str, width: int) -> GridColumn:
        def numbers(rows: Rows) -> np.ndarray:
            return np.where(analysis.rows.judged[rows], values[rows], np.nan)

        def spelled(rows: Rows) -> list[str]:
            figure = analysis.table.dialect.figure
            return [
                "" if math.isnan(x) else figure(pattern.format(x)) for x in numbers(rows).tolist()
            ]

        return GridColumn(id, title, _listing(spelled), numbers, width)

    def reviewed(id: str, title: str, entries: Mapping[int, str], width: int) -> list[GridColumn]:
        texts = _listing(lambda rows: [entries.get(row + 1, "") for row in rows.tolist()])
        return [GridColumn(id, title, texts, width=width)] if entries else []

    def reasons(rows: Rows) -> list[str]:
        return state.answer.findings.reasons(rows) if findings_if_done(state) else ["…"] * len(rows)

    decisions = {row: DECISIONS[decision] for row, decision in review.decisions.items()}
    decisions |= dict.fromkeys(review.left_out, "Dropped")
    label = analysis.label_column
    placed = row_cells.in_shown_order(analysis.table)[:_MOST_INPUT_COLUMNS]
    inputs = [_input(j, column) for j, column in placed if column is not label]
    return [
        GridColumn(
            "row", "Row", lambda rows: as_text(pa.array(rows + 1)), lambda rows: rows + 1, 84
        ),
        *([_input("label", label)] if label else []),
        *reviewed("decision", "Decision", decisions, 108),
        *reviewed("note", "Note", review.notes, 140),
        *(
            [measure("runs", "Flagged in", runs, f"{{:.0f}} of {FIRMNESS_RUNS} runs", 130)]
            if runs is not None
            else []
        ),
        GridColumn("reason", "Reason", _listing(reasons), None, 340, True),
        GridColumn("kind", "Kind", kinds, width=176),
        measure("votes", "Methods", analysis.votes, f"{{:.0f}} of {len(analysis.fits)}", 112),
        measure("sd", "SD", result.score_distances, "{:.3g}", 84),
        measure("od", "OD", result.orthogonal_distances, "{:.3g}", 84),
        *inputs,
    ]


def _listing(texts: Callable[[Rows], list[str]]) -> Callable[[Rows], pa.Array]:
    return lambda rows: pa.array(texts(rows), pa.string())


def _input(position: object, column: Column) -> GridColumn:
    """Known by position: AG Grid would take a dot in a name for a path."""
    values = column.values
    if values is not None and column.is_percent:
        values = (100 * values).round(12)
    # Widened, a float32 3.96 would not equal the 3.96 that is shown and typed into a filter.
    precision = np.float32 if column.cells.type == pa.float32() else np.float64
    return GridColumn(
        f"c{position}",
        column.name,
        _listing(partial(shown_texts, column))
        if column.is_percent
        else lambda rows: as_text(take_cells(column.cells, rows)),
        None if values is None else lambda rows: values[rows].astype(precision),
        min(220, max(140 if values is None else 100, 8 * len(column.name) + 56)),
        is_input=True,
    )


def _definition(column: GridColumn) -> dict[str, Any]:
    kind = "agNumberColumnFilter" if column.numbers else "agTextColumnFilter"
    return {
        "field": column.id,
        "headerName": column.title,
        "initialWidth": column.width,
        "sortable": not column.costly,
        "filter": not column.costly and kind,
        "editable": column.is_input,
        "tooltipField": column.id,
        "cellClass": "number-cell" if column.numbers else None,
        "initialPinned": "left" if column.id == "row" else None,
    }
