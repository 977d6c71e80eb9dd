"""Every column, used or set aside, and a preview of its cells.

The script gets a short record of every column, and asks for the details of one page at a time,
so thousands of columns cost little more than ten.
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
import pyarrow as pa
from dash import Dash, html

from firviz.errors import UserError
from firviz.figures.histogram import histogram
from firviz.model.analysis import cell_texts
from firviz.settings import Settings
from firviz.tables import GAP_WORDS, Column, Table
from firviz.tables.columns.reasons import DATE
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.state.tables import fitted_table
from firviz.web.view import View
from firviz.web.widgets import button, data, panel, select, setting

_MOST_AT_ONCE = 60
_FIRST_ROWS, _LAST_ROWS = 7, 3
_MOST_LABELS = 200
_LONGEST_TEXT = 80
_HOW_TO_FIND = (
    "Search for a part of a name, a pasted list, or a range: 900 to 1000, from one name to "
    "another, or #5 to #50 by position. “Use all” and “Use none” act on what is found."
)


def inventory(table: Table, used: Sequence[str]) -> list[dict[str, Any]]:
    in_use = set(used)
    return [
        {
            "name": column.name,
            "numeric": column.values is not None,
            "isDate": column.reason == DATE,
            "reason": column.reason,
            "used": column.name in in_use,
        }
        for column in table.columns
    ]


def panels(table: Table, settings: Settings) -> list[html.Section]:
    is_wide = len(table.columns) > _MOST_AT_ONCE
    filters = [
        button(text, action="filter-columns", filter=name, aria_pressed=str(name == "all").lower())
        for name, text in (("all", "All"), ("used", "Used"), ("aside", "Set aside"))
    ]
    search = html.Label(
        [
            html.Span("Find a column", className="visually-hidden"),
            dbc.Input(id="column-search", type="search", placeholder="Find a column", size="sm"),
        ]
    )
    choosers = [
        button("Use all", action="use-columns", use="1"),
        button("Use none", action="use-columns", use="0"),
        button("Reset", action="reset-columns"),
    ]
    pager = [
        button(None, "chevron-left", aria_label="Earlier columns", action="turn-columns", by="-1"),
        html.Span(id="column-range", role="status"),
        button(None, "chevron-right", aria_label="Later columns", action="turn-columns", by="1"),
    ]
    tools = [
        html.Div(filters, className="btn-group", role="group", **data(aria_label="Show")),
        search,
        html.Div(choosers, className="column-choosers"),
        html.Div(pager, id="column-pager", hidden=True),
    ]
    return [
        panel(
            "Columns",
            html.Div(tools, className="column-tools"),
            html.Small(_HOW_TO_FIND, className="d-block mb-2") if is_wide else None,
            html.Ul(id="column-cards", **data(aria_busy="true")),
            aside=html.Span(id="column-count", className="muted", role="status"),
        ),
        panel(
            "Preview",
            html.Div(id="data-preview", tabIndex=0, role="group", **data(aria_label="Preview")),
            html.Small(
                "The first and last rows of the columns above, with numbers as they were read."
            ),
            aside=_label_menu(table, settings),
            className="data-preview",
        ),
    ]


def _label_menu(table: Table, settings: Settings) -> html.Label:
    label = table.label if settings.label is None else settings.label
    offered = [
        (position, column.name)
        for position, column in enumerate(table.columns, 1)
        if position <= _MOST_LABELS or column.values is None or column.name == label
    ]
    chosen = next((position for position, name in offered if name == label), 0)
    return setting("label", "Name the rows by", select({0: "Row number", **dict(offered)}, chosen))


def register(app: Dash, context: Context) -> None:
    @json_route(app, "data/columns")
    def details(body: Body) -> dict[str, Any]:
        table = fitted_table(context, View.of(body), soon())
        positions = field(body, "positions", list)[:_MOST_AT_ONCE]
        if not all(type(at) is int and 1 <= at <= len(table.columns) for at in positions):
            raise UserError("The table has no such column; reload the page.")
        last = range(max(0, table.n_rows - _LAST_ROWS), table.n_rows)
        rows = sorted({*range(min(_FIRST_ROWS, table.n_rows)), *last})
        return {
            "rows": [row + 1 for row in rows],
            "columns": [_details(table.columns[at - 1], rows) for at in positions],
        }


def _details(column: Column, rows: list[int]) -> dict[str, Any]:
    """Text that holds a number is shown as it was read; any other cell, as it came."""
    typed = _texts(column, rows)
    if column.values is None:
        distinct = dict.fromkeys(_texts(column, list(range(min(200, len(column.cells))))))
        gaps = GAP_WORDS - {"na"} if column.na_label else GAP_WORDS
        examples = [text for text in distinct if text.strip().lower() not in gaps][:4]
        more: dict[str, Any] = {"cells": typed, "gaps": [], "examples": examples}
    else:
        values = column.values[rows]
        bars = histogram(column.values)
        if pa.types.is_string(column.cells.type):
            typed = [t if np.isnan(x) else f"{x:.15g}" for x, t in zip(values, typed, strict=True)]
        more = {
            "cells": typed,
            "gaps": np.isnan(values).tolist(),
            "histogram": bars and asdict(bars),
        }
    return {"missing": column.missing, **more}


def _texts(column: Column, rows: list[int]) -> list[str]:
    return [text[:_LONGEST_TEXT] for text in cell_texts(column, np.array(rows, dtype=np.intp))]
