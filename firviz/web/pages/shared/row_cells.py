"""The cells of a row for its editor, with what the corrected ones were. They need no fit."""

from collections.abc import Collection, Mapping

import numpy as np
from dash import Dash

from firviz.errors import UserError
from firviz.result.own_spelling import shown_texts
from firviz.review import Review
from firviz.tables import Column, Table, Value
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.state.page_state import known_findings
from firviz.web.state.reviews import read_review
from firviz.web.state.tables import judged_table
from firviz.web.view import View

_MOST_CELLS = 120  # any other is found by its column's name


def register(app: Dash, context: Context) -> None:
    @json_route(app, "cells")
    def cells(body: Body) -> dict[str, object]:
        source, table = judged_table(context, view := View.of(body), soon())
        if not 1 <= (row := field(body, "row", int)) <= table.n_rows:
            raise UserError(f"There is no row {row:,}; the table has {table.n_rows:,}.")
        own = read_review(context, view, source, table).corrections.get(row, {})
        corrected = Review(corrections={row: own}).applied_to(table)
        sought = field(body, "find", str, "").strip().casefold()
        found = [c for _, c in in_shown_order(table) if sought in c.name.casefold()]
        wanted = {*map(str, field(body, "wanted", list, [])), *(() if sought else own)}
        findings = None if sought or wanted - {*own} else known_findings(context, view)
        blamed = (
            [c.column for c in findings.suspects.get(row - 1, ()) if c.column] if findings else []
        )
        others = (c.name for c in found if not c.is_name and c.name != table.label)
        wanted |= {*blamed[:1]}
        before = corrections_of(table, row, own)
        return {
            "cells": [
                {"name": name, "text": _text(corrected, row, name), **before.get(name, {})}
                for name in _names(table, found, wanted)
            ],
            "first": next(iter(blamed), None) or next(others, None),  # to type in
            "found": len(found),
            "columns": len(table.columns),
        }


def in_shown_order(table: Table) -> list[tuple[int, Column]]:
    """List the columns with their places. What stands beside spectra or genes goes before those."""
    placed = list(enumerate(table.columns))
    return placed if table.traits.is_plain else sorted(placed, key=lambda each: not each[1].reason)


def corrections_of(as_read: Table, row: int, cells: Mapping[str, Value]) -> dict[str, Body]:
    """Give each corrected cell of a row (from 1) the text that it `was`, and its `stored` value."""
    names = filter(as_read.has, cells)
    return {name: {"was": _text(as_read, row, name), "stored": cells[name]} for name in names}


def _names(table: Table, found: list[Column], wanted: Collection[str]) -> list[str]:
    first = [column.name for column in found[:_MOST_CELLS]]
    further = [name for name in table.names if name in wanted and name not in first]
    return further[:_MOST_CELLS] + first


def _text(table: Table, row: int, name: str) -> str:
    return shown_texts(table.column(name), np.array([row - 1]))[0]
