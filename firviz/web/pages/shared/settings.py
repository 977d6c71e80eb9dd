"""The settings, folded away until they are wanted."""

from dash import Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component
from dash.exceptions import PreventUpdate

from firviz.settings import Settings, types
from firviz.web.context import Context
from firviz.web.form import control
from firviz.web.state.page_state import PageState
from firviz.web.view import SETTING_KEYS
from firviz.web.widgets import TO_SCRIPTS, button, current, data, link

_FORMS = {"question": "The question", "method": "The fit"}
_FIXED = "The saved model fixes these. To change them, fit its table again."


def opener() -> html.Button:
    return button(
        "Settings", "sliders", action="settings", aria_expanded="false", aria_controls="settings"
    )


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
        return _controls(current(context, url), url["page"])

    for key, one in Settings.in_links().items():
        if not (one.form and one.type == types.ColumnNames):
            continue
        app.clientside_callback(
            TO_SCRIPTS,
            Output(f"setting-{key}", "placeholder"),
            Input(f"setting-{key}", "value"),
            prevent_initial_call=True,
        )


def _controls(state: PageState, page: str) -> list:
    def controls_of(form: str) -> list[Component]:
        names = (one.name for one in Settings.in_links().values() if one.form == form)
        built = (control(name, state.analysis, layout=state.answer.layout) for name in names)
        return [each for each in built if each is not None]

    def fieldset(form: str, title: str) -> html.Fieldset | None:
        if not ((controls := controls_of(form)) or state.analysis.model.origin):
            return None
        return html.Fieldset([html.Legend(title), *(controls or [html.Small(_FIXED)])])

    # Folded away, unless the link has changed one of them.
    changed = state.analysis.settings.changes(state.source.defaults)
    is_tuned = any(Settings.declared()[name].form == "tuning" for name in changed)
    tuning = controls_of("tuning")
    folded = html.Details([html.Summary("Tune the method"), html.Div(tuning)], open=is_tuned)
    reset = state.view.changed(within=None, **dict.fromkeys(SETTING_KEYS)).link(page)
    return [
        *(fieldset(*each) for each in _FORMS.items()),
        folded if tuning else None,
        link("Reset all settings", reset),
    ]
