"""The control for a setting, which follows from its declaration."""

from dataclasses import replace
from itertools import combinations

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from firviz.checks.panel import Layout, may_be_subject
from firviz.model import Analysis
from firviz.model.levels import categories_of
from firviz.model.model import needs_no_refit
from firviz.model.strata import can_fit_within
from firviz.model.time_index import may_tell_time
from firviz.settings import Setting, Settings, types
from firviz.settings.spelling import to_link
from firviz.tables import Table
from firviz.web.widgets import data, number_box, select, setter, setting, slider, switch
from firviz.wording import listed

_MOST_IN_A_MENU, _MOST_PAIRED = 300, 4


def control(
    name: str, analysis: Analysis, *, hint: bool = True, layout: Layout | None = None
) -> Component | None:
    """Build a control that writes to the link, or none if the table gives nothing to choose."""
    if analysis.model.origin and not needs_no_refit(name):
        return None
    if not analysis.fits and name != "columns" and Settings.declared()[name].stage != "explain":
        return None
    settings, table = (
        replace(analysis.settings, columns=analysis.inputs.chosen),
        analysis.model.table,
    )
    declared, value = settings.declared()[name], getattr(settings, name)
    key, title, help = declared.key or "", declared.title, declared.description if hint else ""
    if declared.type is bool:
        return switch(key, title, value, help)
    match declared.type:
        case types.ColumnNames if len(table.columns) > _MOST_IN_A_MENU:
            return _among_many(declared, value or (), table)
        case types.ColumnNames:
            # Its own script writes the link.
            return setting(None, title, _column_picker(key, value or (), table), help)
        case types.CategoryName:
            subjects = [
                n for n in (layout.subject if layout else ()) if can_fit_within(table.column(n))
            ]
            offered = {*categories_of(table), *subjects, value} - {None}
            if not offered:
                return None
            names = {j: name for j, name in enumerate(table.names, 1) if name in offered}
            widget = select(
                {0: "All rows together"} | names, to_link(declared, value, table.extent) or 0
            )
        case types.SubjectNames:
            if not (subjects_offered := _subjects(declared, analysis, layout)):
                return None
            used = layout.subject if layout else value or ()
            widget = select(subjects_offered, to_link(declared, used, table.extent))
        case types.TimeName:
            times = [
                c.name for c in analysis.table.row_columns if may_tell_time(c) or c.name == value
            ]
            unset = "No order"
            if layout:
                unset = f"{listed(layout.order) or 'As they stand'} (no timeline)"
            options = {"0": unset, types.ROW_ORDER: "The rows as they stand"}
            options |= {
                to_link(declared, each, table.extent): each for each in times if each not in options
            }
            widget = select(options, to_link(declared, value, table.extent) or 0)
        case types.RowRanges:
            if not (value or settings.time):
                return None
            widget = dbc.Input(value=value, size="sm", placeholder="All rows")
        case _ if declared.labels:
            widget = select(declared.labels, value)
        case _ if declared.slider:
            low, high, step = declared.slider
            ends = min(low, value or low), max(high, value or high)
            widget = slider(value, *ends, step, automatic=declared.default is None)
        case types.Components:
            return _components(declared, analysis, help)
        case _ if declared.bounds:
            widget = number_box(value, *declared.bounds, step=1, placeholder="Automatic")
        case _:
            raise TypeError(f"There is no control for {name}.")
    return setting(key, title, widget, help)


def _subjects(declared: Setting, analysis: Analysis, layout: Layout | None) -> dict[str, str]:
    """Offer the columns that may tell series apart, where the rows have an order to follow."""
    table, asked = analysis.model.table, analysis.settings.subject
    columns = [
        c for c in table.row_columns if c.reason and c.name not in (layout.order if layout else ())
    ]
    is_ordered = layout or analysis.settings.time or any(map(may_tell_time, columns))
    names = [c.name for c in columns if is_ordered and may_be_subject(c)]
    found = layout.subject if layout else ()
    choices = [*combinations(names, 1), *combinations(names[:_MOST_PAIRED], 2), found, asked]
    named = {to_link(declared, each, table.extent): listed(each) for each in choices if each}
    return {"0": "None"} | named if named else {}


def _components(declared: Setting, analysis: Analysis, help: str) -> html.Div:
    settings = analysis.settings
    is_validated = settings.n_components == types.CROSS_VALIDATED
    placeholder = "Cross-validated" if is_validated else "Automatic"
    box = number_box(
        settings.asked_components, 1, types.MOST_COMPONENTS, step=1, placeholder=placeholder
    )
    words, value = ("Automatic", 0) if is_validated else ("Cross-validate", types.CROSS_VALIDATED)
    now = html.Small(setter(words, k=value))
    return html.Div([setting(declared.key, declared.title, box, help), now], className="setting")


def _among_many(declared: Setting, chosen: tuple[str, ...], table: Table) -> html.Div | None:
    """Point to the Data page's search, since a menu of thousands of columns is of no use."""
    if declared.name != "columns" and not chosen:
        return None
    onward: Component = html.A("Choose by search or range", href="data", **data(link="shared"))
    if declared.name != "columns":
        onward = setter("Clear", **{str(declared.key): None})
    words = f"{len(chosen):,} of {len(table.columns):,}. "
    title = html.Span(declared.title, className="setting-label")
    return html.Div([title, html.Span([words, onward])], className="setting")


def _column_picker(key: str, chosen: tuple[str, ...], table: Table) -> dcc.Dropdown:
    position = {name: j for j, name in enumerate(table.names, 1)}
    offered = [
        column.name
        for column in table.columns
        if column.values is not None and not (key == "log" and (column.values < 0).any())
    ]
    return dcc.Dropdown(
        id=f"setting-{key}",
        options=[{"label": name, "value": position[name]} for name in offered],
        value=[position[name] for name in chosen],
        multi=True,
        clearable=key != "columns",  # or the last one could not be unticked; a fit needs one
        debounce=True,
        placeholder="None",
    )
