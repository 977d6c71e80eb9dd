"""Finds rows by name, number or text, and says where they are if the plot does not hold them."""

from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from dash import Dash

from fir_core.arrays import Mask
from firviz.errors import UserError
from firviz.model import Analysis
from firviz.tables import Column, as_text
from firviz.web.api import Body, field, json_route, soon
from firviz.web.context import Context
from firviz.web.pages.shared import selection
from firviz.web.state.page_state import PageState, load_state
from firviz.web.view import ONLY, View


def register(app: Dash, context: Context) -> None:
    @json_route(app, "explore/find")
    def find(body: Body) -> dict[str, Any]:
        """Give the rows in the plot, or else `words`, and an `offer` of keys that show `rows`."""
        if not (text := field(body, "text", str).strip()):
            raise UserError("Type a row's name or number.")
        state = load_state(context, View.of(body), soon())
        found = _found(state.analysis, text)
        shown = found & state.analysis.rows.judged
        answer = {"selection": selection.encode(shown)}
        if shown.any():
            return answer
        if not found.any():
            return answer | {"words": f"No row has “{text}”."}
        row = int(found.argmax())
        why, keys = _whereabouts(state, row)
        which = f", which has “{text}”," * (text != str(row + 1))
        offer = keys and {**keys, "window": None, "levels": None}
        words = f"Row {row + 1}{which} {why}."
        return answer | {"words": words, "offer": offer, "rows": selection.encode(found)}


def _whereabouts(state: PageState, row: int) -> tuple[str, dict[str, Any] | None]:
    """Say why a row is not in the plot, and give the keys of the link that would show it."""
    whole = state.answer.analysis
    if row + 1 in state.review.left_out:
        return "was dropped", None
    if ONLY in state.view.params and not whole.undropped[row]:
        return "is not among those explored alone", {ONLY: None}
    if whole.strata and (level := whole.part_with(row)) and whole.rows.judged[row]:
        return f"is in the plot where {whole.settings.by} is {level.name}", {"within": level.name}
    return "is in no fit, and so in no plot", None


def _found(analysis: Analysis, text: str) -> Mask:
    """Find rows by name or number; failing that, by the words in any cell.

    Among words, a match in the plot goes before a closer one outside it.
    """
    table, judged, label = analysis.table, analysis.rows.judged, analysis.label_column
    words = [column for column in table.row_columns if column.values is None or column.is_name]
    sought = _without_accents(pa.array([text]))[0].as_py() or text

    @cache
    def matches(column: Column) -> tuple[Mask, Mask]:
        cells = _without_accents(pc.utf8_trim_whitespace(as_text(column.cells).fill_null("")))
        in_part = np.asarray(pc.match_substring(cells, sought, ignore_case=True))
        return in_part, in_part & (np.asarray(pc.utf8_length(cells)) == len(sought))

    def holding(columns: list[Column], whole: bool) -> Mask:
        found = np.zeros(table.n_rows, dtype=bool)
        for column in columns:
            found |= matches(column)[whole]
        return found

    named = [label] if label else []
    if (found := holding(named, True)).any():
        return found
    if text.isdecimal() and 1 <= int(text[:12]) <= table.n_rows:
        return np.arange(table.n_rows) == int(text) - 1
    for columns, whole in ((words, True), (named, False), (words, False)):
        if ((own := holding(columns, whole)) & judged).any():
            return own
        found = found if found.any() else own
    return found


def _without_accents(texts: pa.Array) -> pa.Array:
    if pc.all(pc.string_is_ascii(texts)).as_py():  # which is far quicker to tell
        return texts
    return pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKD"), r"\p{Mn}", "")
