"""The small parts that the pages share."""

import json
from collections.abc import Mapping
from typing import Any

import dash_bootstrap_components as dbc
from dash import ClientsideFunction, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from firviz.errors import UserError
from firviz.figures.style import Mark
from firviz.web.context import Context
from firviz.web.state.page_state import PageState, load_state
from firviz.web.storage.jobs import Waiting
from firviz.web.view import View

# The one clientside callback: it hands its input to the listeners of assets/js/adapter/dash.js.
TO_SCRIPTS = ClientsideFunction("firviz", "receive")


def current(context: Context, url: Mapping[str, Any]) -> PageState:
    """For a page's callback. Waiting and refusals are the router's to report."""
    try:
        return load_state(context, View.of(url))
    except (Waiting, UserError):
        raise PreventUpdate from None


def data(**attributes: object) -> dict[str, Any]:
    """`test="x"` becomes `data-test="x"`, and `aria_label="y"` becomes `aria-label="y"`."""
    return {
        ("" if name.startswith("aria_") else "data-") + name.replace("_", "-"): value
        for name, value in attributes.items()
    }


def icon(name: str) -> html.I:
    return html.I(className=f"bi bi-{name}", **data(aria_hidden="true"))


def swatch(mark: Mark) -> html.Span:
    return html.Span(className=f"mark mark-{mark.symbol}", style={"--mark": mark.colour})


def button(
    text: str | None, symbol: str | None = None, *, primary: bool = False, **attributes: Any
) -> html.Button:
    """Scripts find it by its `data-` attributes."""
    return html.Button(
        [*([icon(symbol)] if symbol else []), *([html.Span(text)] if text else [])],
        type="button",
        title=None if text else attributes.get("aria_label"),
        className="btn btn-primary" if primary else "btn btn-quiet",
        **data(**attributes),
    )


def link(children: Any, href: str, **properties: Any) -> html.A:
    """A link within the app, followed without loading the page again."""
    return html.A(children, href=href, **data(link="1"), **properties)


def setter(text: str, **keys: object) -> html.Button:
    """As a link, but it changes these keys of the link as that stands when it is pressed."""
    changes = data(action="set", keys=json.dumps(keys))
    return html.Button(text, type="button", className="as-link", **changes)


def panel(title: str, *children: Any, aside: Any = None, **properties: Any) -> html.Section:
    properties["className"] = f"panel {properties.get('className', '')}".strip()
    head = html.Div([html.H2(title), aside], className="panel-head")
    return html.Section([head, *children], **properties)


def plot(name: str, description: str, **attributes: Any) -> html.Div:
    """Make a place for a plotly figure, which a script or a `figure_store` will send."""
    marks = data(aria_label=description, plot=name, **attributes)
    canvas = html.Div(id=f"plot-{name}", className="plot-canvas", role="img", **marks)
    return html.Div(canvas, className="plot")


def figure_store(name: str, figures: dict[str, Any] | None = None) -> dcc.Store:
    """Make a store of figures by the names of their plots, in which they are then drawn.

    A callback has one store for all its plots, since each further output slows Dash down.
    """
    return dcc.Store(id=figure_store_id(name), data=figures)


def figure_store_id(name: str) -> dict[str, str]:
    return {"figures": name}


def setting(key: str | None, label: str, control: Component, hint: str = "") -> html.Label:
    """A labelled control. With a `key`, a change writes its value to that key of the link."""
    return html.Label(
        [
            html.Span(label, className="setting-label"),
            control,
            html.Small(hint) if hint else None,
        ],
        className="setting",
        **(data(setting=key) if key else {}),
    )


def select(options: Mapping[Any, str], value: object, **properties: Any) -> dbc.Select:
    choices = [{"label": label, "value": str(key)} for key, label in options.items()]
    return dbc.Select(options=choices, value=str(value), size="sm", **properties)


def number_box(value: float | None, low: float, high: float, **properties: Any) -> dbc.Input:
    return dbc.Input(type="number", value=value, min=low, max=high, size="sm", **properties)


def slider(
    value: float | None, low: float, high: float, step: float, automatic: bool = False
) -> html.Span:
    """Refits while it moves, and shows its value. `automatic` adds a first stop, for None."""
    low = round(low - step, 6) if automatic else low
    at, shown = (low, "Auto") if value is None else (value, f"{value:g}")
    track = dbc.Input(type="range", value=at, min=low, max=high, step=step, className="range")
    marks = data(automatic="Auto") if automatic else {}
    return html.Span([track, html.Output(shown)], className="slider", **marks)


def switch(key: str, label: str, value: bool, hint: str = "") -> html.Div:
    control = dbc.Switch(id=f"switch-{key}", label=label, value=value)
    return html.Div(
        [control, html.Small(hint) if hint else None], className="setting", **data(setting=key)
    )
