"""The settings, folded away until they are wanted."""

from collections.abc import Sequence

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from firviz.analysis import SCALINGS, Analysis
from firviz.tables import Column
from firviz.web.context import Context, Loaded
from firviz.web.view import SETTING_KEYS
from firviz.web.widgets import current, data, link, number_box, select, setting, slider, switch


def layout() -> html.Section:
    """The controls are built when first opened: the plots should not wait for them."""
    return html.Section(
        [html.Div(id="settings-body"), dcc.Store(id="settings-wanted")],
        id="settings",
        className="panel",
        hidden=True,
        **data(aria_label="Settings"),
    )


def register(app: Dash, context: Context) -> None:
    @app.callback(
        Output("settings-body", "children"),
        Input("settings-wanted", "data"),
        State("url", "data"),
        prevent_initial_call=True,
    )
    def build(wanted: bool, url: dict) -> list:
        if not wanted:
            raise PreventUpdate
        return _controls(current(context, url))

    for key in ("columns", "log"):
        app.clientside_callback(
            ClientsideFunction("compare", "chooseColumns"),
            Output(f"setting-{key}", "placeholder"),
            Input(f"setting-{key}", "value"),
            State(f"setting-{key}", "id"),
            prevent_initial_call=True,
        )


def _controls(loaded: Loaded) -> list:
    analysis, settings = loaded.analysis, loaded.analysis.settings
    numeric = [column for column in analysis.fitted_table.columns if column.values is not None]
    loggable = [
        column for column in numeric if not (analysis.fitted_table.numbers(column.name) < 0).any()
    ]
    reset = loaded.view.changed(**dict.fromkeys(SETTING_KEYS))
    return [
        setting(
            None,
            "Columns",
            _columns(analysis, "columns", numeric, analysis.columns, "Choose at least one"),
            "The measurements that a row is judged by.",
        ),
        setting(
            None,
            "Log scale",
            _columns(analysis, "log", loggable, settings.log, "None"),
            "For skewed amounts, such as prices and sizes.",
        ),
        setting(
            "scaling",
            "Scaling",
            select(SCALINGS, settings.scaling),
            "Puts columns in different units on an equal footing.",
        ),
        setting(
            "k",
            "Components (k)",
            number_box(settings.n_components, 1, len(numeric), placeholder="Automatic"),
            "How many directions count as the pattern. Automatic holds 80% of the variance.",
        ),
        setting(
            "level",
            "Level",
            slider(settings.level, min(0.9, settings.level), max(0.999, settings.level), 0.001),
            "The share of clean rows within each limit. Higher flags fewer.",
        ),
        setting(
            "alpha",
            "Subset share (α)",
            slider(settings.alpha, 0.5, max(0.99, settings.alpha), 0.01),
            "The share of rows taken to be clean. Lower it if over a quarter may be bad.",
        ),
        setting(
            "m",
            "Batch size (m)",
            number_box(
                settings.batch_size, 2, analysis.fitted_table.n_rows, placeholder="Automatic"
            ),
            "How many rows FIR admits in a step. Smaller is more careful, and slower.",
        ),
        html.Div(
            [
                switch(
                    "guard",
                    "Clump guard",
                    settings.guard,
                    "Starts FIR again if it grew from a tight clump of outliers.",
                ),
                link("Reset all settings", reset.link("compare")),
            ]
        ),
    ]


def _columns(
    analysis: Analysis, key: str, offered: list[Column], chosen: Sequence[str], placeholder: str
) -> dcc.Dropdown:
    position = {column.name: j for j, column in enumerate(analysis.fitted_table.columns, 1)}
    return dcc.Dropdown(
        id=f"setting-{key}",
        options=[{"label": column.name, "value": position[column.name]} for column in offered],
        value=[position[name] for name in chosen],
        multi=True,
        clearable=False,
        debounce=True,
        placeholder=placeholder,
    )
